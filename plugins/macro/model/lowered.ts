// A type as a derive prints it: each kind of value that needs code of its own is a kind here.

import type { ClassShape, DeriveInput, Field, ObjectShape, TypeShape } from "../input.js";
import type { Constant, ScalarName } from "../scalars.js";

/** A field of a struct or of an instance. `field.optional` adds no `undefined` to `type`. */
export interface LoweredField {
  readonly field: Field;
  readonly type: Lowered;
}

/** How a value tells that it is of one member of a union. Each test that is there has to hold. */
export interface LoweredCase {
  readonly type: Lowered;
  /** What `Object.prototype.toString` calls it. An instance has no tag, and is told by its class. */
  readonly tag?: string;
  /** A key that it has. */
  readonly key?: string;
  /** It is one of these, or with `key`, what it has there is. */
  readonly values?: readonly Constant[];
}

/** What `lower` gives. One shape always gives the same object, so a recursive type is a cyclic graph. */
export type Lowered = {
  /** The type as it was resolved, for its name in a message and for its options. */
  readonly shape: TypeShape;
  /** The alias, the interface, the class or the enum that names it. */
  readonly declaration: DeriveInput | undefined;
  /** What `Object.prototype.toString` calls its values, where that is one thing. */
  readonly tag: string | undefined;
  /** The types that stand directly in it. An instance has none, since it is reached through its own methods. */
  readonly parts: readonly Lowered[];
  /** It is among its own parts, at some depth, or it has no end. Its values may then be cyclic, and of any depth. */
  readonly holdsItself: boolean;
} & (
  | /** `unknown` and `any` take `all`, `{}` what is `present`, and `object` the `objects`. */
    { readonly kind: "any"; readonly takes: "all" | "present" | "objects" }
  | { readonly kind: "never" | "null" | "undefined" | "function" }
  | {
      readonly kind: "primitive";
      readonly primitive: "number" | "bigint" | "boolean" | "string";
      readonly scalar?: ScalarName;
      /** The source of a regular expression that all of a value has to match. */
      readonly pattern?: string;
    }
  | { readonly kind: "literal"; readonly value: Exclude<Constant, null> }
  | { readonly kind: "enum"; readonly shape: TypeShape & { kind: "enum" } }
  /** A `Date`, a `URL`, an error or another value class. With `hasText`, an instance is no more than its text. */
  | { readonly kind: "value"; readonly name: string; readonly hasText: boolean }
  /** A typed array, a `Buffer`, an `ArrayBuffer` or a `DataView`. */
  | { readonly kind: "binary"; readonly name: string; readonly scalar: ScalarName }
  | { readonly kind: "list" | "set"; readonly element: Lowered; readonly readonly: boolean }
  /** A value has the first `required` elements. Any number of `rest` may follow them all. */
  | {
      readonly kind: "tuple";
      readonly elements: readonly Lowered[];
      readonly required: number;
      readonly rest: Lowered | undefined;
      readonly readonly: boolean;
    }
  | { readonly kind: "map" | "record"; readonly key: Lowered; readonly value: Lowered; readonly readonly: boolean }
  | ((
      | { readonly kind: "struct"; readonly shape: ObjectShape }
      | { readonly kind: "instance"; readonly shape: ClassShape; readonly declaration: DeriveInput }
    ) & {
      /** Inherited ones too. */
      readonly fields: readonly LoweredField[];
      readonly indexes: readonly { readonly key: Lowered; readonly value: Lowered }[];
    })
  | {
      readonly kind: "union";
      readonly members: readonly Lowered[];
      /** The members in the order in which to test them. `undefined` where some cannot be told apart. */
      readonly cases: readonly LoweredCase[] | undefined;
    }
  | { readonly kind: "parameter"; readonly name: string }
  /** A type that cannot be seen into. `reason` is a clause for a message. */
  | { readonly kind: "opaque"; readonly shape: TypeShape & { kind: "unknown" }; readonly reason: string }
);
