import type { Expression, Node, TSType } from "@babel/types";
import type { Quotable } from "../quote/quote.js";
import type { Span } from "../quote/token.js";
import type { Tokens } from "../quote/tokens.js";
import type { Attribute, AttributeUse, BuiltinAttribute, OptionSpecs, Options } from "./attribute.js";
import type { Constant, ScalarName } from "./scalars.js";

/** The kinds of declaration that a derive can stand on. */
export type DeclarationKind = "class" | "interface" | "enum" | "alias";

/** A named part of the source, on which attributes can stand. */
export interface Attributed {
  /** The name, without quotes. A private name keeps its `#`. */
  readonly name: string;
  /** Where it stands, without its decorators. For a declaration, its name. */
  readonly span: Span;
  readonly node: Node;
  /** The text of its doc comment, up to the first tag. */
  readonly doc: string | undefined;
  /** The text after each use of a tag, such as `example`, in its doc comment. */
  docTags?(name: string): readonly string[];
  /** The checked options of an attribute, or `undefined` where the attribute is absent. */
  options<Specs extends OptionSpecs>(attribute: Attribute<Specs> | BuiltinAttribute<Specs>): Options<Specs> | undefined;
  /** Each use of an attribute, with its positions. */
  attributes<Specs extends OptionSpecs>(
    attribute: Attribute<Specs> | BuiltinAttribute<Specs>,
  ): readonly AttributeUse<Specs>[];
}

/** An instance field, a constructor's parameter property, or a member of an interface or an object type. */
export interface Field extends Attributed {
  /** The name as code, for a member or an object literal. */
  readonly key: Tokens;
  /** From the annotation, or else from the initializer. `optional` adds no `undefined` to it. */
  readonly type: TypeShape;
  /**
   * `type` as stored data has it. For a field with no annotation, it does not depend on the tsconfig or on the elements that a
   * collection starts with, so it may say less. It is absent where it is `type`.
   */
  readonly storedType?: TypeShape;
  readonly annotation: TSType | undefined;
  readonly initializer: Expression | undefined;
  /** The value of the initializer, if it is known at compile time. */
  readonly constant: Constant | undefined;
  readonly accessibility: "public" | "protected" | "private" | "#private";
  readonly optional: boolean;
  readonly readonly: boolean;
  readonly abstract: boolean;
  /** It is marked `declare`. */
  readonly declared: boolean;
  /** It is a constructor's parameter property. */
  readonly parameter: boolean;
  /** Its key is an expression that is no constant, such as a symbol. `name` is then that code, in brackets. */
  readonly computed: boolean;
  /** The code that reads this field of `object`. */
  access(object: Quotable): Tokens;
}

/** A member of an enum. */
export interface Variant extends Attributed {
  readonly key: Tokens;
  /** `undefined` where the member is computed at run time. */
  readonly value: string | number | undefined;
}

/** Any named member of a class, an instance field included. */
export interface Member {
  readonly name: string;
  readonly kind: "field" | "method" | "accessor" | "constructor";
  readonly static: boolean;
  readonly span: Span;
  readonly node: Node;
}

/** A parameter of a constructor. */
export interface Parameter {
  readonly name: string;
  /** From its annotation. */
  readonly type: TypeShape;
  readonly optional: boolean;
  readonly span: Span;
}

/** A parameter of a method. One that is a pattern has its code for a `name`. */
export interface MethodParameter extends Attributed {
  /** From its annotation, or else from its default. That of a rest parameter is a list. */
  readonly type: TypeShape;
  /** It has a `?` or a default. */
  readonly optional: boolean;
  readonly rest: boolean;
}

/** An instance method of a class or an interface, as a caller sees it. Each overload is one. */
export interface Method extends Attributed {
  /** The name as code. */
  readonly key: Tokens;
  readonly generics: Generics;
  /** Without a `this` parameter. */
  readonly parameters: readonly MethodParameter[];
  readonly returns: TypeShape;
  readonly accessibility: Field["accessibility"];
  readonly optional: boolean;
}

/** The type parameters of a declaration or a method. */
export interface Generics {
  readonly names: readonly string[];
  /** Each with its constraint and its default. */
  readonly declarations: readonly Tokens[];
  /** As they are declared, such as `<T extends Key = string>`, or nothing. */
  readonly parameters: Tokens;
  /** As they are passed on, such as `<T>`, or nothing. */
  readonly arguments: Tokens;
}

/** A class, interface, enum or type alias: the one being derived, or one that a type refers to. */
export interface DeriveInput extends Attributed {
  readonly kind: DeclarationKind;
  /** The name as code. */
  readonly ident: Tokens;
  /** `export`, or nothing. */
  readonly visibility: Tokens;
  readonly generics: Generics;
  /** The shape of the declared type itself. For an alias, that of the type it names. */
  readonly type: TypeShape;
  /** Its own instance fields in source order. An alias has those of the object type that it spells out. */
  readonly fields: readonly Field[];
  /** Its own instance methods in source order. A property that holds a function is a field. */
  readonly methods: readonly Method[];
  readonly variants: readonly Variant[];
  readonly members: readonly Member[];
  /** A class's `extends` clause. */
  readonly base: { readonly type: TypeShape; readonly code: Tokens; readonly span: Span } | undefined;
  readonly abstract: boolean;
  /** It is a class that `new` can make with no arguments. */
  readonly constructible: boolean;
  /** The parameters of a class's own constructor, if it has one. */
  readonly parameters: readonly Parameter[] | undefined;
  /** It is a `const enum`. */
  readonly const: boolean;
  /** It has no body to read: it is in a `.d.ts` file or marked `declare`. Its derives show only as its members. */
  readonly ambient: boolean;
  /** It is a class, and an interface of its name may give it properties that are not among its fields. */
  readonly merged: boolean;
  /** It is one of the classes or types that `qderive` itself exports. */
  readonly builtin: boolean;
  /** Whether its source names this derive, or one that includes it or provides its name. */
  derives(derive: { readonly macro: "derive" }): boolean;
  /** Whether one of its derives lists this name in `provides`. Each built-in derive provides its own name. */
  provides(name: string): boolean;
}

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
  /** Its own index signatures. */
  readonly indexes?: readonly IndexSignature[];
  /** The type of one of its own instance members. That of a method is a function. */
  memberType(name: string): TypeShape | undefined;
}

/** An interface or an object type, with the fields that it inherits. A method is a field whose type is a function. */
export interface ObjectShape extends Partial<Reference> {
  readonly kind: "object";
  readonly fields: readonly Field[];
  /** What keys it may have beside its fields. One that has an index signature and no field is a `record`. */
  readonly indexes?: readonly IndexSignature[];
  /** For a mapped type or an intersection, the types that it has its fields from. */
  readonly madeFrom?: () => readonly TypeShape[];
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
  /** `members` are flat, and none takes in another. */
  | { readonly kind: "union"; readonly members: readonly TypeShape[] }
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
      /** The global type that it is, without its type arguments, where that is known. */
      readonly globalName?: string;
      /** Those of a global type, as the `User` in `Promise<User>`. */
      readonly typeArguments?: readonly TypeShape[];
      /** Its name is declared nowhere. `remedy` is a clause that says what to do. */
      readonly missing?: { readonly remedy: string | undefined };
      /** For the type of an expression, the global that the expression starts with. */
      readonly startsWith?: string;
      /** @internal The checker does not know it either. */
      readonly unresolved?: boolean;
    }
) & {
  /** The outermost alias that named this type, and the type as that alias spells it. */
  readonly alias?: Reference & { readonly target: TypeShape };
  /** A primitive that was narrowed by an intersection, so that a plain value is not assignable to it. */
  readonly branded?: boolean;
  /**
   * The members of a union as they were written, where one is itself a union or an alias that has attributes. `Email | Phone` is only a
   * `string`, and has the two here.
   */
  readonly written?: readonly TypeShape[];
  /** An alias that has attributes, and that the checker has lost on its way to this type. */
  readonly lostAlias?: DeriveInput;
};
