// How one reader serves both `fromQObject`, which stops at the first fault, and `validate`, which goes on. A reader that is started at the
// depth `REPORTING` hands each member of a list or a dictionary to the report, which notes a failure and lets the reader go on to the
// next. So a bundle has the report only if it calls `validate`.

import { failing, Mismatch, type Key } from "./error.js";
import { reading } from "./mode.js";

/** Checks a value in one direction, and converts it. `depth` is the number of lists and dictionaries around it. */
export type Converter<Result> = (value: unknown, key: Key, depth: number) => Result;

/** The report counts the real depth itself. */
export const REPORTING = -2;

/** What the readers ask of the report. */
export interface Reporter {
  /** Gives a placeholder for a member that fails. */
  member<Result>(convert: Converter<Result>, value: unknown, key: Key, isLeaf: boolean): Result;
  /** Reads a value as one member of a union, and throws its first fault. */
  trial<Result>(convert: Converter<Result>, value: unknown, key: Key): Result;
  /** Notes a fault of the dictionary that is being read, after those of its fields. Gives whether there is room for more. */
  defer(fault: Mismatch): boolean;
  /** Puts the faults of that dictionary into the order of some keys. */
  sort(keys: readonly string[]): void;
}

export const reporting: {
  report: Reporter | undefined;
  /** Whether some part of the value that is being read has failed. That value must then reach no code of the user's. */
  isSpoiled: boolean;
  /** How many more faults a probe passes over. Past a few, a throw is the quicker way out. */
  patience: number;
} = { report: undefined, isSpoiled: false, patience: 0 };

/** Converts a member of a list or a dictionary. */
export function member<Result>(convert: Converter<Result>, value: unknown, key: Key, depth: number): Result {
  return depth === REPORTING + 1 ? reporting.report!.member(convert, value, key, false) : convert(value, key, depth);
}

/** The same for a primitive, whose reader can fail quietly. */
export function leaf<Result>(convert: Converter<Result>, value: unknown, key: Key, depth: number): Result {
  if (depth === REPORTING + 1) return reporting.report!.member(convert, value, key, true);
  return reading.mode === "probing" ? probe(convert, value, key) : convert(value, key, depth);
}

function probe<Result>(convert: Converter<Result>, value: unknown, key: Key): Result {
  failing.isQuiet = reporting.patience > 0;
  const result = convert(value, key, 0);
  failing.isQuiet = false;
  if (!(result instanceof Mismatch)) return result;
  reporting.patience--;
  reporting.isSpoiled = true;
  return result;
}

/** Leaves a value that is spoiled. */
export function leave(): never {
  throw new Mismatch("a value with no fault", "one", "invalid");
}

/** A value that is about to be given to a user's code. */
export function unspoiled<Value>(value: Value): Value {
  return reporting.isSpoiled ? leave() : value;
}
