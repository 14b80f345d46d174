import { valueClassOf } from "../values/classes.js";
import { bytesOf, isObject, type Data } from "../values/data.js";
import { classTagOf, kindOf, usedIndexes, type Kind } from "../values/kinds.js";
import { hasEquals, NO_PARTS, onceFor, partAt, type Guide, type Parts } from "./guide.js";

type Hash = (value: never) => number;

/** What lies deeper does not count. So a cycle ends, and equal values agree however their cycles are laid out. */
const MAX_DEPTH = 12;
/** Most values share nothing, so hashes are noted only now and then, until one is asked for again. */
const UNNOTED = 256;
const NOTED = 8;

let depth = 0;
let fuel = UNNOTED;
let hasRepeats = false;
/** For each depth, what has been worked out there. */
let known: Map<object, readonly [by: Hash, hash: number]>[] | undefined;

const float = /* @__PURE__ */ new Float64Array(1);
const words = /* @__PURE__ */ new Int32Array(/* @__PURE__ */ (() => float.buffer)());

/** A hash with one more part in it. */
export function mixHash(hash: number, part: number): number {
  const product = Math.imul(hash ^ part, 0x9e3779b1);
  return product ^ (product >>> 15);
}

/** `hashValue`, for a value that is most likely a string. It takes two code units at a time. */
export function hashString(value: unknown): number {
  if (typeof value !== "string") return hashValue(value);
  const { length } = value;
  let hash = length;
  for (let at = 1; at < length; at += 2) hash = mixHash(hash, value.charCodeAt(at - 1) | (value.charCodeAt(at) << 16));
  return length & 1 ? mixHash(hash, value.charCodeAt(length - 1)) : hash;
}

/** The same for a number. */
export function hashNumber(value: unknown): number {
  if (typeof value !== "number") return hashValue(value);
  if ((value | 0) === value || value !== value) return value | 0;
  float[0] = value;
  return mixHash(words[1]!, words[0]!);
}

/** The hashes of some fields as one. */
export function hashAll(hashes: readonly number[]): number {
  return hashes.reduce(mixHash, 1);
}

/** What `hash` gives for a value of a type whose values may be cyclic, or of any depth. */
export function hashInside(value: unknown, hash: Hash): number {
  if (!isObject(value)) return hash(value as never);
  if (depth === MAX_DEPTH) return 0;
  const noted = --fuel < 0 ? ((known ??= [])[depth] ??= new Map()) : undefined;
  if (noted) {
    const earlier = noted.get(value);
    if (earlier?.[0] === hash) hasRepeats = true;
    if (fuel <= -NOTED) fuel = hasRepeats ? 0 : UNNOTED;
    if (earlier?.[0] === hash) return earlier[1];
  }
  depth++;
  try {
    const result = hash(value as never);
    noted?.set(value, [hash, result]);
    return result;
  } finally {
    if (--depth === 0) {
      fuel = UNNOTED;
      hasRepeats = false;
      known = undefined;
    }
  }
}

const hashFields = (instance: { hashFields(): number }): number => instance.hashFields();

/** What a generated `hashCode` does, where the fields may lead back to the instance. */
export function hashInstance(instance: object): number {
  return hashInside(instance, hashFields);
}

/** A 32-bit integer that is the same for all values that `equalValues` calls equal. */
export function hashValue(value: unknown, guide?: Guide<Hash>): number {
  if (typeof value === "string") return hashString(value);
  if (typeof value === "number") return hashNumber(value);
  return value === true ? 1 : value === false ? 2 : hashOther(value, guide);
}

function hashOther(value: unknown, guide: Guide<Hash>): number {
  if (!isObject(value)) return typeof value === "bigint" ? hashString(String(value)) : 0;
  if (value.constructor === Date) return hashParts(value);
  if (typeof guide === "function") return hashInside(value, stepFor(guide));
  // A cycle through the functions of a guide is theirs to end.
  return guide && !hasEquals(value) ? hashParts(value, guide) : hashInside(value, hashParts);
}

const stepFor = /* @__PURE__ */ onceFor((plain: Hash) => {
  const item = (value: unknown): number => hashValue(value, plain);
  return (value: Data): number =>
    kindOf(value) === "plain" && !hasEquals(value) ? plain(value as never) : hashParts(value, { item, key: item });
});

function hashParts(value: Data, parts: Parts<Hash> = NO_PARTS): number {
  if (!hasEquals(value)) return hashHeld(kindOf(value), value, parts);
  return typeof value["hashCode"] === "function" ? (value as { hashCode(): number }).hashCode() | 0 : 0;
}

/** The hash of what an instance holds as the collection or the value that its class extends. */
export function hashContents(value: object): number {
  return hashHeld(kindOf(value), value as Data, NO_PARTS);
}

function hashHeld(kind: Kind, value: Data, parts: Parts<Hash>): number {
  switch (kind) {
    case "instance":
      return 0;
    case "value":
      return hashValue(valueClassOf(classTagOf(value))!.held(value));
    case "binary": {
      const items = ("length" in value ? value : bytesOf(value as never)) as ArrayLike<number>;
      let hash = items.length;
      for (let at = 0; at < items.length; at++) hash = mixHash(hash, hashValue(items[at]));
      return hash;
    }
    case "list": {
      // Written-out code gives the same. A hole counts as `undefined` does: not at all.
      const list = value as unknown as readonly never[];
      let hash = list.length;
      for (const at of usedIndexes(list) ?? list.keys())
        if (list[at] !== undefined) hash = mixHash(hash, (partAt(parts, at) ?? hashValue)(list[at]));
      return hash;
    }
    default: {
      // A sum does not depend on the order.
      const entries = kind === "plain" ? Object.entries(value) : (value as unknown as Set<unknown>).entries();
      let sum = 0;
      for (const [key, each] of entries as Iterable<[never, never]>) {
        if (each === undefined) continue;
        const hash = ((kind === "plain" ? partAt(parts, key) : parts.item) ?? hashValue)(each);
        sum = (sum + mixHash(kind === "set" ? 1 : mixHash(1, (parts.key ?? hashValue)(key)), hash)) | 0;
      }
      return sum;
    }
  }
}
