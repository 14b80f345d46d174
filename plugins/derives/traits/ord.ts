import { defineDerive, quote } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Field, Tokens } from "../../macro/api.js";
import { subjectOf } from "../subject.js";
import { comparedFields, comparerOf, hasOwnEquals, partialEq } from "./compared.js";
import { TraitPrinter, type Trait } from "./printer.js";
import { Pairing } from "./pairs.js";
import { areExact, hasContents, othersOf, staticFunction } from "./whole.js";

export const Ord: Derive = defineDerive({
  name: "Ord",
  provides: ["Ord"],
  on: ["class", "interface", "alias"],
  attributes: [partialEq],
  needsChecker: false,
  expand,
});

const orders = new Pairing(
  quote`0`,
  (identical, call) => quote`(${identical} ? 0 : ${call})`,
  (results) => quote`(
    #(${results})||*
  )`,
  checkGivesOrder,
);

const COMPARE: Trait = {
  ...orders.trait,
  name: "Ord",
  verb: "compare",
  member: "compare",
  method: "compare",
  returns: quote`number`,
  // An object whose type has no derive is ordered by its sorted keys, as the general helper has to.
  struct(type, printer, tag) {
    const fields = comparedFields(type).sort((x, y) => (x.field.name < y.field.name ? -1 : 1));
    return orders.struct(type, fields, !hasOwnEquals(type, printer), printer, tag);
  },
  list(type, printer) {
    const { a, b, index, order } = printer.names;
    return quote`
      if (!(${printer.tests.areLists()})) return ${printer.fallback(type)};
      for (let ${index} = 0; ${index} < ${a}.length && ${index} < ${b}.length; ${index}++) {
        const ${order} = ${orders.element(printer, type.element, index)};
        if (${order} !== 0) return ${order};
      }
      return ${a}.length === ${b}.length ? 0 : ${a}.length < ${b}.length ? -1 : 1;`;
  },
};

function checkGivesOrder(field: Field, { input, cx }: TraitPrinter): void {
  const own = comparerOf(field)!;
  const signature = field.span.source === input.span.source ? cx.typeOf(own) : undefined;
  if (signature?.kind === "function" && signature.returns.kind === "boolean") {
    cx.error(own, `\`Ord\` has no order for \`${field.name}\`: its \`with\` gives a boolean.`, {
      code: "QD2305",
      help: "have it give a number, as the function for `sort` does. 0 then means equal.",
    });
  }
}

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, Ord, "compareFields", cx);
  const printer = new TraitPrinter(COMPARE, input, cx);
  const { a, b, other } = printer.names;

  if (input.kind !== "class") {
    const statics = staticFunction(printer, subject, () => {
      const results = orders.fields(printer, subject, a, b);
      return quote`return ${results.length > 0 ? orders.join(results) : quote`${printer.general}(typeof ${a}, typeof ${b})`};`;
    });
    return { statics, items: printer.items };
  }
  const others = othersOf(printer, quote`this`);
  const results = [
    subject.hasSuper ? quote`super.compareFields(${other})` : [],
    hasContents(printer, subject) ? quote`${printer.helper("compareContents")}(this, ${other})` : [],
    orders.fields(printer, subject, quote`this`, other),
    others ? quote`${printer.general}(${others}, ${othersOf(printer, other)})` : [],
  ].flat();
  const exact = areExact(printer, quote`this`, other);
  const method = (): Tokens => quote`
    /** -1 where this comes before \`other\`, 1 where it comes after, and 0 where they are equal. */
    compare(${other}: this): number {
      ${exact && quote`if (${exact}) return this.compareFields(${other});`}
      return ${printer.helper("compareInstances")}(this, ${other});
    }`;
  return {
    members: quote`
      ${subject.hasSuper ? undefined : method()}

      protected compareFields(${results.length > 0 ? other : quote`_other`}: this): number {
        return ${orders.join(results)};
      }`,
    items: printer.items,
  };
}
