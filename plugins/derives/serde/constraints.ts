// The limits that `@serde` sets on a value.

import { describeType, STRING_FORMATS, type StringFormat, type TypeShape } from "../../macro/api.js";
import { camelCase } from "../spelling.js";
import type { SerdeOptions } from "./attribute.js";
import { Unsupported } from "./coder.js";

export interface Limits {
  readonly min: number | bigint | undefined;
  readonly max: number | bigint | undefined;
  readonly minLength: number | undefined;
  readonly maxLength: number | undefined;
  /** The source of a regular expression, for the flag `u`. */
  readonly pattern: string | undefined;
  readonly format: (StringFormat & { readonly name: string; readonly helper: string }) | undefined;
}

/** The kinds of type that each is for. */
const KINDS: Readonly<Record<keyof Limits, RegExp>> = {
  min: /^(?:scalar|number|bigint)$/,
  max: /^(?:scalar|number|bigint)$/,
  minLength: /^(?:string|array|tuple|typedArray|set|map|record)$/,
  maxLength: /^(?:string|array|tuple|typedArray|set|map|record)$/,
  pattern: /^string$/,
  format: /^string$/,
};
/** Those whose values the JSON has in the same form as the program, so that a limit means the same to both. */
const PLAIN = /^(?:scalar|number|bigint|string|array|tuple|typedArray|set|map|record|literal|boolean|null)$/;

/** `undefined` where there are none. Throws `Unsupported` for one that its type cannot have. */
export function limitsOf(type: TypeShape, options: SerdeOptions): Limits | undefined {
  const given = (Object.keys(KINDS) as (keyof Limits)[]).filter((name) => options[name] !== undefined);
  if (given.length === 0) return undefined;
  const members = type.kind === "union" ? type.members : [type];
  for (const name of given) {
    if (options.with ?? options.flatten)
      throw new Unsupported(`\`${name}\` cannot be used with \`${options.with ? "with" : "flatten"}\``, "use `check`");
    if (!members.some(({ kind }) => KINDS[name].test(kind)) || !members.every(({ kind }) => PLAIN.test(kind)))
      throw new Unsupported(`\`${name}\` means nothing for a \`${describeType(type)}\``, "use `check`");
  }
  const { minLength, maxLength } = options;
  const [min, max] = [options.min, options.max].map((bound) => {
    if (bound === undefined || typeof bound === "bigint" || Number.isFinite(bound))
      return bound as number | bigint | undefined;
    throw new Unsupported("`min` and `max` have to be finite numbers", "give them numbers");
  });
  if (
    (min ?? -Infinity) > (max ?? Infinity) ||
    Math.max(0, minLength ?? 0) > (maxLength ?? Infinity) ||
    (minLength ?? 0) < 0
  )
    throw new Unsupported("no value is within its limits", "mend the limits");
  return { min, max, minLength, maxLength, pattern: patternOf(options), format: formatOf(options) };
}

function formatOf({ format: name }: SerdeOptions): Limits["format"] {
  if (name === undefined) return undefined;
  const format = STRING_FORMATS.get(name);
  if (format) return { ...format, name, helper: `${camelCase(name)}Format` };
  throw new Unsupported(
    `there is no format ${JSON.stringify(name)}`,
    `use one of ${[...STRING_FORMATS.keys()].join(", ")}`,
  );
}

function patternOf({ pattern }: SerdeOptions): string | undefined {
  if (pattern === undefined) return undefined;
  if (typeof pattern !== "string" && (pattern.type !== "RegExpLiteral" || !/^u?$/.test(pattern.flags)))
    throw new Unsupported(
      "`pattern` has to be a constant string, or a regular expression with no flag but `u`",
      "write it so, or use `check`",
    );
  try {
    return new RegExp(typeof pattern === "string" ? pattern : pattern.pattern, "u").source;
  } catch (error) {
    throw new Unsupported(`its \`pattern\` is not valid (${(error as Error).message})`, "mend it for the flag `u`");
  }
}
