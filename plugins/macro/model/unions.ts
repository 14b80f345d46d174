// Which member of a union a value is.

import { quote, type Quotable } from "../../quote/quote.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Context } from "../derive.js";
import type { Field, TypeShape } from "../input.js";
import type { Constant } from "../scalars.js";
import { SCALARS } from "../scalars.js";
import { classChain, textClassOf } from "../type-shape.js";
import { fieldsOf } from "./fields.js";
import { valuesOf } from "./values.js";

/** How a plain object tells that it is of one member: it has `key`, with one of `values` if there are any. */
export interface Discriminant {
  readonly type: TypeShape;
  readonly key?: string;
  readonly values?: readonly Constant[];
}

const TAGS: Readonly<Record<string, string>> = {
  null: "Null",
  undefined: "Undefined",
  boolean: "Boolean",
  number: "Number",
  bigint: "BigInt",
  string: "String",
  function: "Function",
  array: "Array",
  tuple: "Array",
  map: "Map",
  set: "Set",
  date: "Date",
  class: "Object",
  object: "Object",
  record: "Object",
};

/** What `Object.prototype.toString` calls a type's values, where that is one thing. */
export function tagOf(type: TypeShape): string | undefined {
  if (type.kind === "typedArray" || type.kind === "buffer") return type.name;
  if (type.kind === "scalar") return TAGS[SCALARS[type.name].primitive];
  if (type.kind === "literal") return TAGS[typeof type.value];
  return type.kind === "enum" ? TAGS[typeof (type.variants[0]?.value ?? 0)] : (textClassOf(type) ?? TAGS[type.kind]);
}

/**
 * Puts object types in an order in which each can be told from those after it: by a key whose literal types differ, or by a key that
 * it alone has. The last needs no test. The given order is kept where it works. `undefined` where there is no way.
 */
export function discriminate(types: readonly TypeShape[]): Discriminant[] | undefined {
  const named = (type: TypeShape, name: string): Field | undefined =>
    fieldsOf(type).find((field) => field.name === name);
  for (const { name } of types.length > 1 ? fieldsOf(types[0]!) : []) {
    const lists = types
      .map((type) => named(type, name))
      .map((field) => (field && !field.optional ? valuesOf(field.type) : undefined));
    if (lists.every((list) => list !== undefined) && new Set(lists.flat()).size === lists.flat().length)
      return lists.map((values, index) => ({ type: types[index]!, key: name, values }));
  }
  const isOpen = (type: TypeShape): boolean =>
    type.kind === "record" || (type.kind === "object" && Boolean(type.indexes?.length));
  const ordered: Discriminant[] = [];
  for (let left = types; left.length > 0; left = left.filter((type) => type !== ordered.at(-1)!.type)) {
    const ownKey = (type: TypeShape): string | undefined =>
      fieldsOf(type).find(
        ({ name, optional }) =>
          !optional && left.every((other) => other === type || (!isOpen(other) && !named(other, name))),
      )?.name;
    const type = left.find((each) => left.length === 1 || ownKey(each) !== undefined);
    if (!type) return undefined;
    ordered.push(left.length === 1 ? { type } : { type, key: ownKey(type)! });
  }
  return ordered;
}

/** A member of a union, and the code that tests a value for it. It holds only where the tests of the earlier members have failed. */
export interface Case {
  readonly type: TypeShape;
  readonly test: Tokens;
}

/** The members of a union in the order in which to test `value`. `undefined` where some of them cannot be told apart. */
export function casesOf(union: TypeShape, value: Quotable, cx: Context): Case[] | undefined {
  const members = union.kind === "union" ? union.members : [union];
  const hasTag = (tag: string): Tokens =>
    tag === "Function"
      ? quote`typeof ${value} === "function"`
      : quote`${cx.global("Object")}.prototype.toString.call(${value}) === ${`[object ${tag}]`}`;
  const listed = (subject: Tokens, values: readonly Constant[]): Tokens =>
    quote`([#(${values}),*] as unknown[]).includes(${subject})`;
  const cases: Case[] = members.flatMap((type) =>
    valuesOf(type) ? { type, test: listed(quote`${value}`, valuesOf(type)!) } : [],
  );
  // A subclass has to be tried before its base.
  for (const type of members
    .filter((each) => each.kind === "class")
    .sort((a, b) => classChain(b).length - classChain(a).length)) {
    const name = cx.nameValue(type.declaration);
    if (!name) return undefined;
    cases.push({ type, test: quote`${value} instanceof ${name}` });
  }
  const rest = members.filter((type) => !cases.some((each) => each.type === type));
  for (const tag of new Set(rest.map(tagOf))) {
    const alike = rest.filter((type) => tagOf(type) === tag);
    const told = tag === "Object" ? discriminate(alike) : alike.length === 1 ? [{ type: alike[0]! }] : undefined;
    if (tag === undefined || !told) return undefined;
    for (const { type, key, values } of told) {
      const object = quote`(${value} as ${cx.global("Record")}<string, unknown>)`;
      const more =
        key === undefined ? undefined : values ? listed(quote`${object}[${key}]`, values) : quote`${key} in ${object}`;
      cases.push({ type, test: quote`${hasTag(tag)} #(&& ${more})?` });
    }
  }
  return cases;
}
