// The code that tells the members of a union apart.

import { quote, type Quotable } from "../../quote/quote.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Context } from "../derive.js";
import type { TypeShape } from "../input.js";
import type { Constant } from "../scalars.js";
import { lower } from "./lower.js";
import type { LoweredCase } from "./lowered.js";
import { orderCases } from "./order-cases.js";

/** What `Object.prototype.toString` calls a type's values, where that is one thing. */
export function tagOf(type: TypeShape): string | undefined {
  return type.kind === "object" ? "Object" : lower(type).tag;
}

/** The code that tests `value` for one case, once those before it have failed. `undefined` where its class cannot be named. */
export function testOf({ type, tag, key, values }: LoweredCase, value: Quotable, cx: Context): Tokens | undefined {
  const listed = (subject: Tokens, list: readonly Constant[]): Tokens =>
    quote`([#(${list}),*] as unknown[]).includes(${subject})`;
  if (type.kind === "instance") {
    const name = cx.nameValue(type.declaration);
    return name && quote`${value} instanceof ${name}`;
  }
  if (tag === undefined) return listed(quote`${value}`, values!);
  if (tag === "Function") return quote`typeof ${value} === "function"`;
  const object = quote`(${value} as ${cx.global("Record")}<string, unknown>)`;
  const more =
    key === undefined ? undefined : values ? listed(quote`${object}[${key}]`, values) : quote`${key} in ${object}`;
  return quote`${cx.global("Object")}.prototype.toString.call(${value}) === ${`[object ${tag}]`} #(&& ${more})?`;
}

/** A member of a union, and the code that tests a value for it. It holds only where the tests of the earlier members have failed. */
export interface Case {
  readonly type: TypeShape;
  readonly test: Tokens;
}

/** The members of a union in the order in which to test `value`. `undefined` where some of them cannot be told apart. */
export function casesOf(union: TypeShape, value: Quotable, cx: Context): Case[] | undefined {
  const type = lower(union);
  const cases = (type.kind === "union" ? type.cases : orderCases([type]))?.map((each) => ({
    type: each.type.shape,
    test: testOf(each, value, cx),
  }));
  return cases?.every((each): each is Case => each.test !== undefined) ? cases : undefined;
}
