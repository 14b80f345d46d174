// What would be written without a fault, and be read back as something else.

import { classChain, describeType, lower, quote, splitNullish, type Tokens, type TypeShape } from "../../macro/api.js";
import { serde } from "./attribute.js";
import type { Printer } from "./coder.js";
import { allMembersOf, hasDirection, tagOfClass, type Member } from "./members.js";

/** JSON leaves out `undefined`, and a field that is left out keeps what its initializer gave it. */
export function warnOfLostUndefined(members: readonly Member[], { input, cx }: Printer): void {
  if (!hasDirection(input, "serialize")) return;
  for (const { field, optional, options } of members) {
    const { initializer } = field;
    if (!optional || !initializer || options.skip || options.default !== false || !input.fields.includes(field))
      continue;
    const start = cx.typeOf(initializer);
    // The default of a parameter stands for `undefined` in any case.
    if (field.parameter || start.kind === "undefined" || splitNullish(start).undefined || !field.annotation) continue;
    cx.warn(field, `Where \`${field.name}\` is \`undefined\`, it is read back as the value of its initializer.`, {
      code: "QD2503",
      help: "use `null` for no value, or add `@serde({ default: true })` to say that this is meant.",
    });
  }
}

/** For a class that extends a collection, the statement that refuses an instance with elements, which a dictionary has no place for. */
export function refuseContents({ input, cx, words }: Printer): Tokens | undefined {
  const base = classChain(input.type).at(-1)?.base;
  const kind = base && lower(base).kind;
  if (!base || !["list", "set", "map", "binary", "value"].includes(kind!)) return undefined;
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

/** The statements that refuse to write an instance of a class whose JSON an earlier class of the union would take. */
export function refuseTwins(types: readonly TypeShape[], { input, cx, words, reading }: Printer): Tokens[] {
  if (reading || !hasDirection(input, "deserialize")) return [];
  const firsts = new Map<string, TypeShape>();
  return types.flatMap((type) => {
    if (type.kind !== "class" || tagOfClass(type) !== undefined) return [];
    const members = allMembersOf(type)!.filter(({ options }) => !options.skip);
    if (members.some(({ field }) => Object.keys(field.options(serde) ?? {}).some((key) => key !== "rename"))) return [];
    const form = JSON.stringify(members.map((each) => [each.name, describeType(each.type)]).sort());
    const first = firsts.get(form) ?? firsts.set(form, type).get(form)!;
    const owner = first === type ? undefined : cx.nameValue(type.declaration);
    if (!owner) return [];
    const [name, other] = [describeType(type), describeType(first)];
    cx.warn(
      input,
      `Nothing in the JSON tells \`${name}\` from \`${other}\`, so a \`${name}\` cannot be written here.`,
      {
        code: "QD2503",
        help: 'declare the union as a type with `@serde({ tag: "type" })`.',
        related: { at: type.declaration, message: "It is declared here." },
      },
    );
    const { value, key } = words.names;
    const expected = `a value that is not read back as a ${other}: give the union a tag`;
    return quote`if (${value}?.constructor === ${owner}) ${words.helper("unexpected")}(${expected}, ${value}, ${key});`;
  });
}
