import { deserializerOf } from "../convert.js";
import { failing } from "../error.js";
import { reporting } from "../member.js";
import { reading } from "../mode.js";
import type { Issue } from "./issues.js";
import { Report } from "./report.js";

/** A new value, or what is wrong with the input. */
export type Validated<Value> =
  | { readonly value: Value; readonly issues?: undefined }
  | { readonly value?: undefined; readonly issues: readonly Issue[] };

/** Reads an input as `fromQObject` does, and only if that fails, again for all its faults. */
export function check(type: object, input: unknown): Validated<unknown> {
  const statics = deserializerOf(type);
  if (reading.mode === "exact" && !reporting.report && !reporting.isSpoiled) {
    reading.mode = "probing";
    reporting.patience = 8;
    try {
      const value = statics.deserialize.call(statics, input, undefined, 0);
      reading.mode = "exact";
      if (!reporting.isSpoiled) return { value };
    } catch {
      // The report has this fault too.
    }
    reading.mode = "exact";
    reporting.isSpoiled = failing.isQuiet = false;
  }
  return checkInto(new Report(), type, input);
}

/** A user's `check` may start another, so the mode is put back. */
export function checkInto(report: Report, type: object, input: unknown): Validated<unknown> {
  const statics = deserializerOf(type);
  const { mode } = reading;
  const { report: outer, isSpoiled } = reporting;
  reading.mode = "exact";
  reporting.report = report;
  try {
    const value = report.member((each, key, depth) => statics.deserialize(each, key, depth), input, undefined, false);
    const { issues } = report;
    return issues.length > 0 ? { issues } : { value };
  } finally {
    reading.mode = mode;
    reporting.report = outer;
    reporting.isSpoiled = isSpoiled;
  }
}
