// Prints a lowered type as the TypeScript type of its JSON, for `Serialized` and for `toJSON`.

import { classChain, Definitions, EndlessType, lower, propertyKey, quote, raw, savedValueOf } from "../../macro/api.js";
import type { Context, Expansion, Lowered, Tokens, TypeShape } from "../../macro/api.js";
import { titleOf } from "../code.js";
import { serde, type SerdeOptions } from "./attribute.js";
import { Unsupported, type Printer } from "./coder.js";
import { choicesOf } from "./constants.js";
import { convertedType } from "./fields.js";
import {
  allMembersOf,
  alternativesOf,
  hasDirection,
  isRequired,
  membersOfObject,
  optionsOf,
  tagOfClass,
  withoutUndefined,
  type Member,
} from "./members.js";
import { inheritedOptions, isTaggedByName, spreadMembers, tagNameOf } from "./tags.js";

/** A type that is its own JSON needs nothing. Of the two derives, `Serialize` writes it where a type has both. */
export function jsonTypeOf({ input, cx, reading, words }: Printer): Expansion {
  if (reading && hasDirection(input, "serialize")) return {};
  const printer = new JsonTypePrinter(cx, input.span.source);
  if (input.kind === "enum" || printer.isOwnJson(input.type)) return {};
  const json = printer.print(input.type);
  const hasMethod = classChain(input.base?.type).some(({ declaration }) => declaration.options(serde)?.toJSON);
  return {
    statics: quote`
      /** Only its type exists, which \`Serialized\` reads. */
      readonly serdeJson: ${cx.importType("qderive/generated", "JsonType")}<${json}> | undefined = undefined;`,
    members:
      input.options(serde)?.toJSON && !hasMethod
        ? quote`toJSON(): ${json} {
            return ${words.helper("toJsonData")}(this);
          }`
        : undefined,
    items: quote`

      #(${printer.definitions.all.map(({ written }) => written)})*`,
  };
}

const JSON_KINDS = /^(?:primitive|literal|null|undefined|never|any|list|tuple|record|struct|union|parameter)$/;

class JsonTypePrinter {
  readonly definitions: Definitions;
  readonly #own = new Set<Lowered>();

  constructor(
    private readonly cx: Context,
    private readonly source: unknown,
  ) {
    this.definitions = new Definitions(cx);
  }

  /** Whether every value of a type is its own JSON, and the reverse. */
  isOwnJson(shape: TypeShape): boolean {
    const reached = new Set([lower(shape)]);
    for (const type of reached) {
      if (this.#own.has(type) || isQObject(type)) continue;
      if (reached.size > 5000 || !isPlainlyJson(type)) return false;
      for (const part of type.parts) reached.add(part);
    }
    for (const type of reached) this.#own.add(type);
    return true;
  }

  /** Where the type of the JSON cannot be told, it is `unknown`. */
  print(shape: TypeShape, outer: SerdeOptions = {}): Tokens {
    try {
      return this.definitions.inside(() => this.#named(lower(shape), outer));
    } catch (error) {
      if (error instanceof EndlessType || error instanceof Unsupported) return quote`unknown`;
      throw error;
    }
  }

  #named(type: Lowered, outer: SerdeOptions): Tokens {
    const { shape, declaration } = type;
    if (isQObject(type)) return this.cx.importType("qderive", "QObject");
    const isCompound = type.parts.length > 0 || type.kind === "instance";
    if (!isCompound || (!declaration && !type.holdsItself)) return this.#spelled(type, outer);
    const mayBeNamed = declaration && declaration.generics.names.length === 0 && this.isOwnJson(shape);
    const name = mayBeNamed ? this.cx.nameType(shape) : undefined;
    if (name && /^[\w$.]+$/.test(String(name))) return name;
    return this.definitions.define(type, `${titleOf(declaration?.name ?? "Part")}Json`, (own) => {
      return quote`type ${own} = ${this.#spelled(type, declaration ? (optionsOf(shape) ?? {}) : outer)};`;
    });
  }

  #spelled(type: Lowered, options: SerdeOptions): Tokens {
    const choices = options.content === undefined ? choicesOf(type.shape) : undefined;
    if (choices) return either(choices.map(({ wire }) => quote`${wire}`));
    switch (type.kind) {
      case "primitive":
        return raw(type.primitive === "bigint" ? "number | bigint" : type.primitive);
      case "null":
        return quote`null`;
      case "enum":
        return quote`number`;
      case "value":
        return quote`string`;
      case "binary":
        return type.scalar.endsWith("64") && type.scalar !== "f64" ? quote`(number | bigint)[]` : quote`number[]`;
      case "list":
      case "set":
        return quote`${this.print(type.element.shape)}[]`;
      case "tuple": {
        const parts = type.elements.map(({ shape }, at) =>
          at < type.required ? this.print(shape) : quote`(${this.print(withoutUndefined(shape))})?`,
        );
        return quote`[#(${[...parts, ...(type.rest ? [quote`...${this.print(type.rest.shape)}[]`] : [])]}),*]`;
      }
      case "map":
      case "record":
        return quote`{ [key: string]: ${this.print(withoutUndefined(type.value.shape))} }`;
      case "struct":
        return this.#struct(membersOfObject(type.shape, options), type.indexes.length > 0);
      case "instance": {
        const [saved, tag] = [savedValueOf(type.shape), tagOfClass(type.shape)];
        if (saved && !saved.adding) return this.print(saved.type);
        const own = this.#struct(allMembersOf(type.shape)!, type.indexes.length > 0);
        return tag === undefined ? own : quote`{ ${propertyKey(tag)}: string } & ${own}`;
      }
      case "union":
        return this.#union(spreadMembers(alternativesOf(withoutUndefined(type.shape))), options);
      default:
        return type.kind === "never" || type.kind === "undefined" ? quote`never` : quote`unknown`;
    }
  }

  #struct(all: readonly Member[], isOpen: boolean): Tokens {
    const members = all.filter(({ options }) => !options.skip);
    const lines = members.flatMap((each) => {
      if (each.options.flatten) return [];
      const key = propertyKey(each.name);
      return isRequired(each)
        ? quote`${key}: ${this.#member(each)};`
        : quote`${key}?: ${this.#member(each)} | undefined;`;
    });
    const own = quote`{
      #(${lines})*
      ${isOpen || lines.length === 0 ? quote`[key: string]: unknown;` : undefined}
    }`;
    const flattened = members.flatMap((each) => {
      if (!each.options.flatten) return [];
      if (/^(?:record|map)$/.test(each.type.kind)) return quote`{ [key: string]: unknown }`;
      const mayLack = each.optional || each.options.default !== false;
      return mayLack ? quote`${this.cx.global("Partial")}<${this.#member(each)}>` : quote`(${this.#member(each)})`;
    });
    return quote`#(${[own, ...flattened]}) & *`;
  }

  #member({ field, type, options }: Member): Tokens {
    if (!options.with) return this.print(type);
    return field.span.source === this.source ? this.print(convertedType(options.with, this.cx)) : quote`unknown`;
  }

  #union(members: readonly TypeShape[], options: SerdeOptions): Tokens {
    const { tag = "", content } = options;
    const inherited = inheritedOptions(options);
    if (!isTaggedByName(members, options)) return either(members.map((each) => this.print(each, inherited)));
    return either(
      members.map((each) => {
        const [head, own] = [
          quote`${propertyKey(tag)}: ${tagNameOf(each, tag, inherited)}`,
          this.print(each, inherited),
        ];
        return content === undefined
          ? quote`({ ${head} } & (${own}))`
          : quote`{ ${head}; ${propertyKey(content)}: ${own} }`;
      }),
    );
  }
}

function isQObject({ declaration }: Lowered): boolean {
  return declaration?.builtin === true && declaration.name === "QObject";
}

function either(members: readonly Tokens[]): Tokens {
  const distinct = [...new Map(members.map((each) => [String(each), each])).values()];
  return distinct.length > 0 ? quote`#(${distinct}) | *` : quote`never`;
}

/** Whether a type's JSON is as the type says, as far as its parts are. */
function isPlainlyJson(type: Lowered): boolean {
  const { shape } = type;
  if (!JSON_KINDS.test(type.kind) || shape.branded || type.tag === "BigInt") return false;
  const { renameAll, default: mayLack, tag } = optionsOf(shape) ?? {};
  if (type.kind === "union") return (renameAll ?? mayLack ?? tag) === undefined;
  if (type.kind !== "struct") return true;
  const members = allMembersOf(shape)!;
  const isAsDeclared = ({ field, name, optional, options }: Member): boolean =>
    name === field.name &&
    optional === field.optional &&
    !(options.skip || options.flatten || options.with || options.default);
  return members.length === type.fields.length && members.every(isAsDeclared);
}
