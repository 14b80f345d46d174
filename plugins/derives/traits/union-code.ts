// Sends the values of a union to the function for their member.

import { quote, type Context, type LoweredCase, type Tokens } from "../../macro/api.js";
import { helper } from "../code.js";

/** What the dispatch needs of the function that it stands in. */
export interface Dispatch {
  readonly cx: Context;
  /** The function's one or two values. Two have to be of one member. */
  readonly values: readonly Tokens[];
  readonly names: Readonly<Record<"value" | "key", Tokens>>;
  /** The statement for a member, if it has code of its own; and the call for any other values. */
  readonly bodyOf: (each: LoweredCase) => Tokens | undefined;
  readonly otherwise: Tokens;
  /** Adds a function, and gives its name. */
  readonly hoist: (signatureAndBody: Tokens) => Tokens;
}

/** The test that a value is a plain object. With `?.` in place of the first two parts, V8 would not see that the constructor is a constant. */
export function recordTest(value: Tokens, cx: Context): Tokens {
  return quote`${value} !== undefined && ${value} !== null && ${helper(cx, "isRecord")}(${value}, ${value}.constructor)`;
}

/** The key whose value tells all the members apart, if there is one. */
export function tagOfCases(cases: readonly LoweredCase[]): string | undefined {
  const tag = cases[0]!.key;
  return cases.every((each) => each.values && each.key === tag) ? tag : undefined;
}

/** The statements of a union's function. A wrong guess is only slower, since each member's function checks its values. */
export function dispatchCode(cases: readonly LoweredCase[], dispatch: Dispatch): Tokens {
  const { cx, values, names, bodyOf, otherwise } = dispatch;
  const tag = tagOfCases(cases);
  const isTagged = tag !== undefined;
  const caseOf = isTagged ? undefined : dispatch.hoist(caseFunction(cases, names.value, cx));
  const [first, second] = values.map((each) =>
    caseOf ? quote`${caseOf}(${each})` : quote`(${each} as ${cx.importType("qderive/generated", "Data")})[${tag}]`,
  );
  const areNothing = values.map((each) => quote`${each} === undefined || ${each} === null`);
  const clauses = cases.flatMap((each, at) => {
    const body = bodyOf(each);
    return body ? quote`#(case ${isTagged ? each.values : [at]}:)* ${body}` : [];
  });
  return quote`
    ${caseOf ? undefined : quote`if (#(${areNothing}) || *) return ${otherwise};`}
    ${second && quote`const ${names.key} = ${first};`}
    switch (${second ? quote`${names.key} === ${second} ? ${names.key} : undefined` : first}) {
      #(${clauses})*
      default: return ${otherwise};
    }`;
}

/** The function that gives the index of a value's case. A key that holds `undefined` counts as missing, as it does for equality. */
function caseFunction(cases: readonly LoweredCase[], value: Tokens, cx: Context): Tokens {
  const [others, objects]: [Tokens[], Tokens[]] = [[], []];
  for (const [at, { tag, key, values }] of cases.entries()) {
    if (tag === "Array") others.push(quote`if (${cx.global("Array")}.isArray(${value})) return ${at};`);
    else if (tag !== "Object") others.push(quote`if (${helper(cx, "tagOf")}(${value}) === ${tag}) return ${at};`);
    else if (key === undefined) objects.push(quote`return ${at};`);
    else if (values) objects.push(quote`if (#(${value}[${key}] === ${values}) || *) return ${at};`);
    else objects.push(quote`if (${value}[${key}] !== undefined) return ${at};`);
  }
  const plain = (): Tokens => quote`if (${recordTest(value, cx)}) {
    #(${objects})*
  }`;
  return quote`(${value}: unknown): number {
    #(${others})*
    ${objects.length > 0 ? plain() : undefined}
    return -1;
  }`;
}
