// What would be written without a fault, and be read back as something else.

import { describeType, lower, quote, savedValueOf } from "../../macro/api.js";
import type { Context, DeriveInput, Field, Tokens, TypeShape } from "../../macro/api.js";
import { isAssignedInConstructor, originsIn } from "../analysis/class-code.js";
import { heldByBase } from "../analysis/reach.js";
import { serde } from "./attribute.js";
import type { Printer } from "./coder.js";
import { choicesOf } from "./constants.js";
import { allMembersOf, hasDirection, isRequired, tagOfClass, type Member } from "./members.js";

/** JSON leaves out `undefined`, and a field that is left out keeps what its initializer gave it. */
export function warnOfLostUndefined(members: readonly Member[], { input, cx }: Printer): void {
  if (!hasDirection(input, "serialize")) return;
  for (const { field, optional, options } of members) {
    if (!optional || options.skip || options.default !== false || !input.fields.includes(field)) continue;
    const start = field.initializer ?? assignedIn(input, field, cx);
    if (!start || (start.type === "Identifier" && start.name === "undefined")) continue;
    cx.warn(field, `Where \`${field.name}\` is \`undefined\`, it is read back as the value that it starts with.`, {
      code: "QD2503",
      help: "use `null` for no value, or add `@serde({ default: true })` to say that this is meant.",
    });
  }
}

/** What a constructor assigns to a field, unless that comes from its arguments. */
function assignedIn(input: DeriveInput, field: Field, cx: Context): Field["node"] | undefined {
  if (!isAssignedInConstructor(field, input)) return undefined;
  const origins = originsIn(input, cx);
  const { assigned } = origins.useOf(field);
  return assigned && !origins.syntax.within(assigned).some((node) => origins.syntax.localOf(node))
    ? assigned
    : undefined;
}

/** For a class that extends a collection, the statement that refuses an instance with elements, which a dictionary has no place for. */
export function refuseContents({ input, cx, words }: Printer): Tokens | undefined {
  const { shape: base, kind } = heldByBase(input.type) ?? {};
  if (!base) return undefined;
  cx.warn(
    input.base!.span,
    `JSON has the fields of \`${input.name}\`, and no place for what it holds as a \`${describeType(base)}\`.`,
    {
      code: "QD2503",
      help: "keep that in a field, in place of extending its class.",
    },
  );
  if (kind === "value") return undefined;
  const size = kind === "list" ? quote`this.length` : kind === "binary" ? quote`this.byteLength` : quote`this.size`;
  return quote`if (${size} > 0) ${words.helper("unexpected")}("no elements, as only its fields are written", this, undefined);`;
}

/** What a reader can tell of a member's value. */
function formOf({ name, type }: Member): unknown[] {
  const choices = choicesOf(type)?.map(({ wire }) => typeof wire + String(wire));
  const { kind, tag } = lower(type);
  return [name, choices ?? (kind === "primitive" ? tag!.replace("BigInt", "Number") : describeType(type))];
}

/**
 * The statements that refuse to write a value which an earlier member of the union would take whole, where one of the two is a class.
 * They need the same members, and the value has none of those that only its own type knows.
 */
export function refuseTwins(types: readonly TypeShape[], { input, cx, words, reading }: Printer): Tokens[] {
  if (reading || !hasDirection(input, "deserialize") || !types.some(({ kind }) => kind === "class")) return [];
  const firsts = new Map<string, readonly [TypeShape, readonly Member[]]>();
  const isOnlyPlain = types.filter(({ kind }) => kind !== "class").length === 1;
  return types.flatMap((type) => {
    const members = allMembersOf(type)?.filter(({ options }) => !options.skip);
    if (!members || tagOfClass(type) !== undefined || (type.kind === "class" && savedValueOf(type))) return [];
    if (members.some(({ field }) => Object.keys(field.options(serde) ?? {}).some((key) => key !== "rename"))) return [];
    const form = JSON.stringify(members.filter(isRequired).map(formOf).sort());
    const [first, known] = firsts.get(form) ?? firsts.set(form, [type, members]).get(form)!;
    const own = members.filter(({ name }) => !known.some((each) => each.name === name));
    if (first === type || own.some(({ field }) => field.accessibility === "#private")) return [];
    const isPlain = type.kind !== "class";
    const owner = isPlain ? (isOnlyPlain ? cx.global("Object") : undefined) : cx.nameValue(type.declaration);
    if (!owner) return [];
    const [name, other] = [describeType(type), describeType(first)];
    cx.warn(
      input,
      `The JSON may not tell \`${name}\` from \`${other}\`, and such a \`${name}\` cannot be written here.`,
      {
        code: "QD2503",
        help: 'declare the union as a type with `@serde({ tag: "type" })`.',
      },
    );
    const { value, key } = words.names;
    const lacksOwn =
      own.length > 0
        ? quote`!${words.helper("hasAny")}(${value} as never, [#(${own.map(({ field }) => field.name)}),*])`
        : undefined;
    const expected = `a value that is not read back as a ${other}: give the union a tag`;
    return quote`if (${value}?.constructor === ${owner} #(&& ${lacksOwn})?) ${words.helper("unexpected")}(${expected}, ${value}, ${key});`;
  });
}
