import { classChain, defineAttribute, defineDerive, isFunctionField, quote, quoteSpanned } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Field, Tokens } from "../../macro/api.js";
import { helper } from "../code.js";
import { isStruct, plainFunction, subjectOf } from "../subject.js";

export const partialEq = defineAttribute("partialEq", { on: "field", options: { skip: "flag" } });

export const PartialEq: Derive = defineDerive({
  name: "PartialEq",
  on: ["class", "interface", "alias"],
  attributes: [partialEq],
  needsChecker: false,
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, PartialEq, "equalFields", cx);
  const equal = helper(cx, "equalValues");
  const comparisons = (a: Tokens, b: Tokens): Tokens[] =>
    subject.fields
      .filter(isCompared)
      .map(
        (field) =>
          quoteSpanned(
            field,
          )`${equal}(${subject.access(field, a)}, ${subject.access(field, b)}#(, ${plainFunction(field, PartialEq, "equals", cx)})?)`,
      );

  if (input.kind !== "class") {
    const tests = isStruct(input.type) ? comparisons(quote`a`, quote`b`) : [quote`${equal}(a, b)`];
    return {
      statics: quote`equals${input.generics.parameters}(a: ${subject.type}, b: ${subject.type}): boolean {
        return ${all(tests.length > 0 ? tests : [quote`typeof a === typeof b`])};
      }`,
    };
  }

  const tests = [
    subject.hasSuper ? quote`super.equalFields(other)` : [],
    comparisons(quote`this`, quote`other`),
  ].flat();
  const skipped = subject.fields.some(isSkipped)
    ? classChain(input.type).flatMap(({ fields }) => fields.filter(isSkipped).map(({ name }) => name))
    : [];
  const equals = quote`
    /** Whether \`other\` is of the same class and has equal fields. */
    equals(other: unknown): boolean {
      return ${helper(cx, "equalInstances")}(this, other, (same) => this.equalFields(same));
    }`;
  return {
    members: quote`
      ${subject.hasSuper ? undefined : equals}

      protected equalFields(${tests.length > 0 ? quote`other` : quote`_other`}: this): boolean {
        return ${tests.length > 0 ? all(tests) : true};
      }

      ${
        skipped.length > 0
          ? quote`protected uncomparedFields(): string[] {
        return [#(${skipped}),*];
      }`
          : undefined
      }`,
  };
}

export function isCompared(field: Field): boolean {
  return !isSkipped(field) && !isFunctionField(field);
}

/** The function of `derive` for the plain objects in a field. It has to pass over the fields that their `PartialEq` skips. */
export function agreeingFunction(field: Field, derive: Derive, name: string, cx: Context): Tokens | undefined {
  const own = plainFunction(field, derive, name, cx);
  const equals = own ? undefined : plainFunction(field, PartialEq, "equals", cx);
  if (equals)
    cx.error(field, `\`${derive.name}\` would not agree with \`${String(equals)}\` on \`${field.name}\`.`, {
      code: "QD2305",
      help: `derive \`${derive.name}\` on that type too.`,
    });
  return own;
}

function isSkipped(field: Field): boolean {
  return field.options(partialEq)?.skip === true;
}

function all(tests: readonly Tokens[]): Tokens {
  if (tests.length === 1) return tests[0]!;
  return quote`(
    #(${tests})&&*
  )`;
}
