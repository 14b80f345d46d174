// Sends the values of a union to the function for their member.

import { quote, type Context, type LoweredCase, type Tokens } from "../../macro/api.js";
import { helper } from "../code.js";

/** What the dispatch needs of the function that it stands in. */
export interface Dispatch {
  readonly cx: Context;
  /** The function's one or two values. Two have to be of one member. */
  readonly values: readonly Tokens[];
  readonly names: Readonly<Record<"value" | "key", Tokens>>;
  /** The call for a member, if it has a function; and that for any other values. */
  readonly callOf: (each: LoweredCase) => Tokens | undefined;
  readonly otherwise: Tokens;
  /** Adds a function, and gives its name. */
  readonly hoist: (signatureAndBody: Tokens) => Tokens;
}

/** The statements of a union's function. A wrong guess is only slower, since each member's function checks its values. */
export function dispatchCode(cases: readonly LoweredCase[], dispatch: Dispatch): Tokens {
  const { cx, values, names, callOf, otherwise } = dispatch;
  const tag = cases[0]!.key;
  const isTagged = cases.every((each) => each.values && each.key === tag);
  const caseOf = isTagged ? undefined : dispatch.hoist(caseFunction(cases, names.value, cx));
  const [first, second] = values.map((each) =>
    caseOf
      ? quote`${caseOf}(${each})`
      : quote`(${each} as ${cx.importType("qderive/generated", "Data")} | undefined)?.[${tag}]`,
  );
  const clauses = cases.flatMap((each, at) => {
    const call = callOf(each);
    return call ? quote`#(case ${isTagged ? each.values : [at]}:)* return ${call};` : [];
  });
  return quote`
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
  const plain = (): Tokens => quote`if (${helper(cx, "isRecord")}(${value}, ${value}?.constructor)) {
    #(${objects})*
  }`;
  return quote`(${value}: unknown): number {
    #(${others})*
    ${objects.length > 0 ? plain() : undefined}
    return -1;
  }`;
}
