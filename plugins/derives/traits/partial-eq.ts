import { classChain, defineDerive, quote } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Field, Tokens } from "../../macro/api.js";
import { subjectOf } from "../subject.js";
import { comparedFields, comparerOf, isSkipped, partialEq } from "./compared.js";
import { TraitPrinter, type Trait } from "./printer.js";
import { Pairing } from "./pairs.js";
import { areExact, hasContents, othersOf, staticFunction } from "./whole.js";

export const PartialEq: Derive = defineDerive({
  name: "PartialEq",
  provides: ["PartialEq"],
  on: ["class", "interface", "alias"],
  attributes: [partialEq],
  needsChecker: false,
  expand,
});

const equality = new Pairing(
  quote`true`,
  (identical, call) => quote`(${identical} || ${call})`,
  (tests) => quote`(
    #(${tests})&&*
  )`,
);

const EQUAL: Trait = {
  ...equality.trait,
  name: "PartialEq",
  verb: "equal",
  member: "equals",
  method: "equals",
  returns: quote`boolean`,
  struct: (type, printer, tag) => equality.struct(type, comparedFields(type), true, printer, tag),
  list(type, printer) {
    const { a, b, index } = printer.names;
    return quote`
      if (!(${printer.tests.areLists()})) return ${printer.fallback(type)};
      if (${a}.length !== ${b}.length) return false;
      for (let ${index} = 0; ${index} < ${a}.length; ${index}++) {
        if (!${equality.element(printer, type.element, index)}) return false;
      }
      return true;`;
  },
};

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, PartialEq, "equalFields", cx);
  const printer = new TraitPrinter(EQUAL, input, cx);
  const { a, b, other } = printer.names;

  if (input.kind !== "class") {
    const statics = staticFunction(printer, subject, () => {
      const tests = equality.fields(printer, subject, a, b);
      return quote`return ${tests.length > 0 ? equality.join(tests) : quote`typeof ${a} === typeof ${b}`};`;
    });
    return { statics, items: printer.items };
  }

  const others = othersOf(printer, quote`this`);
  const tests = [
    subject.hasSuper ? quote`super.equalFields(${other})` : [],
    hasContents(printer, subject) ? quote`${printer.helper("equalContents")}(this, ${other})` : [],
    equality.fields(printer, subject, quote`this`, other),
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
        return ${equality.join(tests)};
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
