// A function that a constructor made belongs to its object, so a copy's own stands for the original's.

import { codeOf } from "../values/code.js";

/** For a copy's function, the one that it stands for, through any number of copies. */
const firsts = /* @__PURE__ */ new WeakMap<object, unknown>();

/** Whether one place in the program made two functions. They then count as equal. */
export function pairTwins(original: unknown, made: unknown): boolean {
  if (typeof original !== "function" || typeof made !== "function") return false;
  if (original.name !== made.name || codeOf(original) !== codeOf(made)) return false;
  firsts.set(made, firsts.get(original) ?? original);
  return true;
}

/** Whether two values are one function, or stand for one. */
export function areTwins(a: unknown, b: unknown): boolean {
  return typeof a === "function" && typeof b === "function" && (firsts.get(a) ?? a) === (firsts.get(b) ?? b);
}
