import { bytesOf, isObject, isPlain, isTextClass, tagOf, textOf, type Data } from "../migration/values.js";

/** What lies deeper does not count. So a cycle ends, and equal values agree however their cycles are laid out. */
const MAX_DEPTH = 6;
let depth = 0;

const float = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

function mix(hash: number, part: number): number {
  const product = Math.imul(hash ^ part, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashText(text: string): number {
  let hash = text.length;
  for (let index = 0; index < text.length; index++) hash = mix(hash, text.charCodeAt(index));
  return hash;
}

/** The hashes of some fields as one. */
export function hashAll(hashes: readonly number[]): number {
  return hashes.reduce(mix, 1);
}

/** A 32-bit integer that is the same for all values that `equalValues` calls equal. `plain` is as there. */
export function hashValue(value: unknown, plain?: (value: never) => number): number {
  if (typeof value === "number") {
    if ((value | 0) === value || Number.isNaN(value)) return value | 0;
    float.setFloat64(0, value);
    return mix(float.getInt32(0), float.getInt32(4));
  }
  if (typeof value === "function") return 0;
  if (!isObject(value)) return hashText(String(value));
  if (depth === MAX_DEPTH) return 0;
  depth++;
  try {
    return hashParts(value, plain);
  } finally {
    depth--;
  }
}

function hashParts(value: Data, plain: ((value: never) => number) | undefined): number {
  const [tag, isView] = [tagOf(value), ArrayBuffer.isView(value)];
  if (typeof value["equals"] === "function" && !isView)
    return typeof value["hashCode"] === "function" ? (value as { hashCode(): number }).hashCode() | 0 : 0;
  if (tag === "Date") return hashValue(+value);
  if (isTextClass(tag)) return hashText(textOf(value));
  if (isView || tag === "Array" || tag === "ArrayBuffer") {
    const items = (tag.endsWith("Array") ? value : bytesOf(value as unknown as ArrayBuffer)) as ArrayLike<unknown>;
    let hash = items.length;
    for (let index = 0; index < items.length; index++) hash = mix(hash, hashValue(items[index], plain));
    return hash;
  }
  const isCollection = tag === "Map" || tag === "Set";
  if (!isCollection && !isPlain(value)) return 0;
  if (!isCollection && plain) return plain(value as never);
  // A sum does not depend on the order.
  let sum = 0;
  for (const [key, each] of isCollection ? (value as unknown as Set<unknown>).entries() : Object.entries(value))
    if (each !== undefined) sum = (sum + mix(mix(1, hashValue(key, plain)), hashValue(each, plain))) | 0;
  return sum;
}
