import { describeType, quote, savedValueOf, SCALARS, splitNullish, textClassOf } from "../../macro/api.js";
import type { ClassShape, Context, DeriveInput, Field, Spanned, Tokens, TypeShape } from "../../macro/api.js";
import { serde, type SerdeOptions } from "./attribute.js";
import { parameter, Unsupported, Vocabulary, type Coder, type Direction } from "./coder.js";
import { choiceCoder, choicesOf, flagsCoder } from "./constants.js";
import {
  alternativesOf,
  hasDirection,
  isAnything,
  optionsOf,
  tagOfClass,
  unionOf,
  withoutUndefined,
} from "./members.js";
import { badKey, isNumeric, keyRuleOf } from "./keys.js";
import { structBody } from "./struct.js";
import { unionBody } from "./union.js";

/** Types inside types. One that goes deeper is most likely a generic that grows with each step. */
const MAX_DEPTH = 64;
const MAX_FUNCTIONS = 2000;

/** Writes the code for each type, in one direction. This is the one place that knows every kind of type. */
export class Planner {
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

  /** Runs `plan`, and reports at `at` where it meets a type that cannot be converted. */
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

  /** Throws `Unsupported` where there is no way. `outer` holds the options of the union that spells the type out. */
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
    return this.returning(bare.kind === "enum" ? this.#inline(bare) : this.plan(bare), returns);
  }

  /** The statement that converts `value` with `coder`. */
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

  /** The converters for a generic class's type arguments. */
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
    if (isAnything(type)) return this.#cast(this.words.deep(this.words.helper("asPresent")));
    if (
      type.kind === "object" ||
      type.kind === "union" ||
      (type.alias && /^(?:array|set|map|record|tuple)$/.test(type.kind))
    ) {
      const choices = choicesOf(type);
      if (choices) return choiceCoder(choices, this.direction, this.words);
      return (!type.alias && this.#nullable(type, outer)) || this.#function(type, outer);
    }
    return this.#inline(type);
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

  #inline(type: TypeShape): Coder {
    const { words, reading, cx } = this;
    const verb = reading ? "read" : "write";
    const item = (part: TypeShape): Tokens => words.converter(this.plan(part));
    const deep = (name: string, ...rest: Tokens[]): Coder => words.deep(words.helper(name), ...rest);
    switch (type.kind) {
      case "scalar": {
        const name = type.name === "size" ? "U64" : type.name.toUpperCase();
        return this.#branded(type, words.leaf(SCALARS[type.name].primitive === "bigint" ? verb + name : `as${name}`));
      }
      case "string":
        return this.#branded(
          type,
          type.pattern === undefined ? words.leaf("asString") : this.#pattern(type.pattern, type),
        );
      case "number":
      case "boolean":
      case "null":
        return this.#branded(type, words.leaf({ number: "asF64", boolean: "asBoolean", null: "asNull" }[type.kind]));
      case "bigint":
        return this.#branded(type, words.leaf(`${verb}BigInt`));
      case "date":
        return words.leaf(`${verb}Date`);
      case "literal":
      case "enum": {
        const choices = choicesOf(type);
        return choices
          ? choiceCoder(choices, this.direction, words)
          : flagsCoder(type as TypeShape & { kind: "enum" }, words);
      }
      case "array":
        return deep("asList", item(type.element));
      case "set":
        return deep(`${verb}Set`, item(type.element));
      case "tuple": {
        const { elements, required = elements.length, rest } = type;
        const items = quote`[#(${elements.map((each, index) => item(index < required ? each : withoutUndefined(each)))}),*]`;
        return required === elements.length && !rest
          ? deep("asTuple", items)
          : deep("asOpenTuple", items, quote`${required}`, ...(rest ? [item(rest)] : []));
      }
      case "map":
        return deep(`${verb}Map`, item(type.value), this.#mapKey(type.key));
      case "record": {
        const name = this.keyCheck(type.key);
        return deep("asRecord", this.entry(type.value), ...(name ? [name] : []));
      }
      case "typedArray":
      case "buffer": {
        const element = item({ kind: "scalar", name: type.kind === "buffer" ? "u8" : type.element });
        if (!reading) return deep("writeBinary", element, quote`${type.name}`);
        const list = deep("asList", element);
        return {
          call(...given) {
            const array = quote`new ${cx.global(type.kind === "buffer" ? "Uint8Array" : type.name)}(${list.call(...given)})`;
            return type.kind !== "buffer"
              ? array
              : type.name === "DataView"
                ? quote`new ${cx.global("DataView")}(${array}.buffer)`
                : quote`${array}.buffer`;
          },
        };
      }
      case "class":
        return this.held(type) ?? this.#instance(type);
      case "parameter": {
        const index = this.input.generics.names.indexOf(type.name);
        const callee = quote`(${words.names.typeArguments}[${index}] ?? ${words.helper("asQObject")})`;
        return this.#cast(words.deep(index < 0 ? words.helper("asQObject") : callee));
      }
      case "unknown":
        if (type.text === "unknown" || type.text === "any") return deep("asQObject");
        if (type.text === "object") return deep("asCompound");
        if (textClassOf(type)) return this.#cast(words.leaf(`${verb}Text`, type.text));
        if (type.text === "never") return words.leaf("asOneOf", quote`[]`);
        throw new Unsupported(type.reason, type.global ? undefined : "annotate it with a type that JSON can hold");
      case "undefined":
        return words.leaf("asOneOf", quote`[]`);
      default:
        throw new Unsupported(
          `JSON cannot hold ${type.kind === "function" ? "a function" : `\`${describeType(type)}\``}`,
        );
    }
  }

  #pattern(pattern: string, type: TypeShape): Coder {
    return this.words.leaf("asMatching", pattern, describeType(type));
  }

  /** The converter of a dictionary's values. One that is `undefined` is left out, where the type allows it. */
  entry(type: TypeShape): Tokens {
    const { value } = this.words.names;
    const coder = this.plan(type);
    const mayLack =
      splitNullish(type).undefined ||
      type.kind === "undefined" ||
      (type.kind === "unknown" && /^(?:any|unknown)$/.test(type.text));
    return this.words.converter(
      mayLack
        ? {
            leaf: coder.leaf === true,
            call: (...given) => quote`${value} === undefined ? undefined : ${coder.call(...given)}`,
          }
        : coder,
    );
  }

  /** The check of a dictionary's keys, which are text whatever their type says. Any string needs none. */
  keyCheck(type: TypeShape): Tokens | undefined {
    const { words } = this;
    const rule = keyRuleOf(type);
    if (rule === "number") return words.helper("asNumberKey");
    return (
      rule &&
      words.converter(
        "names" in rule ? words.leaf("asOneOf", quote`[#(${rule.names}),*]`) : this.#pattern(rule.pattern, type),
      )
    );
  }

  /** The converter of a map's keys. A number is written as its digits. */
  #mapKey(type: TypeShape): Tokens {
    const { words } = this;
    const choices = choicesOf(type);
    const coder = this.plan(type);
    if (type.kind === "string" || choices?.every(({ wire }) => typeof wire === "string")) return words.converter(coder);
    if (!isNumeric(type) && !choices?.every(({ wire }) => typeof wire === "number")) badKey(type);
    return words.converter({
      leaf: true,
      call: (value, key, depth) =>
        this.reading
          ? coder.call(quote`${words.helper("numberFromKey")}(${value}, ${key})`, key, depth)
          : quote`${this.cx.global("String")}(${coder.call(value, key, depth)})`,
    });
  }

  /** A bitfield, a wrapper or a cell, which stands as the value that it holds. */
  held(type: ClassShape): Coder | undefined {
    const saved = savedValueOf(type);
    const { declaration, typeArguments } = type;
    if (!saved || saved.adding || (declaration.builtin && typeArguments.length === 0)) return undefined;
    const { words } = this;
    const inner = this.plan(saved.type);
    const owner =
      this.reading &&
      (this.cx.nameValue(declaration) ??
        (declaration.builtin ? this.cx.import("qderive", declaration.name) : this.#nameClass(declaration)));
    return {
      leaf: inner.leaf === true,
      call: (value, key, depth) =>
        owner
          ? quote`${words.helper("converting")}(${key}, () => ${owner}.fromSavedValue(${inner.call(value, quote`undefined`, depth)}))`
          : inner.call(quote`${words.helper("heldValue")}(${value}, ${key})`, key, depth),
    };
  }

  #instance(type: ClassShape): Coder {
    const { declaration } = type;
    const { name } = declaration;
    if (!hasDirection(declaration, this.direction))
      throw new Unsupported(
        `\`${name}\` does not derive ${this.derive}`,
        declaration.builtin ? undefined : `derive it on \`${name}\``,
        declaration.builtin ? undefined : declaration,
      );
    const isTagged = tagOfClass(type) !== undefined;
    if (declaration.abstract && !isTagged)
      throw new Unsupported(
        `\`${name}\` is abstract, and nothing would tell its subclasses apart`,
        `give it \`@serde({ tag: "type" })\``,
        declaration,
      );
    const typeArguments = this.typeArgumentsOf(type);
    return this.reading
      ? this.words.deep(quote`${this.#nameClass(declaration)}.deserialize`, ...typeArguments)
      : this.words.deep(this.words.helper("writeInstance"), isTagged ? quote`undefined` : name, ...typeArguments);
  }

  #nameClass(declaration: DeriveInput): Tokens {
    const name = this.cx.nameValue(declaration);
    if (name) return name;
    throw new Unsupported(
      `\`${declaration.name}\` cannot be constructed here: it is imported as a type, not at all, or in a cycle`,
      "import it as a value",
    );
  }

  #branded(type: TypeShape, coder: Coder): Coder {
    return type.branded ? this.#cast(coder) : coder;
  }

  /** For a type that the check gives, and that the type checker cannot know it does. */
  #cast(coder: Coder): Coder {
    return this.reading
      ? { leaf: coder.leaf === true, call: (...given) => quote`${coder.call(...given)} as never` }
      : coder;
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
