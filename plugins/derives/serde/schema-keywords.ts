// The pieces of a JSON Schema.

import { SCALARS, type Constant, type ScalarName } from "../../macro/api.js";

export type Schema = boolean | Keywords;
export type Keywords = Readonly<Record<string, unknown>>;

const MAX_F32 = 3.4028235677973366e38;

/** Other languages have no `[^]`, and take the digits of every script for `\d`. With `keepsDigits`, a user's own `\d` stays. */
export function portable(pattern: string, keepsDigits = false): string {
  const digits = (text: string, range: string): string =>
    keepsDigits ? text : text.replace(/\\./g, (escape) => (escape === "\\d" ? range : escape));
  return pattern.replace(/\\.|\[(?:\\.|[^\\\]])*\]/g, (part) =>
    part === "[^]" ? "[\\s\\S]" : digits(part, part[0] === "[" ? "0-9" : "[0-9]"),
  );
}

export const matching = (pattern: string): Keywords => ({ type: "string", pattern: `^(?:${portable(pattern)})$` });
export const oneOf = (values: readonly Constant[]): Schema => {
  const plain = [...new Set(values.map((each) => (typeof each === "bigint" ? Number(each) : each)))];
  return plain.length === 1 ? { const: plain[0] } : plain.length > 0 && { enum: plain };
};
export const listed = <Item>(items: readonly Item[]): readonly Item[] | undefined =>
  items.length > 0 ? items : undefined;
export const asKeywords = (schema: Schema): Keywords =>
  typeof schema === "object" ? schema : schema ? {} : { not: {} };

/** Both have to hold. */
export function both(schema: Schema, more: Keywords): Schema {
  const added = Object.keys(more).filter((key) => more[key] !== undefined);
  if (added.length === 0) return schema;
  const own = asKeywords(schema);
  if (added.some((key) => own[key] !== undefined && !/^m(?:in|ax)/.test(key))) return { allOf: [own, more] };
  const tighter = (key: string): unknown =>
    own[key] === undefined
      ? more[key]
      : Math[key.startsWith("min") ? "max" : "min"](own[key] as number, more[key] as number);
  return { ...own, ...Object.fromEntries(added.map((key) => [key, tighter(key)])) };
}

export function scalarSchema(name: ScalarName): Keywords {
  const { range } = SCALARS[name];
  if (range) return { type: "integer", minimum: Number(range[0]), maximum: Number(range[1]) };
  return name === "f32"
    ? { type: "number", exclusiveMinimum: -MAX_F32, exclusiveMaximum: MAX_F32 }
    : { type: "number" };
}
