// A schema of draft 2020-12, which is what the derive writes, in the older dialects.

import { mapReferences, mapSchema, type Keywords, type Schema } from "./walk.js";

export type JsonSchemaTarget = "draft-2020-12" | "draft-07" | "openapi-3.0";

function defined(keywords: Keywords): Keywords {
  return Object.fromEntries(Object.entries(keywords).filter(([, value]) => value !== undefined));
}

/** The older dialects ignore what stands beside a reference. */
function withLoneReference({ $ref, ...rest }: Keywords): Keywords {
  if ($ref === undefined || Object.keys(rest).length === 0) return defined({ $ref, ...rest });
  return { ...rest, allOf: [{ $ref }, ...((rest["allOf"] as Schema[] | undefined) ?? [])] };
}

function toDraft7(schema: Schema): Schema {
  if (typeof schema === "boolean") return schema;
  const { $schema, $defs, prefixItems, dependentSchemas, ...rest } = schema;
  return withLoneReference(
    defined({
      $schema: $schema && "http://json-schema.org/draft-07/schema#",
      ...rest,
      ...(prefixItems !== undefined && { items: prefixItems, additionalItems: rest["items"] }),
      dependencies: dependentSchemas,
      definitions: $defs,
    }),
  );
}

const isNull = (schema: Schema): boolean => typeof schema === "object" && JSON.stringify(schema["enum"]) === "[null]";

/** OpenAPI 3.0 cannot say what each position of a tuple holds, nor what the keys of a dictionary are. There it accepts more. */
function toOpenApi(schema: Schema, keyword: string): Schema {
  if (typeof schema === "boolean") return keyword === "additionalProperties" ? schema : schema ? {} : { not: {} };
  const { $schema, $defs, propertyNames, patternProperties, dependentSchemas, prefixItems, examples, ...more } = schema;
  const { const: only, if: test, then, exclusiveMinimum, exclusiveMaximum, ...rest } = more;
  if (rest["type"] === "null") Object.assign(rest, { type: "string", nullable: true, enum: [null] });
  if ("const" in schema) rest["enum"] = [only];
  if (exclusiveMinimum !== undefined && rest["minimum"] === undefined)
    Object.assign(rest, { minimum: exclusiveMinimum, exclusiveMinimum: true });
  if (exclusiveMaximum !== undefined && rest["maximum"] === undefined)
    Object.assign(rest, { maximum: exclusiveMaximum, exclusiveMaximum: true });
  if (patternProperties) delete rest["additionalProperties"];
  if (Array.isArray(prefixItems)) {
    const isClosed = JSON.stringify(rest["items"]) === '{"not":{}}';
    if (isClosed) rest["maxItems"] = Math.min(prefixItems.length, (rest["maxItems"] as number | undefined) ?? Infinity);
    rest["items"] = { anyOf: isClosed ? prefixItems : prefixItems.concat(rest["items"]) };
  }
  const rules = [
    ...((rest["allOf"] as Schema[] | undefined) ?? []),
    ...(test ? [{ anyOf: [{ not: test }, then] }] : []),
    ...Object.entries(dependentSchemas ?? {}).map(([key, each]) => ({ anyOf: [{ not: { required: [key] } }, each] })),
  ];
  return withLoneReference(
    defined({
      ...withNullable(rest),
      allOf: rules.length > 0 ? rules : undefined,
      example: (examples as unknown[] | undefined)?.[0],
      definitions: $defs,
    }),
  );
}

/** `nullable` counts only beside `type`. Any other union with `null` keeps its member for that. */
function withNullable(schema: Keywords): Keywords {
  const { anyOf, ...rest } = schema;
  const members = (anyOf as Schema[] | undefined) ?? [];
  const [other] = members.filter((each) => !isNull(each)) as Keywords[];
  const isSimple = members.length === 2 && members.some(isNull) && other?.["type"] !== undefined;
  const mayMerge = isSimple && !other["enum"] && !other["allOf"] && !Object.keys(rest).some((key) => key in other);
  return mayMerge ? { ...other, nullable: true, ...rest } : schema;
}

export function forTarget(schema: Schema, target: JsonSchemaTarget = "draft-2020-12"): Keywords {
  if (target === "draft-2020-12") return schema as Keywords;
  const hasOwn = typeof schema === "object" && "$defs" in schema;
  const linked = hasOwn ? mapReferences(schema, (each) => each.replace("#/$defs/", "#/definitions/")) : schema;
  if (target === "draft-07" || target === "openapi-3.0")
    return mapSchema(linked, target === "draft-07" ? toDraft7 : toOpenApi) as Keywords;
  throw new TypeError(
    `There is no target ${JSON.stringify(target)}. They are draft-2020-12, draft-07 and openapi-3.0.`,
  );
}
