import { put } from "../../values/data.js";

export type Keywords = Record<string, unknown>;
export type Schema = boolean | Keywords;

/** Where the derive writes schemas inside a schema: as the value, as the elements of a list, or as the values of a dictionary. */
const SINGLE = ["items", "additionalProperties", "propertyNames", "not", "if", "then"];
const LISTED = ["allOf", "anyOf", "prefixItems"];
const NAMED = ["properties", "patternProperties", "dependentSchemas", "$defs"];

/** A copy of a schema in which `change` has been given each part, the inner ones first, with the keyword that holds it. */
export function mapSchema(schema: Schema, change: (schema: Schema, keyword: string) => Schema, keyword = ""): Schema {
  if (typeof schema === "boolean") return change(schema, keyword);
  const copy: Keywords = {};
  for (const [key, value] of Object.entries(schema)) {
    const inner = (part: unknown): Schema => mapSchema(part as Schema, change, key);
    const entries = (): [string, Schema][] =>
      Object.entries(value as Keywords).map(([name, part]) => [name, inner(part)]);
    if (SINGLE.includes(key)) copy[key] = inner(value);
    else if (LISTED.includes(key)) copy[key] = (value as Schema[]).map(inner);
    else put(copy, key, NAMED.includes(key) ? Object.fromEntries(entries()) : value);
  }
  return change(copy, keyword);
}

/** A copy with other references. */
export function mapReferences(schema: Schema, change: (reference: string) => string): Schema {
  return mapSchema(schema, (each) =>
    typeof each === "object" && typeof each["$ref"] === "string" ? { ...each, $ref: change(each["$ref"]) } : each,
  );
}
