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
 * of its own.
 */
export type OptionSpec = keyof OptionValues | readonly (keyof OptionValues)[] | { readonly list: OptionSpecs };

/** The options of an attribute, by name. */
export interface OptionSpecs {
  readonly [option: string]: OptionSpec;
}

/** The values of the options that were given. */
export type Options<Specs extends OptionSpecs> = {
  readonly [Name in keyof Specs]?: Specs[Name] extends keyof OptionValues
    ? OptionValues[Specs[Name]]
    : Specs[Name] extends { readonly list: infer Item extends OptionSpecs }
      ? readonly AttributeUse<Item>[]
      : Specs[Name] extends readonly (infer Kind extends keyof OptionValues)[]
        ? OptionValues[Kind]
        : never;
};

/** One use of an attribute, or one item of a list option. */
export interface AttributeUse<Specs extends OptionSpecs> {
  readonly options: Options<Specs>;
  readonly span: Span;
  /** Where an option was given, or else `span`. */
  spanOf(option: keyof Specs): Span;
}

/** Where an attribute may stand: on the declaration, on a field, or on a member of an enum. */
export type AttributeTarget = "type" | "field" | "variant";

/** What `defineAttribute` takes. */
export interface AttributeDefinition<Specs extends OptionSpecs> {
  readonly on: AttributeTarget | readonly AttributeTarget[];
  readonly options?: Specs;
  /** For an attribute with several targets, the options that each of them takes. The default is all. */
  readonly optionsOn?: { readonly [Target in AttributeTarget]?: readonly (keyof Specs & string)[] };
  /** It may be written more than once in one place. */
  readonly repeatable?: boolean;
  /** An option that can be given by itself, before the others: `@bits(4)`, or `@bits(4, { reserved: true })`. */
  readonly positional?: keyof Specs & string;
  /** As a tag, it stays in its doc comment, and so can be read from a library's `.d.ts` file. */
  readonly kept?: boolean;
}

/** A decorator that carries options for a derive, and that the compiler erases. */
export interface Attribute<Specs extends OptionSpecs = OptionSpecs> {
  /** The signature that lets an editor without the plugin accept it as a decorator. */
  (...options: unknown[]): (...target: unknown[]) => void;
  readonly macro: "attribute";
  readonly name: string;
  readonly on: readonly AttributeTarget[];
  readonly options: Specs;
  readonly optionsOn: { readonly [Target in AttributeTarget]?: readonly string[] };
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
const TARGETS = ["type", "field", "variant"];

/** Declares an attribute. Its options are checked wherever it is used, before any derive sees them. */
export function defineAttribute<const Specs extends OptionSpecs = Record<never, OptionSpec>>(
  name: string,
  definition: AttributeDefinition<Specs>,
): Attribute<Specs> {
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
  const { optionsOn = {}, repeatable = false, positional, kept = false } = definition;
  if (positional !== undefined && !Object.hasOwn(options, positional))
    throw new TypeError(`The \`positional\` of attribute ${name} has to name one of its options.`);
  return Object.assign(attribute, {
    macro: "attribute" as const,
    on,
    options,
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
    else if (![spec].flat().every((kind) => OPTION_KINDS.includes(kind))) {
      throw new TypeError(`Option ${option} of attribute ${attribute} has to be one of: ${OPTION_KINDS.join(", ")}.`);
    }
  }
}
