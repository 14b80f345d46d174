import { isObject } from "../values/data.js";
import { describe, fail, failing, Mismatch, type IssueCode, type Key } from "./error.js";
import type { Format } from "./formats.js";
import { reporting } from "./member.js";
import { converting } from "./structs.js";

/** The constraints of one `@serde`. As in JSON Schema, each holds for the values of its own kind. */
export interface Constraints {
  readonly min?: number | bigint;
  readonly max?: number | bigint;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: RegExp;
  readonly format?: Format;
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
  const { min, max, minLength, maxLength, pattern, format, check } = constraints;
  if (converted instanceof Mismatch) return converted;
  const faults: Mismatch[] = [];
  if (typeof live === "number" || typeof live === "bigint") {
    if (min !== undefined && live < min) faults.push(faultOf(`at least ${min}`, live, "min"));
    if (max !== undefined && live > max) faults.push(faultOf(`at most ${max}`, live, "max"));
  }
  const length = (minLength ?? maxLength) === undefined ? undefined : lengthOf(live);
  if (length !== undefined && (length < (minLength ?? 0) || length > (maxLength ?? Infinity))) {
    const isShort = length < (minLength ?? 0);
    const bound = (isShort ? minLength : maxLength)!;
    const expected = `a length of ${isShort ? "at least" : "at most"} ${bound}`;
    faults.push(new Mismatch(expected, `one of ${length}`, isShort ? "minLength" : "maxLength"));
    faults[0]!.bound = [bound, typeof live === "string"];
  }
  // `maxLength` is what bounds the time of a pattern.
  if (typeof live === "string" && faults[0]?.code !== "maxLength") {
    if (format?.test(live) === false) faults.push(faultOf(format.noun, live, "format"));
    if (pattern?.test(live) === false)
      faults.push(faultOf(`a string that matches ${String(pattern)}`, live, "pattern"));
  }
  if (faults.length > 0) {
    const first = faults.shift()!;
    first.others = faults;
    return fail(first, key);
  }
  const verdict = check && !reporting.isSpoiled ? verdictOf(check, live, key) : true;
  if (verdict === true) return converted;
  const isWorded = typeof verdict === "string";
  const found = describe(live) + (isWorded ? ` (${verdict})` : "");
  const fault = new Mismatch("a value that passes its check", found, "check");
  return fail(Object.assign(fault, isWorded && { wording: verdict }), key);
}

/** A user's code may read something else, whose failure has to be thrown. */
function verdictOf(check: NonNullable<Constraints["check"]>, live: unknown, key: Key): boolean | string {
  const { isQuiet } = failing;
  failing.isQuiet = false;
  const verdict = converting(key, () => check(live as never));
  failing.isQuiet = isQuiet;
  return verdict;
}

function faultOf(expected: string, live: unknown, code: IssueCode): Mismatch {
  return new Mismatch(expected, describe(live), code);
}

/** Gives `message` to a fault of the value itself, and not to one of its parts. A string from a `check` stays. */
export function withMessage<Result>(message: string, convert: () => Result): Result {
  try {
    return worded(convert(), message);
  } catch (error) {
    throw worded(error, message);
  }
}

function worded<Result>(result: Result, wording: string): Result {
  const isHere = result instanceof Mismatch && result.keys.slice(0, -1).every((key) => key === undefined);
  if (isHere && (result.code !== "check" || result.wording === undefined))
    Object.assign(result, { wording, others: undefined });
  return result;
}
