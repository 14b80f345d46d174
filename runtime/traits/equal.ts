import { bytesOf, isObject, isTextClass, tagOf, textOf, type Data } from "../migration/values.js";

/** The pairs that are being compared. Meeting one again is a cycle, which adds no difference. */
const open: unknown[] = [];

/** What a generated `equals` does: it compares the fields of two instances of one class. */
export function equalInstances<Instance extends object>(
  a: Instance,
  b: unknown,
  compare: (other: Instance) => boolean,
): boolean {
  if (a === b) return true;
  if (!isObject(b) || Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  return guarded(a, b, () => compare(b as Instance) && equalExtras(a as Data, b), true);
}

/** A subclass that derives nothing may have fields that no generated code compares. */
function equalExtras(a: Data, b: Data): boolean {
  const prototype = Object.getPrototypeOf(a) as object;
  if (Object.hasOwn(prototype, "equalFields")) return true;
  // Nothing says which properties are its own, so all are compared. Its private fields cannot be.
  const isHidden = /[{;}\s]#[\w$]+\s*[=;}\n]/.test(Function.prototype.toString.call(prototype.constructor));
  const skipped = (a["uncomparedFields"] as (() => string[]) | undefined)?.call(a) ?? [];
  return (
    !isHidden &&
    [...Object.keys(a), ...Object.keys(b)].every(
      (key) => typeof a[key] === "function" || skipped.includes(key) || equalValues(a[key], b[key]),
    )
  );
}

/** What `compare` gives, or `same` for a pair that is being compared in that way already. */
export function guarded<Result>(a: object, b: object, compare: () => Result, same: Result): Result {
  for (let at = 0; at < open.length; at += 3)
    if (open[at] === a && open[at + 1] === b && open[at + 2] === same) return same;
  open.push(a, b, same);
  try {
    return compare();
  } finally {
    open.length -= 3;
  }
}

/** A deep comparison, in which `NaN` equals itself. `plain` compares the plain objects, where their type has a derive of its own. */
export function equalValues(a: unknown, b: unknown, plain?: (a: never, b: never) => boolean): boolean {
  if (a === b || !isObject(a) || !isObject(b)) return a === b || Object.is(a, b);
  if (typeof a["equals"] === "function" && !ArrayBuffer.isView(a))
    return (a as { equals(other: unknown): boolean }).equals(b);
  const tag = tagOf(a);
  return tag === tagOf(b) && guarded(a, b, () => equalParts(tag, a, b, plain), true);
}

function equalParts(tag: string, a: Data, b: Data, plain: ((a: never, b: never) => boolean) | undefined): boolean {
  const same = (left: unknown, right: unknown): boolean => equalValues(left, right, plain);
  if (tag === "Date") return same(+a, +b);
  if (isTextClass(tag)) return textOf(a) === textOf(b);
  if (tag.endsWith("Array") || tag === "ArrayBuffer" || tag === "DataView") {
    const [left, right] = [a, b].map((each) =>
      tag.endsWith("Array") ? each : bytesOf(each as unknown as ArrayBuffer),
    ) as unknown as [unknown[], unknown[]];
    let index = 0;
    while (index < left.length && (left[index] === right[index] || same(left[index], right[index]))) index++;
    return index === left.length && index === right.length;
  }
  if (tag === "Map" || tag === "Set")
    return sameEntries(a as unknown as Set<unknown>, b as unknown as Set<unknown>, same);

  const prototype: unknown = Object.getPrototypeOf(a);
  if (prototype && Object.getPrototypeOf(prototype)) return false;
  if (plain) return plain(a as never, b as never);
  return [...Object.keys(a), ...Object.keys(b)].every((key) =>
    same(Object.hasOwn(a, key) ? a[key] : undefined, Object.hasOwn(b, key) ? b[key] : undefined),
  );
}

/** In any order. A key that is an object is matched by its contents. */
function sameEntries(a: Set<unknown>, b: Set<unknown>, same: (a: unknown, b: unknown) => boolean): boolean {
  const unmatched = new Map(b.entries());
  for (const [key, value] of a.entries()) {
    const candidates = isObject(key) ? [...unmatched.keys()] : unmatched.has(key) ? [key] : [];
    const at = candidates.findIndex((other) => same(key, other) && same(value, unmatched.get(other)));
    if (at < 0) return false;
    unmatched.delete(candidates[at]);
  }
  return unmatched.size === 0;
}
