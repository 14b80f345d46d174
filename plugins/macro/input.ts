import type { Expression, Node, TSType } from "@babel/types";
import type { Quotable } from "../quote/quote.js";
import type { Span } from "../quote/token.js";
import type { Tokens } from "../quote/tokens.js";
import type { Attribute, AttributeUse, BuiltinAttribute, OptionSpecs, Options } from "./attribute.js";
import type { BuiltinDerive, Derive } from "./derive.js";
import type { TypeShape } from "./type-shape.js";

/** A value that is known at compile time. */
export type Constant = string | number | bigint | boolean | null;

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

/** The type parameters of a declaration. */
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
  /** It is one of the classes or types that `qderive` itself exports. */
  readonly builtin: boolean;
  /** Whether its source names this derive, or one that includes it. */
  derives(derive: Derive | BuiltinDerive): boolean;
}
