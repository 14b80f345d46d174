import { classChain, defineDerive, quote, quoteSpanned } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Field, Lowered, Tokens } from "../../macro/api.js";
import { subjectOf } from "../subject.js";
import { comparedFields, comparerOf, isCompared, isComparedIn, isSkipped, partialEq } from "./compared.js";
import { TraitPrinter, type Trait } from "./printer.js";
import { isPrimitive } from "../analysis/reach.js";
import { areExact, eachField, hasContents, othersOf, staticFunction } from "./whole.js";

export const PartialEq: Derive = defineDerive({
  name: "PartialEq",
  provides: ["PartialEq"],
  on: ["class", "interface", "alias"],
  attributes: [partialEq],
  needsChecker: false,
  expand,
});

const EQUAL: Trait = {
  name: "PartialEq",
  verb: "equal",
  member: "equals",
  method: "equals",
  isBinary: true,
  returns: quote`boolean`,
  hasCode: (field) => comparerOf(field) !== undefined,
  byOptions(field, owner, printer) {
    const own = comparerOf(field);
    return !isComparedIn(field, owner) ? quote`() => true` : own && printer.withFunction(field, own);
  },
  struct(type, printer) {
    const tests = comparedFields(type).map(({ field, type: part }) =>
      equalField(printer, field, part, printer.read(field.name)),
    );
    return quote`
      if (!(${printer.areRecords(type)})) return ${printer.fallback(type)};
      return ${all(tests)};`;
  },
  list(type, printer) {
    const { a, b, index } = printer.names;
    return quote`
      if (!(${printer.areLists()})) return ${printer.fallback(type)};
      if (${a}.length !== ${b}.length) return false;
      for (let ${index} = 0; ${index} < ${a}.length; ${index}++) {
        if (!${equal(printer, type.element, [quote`${a}[${index}]`, quote`${b}[${index}]`])}) return false;
      }
      return true;`;
  },
  tuple(type, printer) {
    const tests = type.elements.map((each, at) =>
      equal(
        printer,
        each,
        printer.values.map((value) => quote`${value}[${at}]`),
      ),
    );
    return quote`
      if (!(${printer.areLists(tests.length)})) return ${printer.fallback(type)};
      return ${all(tests)};`;
  },
};

/** Primitives that are not identical may still be equal: `NaN`, or an object that stands where its type has none. */
function equal(printer: TraitPrinter, type: Lowered, values: readonly Tokens[], hint?: string): Tokens {
  const call = printer.call(type, values, hint);
  return isPrimitive(type) || type.kind === "union" ? quote`(${values[0]} === ${values[1]} || ${call})` : call;
}

function equalField(printer: TraitPrinter, field: Field, type: Lowered, values: readonly Tokens[]): Tokens {
  const own = comparerOf(field);
  return own ? printer.callWith(field, own, values) : equal(printer, type, values, field.name);
}

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, PartialEq, "equalFields", cx);
  const printer = new TraitPrinter(EQUAL, input, cx);
  const { a, b, other } = printer.names;
  const comparisons = (left: Tokens, right: Tokens): Tokens[] =>
    eachField(
      printer,
      subject.fields.filter(isCompared),
      (field, type) =>
        quoteSpanned(
          field,
        )`${equalField(printer, field, type, [subject.access(field, left), subject.access(field, right)])}`,
    );

  if (input.kind !== "class") {
    const statics = staticFunction(printer, subject, () => {
      const tests = comparisons(a, b);
      return quote`return ${tests.length > 0 ? all(tests) : quote`typeof ${a} === typeof ${b}`};`;
    });
    return { statics, items: printer.items };
  }

  const others = othersOf(printer, quote`this`);
  const tests = [
    subject.hasSuper ? quote`super.equalFields(${other})` : [],
    hasContents(printer, subject) ? quote`${printer.helper("equalContents")}(this, ${other})` : [],
    comparisons(quote`this`, other),
    others ? quote`${printer.general}(${others}, ${othersOf(printer, other)})` : [],
  ].flat();
  const isApart = (field: Field): boolean => isSkipped(field) || comparerOf(field) !== undefined;
  const apart = subject.fields.some(isApart)
    ? classChain(input.type).flatMap(({ fields }) => fields.filter(isApart).map(({ name }) => name))
    : [];
  const exact = areExact(printer, quote`this`, other);
  const equals = (): Tokens => quote`
    /** Whether \`other\` is of the same class and has equal fields. */
    equals(${other}: unknown): boolean {
      ${exact && quote`if (${exact}) return this.equalFields(${other} as this);`}
      return ${printer.helper("equalInstances")}(this, ${other});
    }`;
  return {
    members: quote`
      ${subject.hasSuper ? undefined : equals()}

      protected equalFields(${tests.length > 0 ? other : quote`_other`}: this): boolean {
        return ${all(tests)};
      }

      ${
        apart.length > 0
          ? quote`protected uncomparedFields(): string[] {
        return [#(${apart}),*];
      }`
          : undefined
      }`,
    items: printer.items,
  };
}

function all(tests: readonly Tokens[]): Tokens {
  if (tests.length <= 1) return tests[0] ?? quote`true`;
  return quote`(
    #(${tests})&&*
  )`;
}
