import { bytesOf, isObject, isPlain, isTextClass, own, tagOf, type Data, textOf } from "../migration/values.js";
import { equalValues, guarded } from "./equal.js";

type Plain = ((a: never, b: never) => number) | undefined;

/** Values of different kinds are in this order, and then come the others by their names. */
const KINDS = ["Undefined", "Null", "Boolean", "Number", "BigInt", "String"];

function order<Value>(a: Value, b: Value): number {
  return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
}

function classOf(value: object): string {
  return isPlain(value) ? "" : value.constructor.name;
}

function unordered(value: object): never {
  throw new TypeError(
    `Two instances of ${value.constructor?.name || tagOf(value)} are not equal, and have no order. Derive Ord on that class.`,
  );
}

/** What a generated `compare` does. Instances of different classes are never equal, and are in the order of their classes' names. */
export function compareInstances<Instance extends object>(
  a: Instance,
  b: Instance,
  compare: (other: Instance) => number,
): number {
  if (a === b) return 0;
  if (!isObject(b)) throw new TypeError(`An instance of ${a.constructor.name} cannot be compared with ${textOf(b)}.`);
  const prototype = Object.getPrototypeOf(a) as object;
  if (prototype !== Object.getPrototypeOf(b)) return order(classOf(a), classOf(b)) || unordered(a);
  const result = guarded(a, b, () => compare(b), 0);
  // A subclass that does not derive it may have fields that no generated code compares.
  const isWhole = Object.hasOwn(prototype, "compareFields") || !("equals" in a);
  return result !== 0 || isWhole || equalValues(a, b) ? result : unordered(a);
}

/** -1, 0 or 1. It is 0 for just those values that `equalValues` calls equal. `plain` is as there. */
export function compareValues(a: unknown, b: unknown, plain?: Plain): number {
  if (a === b) return 0;
  const [tag, other] = [tagOf(a), tagOf(b)];
  if (tag !== other) return order(KINDS.indexOf(tag) >>> 0, KINDS.indexOf(other) >>> 0) || order(tag, other);
  if (KINDS.includes(tag)) return order(a, b);
  if (!isObject(a) || !isObject(b)) throw new TypeError(`Two values of the type ${typeof a} have no order.`);
  const byClass = tag === "Object" ? order(classOf(a), classOf(b)) : 0;
  if (byClass !== 0) return byClass;
  if (typeof a["compare"] === "function" && !ArrayBuffer.isView(a))
    return Math.sign((a as { compare(other: unknown): number }).compare(b));
  return guarded(a, b, () => compareParts(tag, a, b, plain), 0);
}

function compareLists(a: ArrayLike<unknown>, b: ArrayLike<unknown>, plain: Plain): number {
  for (let index = 0; index < a.length && index < b.length; index++) {
    const result = compareValues(a[index], b[index], plain);
    if (result !== 0) return result;
  }
  return order(a.length, b.length);
}

function compareParts(tag: string, a: Data, b: Data, plain: Plain): number {
  const asLists = (listOf: (value: never) => ArrayLike<unknown>): number =>
    compareLists(listOf(a as never), listOf(b as never), plain);
  if (tag === "Date") return order(+a, +b);
  if (isTextClass(tag)) return asLists((value: URL) => [String(value)]);
  if (tag.endsWith("Array")) return asLists((value) => value);
  if (tag === "ArrayBuffer" || tag === "DataView") return asLists(bytesOf);
  if (tag === "Map" || tag === "Set")
    return asLists((value: Set<unknown>) => [...value.entries()].sort((x, y) => compareLists(x, y, plain)));
  if (!isPlain(a) || !isPlain(b)) return equalValues(a, b) ? 0 : unordered(isPlain(a) ? b : a);
  if (plain) return plain(a as never, b as never);
  const keys = [...new Set([...Object.keys(a), ...Object.keys(b)])].sort();
  return asLists((value: Data) => keys.map((key) => own(value, key)));
}
