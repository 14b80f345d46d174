import {
  describeType,
  lower,
  quote,
  savedValueOf,
  type Constant,
  type Tokens,
  type TypeShape,
} from "../../macro/api.js";
import type { SerdeOptions } from "./attribute.js";
import { Unsupported, type Coder, type Printer } from "./coder.js";
import { choiceCoder, choicesOf } from "./constants.js";
import { allMembersOf, alternativesOf, isAnything, optionsOf, unionOf, withoutUndefined } from "./members.js";
import { refuseTwins } from "./round-trip.js";
import { isRuled } from "./rules.js";
import { groupsBy, inheritedOptions, isTaggedByName, spreadMembers, tagNameOf } from "./tags.js";

/** What a test can tell of a value: its `typeof`, or what `Object.prototype.toString` calls it. `any` is every value. */
type Kind = string;

const WIRE_NAMES: Readonly<Record<Kind, string>> = {
  null: "null",
  boolean: "a boolean",
  number: "a number",
  bigint: "a bigint",
  string: "a string",
  Array: "a list",
  Object: "a dictionary",
};

/** The kinds of a type's values: in the JSON, or in the program. */
function kindsOf(type: TypeShape, wire: boolean): Kind[] {
  const choices = choicesOf(type);
  if (choices)
    return choices
      .map((choice) => typeof (wire ? choice.wire : choice.live))
      .map((kind) => (wire && kind === "bigint" ? "number" : kind));
  const lowered = lower(type);
  switch (lowered.kind) {
    case "union":
      return wire && optionsOf(type)?.content !== undefined
        ? ["Object"]
        : alternativesOf(withoutUndefined(type)).flatMap((each) => kindsOf(each, wire));
    case "primitive":
      return [wire && lowered.primitive === "bigint" ? "number" : lowered.primitive];
    case "enum":
      return ["number"];
    case "null":
      return ["null"];
    case "value":
      return [wire ? "string" : lowered.tag!];
    case "set":
    case "binary":
      return [wire ? "Array" : lowered.tag!];
    case "map":
      return [wire ? "Object" : lowered.tag!];
    case "instance": {
      const held = wire && savedValueOf(lowered.shape);
      return held ? kindsOf(held.type, wire) : [lowered.tag!];
    }
    case "list":
    case "tuple":
    case "struct":
    case "record":
      return [lowered.tag!];
    default:
      return lowered.kind === "any" && lowered.takes === "objects" ? ["Object", "Array"] : ["any"];
  }
}

/** The statements that convert a value of a union. */
export function unionBody(
  written: readonly TypeShape[],
  options: SerdeOptions,
  returns: Tokens,
  printer: Printer,
): Tokens {
  const members = spreadMembers(written);
  const writer = new UnionWriter(options, returns, printer);
  const choices = members.some(isRuled) ? undefined : choicesOf(unionOf(members));
  if (choices && options.content === undefined)
    return writer.returning(choiceCoder(choices, printer.direction, printer.words));
  return isTaggedByName(members, options) ? writer.taggedByName(members, options.tag!) : writer.byKind(members);
}

class UnionWriter {
  /** What holds for the object types that the union spells out. */
  readonly #inherited: SerdeOptions;

  constructor(
    readonly options: SerdeOptions,
    readonly returns: Tokens,
    readonly printer: Printer,
  ) {
    this.#inherited = inheritedOptions(options);
  }

  returning(coder: Coder): Tokens {
    return this.printer.returning(coder, this.returns);
  }

  byKind(members: readonly TypeShape[]): Tokens {
    const { words, reading } = this.printer;
    const { value, key } = words.names;
    checkDistinct(members);
    const kinds = [...new Set(members.flatMap((member) => kindsOf(member, reading)))].sort(
      (a, b) => Number(a === "any") - Number(b === "any"),
    );
    const branches = kinds.map((kind) => {
      const code = this.#among(
        members.filter((member) =>
          kindsOf(member, reading).some(
            (each) => each === kind || (each === "any" && kind !== "null" && isAnything(member)),
          ),
        ),
        kind,
      );
      if (kind === "any" || (kinds.length === 1 && kind === "Object")) return code;
      return quote`if (${this.#test(kind)}) {
        ${code}
      }`;
    });
    const expected = kinds.map((kind) => WIRE_NAMES[kind] ?? `an instance of ${kind}`).join(" or ") || "no value";
    const isComplete = kinds.includes("any") || (kinds.length === 1 && kinds[0] === "Object");
    return quote`
      #(${branches})*
      ${isComplete ? undefined : quote`return ${words.helper("unexpected")}(${expected}, ${value}, ${key});`}`;
  }

  /** The tag is no field of the members: the JSON has each one's name under it. */
  taggedByName(members: readonly TypeShape[], tag: string): Tokens {
    const { words, reading } = this.printer;
    const { content } = this.options;
    const named = members.map((type) => {
      const name = tagNameOf(type, tag, this.#inherited);
      if (
        content === undefined &&
        (kindsOf(type, true).join() !== "Object" || allMembersOf(type)?.some((member) => member.name === tag))
      )
        throw new Unsupported(
          `its member \`${describeType(type)}\` has no room for the tag \`${tag}\``,
          "add `content`",
        );
      return { type, name, coder: this.printer.print(type, this.#inherited) };
    });
    const twin = named.find(({ name }, index) => named.findIndex((other) => other.name === name) < index);
    if (twin)
      throw new Unsupported(`two of its members have the tag \`${twin.name}\``, "give one `@serde({ rename })`");

    if (!reading) {
      const tagged = ({ name, coder }: (typeof named)[number]): Coder => ({
        call: (...given) => quote`${words.helper("withTag")}(${tag}, ${name}, ${coder.call(...given)}#(, ${content})?)`,
      });
      return this.returning(this.#trial(members, (type) => tagged(named.find((each) => each.type === type)!)));
    }
    const cases = named.map(({ name, coder }) => {
      const bare: Coder = {
        call: (_, key, depth) =>
          coder.call(quote`${words.helper("restOf")}(${words.names.dict}, [${tag}])`, key, depth),
      };
      return [
        [name],
        this.returning(
          content === undefined ? bare : words.deep(words.helper("readContent"), content, words.converter(coder)),
        ),
      ] as const;
    });
    return this.#switch(tag, cases);
  }

  #test(kind: Kind): Tokens {
    const { words, reading } = this.printer;
    const { value } = words.names;
    if (kind === "null") return quote`${value} === null`;
    if (kind === "number" && reading) return quote`typeof ${value} === "number" || typeof ${value} === "bigint"`;
    return /^[a-z]/.test(kind)
      ? quote`typeof ${value} === ${kind}`
      : quote`${words.helper("tagOf")}(${value}) === ${kind}`;
  }

  /** The statements for the members that are of one kind. */
  #among(types: readonly TypeShape[], kind: Kind, used: readonly string[] = []): Tokens {
    const { printer } = this;
    const print = (type: TypeShape): Coder => printer.print(type, this.#inherited);
    const choices = types.some(isRuled) ? undefined : choicesOf(unionOf(types));
    if (choices) return this.returning(choiceCoder(choices, printer.direction, printer.words));
    if (types.length === 1) return this.returning(print(types[0]!));

    const { tag, untagged } = this.options;
    const fields = kind === "Object" && !untagged ? (allMembersOf(types[0]!, this.#inherited) ?? []) : [];
    for (const { name, field } of fields.toSorted((a, b) => Number(b.name === tag) - Number(a.name === tag))) {
      const groups = used.includes(name) ? undefined : groupsBy(name, types, this.#inherited);
      const hasOneField = (): boolean =>
        types.every((type) =>
          allMembersOf(type, this.#inherited)!.some((each) => each.name === name && each.field.name === field.name),
        );
      if (!groups || groups.length < 2 || !hasOneField()) continue;
      const cases = groups.map(
        (group) =>
          [
            group.choices.map(({ live, wire }) => (printer.reading ? wire : live)),
            this.#among(group.types, kind, [...used, name]),
          ] as const,
      );
      return this.#switch(printer.reading ? name : field.name, cases, used.length > 0);
    }
    return quote`
      #(${kind === "Object" ? refuseTwins(types, printer) : []})*
      ${this.returning(this.#trial(types, print))}`;
  }

  #switch(
    tag: string,
    cases: readonly (readonly [values: readonly Constant[], code: Tokens])[],
    isOpen = false,
  ): Tokens {
    const { words } = this.printer;
    const { key, dict } = words.names;
    const clauses = cases.map(([values, code]) => {
      const labels = [...new Set(values)].map((each) => quote`case ${each}:`);
      return quote`
        #(${labels.slice(0, -1)})*
        ${labels.at(-1)} {
          ${code}
        }`;
    });
    return quote`
      ${isOpen ? undefined : quote`const ${dict} = ${words.dictOfValue()};`}
      switch (${words.get(dict, tag)}) {
        #(${clauses})*
      }
      return ${words.helper("unknownTag")}(${dict}, ${key}, ${tag}, [#(${cases.flatMap(([values]) => values)}),*]);`;
  }

  /** The member that needs the most fields is tried first, so that a smaller one does not drop them. */
  #trial(types: readonly TypeShape[], print: (type: TypeShape) => Coder): Coder {
    const { words, reading } = this.printer;
    const candidates = types.map((type) => {
      const members =
        type.kind === "class" && (!reading || savedValueOf(type)) ? [] : (allMembersOf(type, this.#inherited) ?? []);
      const required = members.filter(
        ({ optional, options, formerName }) =>
          !optional &&
          !options.skip &&
          (!reading || (!options.default && !options.flatten && formerName === undefined)),
      );
      return {
        type,
        keys: required.map(({ name, field }) => (reading ? name : field.name)),
        known: members.filter(({ options }) => !options.skip).map(({ name, field }) => (reading ? name : field.name)),
        isClosed:
          type.kind === "object" &&
          !type.indexes?.length &&
          !isAnything(type) &&
          !members.some(({ options }) => options.flatten),
        rank: type.kind === "class" && !reading ? Infinity : required.length,
      };
    });
    const entries = candidates
      .sort((a, b) => b.rank - a.rank || 0)
      .map(({ type, keys, known, isClosed }) => {
        const lists = isClosed ? [keys, known] : keys.length > 0 ? [keys] : [];
        return quote`[#(${[words.converter(print(type)), ...lists.map((list) => quote`[#(${list}),*]`)]}),*]`;
      });
    const list = quote`[
      #(${entries},)*
    ]`;
    const names =
      types.length > 8 ? [...types.slice(0, 6).map(describeType), `${types.length - 6} more`] : types.map(describeType);
    return words.deep(words.helper("firstOf"), names.join(" or "), list);
  }
}

/** Two members that are alike in the JSON and differ in the program could not both be read back. */
function checkDistinct(members: readonly TypeShape[]): void {
  const first = new Map<Kind, readonly [TypeShape, Kind]>();
  for (const member of members) {
    const [wires, lives] = [kindsOf(member, true), kindsOf(member, false)];
    if (wires.length !== 1 || member.kind === "class" || choicesOf(member)) continue;
    const live = lives[0] === "bigint" ? "number" : lives[0]!;
    const [other, kind] = first.get(wires[0]!) ?? [member, live];
    if (kind !== live)
      throw new Unsupported(
        `nothing in the JSON would tell \`${describeType(other)}\` from \`${describeType(member)}\``,
        "declare the union as a type with `@serde({ tag, content })`",
      );
    first.set(wires[0]!, [other, kind]);
  }
}
