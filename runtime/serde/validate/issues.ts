// A fault as the sender of the input is told of it. No message has a string of the input in it.

import type { IssueCode, Mismatch } from "../error.js";

/** One fault of an input. */
export interface Issue {
  /** The way to it, by the names that the input has. It is empty for the input as a whole. */
  readonly path: readonly (string | number)[];
  readonly code: IssueCode;
  readonly message: string;
}

/** For the faults whose `expected` is of use only to a developer. */
const MESSAGES: Partial<Record<IssueCode, string>> = {
  missing: "This is required.",
  pattern: "This is not in the right form.",
  check: "This is not valid.",
  invalid: "This is not valid.",
  union: "This is of none of the forms that are allowed.",
  unknown: "This is not a known field.",
  duplicate: "This is in the list already.",
  limit: "This is too deeply nested or too ambiguous to be checked.",
};

export function messageOf({ wording, code, bound, expected }: Mismatch): string {
  if (wording !== undefined || !bound)
    return wording ?? MESSAGES[code] ?? `Must be ${expected.replace("a dictionary", "an object")}.`;
  const [length, isText] = bound;
  const unit = `${isText ? "character" : "item"}${length === 1 ? "" : "s"}`;
  return `Must have ${code === "minLength" ? "at least" : "at most"} ${length} ${unit}.`;
}
