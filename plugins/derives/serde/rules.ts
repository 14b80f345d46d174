// The code for what `@serde` asks of a value beyond its type: limits, a `check` and a `message`.

import { literal, lower, quote, savedValueOf } from "../../macro/api.js";
import type { Attributed, Field, Tokens, TypeShape } from "../../macro/api.js";
import { inlineObject } from "../code.js";
import { hasRules, serde, type SerdeOptions } from "./attribute.js";
import { Unsupported, type Coder, type Printer } from "./coder.js";
import { limitsOf, type Limits } from "./constraints.js";

/** The options of one field or one declaration, and the type that they are for. */
export interface Rules {
  readonly at: Attributed;
  readonly type: TypeShape;
  readonly options: SerdeOptions;
}

/** Those of the aliases that name a type, outermost first, and of its own declaration. A class with fields sees to its own. */
export function rulesOf(type: TypeShape): Rules[] {
  const at = type.alias?.declaration ?? ("declaration" in type ? type.declaration : undefined);
  const options = at?.options(serde);
  const isOwn = hasRules(options) && (type.alias ?? (type.kind !== "class" || savedValueOf(type)));
  return [...(isOwn ? [{ at: at!, type, options }] : []), ...(type.alias ? rulesOf(type.alias.target) : [])];
}

/** Whether a type, or a member of it as a union, has any. */
export function isRuled(type: TypeShape): boolean {
  return rulesOf(type).length > 0 || type.written?.some(isRuled) === true;
}

/** An option's code means something only in its own file. */
export function localCode(
  at: Attributed,
  expression: NonNullable<Field["initializer"]>,
  { input, derive }: Printer,
): NonNullable<Field["initializer"]> {
  if (at.span.source === input.span.source) return expression;
  throw new Unsupported(
    `\`${at.name}\` has code of another file in its options`,
    `derive \`${derive}\` on its type, and import that as a value`,
  );
}

export function withRules(coder: Coder, rules: Rules, printer: Printer): Coder {
  const { call, test } = constrained(coder, rules, printer);
  const { message } = rules.options;
  const leaf = coder.leaf === true;
  if (message === undefined || !printer.reading) return call === coder.call ? coder : { call, test, leaf };
  return {
    test,
    leaf,
    call: (...given) => quote`${printer.words.helper("withMessage")}(${message}, () => ${call(...given)})`,
  };
}

function constrained(coder: Coder, { at, type, options }: Rules, printer: Printer): Coder {
  const { cx, words, reading, input } = printer;
  const limits = limitsOf(type, options);
  if (!limits && !options.check) return coder;
  // A type parameter is not in scope in every function that is written.
  const valueType = (): Tokens => {
    const named = cx.nameType(type);
    return input.generics.names.some((name) => named.mentions(name)) ? quote`never` : named;
  };
  const pattern = limits?.pattern === undefined ? undefined : literal(new RegExp(limits.pattern, "u"));
  const format = limits?.format && words.helper(limits.format.helper);
  const constraints = inlineObject({
    ...limits,
    pattern,
    format,
    check:
      options.check &&
      quote`${localCode(at, options.check, printer)} satisfies (value: ${valueType()}) => boolean | string`,
  });
  const { test } = coder;
  return {
    call: (value, key, depth) =>
      quote`${words.helper("constrain")}(${coder.call(value, key, depth)}, ${key}, ${constraints}#(, ${reading ? undefined : value})?)`,
    test:
      test && limits && !options.check
        ? (value) => quote`#(${[test(value), ...testsOf(value, type, limits, [format, pattern])]}) && *`
        : undefined,
  };
}

/** Tests that only a primitive within its limits passes. A short string may fail them too, and then has its code points counted. */
function testsOf(value: Tokens, type: TypeShape, limits: Limits, matchers: readonly (Tokens | undefined)[]): Tokens[] {
  const { min, max, minLength = 0, maxLength } = limits;
  const byKind = {
    number: [min === undefined ? [] : quote`${value} >= ${min}`, max === undefined ? [] : quote`${value} <= ${max}`],
    string: [
      // A code point has two units at most.
      minLength === 0 ? [] : quote`${value}.length >= ${2 * minLength - 1}`,
      maxLength === undefined ? [] : quote`${value}.length <= ${maxLength}`,
      matchers.flatMap((each) => (each ? quote`${each}.test(${value})` : [])),
    ],
  };
  return Object.entries(byKind).flatMap(([kind, lists]) => {
    const tests = lists.flat();
    if (tests.length === 0 || lower(type).kind === "primitive") return tests;
    return quote`typeof ${value} !== ${kind} || ${quote`#(${tests}) && *`}`;
  });
}
