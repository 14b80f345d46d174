// Which values a type has.

import { defineAttribute } from "../attribute.js";
import type { DeriveInput, TypeShape } from "../input.js";
import type { Constant, ScalarName } from "../scalars.js";

/** The attribute `@repr`. */
export const repr = defineAttribute("repr", {
  on: "type",
  options: { type: "scalar" },
  positional: "type",
  kept: true,
});

const WIDTHS: readonly ScalarName[] = ["u8", "u16", "u32", "u64"];

/** The unsigned integer that `@repr` names, if it names one. */
export function reprOf(declaration: DeriveInput): ScalarName | undefined {
  return WIDTHS.find((name) => name === declaration.options(repr)?.type);
}

/** Whether a field of this enum may hold any combination of its members: it derives `Flags`, or is written as flags are. */
export function isFlagsEnum({ declaration, variants }: TypeShape & { kind: "enum" }): boolean {
  if (declaration.provides("Flags")) return true;
  const values = variants.map(({ value }) => value);
  if (declaration.provides("TryInto") || !values.every((value) => Number.isSafeInteger(value))) return false;
  const usesBitOperator = variants.some(({ node }) => {
    const value = node.type === "TSEnumMember" ? node.initializer : undefined;
    return value?.type === "BinaryExpression" && (value.operator === "<<" || value.operator === "|");
  });
  const bits = [...new Set(values)].map((value) => BigInt(value!)).filter((value) => value !== 0n);
  return usesBitOperator || (bits.length >= 3 && bits.every((value) => (value & (value - 1n)) === 0n));
}

/** All the values of a literal type, an enum, `null`, or a union of those. `undefined` where there are more than can be listed. */
export function valuesOf(type: TypeShape): Constant[] | undefined {
  const values = (type.kind === "union" ? type.members : [type]).flatMap((member) => {
    if (member.kind === "enum") return member.variants.map(({ value }) => value);
    return member.kind === "literal" ? member.value : member.kind === "null" ? null : undefined;
  });
  return values.every((value) => value !== undefined) ? values : undefined;
}
