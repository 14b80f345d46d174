import type { Constant, DeriveInput, Field, Variant } from "./input.js";

/** The names of the scalar types that `qderive` exports. */
export type ScalarName = "u8" | "u16" | "u32" | "u64" | "i8" | "i16" | "i32" | "i64" | "f32" | "f64" | "size";

/** A declared type, and the type arguments that it was given. */
export interface Reference {
  readonly declaration: DeriveInput;
  readonly typeArguments: readonly TypeShape[];
}

/** An instance of a class. Its fields and its base have the type arguments filled in. */
export interface ClassShape extends Reference {
  readonly kind: "class";
  readonly fields: readonly Field[];
  readonly base: TypeShape | undefined;
  /** The type of one of its own instance members. That of a method is a function. */
  memberType(name: string): TypeShape | undefined;
}

/** An interface or an object type, with the fields that it inherits. A method is a field whose type is a function. */
export interface ObjectShape extends Partial<Reference> {
  readonly kind: "object";
  readonly fields: readonly Field[];
  /** What keys it may have beside its fields. One that has an index signature and no field is a `record`. */
  readonly indexes?: readonly IndexSignature[];
}

export interface IndexSignature {
  readonly key: TypeShape;
  readonly value: TypeShape;
}

/**
 * What a type means, after imports and aliases have been followed. A recursive type is a cyclic graph of shapes, whose
 * parts are resolved when they are first read.
 */
export type TypeShape = (
  | { readonly kind: "scalar"; readonly name: ScalarName }
  | { readonly kind: "number" | "bigint" | "boolean" | "null" | "undefined" | "date" }
  /** A template literal type has the source of a regular expression that all of a value has to match, and its `text`. */
  | { readonly kind: "string"; readonly pattern?: string; readonly text?: string }
  | { readonly kind: "literal"; readonly value: Exclude<Constant, null> }
  | { readonly kind: "enum"; readonly declaration: DeriveInput; readonly variants: readonly Variant[] }
  | { readonly kind: "array" | "set"; readonly element: TypeShape; readonly readonly: boolean }
  /** A value has the first `required` elements, or all where that is absent. Any number of `rest` may follow them all. */
  | {
      readonly kind: "tuple";
      readonly elements: readonly TypeShape[];
      readonly readonly: boolean;
      readonly required?: number;
      readonly rest?: TypeShape | undefined;
    }
  | { readonly kind: "typedArray"; readonly name: string; readonly element: ScalarName }
  | { readonly kind: "buffer"; readonly name: "ArrayBuffer" | "DataView" }
  | { readonly kind: "map" | "record"; readonly key: TypeShape; readonly value: TypeShape; readonly readonly: boolean }
  /** `members` are flat. `written` has them as they were written, where one of those is itself a union. */
  | { readonly kind: "union"; readonly members: readonly TypeShape[]; readonly written?: readonly TypeShape[] }
  | { readonly kind: "function"; readonly parameters: readonly (TypeShape | undefined)[]; readonly returns: TypeShape }
  | { readonly kind: "parameter"; readonly name: string }
  | ClassShape
  | ObjectShape
  /** A type that the resolver cannot see into. `text` is how it was written; `reason` is a clause for a message. */
  | {
      readonly kind: "unknown";
      readonly text: string;
      readonly reason: string;
      readonly global?: boolean;
      /** @internal The checker does not know it either. */
      readonly unresolved?: boolean;
    }
) & {
  /** The outermost alias that named this type, and the type as that alias spells it. */
  readonly alias?: Reference & { readonly target: TypeShape };
  /** A primitive that was narrowed by an intersection, so that a plain value is not assignable to it. */
  readonly branded?: boolean;
};

/** A type as a message would name it. */
export function describeType(shape: TypeShape): string {
  if (shape.alias) return shape.alias.declaration.name;
  switch (shape.kind) {
    case "scalar":
    case "typedArray":
    case "buffer":
    case "parameter":
      return shape.name;
    case "literal":
      return typeof shape.value === "bigint" ? `${shape.value}n` : JSON.stringify(shape.value);
    case "class":
    case "enum":
    case "object":
      return shape.declaration?.name ?? "{ … }";
    case "array":
      return shape.element.kind === "union" ? `(${describeType(shape.element)})[]` : `${describeType(shape.element)}[]`;
    case "tuple":
      return `[${shape.elements.map(describeType).join(", ")}]`;
    case "set":
      return `Set<${describeType(shape.element)}>`;
    case "map":
    case "record":
      return `${shape.kind === "map" ? "Map" : "Record"}<${describeType(shape.key)}, ${describeType(shape.value)}>`;
    case "union":
      return shape.members.map(describeType).join(" | ");
    case "string":
      return shape.text ?? "string";
    case "date":
      return "Date";
    case "unknown":
      return shape.text;
    default:
      return shape.kind;
  }
}

/** A type without its `null` and `undefined`, and which of the two it had. */
export function splitNullish(shape: TypeShape): { present: TypeShape; null: boolean; undefined: boolean } {
  if (shape.kind !== "union") return { present: shape, null: false, undefined: false };
  const members = shape.members.filter(({ kind }) => kind !== "null" && kind !== "undefined");
  const has = (kind: string): boolean => shape.members.some((member) => member.kind === kind);
  if (members.length === shape.members.length) return { present: shape, null: false, undefined: false };
  const present: TypeShape = members.length === 1 ? members[0]! : { kind: "union", members };
  return { present, null: has("null"), undefined: has("undefined") };
}

/** A field's type with the `undefined` that `?` adds. */
export function withUndefined(type: TypeShape, isOptional: boolean): TypeShape {
  if (!isOptional || splitNullish(type).undefined) return type;
  return { kind: "union", members: [...(type.kind === "union" ? type.members : [type]), { kind: "undefined" }] };
}

/** A class and its base classes, nearest first, as far as they can be resolved. */
export function classChain(shape: TypeShape | undefined): ClassShape[] {
  const chain: ClassShape[] = [];
  for (let next = shape; next?.kind === "class"; next = next.base) {
    const { declaration } = next;
    if (chain.some((seen) => seen.declaration === declaration)) break;
    chain.push(next);
  }
  return chain;
}

/** The name of a global class whose instances are no more than their text, if a type is one. */
export function textClassOf(shape: TypeShape): string | undefined {
  return shape.kind === "unknown" && shape.global && /^(?:URL|RegExp)$/.test(shape.text) ? shape.text : undefined;
}
