// Prints a lowered type as the code that checks and converts its values, in one direction.

import type { Attributed, ClassShape, Context, DeriveInput, Field, Lowered, Spanned } from "../../macro/api.js";
import { Definitions, EndlessType, lower, quote, type Tokens, type TypeShape } from "../../macro/api.js";
import { isPrimitive } from "../analysis/reach.js";
import { titleOf } from "../code.js";
import { formOf, serde, type SerdeOptions } from "./attribute.js";
import { refuseIdleOptions } from "./check.js";
import {
  parameter,
  SELF_REPORTING,
  Unsupported,
  Vocabulary,
  type Coder,
  type Direction,
  type Printer,
} from "./coder.js";
import { choiceCoder, choicesOf } from "./constants.js";
import { inlineCoder, listBody } from "./inline.js";
import {
  alternativesOf,
  asWritten,
  carriedOptions,
  declarationsOf,
  hasDirection,
  withoutNull,
  withoutUndefined,
} from "./members.js";
import { isRuled, rulesOf, withRules } from "./rules.js";
import { structBody } from "./struct.js";
import { unionBody } from "./union.js";

const READERS = new WeakMap<DeriveInput, Tokens>();

export class CoderPrinter implements Printer {
  readonly words: Vocabulary;
  /** The functions for the types that have no derive to call. They go after the declaration. */
  readonly definitions: Definitions;
  /** The functions that no type owns. They call nothing that may be forgotten. */
  readonly hoisted: Tokens[] = [];
  readonly reading: boolean;
  /** Whether an error has been reported. */
  hasFailed = false;
  /** The field that is being printed, after which a type with no name is called. */
  #hint: string;
  #denies = false;

  constructor(
    readonly input: DeriveInput,
    readonly direction: Direction,
    readonly cx: Context,
  ) {
    this.words = new Vocabulary(cx, direction === "deserialize");
    this.definitions = new Definitions(cx);
    this.reading = direction === "deserialize";
    this.#hint = input.name;
  }

  get derive(): string {
    return this.reading ? "Deserialize" : "Serialize";
  }

  reporting<Result>(at: Spanned & { readonly name: string }, print: () => Result): Result | undefined {
    const outer = this.#hint;
    this.#hint = at.name;
    try {
      return print();
    } catch (error) {
      // A fault in another type is reported at the outermost field that leads to it.
      if (!(error instanceof Unsupported)) throw error;
      if (at !== this.input) error.members.unshift(at);
      if (this.definitions.depth > 0) throw error;
      this.hasFailed = true;
      const ways = [
        error.remedy,
        ...(at === this.input ? [] : ["convert it with `@serde({ with })`", "add `@serde({ skip: true })`"]),
      ].filter(Boolean);
      const related = error.members.length > 1 ? error.members.at(-1) : error.declaration;
      const isHere = at === this.input || this.input.fields.includes(at as Field) || this.input.kind !== "class";
      this.cx.error(
        isHere ? at : this.input,
        `\`${error.members.map(({ name }) => name).join(".") || at.name}\` cannot be ${this.direction}d: ${error.reason}.`,
        {
          code: "QD2501",
          help: `${ways.join(", or ") || "give it a type that JSON can hold"}.`,
          related: related && { at: related, message: "It is declared here." },
        },
      );
      return undefined;
    } finally {
      this.#hint = outer;
    }
  }

  print(given: TypeShape, outer: SerdeOptions = {}): Coder {
    const type = lower(asWritten(given));
    const options = this.#denies && this.reading ? { ...outer, denyUnknownFields: true } : outer;
    try {
      return this.definitions.inside(() => this.#derived(type) ?? this.#underived(type, options));
    } catch (error) {
      throw error instanceof EndlessType ? new Unsupported(error.message) : error;
    }
  }

  denying<Result>(denies: boolean, print: () => Result): Result {
    const outer = this.#denies;
    this.#denies = denies;
    try {
      return print();
    } finally {
      this.#denies = outer;
    }
  }

  #underived(type: Lowered, outer: SerdeOptions): Coder {
    for (const declaration of declarationsOf(type.shape)) refuseIdleOptions(declaration);
    if (rulesOf(type.shape).length === 0) return this.#structural(type, outer);
    const coder = this.#function(type, "rules", (returns) => this.returning(this.ruled(type.shape), returns));
    const { test, leaf = false } = isPrimitive(type) ? this.ruled(type.shape) : coder;
    return { ...coder, test, leaf };
  }

  /** The coder of a named type that has constraints, for its own derive or for its function. */
  ruled(shape: TypeShape): Coder {
    const { alias } = shape;
    const isBare = alias !== undefined && !formOf(alias.declaration);
    const rules = rulesOf(shape).filter(({ at }) => !isBare || at === alias.declaration);
    const inner = this.denying(false, () => (isBare ? this.print(alias.target) : this.#structural(lower(shape), {})));
    return rules.reduceRight((coder, each) => withRules(coder, each, this), inner);
  }

  /** The statements that convert `value`, for a type's own derive or for its function. `returns` is what the result is cast to. */
  body(type: TypeShape, options: SerdeOptions, returns: Tokens): Tokens {
    const denies = options.denyUnknownFields ?? carriedOptions(type).denyUnknownFields;
    return this.denying(denies === true, () => this.#body(type, options, returns));
  }

  #body(type: TypeShape, options: SerdeOptions, returns: Tokens): Tokens {
    const bare = type.alias?.target ?? type;
    if (
      bare.kind === "object" &&
      (bare === type || !(bare.alias ?? bare.declaration) || Object.keys(options).length > 0)
    )
      return structBody(bare, options, returns, this);
    if (bare.kind === "union" && (!bare.alias || Object.keys(options).length > 0))
      return unionBody(alternativesOf(withoutUndefined(bare)), options, returns, this);
    if (bare.kind === "array" && !bare.alias) return listBody(bare.element, returns, this);
    return this.returning(bare.kind === "enum" ? inlineCoder(this, lower(bare)) : this.print(bare), returns);
  }

  /**
   * The statements for the derived type itself. A struct of primitives is read by a function of its own, which the types after it in
   * its file call directly: V8 has to look an exported constant up anew for each element of a list.
   */
  ownBody(options: SerdeOptions, returns: Tokens): Tokens {
    const { input } = this;
    const shape = asWritten(input.type);
    const type = lower(shape);
    if (rulesOf(shape).length > 0) return this.returning(this.ruled(shape), returns);
    const body = this.body(shape, options, returns);
    if (!this.reading || this.hasFailed || type.kind !== "struct" || input.generics.names.length > 0) return body;
    if (!type.parts.every(isPrimitive)) return body;
    const name = this.hoist("read", body, returns);
    READERS.set(input, name);
    if (SELF_REPORTING.has(body)) SELF_REPORTING.add(name);
    return this.returning(this.words.deep(name), undefined);
  }

  returning(coder: Coder, returns: Tokens | undefined): Tokens {
    const { value, key, depth } = this.words.names;
    return quote`return ${coder.call(value, key, depth)} #(as ${this.reading ? returns : undefined})?;`;
  }

  /** The converters for the type parameters, as the last parameter of a signature. */
  typeArgumentsParameter(body: Tokens): Tokens | undefined {
    if (this.input.generics.names.length === 0) return undefined;
    const result = this.reading ? quote`unknown` : this.cx.importType("qderive", "QObject");
    return quote`${parameter(this.words.names.typeArguments, body)}: readonly ${this.words.type("Converter")}<${result}>[] = []`;
  }

  hoist(verb: string, body: Tokens, returns: Tokens = quote`unknown`): Tokens {
    const { value, key, depth } = this.words.names;
    const name = this.cx.fresh(verb + titleOf(this.#hint));
    this.hoisted
      .push(quote`function ${name}(${value}: unknown, ${key}: ${this.words.type("Key")}, ${depth}: number): ${returns} {
      ${body}
    }`);
    return name;
  }

  typeArgumentsOf({ typeArguments }: ClassShape): Tokens[] {
    return typeArguments.length > 0
      ? [quote`[#(${typeArguments.map((each) => this.words.converter(this.print(each)))}),*]`]
      : [];
  }

  /** The name of an interface or an alias that has the derive, where it can be used here. */
  ownerOf({ kind, declaration, shape }: Lowered): Tokens | undefined {
    if (!declaration || kind === "instance" || (kind === "enum" && !shape.alias)) return undefined;
    // A library's type does not show its derives. Where it has code of its own in an option, there is no way but to call it.
    const isDerived =
      hasDirection(declaration, this.direction) ||
      (declaration.ambient && [declaration, ...declaration.fields].some(hasExpression));
    return isDerived && declaration.generics.names.length === 0 ? this.cx.nameValue(declaration) : undefined;
  }

  #derived(type: Lowered): Coder | undefined {
    const { declaration } = type;
    if (declaration?.builtin && declaration.name === "QObject") return this.words.deep(this.words.helper("asQObject"));
    const owner = this.ownerOf(type);
    if (!owner) return undefined;
    const isBeside = declaration!.span.source === this.input.span.source && String(owner) === declaration!.name;
    if (this.reading) return this.words.deep((isBeside && READERS.get(declaration!)) || quote`${owner}.deserialize`);
    const coder = this.words.deep(quote`${owner}.serialize`);
    return { call: (value, key, depth) => coder.call(quote`${value} as never`, key, depth) };
  }

  #structural(type: Lowered, outer: SerdeOptions): Coder {
    const { shape } = type;
    const hasFunction = ["struct", "union", "list"].includes(type.kind) || (shape.alias && type.parts.length > 0);
    if (!hasFunction) return inlineCoder(this, type);
    const choices = shape.written?.some(isRuled) ? undefined : choicesOf(shape);
    if (choices) return choiceCoder(choices, this.direction, this.words);
    const own = (type.declaration ? formOf(type.declaration) : outer) ?? {};
    const variant = own === outer && own.denyUnknownFields ? "closed" : "open";
    return (
      (!shape.alias && this.#nullable(shape, outer)) ||
      this.#function(type, variant, (returns) => this.body(shape, own, returns))
    );
  }

  #nullable(type: TypeShape, outer: SerdeOptions): Coder | undefined {
    const members = alternativesOf(withoutUndefined(type));
    const present = members.filter(({ kind }) => kind !== "null");
    if (type.kind !== "union" || present.length === 0 || (present.length > 1 && present.length === members.length))
      return undefined;
    const inner = this.print(present.length === 1 ? present[0]! : withoutNull(withoutUndefined(type)), outer);
    if (present.length === members.length) return inner;
    return {
      leaf: inner.leaf === true,
      test: inner.test && ((value) => quote`${value} === null || ${inner.test!(value)}`),
      call: (value, key, depth) => quote`${value} === null ? null : ${inner.call(value, key, depth)}`,
    };
  }

  #function(type: Lowered, variant: string, bodyOf: (returns: Tokens) => Tokens): Coder {
    const { cx, words, reading } = this;
    const { value, key, depth, typeArguments } = words.names;
    const { shape, declaration } = type;
    const write = (name: Tokens): Tokens => {
      const hint = this.#hint;
      this.#hint = declaration?.name ?? hint;
      const body = bodyOf(quote`Value`);
      this.#hint = hint;
      if (SELF_REPORTING.has(body)) SELF_REPORTING.add(name);
      const parameters = [
        quote`${value}: unknown`,
        quote`${key}: ${words.type("Key")}`,
        quote`${parameter(depth, body)}: number`,
        this.typeArgumentsParameter(body) ?? [],
      ].flat();
      const signature = reading
        ? quote`<Value = never>(#(${parameters}),*): Value`
        : quote`(#(${parameters}),*): ${cx.importType("qderive", "QObject")}`;
      return quote`function ${name}${signature} {
        ${body}
      }`;
    };
    const hint = `${reading ? "read" : "write"}${titleOf(declaration?.name ?? this.#hint)}`;
    // All lists of one type of element are alike.
    const name =
      type.kind === "list" && !shape.alias
        ? this.definitions.define(type.element, hint, write, `${variant} list`)
        : this.definitions.define(type, hint, write, variant);
    return words.deep(name, ...(this.input.generics.names.length > 0 ? [typeArguments] : []));
  }
}

function hasExpression(node: Attributed): boolean {
  const options = node.options(serde);
  return (options?.with ?? options?.check) !== undefined || typeof options?.default === "object";
}
