import { isObject } from "../values/data.js";
import { describe, Mismatch, unexpected, within, type Key } from "./error.js";
import { converting } from "./structs.js";

/** The constraints of a field's `@serde`. As in JSON Schema, each holds for the values of its own kind. */
export interface Constraints {
  readonly min?: number | bigint;
  readonly max?: number | bigint;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: RegExp;
  readonly check?: (value: never) => boolean | string;
}

/** A string's length is in code points. */
function lengthOf(value: unknown): number | undefined {
  if (typeof value === "string") return value.length - (value.match(/[\ud800-\udbff][\udc00-\udfff]/g)?.length ?? 0);
  if (!isObject(value)) return undefined;
  return Symbol.iterator in value
    ? ((value["length"] ?? value["size"]) as number)
    : Object.values(value).filter((each) => each !== undefined).length;
}

/** Gives `converted` back, or refuses the value that the program has: `live` when it is written, and else `converted` itself. */
export function constrain<Converted>(
  converted: Converted,
  key: Key,
  constraints: Constraints,
  live: unknown = converted,
): Converted {
  const { min, max, minLength, maxLength, pattern, check } = constraints;
  if (typeof live === "number" || typeof live === "bigint") {
    if (min !== undefined && live < min) unexpected(`at least ${min}`, live, key);
    if (max !== undefined && live > max) unexpected(`at most ${max}`, live, key);
  }
  const length = (minLength ?? maxLength) === undefined ? undefined : lengthOf(live);
  if (length !== undefined && (length < (minLength ?? 0) || length > (maxLength ?? Infinity)))
    throw within(
      new Mismatch(
        `a length of ${length < (minLength ?? 0) ? `at least ${minLength}` : `at most ${maxLength}`}`,
        `one of ${length}`,
      ),
      key,
    );
  if (typeof live === "string" && pattern?.test(live) === false)
    unexpected(`a string that matches ${String(pattern)}`, live, key);
  const verdict = check ? converting(key, () => check(live as never)) : true;
  if (verdict === true) return converted;
  throw within(
    new Mismatch(
      "a value that passes its check",
      describe(live) + (typeof verdict === "string" ? ` (${verdict})` : ""),
    ),
    key,
  );
}
