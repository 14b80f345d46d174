// The parts that understand a program, as each of them sees the others. They call each other, as names, values and types do.

import type * as t from "@babel/types";
import type { DeriveInput, TypeShape } from "../../macro/input.js";
import type { Diagnostics } from "../diagnostics.js";
import type { MacroFinder } from "../input/find-macro.js";
import type { Mapping } from "../output/edits.js";
import type { LocalBinding, Scope } from "../source/scope.js";
import type { Evaluator } from "./evaluate.js";
import type { Project } from "./project.js";
import type { NameResolver } from "./resolve-name.js";
/** Where a type is written: the names in scope, and what the type parameters there stand for. */
export interface Site {
  readonly scope: Scope;
  readonly parameters?: ReadonlyMap<string, TypeShape>;
}

/** Where an expression is written. */
export interface ValueSite extends Site {
  /** The type of `this`. */
  readonly self?: () => TypeShape;
  /** It stands under `as const`. */
  readonly frozen?: boolean;
}

/**
 * What is asked of a node: the type that it spells, that it declares, that a member has, that a method returns, or that a class extends. `stored` is the
 * type of a member by the language's own library alone.
 */
export type Question = "type" | "declared" | "member" | "stored" | "returns" | "base";

/** Where a type was written; or for one that the checker has worked out, how that writes it in the main file. */
export type Spelling = { readonly node: t.Node; readonly site: Site } | { readonly print: () => string | undefined };

/** Turns written types into shapes. */
export interface Types<Declared> {
  /** For each shape that says less than its type does. */
  readonly spellings: Map<TypeShape, Spelling>;
  /** The resolver's own answer where it is sure, and otherwise the checker's. */
  resolve(node: t.Node, site: Site): TypeShape;
  /** The type of a class's member that has no annotation, where its initializer does not plainly tell it. */
  ofMember(member: t.Node, site: Site, guess: TypeShape, question: "member" | "stored"): TypeShape;
  /** The annotations of a function's parameters. */
  parametersOf(node: t.Node, site: Site): (TypeShape | undefined)[];
  /** The type that a name refers to, in a type or after `new` or `extends`. */
  named(
    node: t.Node,
    path: readonly string[] | undefined,
    typeArguments: t.Node | null | undefined,
    site: Site,
  ): TypeShape;
  /** A declared type with its parameters filled in. The same arguments give the same shape, which ties recursive types. */
  instantiate(declaration: Declared, typeArguments: readonly TypeShape[]): TypeShape;
}

/** Tells the type of an expression from its syntax, for fields that have no annotation. */
export interface Inference {
  /** The type that a variable would get from this initializer. */
  infer(node: t.Node, site: ValueSite): TypeShape;
  /** The type of a dotted name. With `exact`, a constant's type is its literal, as after `typeof`. */
  ofPath(node: t.Node, path: readonly string[] | undefined, site: ValueSite, exact?: boolean): TypeShape;
  /** The type of a field, a property or a method: from its annotation, or else from its value. */
  ofMember(member: t.Node, site: ValueSite): TypeShape;
}

/** TypeScript's checker. */
export interface Checker {
  /** Where no derive wants its types, the checker is asked only for the fields of a mixin, which would be lost without it. */
  isWanted: boolean;
  /** The checker's answer, or else `unsure`. */
  ask(question: Question, node: t.Node, scope: Scope, unsure: TypeShape): TypeShape;
}

/** `Declared` is the class of declarations, which is itself built on this. */
export interface Resolvers<Declared = DeriveInput> {
  readonly project: Project;
  readonly diagnostics: Diagnostics;
  /** @internal */
  readonly settings: { readonly forEditor?: boolean | undefined };
  readonly names: NameResolver;
  readonly constants: Evaluator;
  readonly types: Types<Declared>;
  readonly inferred: Inference;
  readonly checker: Checker;
  readonly macros: MacroFinder;
  /** What an earlier pass made of the text at a node. Absent for the user's own text in the first pass, and in other files. */
  originOf(node: t.Node): Mapping | undefined;
  /** Whether a macro wrote a node. There, as in a comment, built-in names need no import. */
  isGenerated(node: t.Node): boolean;
  /** The one declaration of a class, an interface, an enum or an alias. */
  declarationOf(binding: LocalBinding): Declared;
}
