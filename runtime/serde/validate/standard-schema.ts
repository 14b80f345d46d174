import { deserializerOf, type Deserializer, type Enum } from "../convert.js";
import { toJsonSchema, type JsonSchemaTarget } from "../json-schema/schemas.js";
import type { Serialized } from "../serialized.js";
import { check, type Validated } from "./check.js";
import type { Issue } from "./issues.js";
import { validate, type ValidateOptions } from "./validate.js";

/** A validator as Standard Schema 1 defines it, which tRPC, Hono and many form libraries take. */
export interface StandardSchema<Value, Input = unknown> {
  readonly "~standard": {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (
      input: unknown,
    ) =>
      | { readonly value: Value; readonly issues?: undefined }
      | { readonly issues: readonly { readonly message: string; readonly path: readonly (string | number)[] }[] };
    /** Only its type exists. */
    readonly types?: { readonly input: Input; readonly output: Value } | undefined;
  };
}

/** One that is a Standard JSON Schema too, and whose issues have codes. */
export interface TypeSchema<Value, Input = unknown> extends StandardSchema<Value, Input> {
  readonly "~standard": Omit<StandardSchema<Value, Input>["~standard"], "validate"> & {
    readonly validate: (
      input: unknown,
    ) => { readonly value: Value; readonly issues?: undefined } | { readonly issues: readonly Issue[] };
    /** Both give the schema of the type's JSON. They need the derive `JsonSchema`. */
    readonly jsonSchema: {
      readonly [Side in "input" | "output"]: (options?: { readonly target?: string }) => Record<string, unknown>;
    };
  };
}

function schemaWith(type: object, validate: (input: unknown) => Validated<unknown>): TypeSchema<unknown> {
  deserializerOf(type);
  const describe = (options?: { readonly target?: string }): Record<string, unknown> =>
    toJsonSchema(type as Enum, { target: (options?.target ?? "draft-2020-12") as JsonSchemaTarget });
  return {
    "~standard": { version: 1, vendor: "qderive", validate, jsonSchema: { input: describe, output: describe } },
  };
}

/** A type that derives `Deserialize`, as a Standard Schema whose input type is `unknown`. It gives what `validate` does. */
export function standardSchema<Value, Input = unknown>(type: Deserializer<Value>): TypeSchema<Value, Input>;
export function standardSchema<Type extends Enum>(type: Type): TypeSchema<Type[keyof Type]>;
export function standardSchema(type: object): TypeSchema<unknown> {
  return schemaWith(type, (input) => check(type, input));
}

/** A type that derives `Deserialize`, as a Standard Schema whose input type is that of its JSON. */
export function schemaOf<Type extends Deserializer<unknown>>(
  type: Type,
  options?: ValidateOptions,
): TypeSchema<ReturnType<Type["deserialize"]>, Serialized<Type>>;
export function schemaOf<Type extends Enum>(
  type: Type,
  options?: ValidateOptions,
): TypeSchema<Type[keyof Type], Serialized<Type>>;
export function schemaOf(type: object, options?: ValidateOptions): TypeSchema<unknown> {
  return schemaWith(type, (input) => validate(type as Enum, input, options));
}
