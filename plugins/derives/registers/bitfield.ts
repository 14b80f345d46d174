import { defineDerive, isIdentifier, quote, raw, repr, SCALARS } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Tokens } from "../../macro/api.js";
import { bits } from "../attributes.js";
import { helper, instanceType } from "../code.js";
import { accessorsOf } from "./bit-accessors.js";
import { layOutBits, type BitRange } from "./bit-layout.js";
import { hex, requireRepr } from "./repr.js";

export const Bitfield: Derive = defineDerive({
  name: "Bitfield",
  provides: ["Bitfield"],
  on: ["class"],
  attributes: [repr, bits],
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion | undefined {
  const name = requireRepr(input, "Bitfield", cx);
  const ranges = name && layOutBits(input, name, cx);
  if (!input.constructible || input.base) {
    cx.error(
      input,
      `\`${input.name}\` has to be its bits alone, with no base class and no constructor that needs arguments.`,
      {
        code: "QD2406",
        help: "remove them, and make it from an integer with `fromRaw`.",
      },
    );
  }
  if (!ranges) return undefined;

  const wide = name === "u64";
  const type = writtenRepr(input) ?? cx.importType("qderive", name);
  const max = SCALARS[name].range![1];
  const initial = ranges.reduce((all, range) => all | (range.initial << BigInt(range.start)), 0n);
  const misfit = wide
    ? quote`${cx.global("BigInt")}.asUintN(64, raw) !== raw`
    : name === "u32"
      ? quote`raw >>> 0 !== raw`
      : quote`(raw & ${hex(max)}) !== raw`;
  return {
    replacements: ranges.map((range) => ({
      field: range.field,
      member: range.kind === "reserved" ? reservedNote(range) : accessorsOf(range, input.name, wide, cx),
    })),
    statics: quote`
      /** One that has these bits. */
      fromRaw(raw: ${type}): ${instanceType(input)} {
        if (${misfit}) ${helper(cx, "refuseBits")}(${`${input.name}.fromRaw`}, ${`0 to ${max}`}, raw);
        const result = new ${input.ident}();
        result.raw = raw;
        return result;
      }

      fromSavedValue(raw: ${type}): ${instanceType(input)} {
        return ${input.ident}.fromRaw(raw);
      }`,
    members: quote`
      /** All of its bits. The first field is the lowest. */
      raw: ${type} = ${hex(initial, wide)};

      /** In a save state, it stands as its bits. */
      toSavedValue(): ${type} {
        return this.raw;
      }

      loadSavedValue(raw: ${type}): void {
        this.raw = raw;
      }`,
  };
}

function reservedNote({ start, width }: BitRange): Tokens {
  return raw(
    width === 1 ? `/* Bit ${start} is reserved. */` : `/* Bits ${start} to ${start + width - 1} are reserved. */`,
  );
}

/** The file's own name for the scalar in a `@repr` decorator, which is a type too. A tag needs no import, and may have none. */
function writtenRepr(input: DeriveInput): Tokens | undefined {
  const { source, start, end } = input.attributes(repr)[0]!.spanOf("type");
  const text = source.text.slice(start, end);
  const isDecorator =
    "decorators" in input.node && input.node.decorators?.some((each) => each.start! < start && end < each.end!);
  return isDecorator && isIdentifier(text) ? raw(text) : undefined;
}
