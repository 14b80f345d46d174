import {
  isFlagsEnum,
  quote,
  reprOf,
  SCALARS,
  tagOf,
  type Constant,
  type Context,
  type ScalarName,
  type TypeShape,
} from "../../macro/api.js";
import { helper } from "../code.js";
import { Unsaveable, type Wire } from "./wire.js";

/** What `Object.prototype.toString` calls the values of a primitive. */
export type PrimitiveTag = "Number" | "BigInt" | "String" | "Boolean";

/** The kind of primitive that a type is, if it is one. An enum with members of both kinds has to be split first. */
export function primitiveTag(type: TypeShape): PrimitiveTag | undefined {
  const tag = tagOf(type);
  return /^(?:Number|BigInt|String|Boolean)$/.test(tag ?? "") ? (tag as PrimitiveTag) : undefined;
}

export function scalarWire(name: ScalarName, cx: Context): Wire {
  const plain = name === "size" ? "u64" : name;
  const { qemu, range } = SCALARS[plain];
  return { code: helper(cx, qemu), shape: plain, inline: plain, numeric: { range, name: plain } };
}

function wholeType(tag: PrimitiveTag, cx: Context): Wire {
  switch (tag) {
    case "Number":
      return scalarWire("f64", cx);
    case "BigInt":
      return { code: helper(cx, "bigInt"), shape: "bigint", numeric: { range: undefined, name: "bigint" } };
    case "String":
      return { code: helper(cx, "text"), shape: "string" };
    case "Boolean":
      return { code: helper(cx, "bool"), shape: "bool", inline: "bool", numeric: { range: [0n, 1n], name: "bool" } };
  }
}

/** The members of a union that are all one kind of primitive, saved as one type. */
export function primitiveWire(tag: PrimitiveTag, members: readonly TypeShape[], cx: Context): Wire {
  const [first] = members;
  if (members.length === 1 && first?.kind === "scalar") return scalarWire(first.name, cx);
  const named = members.flatMap((member): (readonly [string, Constant | undefined])[] => {
    if (member.kind === "enum") return member.variants.map(({ name, value }) => [name, value]);
    return [member.kind === "literal" ? [String(member.value), member.value] : ["", undefined]];
  });
  const values = [...new Set(named.map(([, value]) => value))];
  if (!values.every((value) => value !== undefined)) return wholeType(tag, cx);

  const integers = values.every((value) => Number.isSafeInteger(value) || typeof value === "bigint")
    ? values.map((value) => BigInt(value!))
    : [];
  const only =
    first?.kind === "enum" && members.every((each) => each.kind === "enum" && each.declaration === first.declaration)
      ? first
      : undefined;
  const declared = only && (reprOf(only.declaration) ?? (only.declaration.provides("Flags") ? "u32" : undefined));
  const isFlags = only !== undefined && members.length === 1 && isFlagsEnum(only);
  if (declared && isFlags && declared !== "u64") {
    const base = scalarWire(declared, cx);
    return { code: quote`${helper(cx, "bitSet")}(${base.code})`, shape: base.shape, numeric: base.numeric };
  }
  if (declared === "u64" && isFlags && only.declaration.provides("Flags"))
    return { code: helper(cx, "wideBitSet"), shape: "u64", numeric: scalarWire("u64", cx).numeric };
  const mask = integers.reduce((all, each) => all | each, 0n);
  const range = integers.length === 0 ? undefined : bounds(isFlags ? [0n, mask, ...integers] : integers);
  if (declared && !(range && fitsIn(range, declared)))
    throw new Unsaveable(
      `not every member of \`${only.declaration.name}\` fits its \`@repr\``,
      "widen that",
      only.declaration,
    );
  const width =
    declared ?? (tag === "Number" && range && (["i32", "u32"] as const).find((name) => fitsIn(range, name)));
  const base = width ? scalarWire(width, cx) : wholeType(tag, cx);
  const list = quote`[#(${values}),*]`;
  return {
    code:
      width === "u64"
        ? quote`${helper(cx, "wideEnum")}(${list})`
        : isFlags && width
          ? quote`${helper(cx, "flagsOf")}(${base.code}, ${Number(BigInt.asUintN(32, mask))})`
          : quote`${helper(cx, "oneOf")}(${base.code}, ${list})`,
    shape: {
      values: Object.fromEntries(named.map(([name, value]) => [name, typeof value === "bigint" ? name : value!])),
      of: base.shape,
    },
    numeric: base.numeric && { range: range ?? base.numeric.range, name: base.numeric.name },
  };
}

/** Whether all of a range of integers are values of a scalar. */
export function fitsIn([least, greatest]: readonly [bigint, bigint], name: ScalarName): boolean {
  const exact = 1n << (name === "f32" ? 24n : 53n);
  const [min, max] = SCALARS[name].range ?? [-exact, exact];
  return least >= min && greatest <= max;
}

function bounds(values: readonly bigint[]): [bigint, bigint] {
  return [values.reduce((a, b) => (a < b ? a : b)), values.reduce((a, b) => (a > b ? a : b))];
}
