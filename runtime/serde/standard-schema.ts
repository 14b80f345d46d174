import { staticsFor, type Deserializer, type Enum } from "./convert.js";
import { mismatchAt } from "./error.js";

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

/** A type that derives `Deserialize`, as a Standard Schema. It gives what `fromQObject` does, or the first fault as an issue. */
export function standardSchema<Value, Input = unknown>(type: Deserializer<Value>): StandardSchema<Value, Input>;
export function standardSchema<Type extends Enum>(type: Type): StandardSchema<Type[keyof Type]>;
export function standardSchema(type: object): StandardSchema<unknown> {
  const statics = staticsFor<Deserializer<unknown>>(type, "deserialize", "Deserialize");
  return {
    "~standard": {
      version: 1,
      vendor: "qderive",
      validate(input) {
        try {
          return { value: statics.deserialize(input) };
        } catch (error) {
          const { expected, found, keys } = mismatchAt(error, undefined);
          return {
            issues: [
              {
                message: `expected ${expected}, found ${found}`,
                path: keys.filter((key) => key !== undefined).reverse(),
              },
            ],
          };
        }
      },
    },
  };
}
