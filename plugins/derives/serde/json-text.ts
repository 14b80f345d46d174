// Prints a lowered type as the code that writes its JSON, with no plain data in between. It checks as `serialize` does, and what needs
// more than that goes through `serialize`. A failure here has no path: `toJson` then runs `serialize`, which has.

import { lower, quote, savedValueOf, type Lowered, type Tokens, type TypeShape } from "../../macro/api.js";
import { titleOf } from "../code.js";
import { formOf, type SerdeOptions } from "./attribute.js";
import { parameter, type Coder } from "./coder.js";
import { choicesOf } from "./constants.js";
import { Fields } from "./fields.js";
import {
  allMembersOf,
  alternativesOf,
  membersOfObject,
  optionsOf,
  tagOfClass,
  withoutUndefined,
  type Member,
} from "./members.js";
import type { CoderPrinter } from "./printer.js";
import { isRuled } from "./rules.js";
import { groupsBy, inheritedOptions, spreadMembers } from "./tags.js";

/** Text as it stands, or the code for some. */
type Piece = string | Tokens;

const LONG_LIST = 32;
const NO_KEY = quote`undefined`;

export class JsonTextPrinter {
  constructor(private readonly printer: CoderPrinter) {}

  /** The statements for the derived type itself, where it has a form that is written out. `self` is their function. */
  body(type: Lowered, options: SerdeOptions, hint: string, self: Tokens): Tokens | undefined {
    const { words } = this.printer;
    const { value, depth, source, result, index } = words.names;
    if (type.kind === "struct" && type.indexes.length === 0 && !options.qapi) {
      const members = membersOfObject(type.shape, options);
      const text = this.members(members, ({ field }) => words.get(source, field.name));
      return (
        text &&
        quote`
          ${text.mentions(String(source)) ? quote`const ${source} = ${words.dictOfValue(NO_KEY)};` : quote`${words.helper("asDict")}(${value}, undefined, ${depth});`}
          ${text}`
      );
    }
    if (type.kind === "union") return this.#union(type, options, hint);
    if (type.kind !== "list") return undefined;
    const item = this.#pieces(type.element.shape, quote`${source}[${index}]`, {}, hint);
    return quote`
      const ${source} = ${words.listOfValue(NO_KEY)};
      if (${source}.length > ${LONG_LIST}) return ${words.helper("jsonInParts")}(${source}, ${LONG_LIST}, (part) => ${self}(part, ${depth}));
      let ${result} = "[";
      for (let ${index} = 0; ${index} < ${source}.length; ${index}++) {
        ${result} += ${joined(typeof item[0] === "string" ? [quote`(${index} > 0 ? ${`,${item[0]}`} : ${item[0]})`, ...item.slice(1)] : [quote`(${index} > 0 ? "," : "")`, ...item])};
      }
      return ${result} + "]";`;
  }

  /** The statements that give the text of a dictionary. `undefined` where the names or the order of its members are not fixed. */
  members(all: readonly Member[], access: (member: Member) => Tokens): Tokens | undefined {
    const { result, depth } = this.printer.words.names;
    const members = all.filter(
      ({ options, field }) => !options.skip && !(field.computed && options.rename === undefined),
    );
    // An object lists the keys that are indexes first.
    if (members.some(({ options, name }) => options.flatten ?? /^\d+$/.test(name))) return undefined;
    const fields = new Fields(this.printer, all, quote`${depth} + 1`);
    const isFirstSure = members[0]?.optional !== true;
    const lines = members.map((member, at) => {
      const value = access(member);
      const pieces = [
        `${at === 0 && isFirstSure ? "" : ","}${JSON.stringify(member.name)}:`,
        ...(fields.isPlain(member)
          ? this.#pieces(member.type, value, {}, member.field.name)
          : this.#through(fields.coderOf(member), value)),
      ];
      return member.optional ? [quote`(${value} === undefined ? "" : ${joined(pieces)})`] : pieces;
    });
    if (isFirstSure) return quote`return ${joined(["{", ...lines.flat(), "}"], true)};`;
    return quote`
      const ${result} = ${joined(lines.flat(), true)};
      return "{" + ${result}.slice(1) + "}";`;
  }

  /** The text of a value that stands in the function's own. */
  #pieces(shape: TypeShape, value: Tokens, outer: SerdeOptions, hint: string): Piece[] {
    const { printer } = this;
    const { words } = printer;
    const depth = quote`${words.names.depth} + 1`;
    const type = lower(shape);
    const coder = printer.print(shape, outer);
    const checked = (): Tokens => coder.call(value, NO_KEY, depth);
    const owner = printer.ownerOf(type);
    if (owner) return [quote`${words.helper("jsonOf")}(${owner}, ${value}, ${depth})`];
    if (isRuled(shape)) return this.#through(coder, value);
    const choices = optionsOf(shape)?.content === undefined ? choicesOf(shape) : undefined;
    if (choices?.length && choices.length <= 8) {
      const rest = joined(this.#through(coder, value));
      return [
        quote`(#(${value} === ${choices.map(({ live }) => live)} ? ${choices.map(({ wire }) => textOf(wire))} :)* ${rest})`,
      ];
    }
    switch (type.kind) {
      case "primitive":
        if (type.primitive === "string")
          return ['"', quote`${words.helper("jsonString")}(${type.pattern === undefined ? value : checked()})`, '"'];
        if (type.primitive === "boolean") return [quote`(${checked()} ? "true" : "false")`];
        if (type.primitive === "bigint" || /^[iu]/.test(type.scalar ?? ""))
          return [quote`${printer.cx.global("String")}(${checked()})`];
        return [quote`${words.helper("jsonNumber")}(${type.scalar === "f32" ? checked() : value})`];
      case "instance":
        if (savedValueOf(type.shape) ?? tagOfClass(shape) ?? type.shape.typeArguments[0]) break;
        return [quote`${words.helper("jsonOfInstance")}(${value}, ${depth}, ${type.declaration.name})`];
      case "union": {
        const members = alternativesOf(withoutUndefined(shape));
        const present = members.filter(({ kind }) => kind !== "null");
        if (optionsOf(shape) ?? (present.length !== 1 || lower(present[0]!) === type)) break;
        const inner = this.#pieces(present[0]!, value, outer, hint);
        return members.length === 1 ? inner : [quote`(${value} === null ? "null" : ${joined(inner)})`];
      }
    }
    const name = choices ? undefined : this.#function(type, outer, hint);
    return name ? [quote`${name}(${value}, ${depth})`] : this.#through(coder, value);
  }

  #through(coder: Coder, value: Tokens): Piece[] {
    const { words } = this.printer;
    return [quote`${words.helper("printQObject")}(${coder.call(value, NO_KEY, quote`${words.names.depth} + 1`)})`];
  }

  #function(type: Lowered, outer: SerdeOptions, hint: string): Tokens | undefined {
    const { printer } = this;
    const { value, depth } = printer.words.names;
    if (!["struct", "list", "union"].includes(type.kind) || type.declaration?.builtin) return undefined;
    // An alias of a type that has a derive stands for that.
    const target = type.shape.alias?.target;
    if (target && lower(target).declaration && !formOf(type.declaration!)) return undefined;
    const title = type.declaration?.name ?? hint;
    const write = (name: Tokens): Tokens => {
      const options = type.declaration ? (optionsOf(type.shape) ?? {}) : outer;
      const whole = printer.print(type.shape, outer).call(value, NO_KEY, depth);
      const body =
        this.body(type, options, title, name) ?? quote`return ${printer.words.helper("printQObject")}(${whole});`;
      return quote`function ${name}(${value}: unknown, ${parameter(depth, body)}: number): string {
        ${body}
      }`;
    };
    return printer.definitions.inside(() => printer.definitions.define(type, `print${titleOf(title)}`, write, "text"));
  }

  /** Only structs that one of their fields tells apart. */
  #union(type: Lowered, options: SerdeOptions, hint: string): Tokens | undefined {
    const { words } = this.printer;
    const { value, depth } = words.names;
    const members = spreadMembers(alternativesOf(withoutUndefined(type.shape)));
    const inherited = inheritedOptions(options);
    if (
      members.some(isRuled) ||
      options.content !== undefined ||
      options.untagged ||
      !members.every((each) => lower(each).kind === "struct")
    )
      return undefined;
    const all = members.map((each) => allMembersOf(each, inherited)!);
    for (const { name, field } of all[0] ?? []) {
      const isOneField = all.every((list) => list.some((each) => each.name === name && each.field.name === field.name));
      const groups = isOneField && (options.tag ?? name) === name ? groupsBy(name, members, inherited) : undefined;
      if (groups?.length !== members.length) continue;
      const clauses = groups.map(({ choices, types: [member] }) => {
        const owner = this.printer.ownerOf(lower(member!));
        const own = owner ? undefined : this.#function(lower(member!), inherited, hint);
        const text = owner
          ? quote`${words.helper("jsonOf")}(${owner}, ${value}, ${depth})`
          : own
            ? quote`${own}(${value}, ${depth})`
            : quote`${words.helper("printQObject")}(${this.printer.print(member!, inherited).call(value, NO_KEY, depth)})`;
        return quote`
          #(case ${[...new Set(choices.map(({ live }) => live))]}:)* return ${text};`;
      });
      return quote`
        const ${words.names.source} = ${words.dictOfValue(NO_KEY)};
        switch (${words.get(words.names.source, field.name)}) {
          #(${clauses})*
        }
        return ${words.helper("unexpected")}("a member of the union", ${value}, undefined);`;
    }
    return undefined;
  }
}

function textOf(constant: unknown): string {
  if (typeof constant === "string") return JSON.stringify(constant);
  return typeof constant === "number" && Math.abs(constant) > Number.MAX_SAFE_INTEGER
    ? constant.toExponential()
    : String(constant);
}

/** Pieces as one expression. With `onLines`, each text starts a line. */
function joined(pieces: readonly Piece[], onLines = false): Tokens {
  const lines: Piece[][] = [];
  for (const piece of pieces) {
    const line = lines.at(-1);
    const last = line?.at(-1);
    if (typeof piece === "string" && typeof last === "string") line![line!.length - 1] = last + piece;
    else if (line && (!onLines || typeof last === "string")) line.push(piece);
    else lines.push([piece]);
  }
  const sums = lines.map((line) => quote`#(${line}) + *`);
  return sums.length === 1
    ? sums[0]!
    : quote`(
        #(${sums})+*
      )`;
}
