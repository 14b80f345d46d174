import { defineDerive, quote, quoteSpanned } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Field, Lowered, Tokens } from "../../macro/api.js";
import { subjectOf } from "../subject.js";
import { comparedFields, comparerOf, hasOwnEquals, isCompared, isComparedIn, partialEq } from "./compared.js";
import { TraitPrinter, type Trait } from "./printer.js";
import { isPrimitive } from "../analysis/reach.js";
import { areExact, eachField, hasContents, othersOf, staticFunction } from "./whole.js";

export const Ord: Derive = defineDerive({
  name: "Ord",
  provides: ["Ord"],
  on: ["class", "interface", "alias"],
  attributes: [partialEq],
  needsChecker: false,
  expand,
});

const COMPARE: Trait = {
  name: "Ord",
  verb: "compare",
  member: "compare",
  method: "compare",
  isBinary: true,
  returns: quote`number`,
  hasCode: (field) => comparerOf(field) !== undefined,
  byOptions(field, owner, printer) {
    const own = comparerOf(field);
    return !isComparedIn(field, owner) ? quote`() => 0` : own && printer.withFunction(field, own);
  },
  // An object whose type has no derive is ordered by its sorted keys, as the general helper has to.
  struct(type, printer) {
    const guard = printer.areRecords(hasOwnEquals(type, printer) ? undefined : type);
    const orders = comparedFields(type)
      .sort((x, y) => (x.field.name < y.field.name ? -1 : 1))
      .map(({ field, type: part }) => compareField(printer, field, part, printer.read(field.name)));
    return quote`
      if (!(${guard})) return ${printer.fallback(type)};
      return ${first(orders)};`;
  },
  list(type, printer) {
    const { a, b, index, order } = printer.names;
    return quote`
      if (!(${printer.areLists()})) return ${printer.fallback(type)};
      for (let ${index} = 0; ${index} < ${a}.length && ${index} < ${b}.length; ${index}++) {
        const ${order} = ${compare(printer, type.element, [quote`${a}[${index}]`, quote`${b}[${index}]`])};
        if (${order} !== 0) return ${order};
      }
      return ${printer.cx.global("Math")}.sign(${a}.length - ${b}.length);`;
  },
  tuple(type, printer) {
    const orders = type.elements.map((each, at) =>
      compare(
        printer,
        each,
        printer.values.map((value) => quote`${value}[${at}]`),
      ),
    );
    return quote`
      if (!(${printer.areLists(orders.length)})) return ${printer.fallback(type)};
      return ${first(orders)};`;
  },
};

function compare(printer: TraitPrinter, type: Lowered, values: readonly Tokens[], hint?: string): Tokens {
  const call = printer.call(type, values, hint);
  return isPrimitive(type) || type.kind === "union" ? quote`(${values[0]} === ${values[1]} ? 0 : ${call})` : call;
}

function compareField(printer: TraitPrinter, field: Field, type: Lowered, values: readonly Tokens[]): Tokens {
  const own = comparerOf(field);
  if (!own) return compare(printer, type, values, field.name);
  const signature = field.span.source === printer.input.span.source ? printer.cx.typeOf(own) : undefined;
  if (signature?.kind === "function" && signature.returns.kind === "boolean") {
    printer.cx.error(own, `\`Ord\` has no order for \`${field.name}\`: its \`with\` gives a boolean.`, {
      code: "QD2305",
      help: "have it give a number, as the function for `sort` does. 0 then means equal.",
    });
  }
  return printer.callWith(field, own, values);
}

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, Ord, "compareFields", cx);
  const printer = new TraitPrinter(COMPARE, input, cx);
  const { a, b, other } = printer.names;
  const ordersOf = (left: Tokens, right: Tokens): Tokens[] =>
    eachField(
      printer,
      subject.fields.filter(isCompared),
      (field, type) =>
        quoteSpanned(
          field,
        )`${compareField(printer, field, type, [subject.access(field, left), subject.access(field, right)])}`,
    );

  if (input.kind !== "class") {
    const statics = staticFunction(printer, subject, () => {
      const orders = ordersOf(a, b);
      return quote`return ${orders.length > 0 ? first(orders) : quote`${printer.general}(typeof ${a}, typeof ${b})`};`;
    });
    return { statics, items: printer.items };
  }
  const others = othersOf(printer, quote`this`);
  const orders = [
    subject.hasSuper ? quote`super.compareFields(${other})` : [],
    hasContents(printer, subject) ? quote`${printer.helper("compareContents")}(this, ${other})` : [],
    ordersOf(quote`this`, other),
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

      protected compareFields(${orders.length > 0 ? other : quote`_other`}: this): number {
        return ${first(orders)};
      }`,
    items: printer.items,
  };
}

/** The first that is not 0. */
function first(orders: readonly Tokens[]): Tokens {
  if (orders.length <= 1) return orders[0] ?? quote`0`;
  return quote`(
    #(${orders})||*
  )`;
}
