import type { ClassShape, Context, DeriveInput, Field, Spanned, Tokens, TypeShape } from "../../macro/api.js";
import { quote } from "../../macro/api.js";
import { serde, type SerdeOptions } from "./attribute.js";
import { parameter, Unsupported, Vocabulary, type Coder, type Direction, type Planner } from "./coder.js";
import { choiceCoder, choicesOf } from "./constants.js";
import { cast, inlineCoder } from "./inline.js";
import { alternativesOf, hasDirection, isAnything, optionsOf, unionOf, withoutUndefined } from "./members.js";
import { structBody } from "./struct.js";
import { unionBody } from "./union.js";

/** Types inside types. One that goes deeper is most likely a generic that grows with each step. */
const MAX_DEPTH = 64;
const MAX_FUNCTIONS = 2000;

/** Gives each struct and union its function, once, and reports what cannot be converted. */
export class TypePlanner implements Planner {
  readonly words: Vocabulary;
  /** The functions for the structs and unions that have no derive to call. They go after the declaration. */
  readonly functions: Tokens[] = [];
  readonly reading: boolean;
  readonly #known = new Map<TypeShape, Coder>();
  #depth = 0;
  /** The field that is being planned, after which a type with no name is called. */
  #hint: string;

  constructor(
    readonly input: DeriveInput,
    readonly direction: Direction,
    readonly cx: Context,
  ) {
    this.words = new Vocabulary(cx);
    this.reading = direction === "deserialize";
    this.#hint = input.name;
  }

  get derive(): string {
    return this.reading ? "Deserialize" : "Serialize";
  }

  reporting<Result>(at: Spanned & { readonly name: string }, plan: () => Result): Result | undefined {
    const outer = this.#hint;
    this.#hint = at.name;
    try {
      return plan();
    } catch (error) {
      // A fault in another type is reported at the outermost field that leads to it.
      if (!(error instanceof Unsupported)) throw error;
      if (at !== this.input) error.members.unshift(at);
      if (this.#depth > 0) throw error;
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

  plan(type: TypeShape, outer: SerdeOptions = {}): Coder {
    if (this.#depth >= MAX_DEPTH || this.functions.length > MAX_FUNCTIONS)
      throw new Unsupported(`its type is nested more than ${MAX_DEPTH} deep, or never ends`);
    this.#depth++;
    try {
      return this.#known.get(type) ?? this.#derived(type) ?? this.#structural(type, outer);
    } finally {
      this.#depth--;
    }
  }

  /** The statements that convert `value`, for a type's own derive or for its function. `returns` is what the result is cast to. */
  body(type: TypeShape, options: SerdeOptions, returns: Tokens): Tokens {
    const bare = type.alias?.target ?? type;
    if (
      bare.kind === "object" &&
      (bare === type || !(bare.alias ?? bare.declaration) || Object.keys(options).length > 0)
    )
      return structBody(bare, options, returns, this);
    if (bare.kind === "union" && (!bare.alias || Object.keys(options).length > 0))
      return unionBody(alternativesOf(withoutUndefined(bare)), options, returns, this);
    return this.returning(bare.kind === "enum" ? inlineCoder(this, bare) : this.plan(bare), returns);
  }

  returning(coder: Coder, returns: Tokens): Tokens {
    const { value, key, depth } = this.words.names;
    return quote`return ${coder.call(value, key, depth)} #(as ${this.reading ? returns : undefined})?;`;
  }

  /** The converters for the type parameters, as the last parameter of a signature. */
  typeArgumentsParameter(body: Tokens): Tokens | undefined {
    if (this.input.generics.names.length === 0) return undefined;
    const result = this.reading ? quote`unknown` : this.cx.importType("qderive", "QObject");
    return quote`${parameter(this.words.names.typeArguments, body)}: readonly ${this.words.type("Converter")}<${result}>[] = []`;
  }

  typeArgumentsOf({ typeArguments }: ClassShape): Tokens[] {
    return typeArguments.length > 0
      ? [quote`[#(${typeArguments.map((each) => this.words.converter(this.plan(each)))}),*]`]
      : [];
  }

  /** A call of the derive of an interface or an alias, where it has one that can be named here. */
  #derived(type: TypeShape): Coder | undefined {
    const declaration = namingDeclaration(type);
    if (!declaration) return undefined;
    if (declaration.builtin && declaration.name === "QObject") return this.words.deep(this.words.helper("asQObject"));
    // A library's type does not show its derives. Where it has code of its own in an option, there is no way but to call it.
    const isDerived =
      hasDirection(declaration, this.direction) || (declaration.ambient && declaration.fields.some(hasExpression));
    const owner = isDerived && declaration.generics.names.length === 0 ? this.cx.nameValue(declaration) : undefined;
    if (!owner) return undefined;
    if (this.reading) return this.words.deep(quote`${owner}.deserialize`);
    const coder = this.words.deep(quote`${owner}.serialize`);
    return { call: (value, key, depth) => coder.call(quote`${value} as never`, key, depth) };
  }

  #structural(type: TypeShape, outer: SerdeOptions): Coder {
    if (isAnything(type)) return cast(this, this.words.deep(this.words.helper("asPresent")));
    if (
      type.kind === "object" ||
      type.kind === "union" ||
      (type.alias && /^(?:array|set|map|record|tuple)$/.test(type.kind))
    ) {
      const choices = choicesOf(type);
      if (choices) return choiceCoder(choices, this.direction, this.words);
      return (!type.alias && this.#nullable(type, outer)) || this.#function(type, outer);
    }
    return inlineCoder(this, type);
  }

  #nullable(type: TypeShape, outer: SerdeOptions): Coder | undefined {
    const members = alternativesOf(withoutUndefined(type));
    const present = members.filter(({ kind }) => kind !== "null");
    if (type.kind !== "union" || present.length === 0 || (present.length > 1 && present.length === members.length))
      return undefined;
    const inner = this.plan(unionOf(present), outer);
    if (present.length === members.length) return inner;
    return {
      leaf: inner.leaf === true,
      call: (value, key, depth) => quote`${value} === null ? null : ${inner.call(value, key, depth)}`,
    };
  }

  #function(type: TypeShape, outer: SerdeOptions): Coder {
    const { cx, words, reading } = this;
    const { value, key, depth, typeArguments } = words.names;
    const declared = namingDeclaration(type)?.name;
    const title = (declared ?? this.#hint).replace(/(?:^|[^\p{L}\p{N}]+)(.?)/gu, (_, first: string) =>
      first.toUpperCase(),
    );
    const name = cx.fresh(`${reading ? "read" : "write"}${title}`);
    const coder = words.deep(name, ...(this.input.generics.names.length > 0 ? [typeArguments] : []));
    const [known, count] = [this.#known.size, this.functions.length];
    this.#known.set(type, coder);
    try {
      const own = type.alias ? type.alias.declaration.options(serde) : declared === undefined ? outer : optionsOf(type);
      const body = this.body(type, own ?? {}, quote`Value`);
      const parameters = [
        quote`${value}: unknown`,
        quote`${key}: ${words.type("Key")}`,
        quote`${parameter(depth, body)}: number`,
        this.typeArgumentsParameter(body) ?? [],
      ].flat();
      const signature = reading
        ? quote`<Value = never>(#(${parameters}),*): Value`
        : quote`(#(${parameters}),*): ${cx.importType("qderive", "QObject")}`;
      this.functions.push(quote`function ${name}${signature} {
        ${body}
      }`);
      return coder;
    } catch (error) {
      // Those that were planned on the way may call this one.
      for (const each of [...this.#known.keys()].slice(known)) this.#known.delete(each);
      this.functions.length = count;
      throw error;
    }
  }
}

/** The alias or the interface that names a type. */
function namingDeclaration(type: TypeShape): DeriveInput | undefined {
  return type.alias?.declaration ?? (type.kind === "object" ? type.declaration : undefined);
}

function hasExpression(field: Field): boolean {
  const options = field.options(serde);
  return (options?.with ?? options?.check) !== undefined || typeof options?.default === "object";
}
