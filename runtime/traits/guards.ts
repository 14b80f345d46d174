// How written-out code sees that a value is what its type says. Any other goes to the general helper.

import { isObject, type Data } from "../values/data.js";
import { isExtended, isSparse, kindOf, LONG } from "../values/kinds.js";

/**
 * Whether a value is a plain object. The caller reads its `constructor`, because that read is fast only in a place that sees few
 * shapes of object.
 */
export function isRecord(value: unknown, constructor: unknown): value is Data {
  return constructor === Object || (isObject(value) && kindOf(value) === "plain");
}

/** Whether an object has no key but `keys`, in their order or not. With `inOrder`, it has to have them all, and in that order. */
export function hasKeys(value: object, keys: readonly string[], inOrder = false): boolean {
  let at = 0;
  for (const key in value) if (key !== keys[at++] && (inOrder || !keys.includes(key))) return false;
  return !inOrder || at === keys.length;
}

/** Whether a value is an array that a loop over its indexes suits. */
export function isList(value: unknown, constructor: unknown): value is unknown[] {
  return (
    Array.isArray(value) && (constructor === Array || !isExtended(value)) && (value.length < LONG || !isSparse(value))
  );
}

/** Whether one of some properties is a getter, which a shallow copy would turn into its value. */
export function hasGetters(value: object, keys: readonly string[]): boolean {
  return keys.some(
    (key) => (value as { __lookupGetter__?(key: string): unknown }).__lookupGetter__?.(key) !== undefined,
  );
}
