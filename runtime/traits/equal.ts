import { valueClassOf } from "../values/classes.js";
import { privateFieldsOf } from "../values/private-fields.js";
import { bytesOf, isObject, own, tagOf, type Binary, type Data } from "../values/data.js";
import { classTagOf, furtherKeys, isExtended, kindOf, usedIndexes, type Kind } from "../values/kinds.js";
import { areTwins } from "./functions.js";
import { derivedTest, hasEquals, NO_PARTS, partAt, stepsBy, type Guide, type Parts } from "./guide.js";
import { hashValue } from "./hash.js";
import { PairWalk } from "./pair-walk.js";

type Equal = (a: never, b: never) => boolean;
type Entry = readonly [key: unknown, value: unknown];

/**
 * The entries whose keys are objects are first paired in their order, which is right for a copy and needs no trials. Only if that
 * has been done, and a difference is found, is each tried against the others.
 */
let pairing: "untried" | "guessed" | "exact" = "untried";
/** The keys that have been tried against each other in vain. */
let failures: Map<unknown, Set<unknown>> | undefined;

const walk = /* @__PURE__ */ new PairWalk<boolean>(
  true,
  () => pairing === "guessed" && Boolean((pairing = "exact")),
  () => {
    pairing = "untried";
    failures = undefined;
  },
);
const isDerived = /* @__PURE__ */ derivedTest("equals", "equalFields");

/** What `equal` gives for two values of a type whose values may be cyclic, or of any depth. */
export function equalInside(a: unknown, b: unknown, equal: Equal): boolean {
  return isObject(a) && isObject(b) ? a === b || walk.visit(a, b, equal) : equal(a as never, b as never);
}

/** What a generated `equals` does: it compares the fields of two instances of one class. */
export function equalInstances<Instance extends object>(
  a: Instance,
  b: unknown,
  compare?: (other: Instance) => boolean,
): boolean {
  if (a === b) return true;
  if (!isObject(b) || Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  return walk.visit(a, b, equalFields, compare);
}

function equalFields(
  a: Data & { equalFields: Equal },
  b: Data,
  compare: ((other: Data) => boolean) | undefined,
): boolean {
  return (compare ? compare(b) : a.equalFields(b as never, undefined as never)) && equalExtras(a, b);
}

/** The prototype that was last seen to have the derive itself. */
let lastWhole: unknown;

/** A subclass that derives nothing may have fields that no generated code compares. */
function equalExtras(a: Data, b: Data): boolean {
  const prototype = Object.getPrototypeOf(a) as object;
  if (prototype === lastWhole) return true;
  let derived = prototype;
  while (derived && !Object.hasOwn(derived, "equalFields")) derived = Object.getPrototypeOf(derived) as object;
  if (derived === prototype) return Boolean((lastWhole = prototype));
  // Nothing says which properties are its own, so all are compared. Its private fields cannot be.
  if (privateFieldsOf(prototype.constructor, derived?.constructor).length > 0) return false;
  const skipped = (a["uncomparedFields"] as (() => string[]) | undefined)?.call(a) ?? [];
  return [...new Set([...Object.keys(a), ...Object.keys(b)])].every(
    (key) => typeof a[key] === "function" || skipped.includes(key) || equalValues(a[key], b[key]),
  );
}

/** What a field's `with` says: `true`, or an order of 0. */
export function equalBy<Value>(a: Value, b: Value, compare: (a: Value, b: Value) => boolean | number): boolean {
  const result = a === b || walk.outside(() => compare(a, b));
  return result === true || result === 0;
}

/** A deep comparison, in which `NaN` equals itself. */
export function equalValues(a: unknown, b: unknown, guide?: Guide<Equal>): boolean {
  if (typeof a !== "object" || typeof b !== "object") return a === b || (a !== a && b !== b) || areTwins(a, b);
  return a === b || (a !== null && b !== null && equalObjects(a as Data, b as Data, guide));
}

function equalObjects(a: Data, b: Data, guide: Guide<Equal>): boolean {
  if (hasEquals(a)) return isDerived(a) ? walk.visit(a, b, askEquals) : walk.outside(() => askEquals(a, b));
  if (typeof guide === "function") return walk.visit(a, b, stepFor(guide));
  // A cycle through the functions of a guide is theirs to end.
  return guide || a.constructor === Date ? equalParts(a, b, guide) : walk.visit(a, b, equalParts);
}

function askEquals(a: object, b: object): boolean {
  return (a as { equals(other: unknown): boolean }).equals(b);
}

const stepFor = /* @__PURE__ */ stepsBy(equalValues, equalParts);

function equalParts(a: Data, b: Data, parts: Parts<Equal> = NO_PARTS): boolean {
  const kind = kindOf(a);
  if (kind === "instance" || kind !== kindOf(b)) return false;
  if (kind === "plain") return equalProperties(a, b, Object.keys(a), Object.keys(b), parts);
  if (!isExtended(a) && !isExtended(b)) return equalHeld(kind, a, b, parts);
  return (
    a.constructor.name === b.constructor.name &&
    (a.constructor === b.constructor || kind === "value") &&
    privateFieldsOf(a.constructor).length === 0 &&
    equalHeld(kind, a, b, parts) &&
    equalProperties(a, b, furtherKeys(a), furtherKeys(b), NO_PARTS)
  );
}

/** Compares what two instances hold as the collection or the value that their class extends. */
export function equalContents(a: object, b: object): boolean {
  return equalHeld(kindOf(a), a as Data, b as Data, NO_PARTS);
}

function equalHeld(kind: Kind, a: Data, b: Data, parts: Parts<Equal>): boolean {
  switch (kind) {
    case "list":
      return equalLists(a as never, b as never, parts);
    case "set":
    case "map":
      return equalEntries(
        a as never,
        b as never,
        kind === "set" ? parts.item : parts.key,
        kind === "map" && (parts.item ?? equalValues),
      );
    case "binary":
      return tagOf(a) === tagOf(b) && equalElements(elementsOf(a as never), elementsOf(b as never));
    case "value": {
      const tag = classTagOf(a);
      const row = valueClassOf(tag)!;
      return tag === classTagOf(b) && equalValues(row.held(a), row.held(b));
    }
    default:
      return true;
  }
}

/** The elements of a typed array, or else the bytes. */
export function elementsOf(value: Binary): ArrayLike<number> {
  return "length" in value ? (value as Uint8Array) : bytesOf(value);
}

function equalElements(a: ArrayLike<number>, b: ArrayLike<number>): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at] && !Object.is(a[at], b[at])) return false;
  return true;
}

function equalLists(a: readonly never[], b: readonly never[], parts: Parts<Equal>): boolean {
  if (a.length !== b.length) return false;
  for (const at of usedIndexes(a, b) ?? a.keys()) if (!(partAt(parts, at) ?? equalValues)(a[at]!, b[at]!)) return false;
  return true;
}

/** A missing key equals `undefined`. */
function equalProperties(a: Data, b: Data, left: string[], right: string[], parts: Parts<Equal>): boolean {
  const same = (key: string): boolean =>
    (partAt(parts, key) ?? equalValues)(own(a, key) as never, own(b, key) as never);
  return left.every(same) && right.every((key, at) => key === left[at] || Object.hasOwn(a, key) || same(key));
}

/** In any order. A key that is an object is matched by its contents. A set has no `equalValue`. */
function equalEntries(a: Set<never>, b: Set<never>, equalKey: Equal | undefined, equalValue: Equal | false): boolean {
  if (a.size !== b.size) return false;
  const isPrimitive = (key: unknown): boolean => Object(key) !== key;
  const left: Entry[] = [];
  for (const entry of a.entries()) {
    const [key, value] = entry;
    if (!isPrimitive(key)) left.push(entry);
    else if (!b.has(key) || (equalValue && !equalValue(value, (b as unknown as Map<never, never>).get(key)!)))
      return false;
  }
  if (left.length === 0) return true;
  const right: Entry[] = [...b.entries()].filter(([key]) => !isPrimitive(key));
  const same = (one: Entry, other: Entry): boolean =>
    (equalKey ?? equalValues)(one[0] as never, other[0] as never) &&
    (!equalValue || equalValue(one[1] as never, other[1] as never));
  if (left.length !== right.length) return false;
  // The pairing needs a walk around it, which may be made twice.
  return walk.visit(left, right, matchEntries, [same, equalKey ? () => 0 : hashValue]);
}

type Matcher = readonly [same: (one: Entry, other: Entry) => boolean, hash: (key: unknown) => number];

function matchEntries(left: Entry[], right: Entry[], [same, hash]: Matcher): boolean {
  if (left.length > 1 && pairing === "untried" && !walk.isNested) pairing = "guessed";
  if (left.length === 1 || (pairing === "guessed" && !walk.isNested))
    return left.every((entry, at) => same(entry, right[at]!));
  const buckets = new Map<number, Entry[]>();
  for (const entry of right) {
    const at = hash(entry[0]);
    (buckets.get(at) ?? buckets.set(at, []).get(at)!).push(entry);
  }
  return left.every((entry) => {
    const candidates = buckets.get(hash(entry[0])) ?? [];
    if (candidates.length === 1) return same(entry, candidates.pop()!);
    const at = candidates.findIndex((other) => passesTrial(entry, other, same));
    return at >= 0 && candidates.splice(at, 1).length > 0;
  });
}

/** What fails with all that is under way taken to be equal fails for good, so it is not tried again. */
function passesTrial(one: Entry, other: Entry, same: Matcher[0]): boolean {
  const isKeyAlone = one[0] === one[1] && other[0] === other[1];
  if (isKeyAlone && failures?.get(one[0])?.has(other[0])) return false;
  if (walk.outside(() => same(one, other))) return true;
  failures ??= new Map();
  if (isKeyAlone) failures.set(one[0], (failures.get(one[0]) ?? new Set()).add(other[0]));
  return false;
}
