import { defineDerive, quote, quoteSpanned } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Tokens } from "../../macro/api.js";
import { helper } from "../code.js";
import { isStruct, subjectOf } from "../subject.js";
import { agreeingFunction, isCompared, partialEq } from "./partial-eq.js";

export const Ord: Derive = defineDerive({
  name: "Ord",
  on: ["class", "interface", "alias"],
  attributes: [partialEq],
  needsChecker: false,
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, Ord, "compareFields", cx);
  const compare = helper(cx, "compareValues");
  const ordersOf = (a: Tokens, b: Tokens): Tokens[] =>
    subject.fields
      .filter(isCompared)
      .map(
        (field) =>
          quoteSpanned(
            field,
          )`${compare}(${subject.access(field, a)}, ${subject.access(field, b)}#(, ${agreeingFunction(field, Ord, "compare", cx)})?)`,
      );

  if (input.kind !== "class") {
    const orders = isStruct(input.type) ? ordersOf(quote`a`, quote`b`) : [quote`${compare}(a, b)`];
    return {
      statics: quote`compare${input.generics.parameters}(a: ${subject.type}, b: ${subject.type}): number {
        return ${first(orders.length > 0 ? orders : [quote`${compare}(typeof a, typeof b)`])};
      }`,
    };
  }
  const orders = [
    subject.hasSuper ? quote`super.compareFields(other)` : [],
    ordersOf(quote`this`, quote`other`),
  ].flat();
  const method = quote`
    /** -1 where this comes before \`other\`, 1 where it comes after, and 0 where they are equal. */
    compare(other: this): number {
      return ${helper(cx, "compareInstances")}(this, other, (same) => this.compareFields(same));
    }`;
  return {
    members: quote`
      ${subject.hasSuper ? undefined : method}

      protected compareFields(${orders.length > 0 ? quote`other` : quote`_other`}: this): number {
        return ${orders.length > 0 ? first(orders) : 0};
      }`,
  };
}

/** The first that is not 0. */
function first(orders: readonly Tokens[]): Tokens {
  if (orders.length === 1) return orders[0]!;
  return quote`(
    #(${orders})||*
  )`;
}
