// What a declared type tells a general helper about the parts of a value.

import type { Data } from "../values/data.js";
import { isExtended, kindOf } from "../values/kinds.js";

/** The functions for the parts of a value. A part that has none is left to the general helper. */
export interface Parts<Fn> {
  /** By a property's name, or by an index. */
  readonly fields?: Readonly<Record<string, Fn>>;
  /** For each other element, and for the values of a map or a record. */
  readonly item?: Fn;
  /** For the keys of a map. */
  readonly key?: Fn;
}

/** A bare function, which earlier releases give, is for every plain object in the value. */
export type Guide<Fn> = Parts<Fn> | Fn | undefined;

export const NO_PARTS: Parts<never> = {};

/** The function for the part at a key or an index. */
export function partAt<Fn>({ fields, item }: Parts<Fn>, key: string | number): Fn | undefined {
  return fields && Object.hasOwn(fields, key) ? fields[key] : item;
}

/** A function that makes the same of each bare function once. */
export function onceFor<Fn extends object, Made>(make: (plain: Fn) => Made): (plain: Fn) => Made {
  const made = new WeakMap<Fn, Made>();
  return (plain) => made.get(plain) ?? made.set(plain, make(plain)).get(plain)!;
}

type Binary<Result> = (a: never, b: never) => Result;

/** Gives for each bare function, once, the step that applies it to two plain objects, and hands it on to the parts of any others. */
export function stepsBy<Result>(
  ofValues: (a: unknown, b: unknown, guide: Binary<Result>) => Result,
  ofParts: (a: Data, b: Data, parts: Parts<Binary<Result>>) => Result,
): (plain: Binary<Result>) => Binary<Result> {
  return onceFor((plain) => {
    const item = (a: unknown, b: unknown): Result => ofValues(a, b, plain);
    return (a, b) =>
      kindOf(a) === "plain" && kindOf(b) === "plain" ? plain(a, b) : ofParts(a, b, { item, key: item });
  });
}

/**
 * Tells whether an object's method is the one that a derive wrote beside `hook`, and not one that is written by hand. Only such a
 * method is known to do nothing with the results for its parts but pass them on, so that those may be put off. The derive writes it into
 * the first class of a hierarchy, or with `inEach` into any.
 */
export function derivedTest(method: string, hook: string, inEach = false): (object: object) => boolean {
  const verdicts = new WeakMap<object, boolean>();
  let lastDerived: unknown;
  return (object) => {
    const fn = (object as Record<string, object>)[method]!;
    if (fn === lastDerived) return true;
    if (!verdicts.has(fn)) {
      let first: object | undefined;
      for (let each: object | null = object; each; each = Object.getPrototypeOf(each) as object | null)
        if (Object.hasOwn(each, hook) && (!inEach || Object.getOwnPropertyDescriptor(each, method)?.value === fn))
          first = each;
      verdicts.set(fn, first !== undefined && Object.getOwnPropertyDescriptor(first, method)?.value === fn);
    }
    if (!verdicts.get(fn)) return false;
    lastDerived = fn;
    return true;
  };
}

/** Whether an object says itself what it equals. The `equals` of a `Buffer` or a value class throws for an argument of another kind. */
export function hasEquals(value: Data): boolean {
  if (typeof value["equals"] !== "function") return false;
  return (
    value["equalFields"] !== undefined ||
    !(ArrayBuffer.isView(value) || (kindOf(value) === "value" && !isExtended(value)))
  );
}
