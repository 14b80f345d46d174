import { valueClassOf } from "../values/classes.js";
import { privateFieldsOf } from "../values/private-fields.js";
import { isObject, own, tagOf, type Data } from "../values/data.js";
import { furtherKeys, isExtended, kindOf, usedIndexes, type Kind } from "../values/kinds.js";
import { elementsOf, equalValues } from "./equal.js";
import { areTwins } from "./functions.js";
import { derivedTest, NO_PARTS, partAt, stepsBy, type Guide, type Parts } from "./guide.js";
import { PairWalk } from "./pair-walk.js";

type Compare = (a: never, b: never) => number;
type Entry = readonly [key: never, value: never];

/** Primitives of different kinds are in this order, and then come the objects by their tags. */
const KINDS = ["undefined", "null", "boolean", "number", "bigint", "string"];

/** Each set or map of the walk that is under way, in order. One that holds itself is not sorted again for that. */
let sorted: Map<object, Entry[]> | undefined;

// Which difference of two cyclic values is the first depends on where the cycle is cut. That has to be at its first repeat.
const walk: PairWalk<number> = /* @__PURE__ */ new PairWalk<number>(
  0,
  () => walk.hasRepeats,
  () => (sorted = undefined),
);
const isDerived = /* @__PURE__ */ derivedTest("compare", "compareFields");

function order<Value>(a: Value, b: Value): number {
  return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
}

function classOf(value: object): string {
  const kind = kindOf(value);
  return kind === "instance" || (kind !== "plain" && isExtended(value)) ? value.constructor.name : "";
}

function unordered(value: object): never {
  throw new TypeError(
    `Two instances of ${value.constructor?.name || tagOf(value)} are not equal, and have no order. Derive Ord on that class.`,
  );
}

/** What `compare` gives for two values of a type whose values may be cyclic, or of any depth. */
export function compareInside(a: unknown, b: unknown, compare: Compare): number {
  if (a === b) return 0;
  return isObject(a) && isObject(b) ? walk.visit(a, b, compare) : compare(a as never, b as never);
}

/** What a generated `compare` does. Instances of different classes are never equal, and are in the order of their classes' names. */
export function compareInstances<Instance extends object>(
  a: Instance,
  b: Instance,
  compare?: (other: Instance) => number,
): number {
  if (a === b) return 0;
  if (!isObject(b))
    throw new TypeError(`An instance of ${a.constructor.name} cannot be compared with ${b as unknown as string}.`);
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return order(classOf(a), classOf(b)) || unordered(a);
  return walk.visit(a, b, compareFields, compare);
}

function compareFields(
  a: { compareFields(other: object): number },
  b: object,
  compare?: (other: object) => number,
): number {
  const result = compare ? compare(b) : a.compareFields(b);
  // A subclass that does not derive it may have fields that no generated code compares.
  if (result !== 0 || Object.hasOwn(Object.getPrototypeOf(a) as object, "compareFields") || !("equals" in a))
    return result;
  return walk.visit(a, b, requireEqual);
}

function requireEqual(a: object, b: object): number {
  return equalValues(a, b) ? 0 : unordered(a);
}

/** The order that a field's `with` gives. */
export function compareBy<Value>(a: Value, b: Value, compare: (a: Value, b: Value) => boolean | number): number {
  const result = a === b || walk.outside(() => compare(a, b));
  if (result === true || (typeof result === "number" && !Number.isNaN(result)))
    return result === true ? 0 : order(result, 0);
  throw new TypeError(
    `Two values are not equal, and have no order: the function in \`with\` gave ${result}, and not a number.`,
  );
}

/** -1, 0 or 1. It is 0 for just those values that `equalValues` calls equal. */
export function compareValues(a: unknown, b: unknown, guide?: Guide<Compare>): number {
  if (typeof a === "string" && typeof b === "string") return a === b ? 0 : a < b ? -1 : 1;
  if (typeof a === "number" && typeof b === "number") return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
  return a === b ? 0 : compareOthers(a, b, guide);
}

function compareOthers(a: unknown, b: unknown, guide: Guide<Compare>): number {
  if (!isObject(a) || !isObject(b)) {
    const [left, right] = [a, b].map((each) => KINDS.indexOf(each === null ? "null" : typeof each) >>> 0);
    if (left !== right || left! < KINDS.length) return order(left, right) || order(a, b);
    if (tagOf(a) !== tagOf(b) || areTwins(a, b)) return order(tagOf(a), tagOf(b));
    throw new TypeError(`Two values of the type ${typeof a} have no order.`);
  }
  if (a.constructor !== b.constructor) {
    const byClass = order(tagOf(a), tagOf(b)) || order(classOf(a), classOf(b));
    if (byClass !== 0) return byClass;
  }
  if (typeof a["compare"] === "function" && ("compareFields" in a || !ArrayBuffer.isView(a)))
    return isDerived(a) ? walk.visit(a, b, askCompare) : walk.outside(() => askCompare(a, b));
  if (typeof guide === "function") return walk.visit(a, b, stepFor(guide));
  return guide ? compareParts(a, b, guide) : walk.visit(a, b, compareParts);
}

function askCompare(a: object, b: object): number {
  return order((a as { compare(other: unknown): number }).compare(b), 0);
}

const stepFor = /* @__PURE__ */ stepsBy(compareValues, compareParts);

function compareParts(a: Data, b: Data, parts: Parts<Compare> = NO_PARTS): number {
  const kind = kindOf(a);
  if (kind === "instance" || kind !== kindOf(b)) return requireEqual(a, b);
  if (kind === "plain") return compareProperties(a, b, [...Object.keys(a), ...Object.keys(b)], parts);
  const result = compareHeld(kind, a, b, parts);
  if (result !== 0 || !isExtended(a)) return result;
  if ((a.constructor !== b.constructor && kind !== "value") || privateFieldsOf(a.constructor).length > 0) unordered(a);
  return compareProperties(a, b, [...furtherKeys(a), ...furtherKeys(b)], NO_PARTS);
}

/** Orders what two instances hold as the collection or the value that their class extends. */
export function compareContents(a: object, b: object): number {
  return compareHeld(kindOf(a), a as Data, b as Data, NO_PARTS);
}

function compareHeld(kind: Kind, a: Data, b: Data, parts: Parts<Compare>): number {
  switch (kind) {
    case "list":
      return compareLists(a as never, b as never, parts, usedIndexes(a as never, b as never));
    case "binary":
      return compareLists(elementsOf(a as never) as never, elementsOf(b as never) as never, NO_PARTS);
    case "set":
    case "map": {
      const [key = compareValues, value = compareValues] = [kind === "set" ? parts.item : parts.key, parts.item];
      const item = (x: Entry, y: Entry): number => key(x[0], y[0]) || (kind === "set" ? 0 : value(x[1], y[1]));
      return walk.visit([a], [b], compareSorted, item);
    }
    case "value": {
      const row = valueClassOf(tagOf(a))!;
      return compareValues(row.held(a), row.held(b));
    }
    default:
      return 0;
  }
}

function compareSorted([a]: [Set<never>], [b]: [Set<never>], item: (x: Entry, y: Entry) => number): number {
  function entriesOf(collection: Set<never>): Entry[] {
    sorted ??= new Map();
    if (!sorted.has(collection)) {
      const entries: Entry[] = [...collection.entries()];
      sorted.set(collection, entries);
      sorted.set(
        collection,
        walk.outside(() => entries.toSorted(item)),
      );
    }
    return sorted.get(collection)!;
  }
  return compareLists(entriesOf(a) as never, entriesOf(b) as never, { item });
}

function compareLists(a: readonly never[], b: readonly never[], parts: Parts<Compare>, indexes?: number[]): number {
  const length = Math.min(a.length, b.length);
  for (const at of indexes ?? a.keys()) {
    if (at >= length) break;
    const result = (partAt(parts, at) ?? compareValues)(a[at]!, b[at]!);
    if (result !== 0) return result;
  }
  return order(a.length, b.length);
}

/** By their sorted keys. */
function compareProperties(a: Data, b: Data, keys: string[], parts: Parts<Compare>): number {
  for (const key of [...new Set(keys)].sort()) {
    const result = (partAt(parts, key) ?? compareValues)(own(a, key) as never, own(b, key) as never);
    if (result !== 0) return result;
  }
  return 0;
}
