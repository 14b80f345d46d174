import { describeType, type Context } from "../../macro/api.js";
import type { Named, Property } from "./read.js";

/** Each name can be written, and belongs to one property of the class and its ancestors. */
export function checkNames(own: readonly Named[], inherited: readonly Named[], cx: Context): void {
  const byName = new Map(inherited.map((each) => [each.name, each]));
  const byKey = new Map(inherited.map((each) => [each.key, each]));
  const help = "give one of them another name with `rename`.";
  for (const property of own) {
    const { name, key, span } = property;
    const [sameName, sameKey] = [byName.get(name), byKey.get(key)];
    if (/^$|[\0,=]/.test(name)) {
      const fault = name === "" ? "be empty" : name.includes("\0") ? "hold NUL" : "hold `,` or `=`";
      cx.error(span, `A property's name cannot ${fault}.`, {
        code: "QD2101",
        help: "give `rename` a name that `-device` text can spell.",
      });
    } else if (sameName) {
      cx.clash(sameName.span, span, `Two properties are named \`${name}\`.`, { code: "QD2102", help });
    } else if (sameKey) {
      cx.clash(
        sameKey.span,
        span,
        `The properties \`${sameKey.name}\` and \`${name}\` are both \`${key}\` in \`create\`.`,
        { code: "QD2102", help },
      );
    }
    byName.set(name, sameName ?? property);
    byKey.set(key, sameKey ?? property);
  }
}

/** The properties of one field are one whole value, or bits that fit and do not overlap. */
export function checkBits(properties: readonly Property[], cx: Context): void {
  const taken = new Map<number | undefined, Property>();
  for (const property of properties) {
    const { field, kind, use } = property;
    const { bit } = use.options;
    const span = use.spanOf("bit");
    const other = bit === undefined ? [...taken.values()][0] : (taken.get(bit) ?? taken.get(undefined));
    taken.set(bit, property);
    if (bit !== undefined && !kind.scalar) {
      cx.error(
        span,
        `\`bit\` needs an integer of a known width, and \`${field.name}\` is ${use.options.info ? "given `info`" : `a \`${describeType(field.type)}\``}.`,
        {
          code: "QD2103",
          help: "annotate the field with `u8`, `u16`, `u32` or `u64`.",
        },
      );
    } else if (bit !== undefined && (bit < 0 || bit >= kind.scalar!.bits)) {
      cx.error(span, `Bit ${bit} is outside \`${field.name}\`, which has ${kind.scalar!.bits} bits.`, {
        code: "QD2103",
        help: `use a bit from 0 to ${kind.scalar!.bits - 1}, or a wider type.`,
      });
    } else if (other) {
      const isSameBit = bit !== undefined && other.use.options.bit === bit;
      const message = isSameBit
        ? `Bit ${bit} of \`${field.name}\` is used twice.`
        : `\`${field.name}\` is one whole property, and has another.`;
      cx.clash(other.use.spanOf("bit"), span, message, {
        code: "QD2108",
        help: "give each property of a field a `bit` of its own.",
      });
    }
  }
}
