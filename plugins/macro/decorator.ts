import type { Node } from "@babel/types";
import type { Span } from "../quote/token.js";
import type { Tokens } from "../quote/tokens.js";
import {
  checkRequired,
  checkSpecs,
  type Options,
  type OptionSpec,
  type OptionSpecs,
  type WrittenOptions,
} from "./attribute.js";
import { unexpanded } from "./call.js";
import type { Context } from "./derive.js";
import type { DeriveInput, Field } from "./input.js";

/** What an attribute macro can stand on. A getter and a setter are methods, and a constant that holds a function is a function. */
export type ItemKind = "class" | "method" | "field" | "function";

/** The class, method, field or function that an attribute macro rewrites. */
export interface Item<Specs extends OptionSpecs = OptionSpecs> {
  readonly kind: ItemKind;
  readonly name: string;
  readonly options: Options<Specs>;
  /** All of it but this decorator. */
  readonly code: Tokens;
  /** All that stands before its body: its doc comment, other decorators, `export`, modifiers, name and parameters, with an arrow and with the signatures of overloads. For a field, all before its `=`. */
  readonly signature: Tokens;
  /** What stands between its braces. For an arrow function that has none, a `return` of its expression. For a field, its initializer, if it has one. */
  readonly body: Tokens | undefined;
  /** The parameters of a method or a function, as syntax. */
  readonly parameters: readonly Node[];
  readonly returnType: Node | undefined;
  readonly static: boolean;
  readonly async: boolean;
  /** A class, or the class of a member, as a derive sees it. */
  readonly declaration: DeriveInput | undefined;
  /** An instance field, as a derive sees it. */
  readonly field: Field | undefined;
  readonly node: Node;
  readonly span: Span;
}

/** What `defineDecorator` takes. */
export interface DecoratorDefinition<Specs extends OptionSpecs> {
  readonly name: string;
  readonly on: ItemKind | readonly ItemKind[];
  readonly options?: Specs;
  /** The options that each use has to give. */
  readonly required?: readonly (keyof Specs & string)[];
  /** An option that can be given by itself, before the others. */
  readonly positional?: keyof Specs & string;
  /** Gives the members or the statements that take the item's place. With nothing, the item stays as it is. */
  expand(this: void, item: Item<Specs>, cx: Context): Tokens | undefined;
}

/** A macro that is written as a decorator, and that rewrites what it stands on. */
export interface Decorator<Specs = unknown> {
  /** These signatures let a compiler without the plugin accept it, with options and without. */
  (options?: WrittenOptions<Specs>): (...target: unknown[]) => void;
  (options?: string | number | boolean | { readonly [option: string]: unknown }): (...target: unknown[]) => void;
  (...target: unknown[]): void;
  readonly macro: "decorator";
  readonly name: string;
  readonly on: readonly ItemKind[];
  readonly options: OptionSpecs;
  readonly required?: readonly string[];
  readonly positional: string | undefined;
  readonly expand: (item: Item, cx: Context) => Tokens | undefined;
}

const KINDS = ["class", "method", "field", "function"];

/** Declares an attribute macro. */
export function defineDecorator<const Specs extends OptionSpecs = Record<never, OptionSpec>>(
  definition: DecoratorDefinition<Specs>,
): Decorator<Specs> {
  const { name, options = {}, required = [], positional, expand } = definition;
  const on = [definition.on].flat();
  if (typeof name !== "string" || name === "" || typeof expand !== "function")
    throw new TypeError("defineDecorator needs a name and an expand function.");
  if (on.length === 0 || !on.every((kind) => KINDS.includes(kind)))
    throw new TypeError(`The \`on\` of decorator ${name} has to be among: ${KINDS.join(", ")}.`);
  checkSpecs(name, options, new Set());
  checkRequired(name, options, required);
  if (positional !== undefined && !Object.hasOwn(options, positional))
    throw new TypeError(`The \`positional\` of decorator ${name} has to name one of its options.`);
  return Object.assign(unexpanded(name), {
    macro: "decorator" as const,
    on,
    options,
    required,
    positional,
    expand: expand as Decorator["expand"],
  });
}
