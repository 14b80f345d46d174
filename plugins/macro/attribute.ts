import type { Expression } from "@babel/types";
import type { Span } from "../quote/token.js";
import type { Constant, ScalarName } from "./scalars.js";

/** The kinds of option, and the value that a derive receives for each. Constants may be named, in other files too. */
export interface OptionValues {
  /** `true` or `false`. */
  flag: boolean;
  string: string;
  /** An array of strings. */
  strings: readonly string[];
  number: number;
  /** A safe integer. */
  integer: number;
  /** Any value that is known at compile time. */
  constant: Constant;
  /** One of `u8`, `u16` and the other scalars. */
  scalar: ScalarName;
  /** Any expression, to be spliced into the output. */
  expression: Expression;
}

/**
 * The kind of one option. An array of kinds takes the first that fits. `{ list }` is an array of objects, each with options
 * of its own. `{ oneOf }` is one of some strings.
 */
export type OptionSpec =
  | keyof OptionValues
  | readonly (keyof OptionValues)[]
  | { readonly list: OptionSpecs }
  | { readonly oneOf: readonly string[] };

/** The options of an attribute, by name. */
export interface OptionSpecs {
  readonly [option: string]: OptionSpec;
}

declare const REQUIRED: unique symbol;

/** Options of which these are always given. */
export type Requiring<Name> = { readonly [REQUIRED]?: Name };

type ValueOf<Spec> = Spec extends keyof OptionValues
  ? OptionValues[Spec]
  : Spec extends { readonly list: infer Item extends OptionSpecs }
    ? readonly AttributeUse<Item>[]
    : Spec extends { readonly oneOf: readonly (infer Choice)[] }
      ? Choice
      : Spec extends readonly (infer Kind extends keyof OptionValues)[]
        ? OptionValues[Kind]
        : never;

type RequiredIn<Specs> = typeof REQUIRED extends keyof Specs ? NonNullable<Specs[typeof REQUIRED]> : never;

/** The values of the options that were given. */
export type Options<Specs extends OptionSpecs> = {
  readonly [Name in keyof Specs as Name & string]?: ValueOf<Specs[Name]>;
} & { readonly [Name in RequiredIn<Specs> & keyof Specs]: ValueOf<Specs[Name]> };

/** What a user may write for an option. An expression that is a function is taken to be given a `Value`. */
type Written<Spec, Value> = Spec extends "expression"
  ? [Value] extends [never]
    ? unknown
    : ((value: Value) => unknown) | object | Constant
  : Spec extends "scalar"
    ? object
    : Spec extends { readonly list: infer Item }
      ? readonly WrittenOptions<Item, Value>[]
      : Spec extends { readonly oneOf: readonly (infer Choice)[] }
        ? Choice | (string & Record<never, never>)
        : Spec extends readonly (infer Kind)[]
          ? Written<Kind, Value>
          : ValueOf<Spec>;

/** The options as a user writes them. An editor completes them, with the doc comments that they have in the definition. */
export type WrittenOptions<Specs, Value = never> = {
  readonly [Name in keyof Specs]?: Written<Specs[Name], Value> | undefined;
};

/** One use of an attribute, or one item of a list option. */
export interface AttributeUse<Specs extends OptionSpecs> {
  readonly options: Options<Specs>;
  readonly span: Span;
  /** Where an option was given, or else `span`. */
  spanOf(option: keyof Specs): Span;
}

/** Where an attribute may stand: on the declaration, a field, a member of an enum, a method, or a parameter of one. */
export type AttributeTarget = "type" | "field" | "variant" | "method" | "parameter";

/** What `defineAttribute` takes. */
export interface AttributeDefinition<Specs extends OptionSpecs, Required = keyof Specs> {
  readonly on: AttributeTarget | readonly AttributeTarget[];
  readonly options?: Specs;
  /** The options that each use has to give. */
  readonly required?: readonly Required[];
  /** For an attribute with several targets, the options that each of them takes. The default is all. */
  readonly optionsOn?: { readonly [Target in AttributeTarget]?: readonly (keyof Specs & string)[] };
  /** It may be written more than once in one place. */
  readonly repeatable?: boolean;
  /** An option that can be given by itself, before the others: `@bits(4)`, or `@bits(4, { reserved: true })`. */
  readonly positional?: keyof Specs & string;
  /** As a tag, it stays in its doc comment, and so can be read from a library's `.d.ts` file. */
  readonly kept?: boolean;
}

/**
 * These let a compiler without the plugin accept an attribute as a decorator, and the editor's plugin gives the last its arguments. As
 * methods, they leave any attribute assignable to `Attribute`.
 */
type Signatures<Specs> = {
  call(options?: WrittenOptions<Specs>): (...target: unknown[]) => void;
  call(...options: unknown[]): (...target: unknown[]) => void;
  call<Value, Self>(
    ...options: (WrittenOptions<Specs, Value> | Constant)[]
  ): (self: Self, ...target: unknown[]) => void;
}["call"];

/** A decorator that carries options for a derive, and that the compiler erases. */
export interface Attribute<Specs extends OptionSpecs = OptionSpecs> extends Signatures<Specs> {
  readonly macro: "attribute";
  readonly name: string;
  readonly on: readonly AttributeTarget[];
  readonly options: Specs;
  readonly optionsOn: { readonly [Target in AttributeTarget]?: readonly string[] };
  readonly required?: readonly string[];
  readonly repeatable: boolean;
  readonly positional: string | undefined;
  readonly kept: boolean;
}

/** One of the attributes that `qderive` exports. At run time it is only its name. */
export interface BuiltinAttribute<Specs extends OptionSpecs = OptionSpecs> {
  readonly macro: "attribute";
  readonly builtin: string;
  /** Only its type exists. */
  readonly options?: Specs;
}

const OPTION_KINDS = ["flag", "string", "strings", "number", "integer", "constant", "scalar", "expression"];
const TARGETS = ["type", "field", "variant", "method", "parameter"];

/** Declares an attribute. Its options are checked wherever it is used, before any derive sees them. */
export function defineAttribute<
  const Specs extends OptionSpecs = Record<never, OptionSpec>,
  const Required extends keyof Specs & string = never,
>(
  name: string,
  definition: AttributeDefinition<Specs, Required>,
): Attribute<[Required] extends [never] ? Specs : Specs & Requiring<Required>> {
  const on = [definition.on].flat();
  if (on.length === 0 || !on.every((target) => TARGETS.includes(target))) {
    throw new TypeError(`The \`on\` of attribute ${name} has to be among: ${TARGETS.join(", ")}.`);
  }
  const options = definition.options ?? ({} as Specs);
  checkSpecs(name, options, new Set());
  const attribute = (): never => {
    throw new Error(`@${name} ran as a decorator: this file was compiled without qderive's plugin.`);
  };
  Object.defineProperty(attribute, "name", { value: name });
  const { optionsOn = {}, repeatable = false, positional, kept = false, required = [] } = definition;
  checkRequired(name, options, required);
  if (positional !== undefined && !Object.hasOwn(options, positional))
    throw new TypeError(`The \`positional\` of attribute ${name} has to name one of its options.`);
  return Object.assign(attribute, {
    macro: "attribute" as const,
    on,
    options: options as never,
    required,
    optionsOn,
    repeatable,
    positional,
    kept,
  });
}

/** @internal */
export function checkSpecs(attribute: string, specs: OptionSpecs, seen: Set<OptionSpecs>): void {
  if (seen.has(specs)) return;
  seen.add(specs);
  for (const [option, spec] of Object.entries(specs)) {
    if (typeof spec === "object" && "list" in spec) checkSpecs(attribute, spec.list, seen);
    else if (typeof spec === "object" && "oneOf" in spec) {
      if (!Array.isArray(spec.oneOf) || spec.oneOf.length === 0 || spec.oneOf.some((each) => typeof each !== "string"))
        throw new TypeError(`The \`oneOf\` of option ${option} of attribute ${attribute} has to list strings.`);
    } else if (![spec].flat().every((kind) => OPTION_KINDS.includes(kind))) {
      throw new TypeError(`Option ${option} of attribute ${attribute} has to be one of: ${OPTION_KINDS.join(", ")}.`);
    }
  }
}

/** @internal */
export function checkRequired(attribute: string, specs: OptionSpecs, required: readonly string[]): void {
  if (!Array.isArray(required) || required.some((name: string) => !Object.hasOwn(specs, name)))
    throw new TypeError(`The \`required\` of attribute ${attribute} has to list some of its options.`);
}
