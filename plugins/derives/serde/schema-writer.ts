// The JSON Schema of what `Deserialize` reads.

import { describeType, savedValueOf, textClassOf } from "../../macro/api.js";
import type { Context, DeriveInput, TypeShape } from "../../macro/api.js";
import { serde, type SerdeOptions } from "./attribute.js";
import { Unsupported } from "./coder.js";
import { allFlags, choicesOf } from "./constants.js";
import { limitsOf } from "./constraints.js";
import { convertedType } from "./fields.js";
import { keyRuleOf } from "./keys.js";
import {
  allMembersOf,
  alternativesOf,
  isAnything,
  keysOf,
  optionsOf,
  tagOfClass,
  withoutUndefined,
  type Member,
} from "./members.js";
import {
  asKeywords,
  both,
  listed,
  matching,
  oneOf,
  scalarSchema,
  type Keywords,
  type Schema,
} from "./schema-keywords.js";
import { inheritedOptions, isTaggedByName, spreadMembers, tagNameOf } from "./tags.js";

const MAX_DEPTH = 200;
const MAX_DEFINITIONS = 5000;
const NUMBER_KEY = String.raw`0|-?[1-9]\d*|-?(?:0|[1-9]\d*)\.\d*[1-9]`;
const TIME = String.raw`(?:\d{4}|[+-]\d{6})-\d\d-\d\d(?:[Tt ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:[Zz]|[+-]\d\d(?::?\d\d)?))?`;

const isRequired = ({ optional, options }: Member): boolean =>
  !optional && options.default === false && !options.skip && !options.flatten;

export class SchemaWriter {
  readonly #names = new Map<TypeShape, string>();
  readonly #definitions = new Map<string, Schema>();
  #depth = 0;

  constructor(
    private readonly input: DeriveInput,
    private readonly cx: Context,
  ) {}

  /** Throws `Unsupported` where there is no way. */
  document(): Keywords {
    const { type, name, doc } = this.input;
    if (this.input.const)
      throw new Unsupported("a `const enum` does not exist at run time", "remove `const`, or the derive");
    this.#names.set(type, "#");
    const root = asKeywords(this.#spelled(type, this.input.options(serde) ?? {}, []));
    const $defs = this.#definitions.size > 0 ? Object.fromEntries(this.#definitions) : undefined;
    return { $schema: "https://json-schema.org/draft/2020-12/schema", title: name, description: doc, ...root, $defs };
  }

  /** `outer` holds the options of the union that spells the type out. `beside` has the keys that others in its dictionary take. */
  #of(type: TypeShape, outer: SerdeOptions = {}, beside: readonly string[] = []): Schema {
    const declaration = type.alias?.declaration ?? ("declaration" in type ? type.declaration : undefined);
    if (declaration?.builtin && declaration.name === "QObject") return true;
    const options = declaration ? (optionsOf(type) ?? {}) : outer;
    // The checker's answer for a recursive type may have no name.
    const isShared =
      /^(?:object|class)$/.test(type.kind) ||
      (declaration && /^(?:union|enum|array|set|map|record|tuple)$/.test(type.kind));
    if (!isShared || beside.length > 0 || (!declaration && this.#depth < 8 && !this.#names.has(type)))
      return this.#spelled(type, options, beside);
    if (!this.#names.has(type)) {
      const base = (declaration?.name ?? "Object").replace(/\W/g, "_");
      let name = base;
      for (let suffix = 2; this.#definitions.has(name) || name === "__proto__"; suffix++) name = `${base}${suffix}`;
      this.#names.set(type, `#/$defs/${name}`);
      this.#definitions
        .set(name, true)
        .set(name, both(this.#spelled(type, options, []), { description: declaration?.doc }));
    }
    return { $ref: this.#names.get(type) };
  }

  #spelled(type: TypeShape, options: SerdeOptions, beside: readonly string[]): Schema {
    if (++this.#depth > MAX_DEPTH || this.#definitions.size > MAX_DEFINITIONS)
      throw new Unsupported(`its type is nested more than ${MAX_DEPTH} deep, or never ends`);
    const schema = this.#byKind(type, options, beside);
    this.#depth--;
    return schema;
  }

  #byKind(type: TypeShape, options: SerdeOptions, beside: readonly string[]): Schema {
    const choices = options.content === undefined ? choicesOf(type) : undefined;
    if (choices) return oneOf(choices.map(({ wire }) => wire));
    switch (type.kind) {
      case "scalar":
        return scalarSchema(type.name);
      case "bigint":
        return { type: "integer", minimum: -(2 ** 63), maximum: 2 ** 64 };
      case "number":
      case "boolean":
      case "null":
        return { type: type.kind };
      case "string":
        return type.pattern === undefined ? { type: "string" } : matching(type.pattern);
      case "date":
        return matching(TIME);
      case "enum": {
        const maximum = allFlags(type.declaration);
        return { type: "integer", minimum: maximum > 2 ** 31 ? -(2 ** 31) : 0, maximum };
      }
      case "array":
      case "set": {
        const isUnique =
          type.kind === "set" &&
          alternativesOf(type.element).every(
            (each) => /^(?:scalar|number|bigint|string|boolean|null)$/.test(each.kind) || choicesOf(each),
          );
        return { type: "array", items: this.#of(type.element), uniqueItems: isUnique || undefined };
      }
      case "tuple": {
        const { elements, required = elements.length, rest } = type;
        return {
          type: "array",
          prefixItems: listed(elements.map((each) => this.#of(each))),
          minItems: required,
          items: rest ? this.#of(rest) : false,
        };
      }
      case "typedArray":
      case "buffer":
        return { type: "array", items: scalarSchema(type.kind === "buffer" ? "u8" : type.element) };
      case "map":
      case "record": {
        const wires = type.kind === "map" ? choicesOf(type.key)?.map(({ wire }) => String(wire)) : undefined;
        const names = wires ? oneOf(wires) : this.#key(type.key);
        return {
          type: "object",
          properties: listed(beside) && Object.fromEntries(beside.map((name) => [name, true])),
          propertyNames: names === true ? undefined : beside.length > 0 ? { anyOf: [oneOf(beside), names] } : names,
          additionalProperties: this.#of(type.value),
        };
      }
      case "class": {
        const saved = savedValueOf(type);
        if (saved && !saved.adding) return this.#of(saved.type);
        if (type.declaration.builtin) throw new Unsupported(`JSON cannot hold \`${type.declaration.name}\``);
        return this.#struct(type, options, beside);
      }
      case "object":
        return isAnything(type) ? { not: { type: "null" } } : this.#struct(type, options, beside);
      case "union":
        return this.#union(spreadMembers(alternativesOf(withoutUndefined(type))), options, beside);
      case "parameter":
        return true;
      case "undefined":
        return false;
      case "unknown":
        if (/^(?:unknown|any|never)$/.test(type.text)) return type.text !== "never";
        if (type.text === "object") return { anyOf: [{ type: "object" }, { type: "array" }] };
        if (textClassOf(type)) return { type: "string" };
        throw new Unsupported(type.reason, type.global ? undefined : "annotate it with a type that JSON can hold");
      default:
        throw new Unsupported(
          `JSON cannot hold ${type.kind === "function" ? "a function" : `\`${describeType(type)}\``}`,
        );
    }
  }

  #key(type: TypeShape): Schema {
    const rule = keyRuleOf(type);
    return (
      !rule || (rule === "number" ? matching(NUMBER_KEY) : "names" in rule ? oneOf(rule.names) : matching(rule.pattern))
    );
  }

  #struct(type: TypeShape, options: SerdeOptions, outside: readonly string[]): Schema {
    const all = allMembersOf(type.kind === "object" ? { kind: "object", fields: type.fields } : type, options)!.filter(
      ({ field }) => !(field.computed && field.optional),
    );
    const members = all.filter((member) => !member.options.skip);
    const indexes = (type.kind === "object" && type.indexes) || [];
    const tag = tagOfClass(type);
    const beside = [...outside, ...(tag === undefined ? [] : [tag])];
    const named = members.filter((member) => !member.options.flatten);
    const flattened = members.flatMap((member) => {
      if (!member.options.flatten) return [];
      const schema = this.#member(member, [
        ...beside,
        ...members.flatMap((other) => (other === member ? [] : (keysOf([other]) ?? []))),
      ]);
      const mayLack = member.optional || member.options.default !== false;
      return mayLack
        ? { dependentSchemas: Object.fromEntries((keysOf([member]) ?? []).map((key) => [key, schema])) }
        : schema;
    });
    // A subclass, which the tag may name, has members of its own.
    const isClosed = options.denyUnknownFields === true && indexes.length === 0 && tag === undefined;
    const others = [
      ...beside,
      ...(isClosed || indexes.length > 0 ? (keysOf(members) ?? []) : []),
      ...(indexes.length > 0 ? all.map(({ field }) => field.name) : []),
    ];
    const keyed = indexes.map(({ key, value }) => [this.#key(key), this.#of(value)] as const);
    const patterns = keyed.flatMap(([key, value]) =>
      typeof key === "object" && typeof key["pattern"] === "string" ? [[key["pattern"], value] as const] : [],
    );
    return {
      type: "object",
      properties: Object.fromEntries([
        ...others
          .filter((name) => !named.some((member) => member.name === name))
          .map((name) => [name, name === tag ? { type: "string" } : true]),
        ...named.map((member) => [member.name, this.#member(member, [])]),
      ]) as Keywords,
      required: listed([...(tag === undefined ? [] : [tag]), ...named.filter(isRequired).map(({ name }) => name)]),
      patternProperties: listed(patterns) && Object.fromEntries(patterns),
      additionalProperties: isClosed ? false : keyed.find(([key]) => key === true)?.[1],
      allOf: listed(flattened),
    };
  }

  #member({ field, type, options }: Member, beside: readonly string[]): Schema {
    try {
      if (options.with && field.span.source !== this.input.span.source)
        throw new Unsupported(
          `\`${field.name}\` has code of another file in its options`,
          "declare its type in this file",
        );
      const schema = this.#of(options.with ? convertedType(options.with, this.cx) : type, {}, beside);
      const { min, max, minLength, maxLength, pattern } = limitsOf(type, options) ?? {};
      const kinds = (type.kind === "union" ? type.members : [type])
        .map((each) => (each.kind === "literal" ? typeof each.value : each.kind))
        .join();
      const lengths = (kind: RegExp, word: string): Keywords =>
        kind.test(kinds) ? { [`min${word}`]: minLength, [`max${word}`]: maxLength } : {};
      const limits = {
        minimum: min === undefined ? min : Number(min),
        maximum: max === undefined ? max : Number(max),
        ...lengths(/string/, "Length"),
        ...lengths(/rray|tuple|set/, "Items"),
        ...lengths(/map|record/, "Properties"),
        pattern,
      };
      return both(both(schema, limits), { description: field.doc });
    } catch (error) {
      if (error instanceof Unsupported) error.members.unshift(field);
      throw error;
    }
  }

  #union(members: readonly TypeShape[], options: SerdeOptions, beside: readonly string[]): Schema {
    const { tag = "", content } = options;
    const inherited = inheritedOptions(options);
    const branches = members.map((type) => {
      if (!isTaggedByName(members, options))
        return both(this.#of(type, inherited, beside), { allOf: listed(this.#rivalsOf(type, members, inherited)) });
      const properties = {
        [tag]: oneOf([tagNameOf(type, tag, inherited)]),
        ...(content !== undefined && { [content]: this.#of(type, inherited) }),
      };
      const tagged = { type: "object", properties, required: Object.keys(properties) };
      return content === undefined ? { ...tagged, allOf: [this.#of(type, inherited, [...beside, tag])] } : tagged;
    });
    return branches.length === 1 ? branches[0]! : branches.length > 0 && { anyOf: branches };
  }

  /** A member that has a key, and refuses its value, is not got round by one that does not know the key. */
  #rivalsOf(type: TypeShape, members: readonly TypeShape[], inherited: SerdeOptions): Keywords[] {
    const plainMembers = (each: TypeShape): Member[] =>
      (allMembersOf(each, inherited) ?? []).filter(({ options }) => !options.skip);
    const own = plainMembers(type);
    if (
      type.kind !== "object" ||
      type.indexes?.length ||
      isAnything(type) ||
      own.some(({ options }) => options.flatten)
    )
      return [];
    const ownOf = ({ name }: Member): Member | undefined => own.find((each) => each.name === name);
    const excludes = (member: Member): boolean => {
      const [theirs, mine] = [member, ownOf(member)].map((each) =>
        each && isRequired(each) ? choicesOf(each.type) : undefined,
      );
      return theirs !== undefined && mine?.every(({ wire }) => theirs.every((other) => other.wire !== wire)) === true;
    };
    const properties = (list: readonly Member[]): Keywords =>
      Object.fromEntries(list.map((member) => [member.name, this.#member(member, [])]));
    return members.flatMap((rival) => {
      const theirs =
        rival === type || (rival.kind === "class" && savedValueOf(rival))
          ? []
          : plainMembers(rival).filter(({ options }) => !options.flatten);
      const unknown = theirs.filter((member) => !ownOf(member));
      if (unknown.length === 0 || theirs.some(excludes)) return [];
      const test = {
        type: "object",
        properties: properties(theirs.filter(ownOf)),
        required: listed(theirs.filter(isRequired).map(({ name }) => name)),
      };
      return { if: test, then: { type: "object", properties: properties(unknown) } };
    });
  }
}
