// Prints a lowered type as the JSON Schema of what `Deserialize` reads.

import { Definitions, EndlessType, ident, lower, savedValueOf } from "../../macro/api.js";
import type { Context, DeriveInput, Lowered, Tokens, TypeShape } from "../../macro/api.js";
import type { SerdeOptions } from "./attribute.js";
import { refuseIdleOptions } from "./check.js";
import { Unsupported } from "./coder.js";
import { allFlags, choicesOf } from "./constants.js";
import { convertedType } from "./fields.js";
import { refuse } from "./inline.js";
import { keyRuleOf } from "./keys.js";
import {
  allMembersOf,
  alternativesOf,
  asWritten,
  carriedOptions,
  declarationsOf,
  isRequired,
  keysOf,
  membersOfObject,
  optionsOf,
  tagOfClass,
  withoutUndefined,
  type Member,
} from "./members.js";
import { rulesOf } from "./rules.js";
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
import { defaultJsonOf, withLimits, withNotes } from "./schema-notes.js";
import { rivalGroups } from "./schema-rivals.js";
import { inheritedOptions, isTaggedByName, spreadMembers, tagNameOf } from "./tags.js";

const MAX_DEPTH = 200;
const NUMBER_KEY = String.raw`0|-?[1-9]\d*|-?(?:0|[1-9]\d*)\.\d*[1-9]`;
const TIME = String.raw`(?:\d{4}|[+-]\d{6})-\d\d-\d\d(?:[Tt ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:[Zz]|[+-]\d\d(?::?\d\d)?))?`;

export class SchemaPrinter {
  readonly #taken = new Set(["__proto__"]);
  readonly #definitions = new Definitions<Schema>({ fresh: (name) => this.#fresh(name) }, MAX_DEPTH);
  /** Whether the type that is being spelled denies unknown fields, as the object types that are written out in it then do. */
  #denies = false;

  constructor(
    private readonly input: DeriveInput,
    private readonly cx: Context,
  ) {}

  /** Throws `Unsupported` where there is no way. */
  document(): Keywords {
    const { type, name } = this.input;
    if (this.input.const)
      throw new Unsupported("a `const enum` does not exist at run time", "remove `const`, or the derive");
    const root = asKeywords(withNotes(this.#spelled(asWritten(type), optionsOf(type) ?? {}, []), this.input, type));
    const { description } = root;
    const entries = this.#definitions.all.map((each) => [String(each.name).slice(1), each.written] as const);
    const $defs = listed(entries) && Object.fromEntries(entries);
    return { $schema: "https://json-schema.org/draft/2020-12/schema", title: name, description, ...root, $defs };
  }

  /** A name in `$defs` may be a keyword, so it is kept with a `$` in front. */
  #fresh(base: string): Tokens {
    let name = base;
    for (let suffix = 2; this.#taken.has(name); suffix++) name = `${base}${suffix}`;
    this.#taken.add(name);
    return ident(`$${name}`);
  }

  /** `outer` holds the options of the union that spells the type out. `beside` has the keys that others in its dictionary take. */
  #of(given: TypeShape, outer: SerdeOptions = {}, beside: readonly string[] = []): Schema {
    const type = asWritten(given);
    const declaration = type.alias?.declaration ?? ("declaration" in type ? type.declaration : undefined);
    if (declaration?.builtin && declaration.name === "QObject") return true;
    for (const each of declarationsOf(type)) refuseIdleOptions(each);
    const options = declaration
      ? (optionsOf(type) ?? {})
      : this.#denies
        ? { ...outer, denyUnknownFields: true }
        : outer;
    // The checker's answer for a recursive type may have no name.
    const lowered = lower(type);
    const isObject = type.kind === "object" || type.kind === "class";
    const isShared = isObject || (declaration && (lowered.kind === "enum" || lowered.parts.length > 0));
    const isRoot = given === this.input.type;
    const variant = !declaration && options.denyUnknownFields;
    const isShort = !declaration && this.#definitions.depth < 8 && !isRoot && !this.#definitions.find(lowered, variant);
    const write = (): Schema => withNotes(this.#spelled(type, options, beside), declaration, type);
    if (beside.length > 0) return this.#spelled(type, options, beside);
    if (!isShared || isShort) return write();
    if (isRoot) return { $ref: "#" };
    const name = this.#definitions.define(lowered, (declaration?.name ?? "Object").replace(/\W/g, "_"), write, variant);
    return { $ref: `#/$defs/${String(name).slice(1)}` };
  }

  #spelled(type: TypeShape, options: SerdeOptions, beside: readonly string[]): Schema {
    const outer = this.#denies;
    this.#denies = (options.denyUnknownFields ?? carriedOptions(type).denyUnknownFields) === true;
    try {
      const schema = this.#definitions.inside(() => this.#byKind(type, options, beside));
      return rulesOf(type).reduceRight((all, each) => withLimits(all, each.type, each.options), schema);
    } catch (error) {
      throw error instanceof EndlessType ? new Unsupported(error.message) : error;
    } finally {
      this.#denies = outer;
    }
  }

  #byKind(shape: TypeShape, options: SerdeOptions, beside: readonly string[]): Schema {
    const choices = options.content === undefined ? choicesOf(shape) : undefined;
    if (choices) return oneOf(choices.map(({ wire }) => wire));
    const type = lower(shape);
    switch (type.kind) {
      case "primitive":
        if (type.scalar) return scalarSchema(type.scalar);
        if (type.primitive === "bigint") return { type: "integer", minimum: -(2 ** 63), maximum: 2 ** 64 };
        return type.pattern === undefined ? { type: type.primitive } : matching(type.pattern);
      case "null":
        return { type: "null" };
      case "value":
        return shape.kind === "date" ? matching(TIME) : type.hasText ? { type: "string" } : refuse(type);
      case "enum": {
        const maximum = allFlags(type.shape.declaration);
        return { type: "integer", minimum: maximum > 2 ** 31 ? -(2 ** 31) : 0, maximum };
      }
      case "list":
      case "set": {
        const isUnique =
          type.kind === "set" &&
          alternativesOf(type.element.shape).every(
            (each) => /^(?:primitive|null)$/.test(lower(each).kind) || choicesOf(each),
          );
        return { type: "array", items: this.#of(type.element.shape), uniqueItems: isUnique || undefined };
      }
      case "tuple":
        return {
          type: "array",
          prefixItems: listed(type.elements.map((each) => this.#of(each.shape))),
          minItems: type.required,
          items: type.rest ? this.#of(type.rest.shape) : false,
        };
      case "binary":
        return { type: "array", items: scalarSchema(type.scalar) };
      case "map":
      case "record": {
        const wires = type.kind === "map" ? choicesOf(type.key.shape)?.map(({ wire }) => String(wire)) : undefined;
        const names = wires ? oneOf(wires) : this.#key(type.key.shape);
        return {
          type: "object",
          properties: listed(beside) && Object.fromEntries(beside.map((name) => [name, true])),
          propertyNames: names === true ? undefined : beside.length > 0 ? { anyOf: [oneOf(beside), names] } : names,
          additionalProperties: this.#of(type.value.shape),
        };
      }
      case "instance": {
        const saved = savedValueOf(type.shape);
        if (saved && !saved.adding) return this.#of(saved.type);
        return type.declaration.builtin ? refuse(type) : this.#struct(type, options, beside);
      }
      case "struct":
        return this.#struct(type, options, beside);
      case "union":
        return this.#union(spreadMembers(alternativesOf(withoutUndefined(shape))), options, beside);
      case "any":
        if (type.takes === "objects") return { anyOf: [{ type: "object" }, { type: "array" }] };
        return type.takes === "all" || { not: { type: "null" } };
      case "parameter":
        return true;
      case "never":
      case "undefined":
        return false;
      default:
        return refuse(type);
    }
  }

  #key(type: TypeShape): Schema {
    const rule = keyRuleOf(type);
    return (
      !rule || (rule === "number" ? matching(NUMBER_KEY) : "names" in rule ? oneOf(rule.names) : matching(rule.pattern))
    );
  }

  #struct(
    { shape: type, indexes }: Lowered & { kind: "struct" | "instance" },
    options: SerdeOptions,
    outside: readonly string[],
  ): Schema {
    const all = (type.kind === "object" ? membersOfObject(type, options) : allMembersOf(type)!).filter(
      ({ field }) => !(field.computed && field.optional),
    );
    for (const { field } of all) refuseIdleOptions(field);
    const members = all.filter((member) => !member.options.skip);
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
    const isClosed = this.#denies && indexes.length === 0 && tag === undefined;
    const others = [
      ...beside,
      ...(isClosed || indexes.length > 0 ? (keysOf(members) ?? []) : []),
      ...(indexes.length > 0 ? all.map(({ field }) => field.name) : []),
    ];
    const keyed = indexes.map(({ key, value }) => [this.#key(key.shape), this.#of(value.shape)] as const);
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

  #member(member: Member, beside: readonly string[]): Schema {
    const { field, options } = member;
    try {
      const { type } = member;
      if (options.with && field.span.source !== this.input.span.source)
        throw new Unsupported(
          `\`${field.name}\` has code of another file in its options`,
          "declare its type in this file",
        );
      const schema = this.#of(options.with ? convertedType(options.with, this.cx) : type, {}, beside);
      const fallback = defaultJsonOf(member, this.cx, field.span.source === this.input.span.source);
      return withNotes(withLimits(schema, type, options), field, type, { default: fallback });
    } catch (error) {
      if (error instanceof Unsupported) error.members.unshift(field);
      throw error;
    }
  }

  #union(members: readonly TypeShape[], options: SerdeOptions, beside: readonly string[]): Schema {
    const { tag = "", content } = options;
    const inherited = inheritedOptions(options);
    const either = (branches: readonly Schema[]): Schema =>
      branches.length === 1 ? branches[0]! : branches.length > 0 && { anyOf: branches };
    if (!isTaggedByName(members, options)) {
      const groups = rivalGroups(members, inherited, (member) => this.#member(member, []));
      return either(
        groups.map(({ types, rules }) =>
          both(either(types.map((type) => this.#of(type, inherited, beside))), { allOf: listed(rules()) }),
        ),
      );
    }
    const branches = members.map((type) => {
      const properties = {
        [tag]: oneOf([tagNameOf(type, tag, inherited)]),
        ...(content !== undefined && { [content]: this.#of(type, inherited) }),
      };
      const tagged = { type: "object", properties, required: Object.keys(properties) };
      return content === undefined ? { ...tagged, allOf: [this.#of(type, inherited, [...beside, tag])] } : tagged;
    });
    return either(branches);
  }
}
