import type { Deserializer, Serializer } from "./convert.js";

/**
 * Carries the type of some JSON on the static `serdeJson`, which is `undefined` at run time. It has no use for its argument, so that a
 * subclass's is always assignable to its base's.
 */
// eslint-disable-next-line @typescript-eslint/no-unused-vars
export interface JsonType<_Json> {
  readonly isJsonType: true;
}

/** The type of the JSON of a type that derives `Serialize` or `Deserialize`, as in `Serialized<typeof User>`. */
export type Serialized<Type> = Type extends { readonly serdeJson: JsonType<infer Json> | undefined }
  ? Json
  : Type extends Deserializer<infer Value>
    ? Value
    : Type extends Serializer<infer Value>
      ? Value
      : string | number;
