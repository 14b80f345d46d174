import type { Field, ScalarName, Span, Tokens, TypeShape } from "../../macro/api.js";
import { describeType, quote, SCALARS } from "../../macro/api.js";
import { helper } from "../code.js";
import type { StateUse } from "./attributes.js";
import type { WirePrinter } from "./wire-printer.js";
import { fitsIn, scalarWire } from "./wire-primitives.js";
import type { Usage } from "./wire.js";
import { Unsaveable, type Wire } from "./wire.js";

/** How a field is saved, and the type that a snapshot holds for it. */
export interface Planned {
  readonly wire: Wire;
  readonly saved: TypeShape;
}

type Target = NonNullable<StateUse["options"]["into"]>;

/** A field's type where its class's type parameters are not in scope, if it can be written there. */
export function staticTypeOf(field: Field, { input, cx }: WirePrinter): Tokens | undefined {
  if (input.generics.names.length > 0) return undefined;
  const isOwn = input.fields.includes(field);
  const type =
    isOwn && field.annotation
      ? quote`${field.annotation}`
      : field.type.kind === "unknown"
        ? undefined
        : cx.nameType(field.type);
  return type && field.optional ? quote`${type} | undefined` : type;
}

/** Plans a type whose numbers are saved as `target`. With `lossless`, a conversion that could fail is reported there. */
export function planCast(
  type: TypeShape,
  target: ScalarName,
  usage: Usage,
  printer: WirePrinter,
  lossless?: Span,
): Planned {
  const { cx } = printer;
  const saved = scalarWire(target, cx);
  const leaf = (live: Wire, leafType: TypeShape): Wire => {
    if (!live.numeric)
      throw new Unsaveable(
        `a \`${describeType(leafType)}\` cannot be converted to \`${target}\``,
        "give a conversion of your own",
      );
    const { range, name } = live.numeric;
    if (lossless && !(name === saved.shape || (range ? fitsIn(range, target) : name === "f32" && target === "f64"))) {
      cx.error(lossless, `\`into\` would lose data: not every \`${describeType(leafType)}\` is a \`${target}\`.`, {
        code: "QD2203",
        help: "use `tryInto`, which checks each value, or a wider type.",
      });
    }
    return { code: quote`${helper(cx, "cast")}(${live.code}, ${saved.code})`, shape: saved.shape };
  };
  const savedType = replaceLeaves(type, { kind: SCALARS[target].primitive });
  if (!savedType)
    throw new Unsaveable(
      `a \`${describeType(type)}\` cannot be converted to \`${target}\``,
      "give a conversion of your own",
    );
  return { wire: printer.print(type, { ...usage, leaf }), saved: savedType };
}

/** A scalar conversion reaches through arrays, `null` and `undefined`, and nothing else. */
function replaceLeaves(type: TypeShape, leaf: TypeShape, depth = 0): TypeShape | undefined {
  if (type.kind === "array") {
    const element = depth < 16 ? replaceLeaves(type.element, leaf, depth + 1) : undefined;
    return element && { kind: "array", element, readonly: false };
  }
  if (type.kind === "union") {
    const members = type.members.map((member) => replaceLeaves(member, leaf, depth));
    return members.every((member) => member !== undefined)
      ? { kind: "union", members: [...new Set(members)] }
      : undefined;
  }
  if (type.kind === "null" || type.kind === "undefined") return type;
  if (type.kind === "unknown") throw new Unsaveable(type.reason, "annotate the field");
  return ["scalar", "number", "bigint", "boolean", "enum", "literal"].includes(type.kind) ? leaf : undefined;
}

/** Plans a field that has `into` or `tryInto`. */
export function planConversion(
  field: Field,
  type: TypeShape,
  target: Target,
  usage: Usage,
  printer: WirePrinter,
  lossless?: Span,
): Planned | undefined {
  if (typeof target === "string") return planCast(type, target, usage, printer, lossless);
  const { cx } = printer;
  const conversion = cx.typeOf(target);
  const into = "fields" in conversion ? conversion.fields.find(({ name }) => name === "into")?.type : undefined;
  if (into?.kind !== "function" || into.returns.kind === "unknown") {
    cx.error(target, "This is neither one of qderive's scalars nor a conversion whose saved type is known.", {
      code: "QD2204",
      help: "give a scalar such as `u32`, or a constant declared as `const name: Conversion<Live, Saved> = { into, from }`.",
    });
    return undefined;
  }
  const saved = into.returns;
  const { code, shape } = printer.print(saved, {
    length: usage.length,
    clone: usage.clone === true,
    noState: "a conversion has to give plain data, not an instance of a class",
  });
  const live = staticTypeOf(field, printer);
  const types = live && quote`<${live}, ${cx.nameType(saved)}>`;
  return { wire: { code: quote`${helper(cx, "converted")}${types}(${code}, () => ${target})`, shape }, saved };
}
