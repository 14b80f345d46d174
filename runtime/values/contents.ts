// Compares plain data, with no help from a type.
import { bytesOf, isObject, isSameList, tagOf, type Binary, type Data } from "./data.js";

/** All that an object holds directly. */
export function contentsOf(object: object): Uint8Array | unknown[] {
  const tag = tagOf(object);
  if (ArrayBuffer.isView(object) || tag === "ArrayBuffer") return bytesOf(object as Binary);
  if (Symbol.iterator in object) return [...(object as Iterable<unknown>)];
  if (tag === "Object") return Object.entries(object as Data).flat();
  return tag === "Date" ? [+object] : [(object as URL).toString(), (object as Data)["lastIndex"]];
}

export function haveSameContents(first: unknown, second: unknown): boolean {
  const pairs = [[first, second]];
  // A part may stand in many places, and each of those in many again.
  const compared = new Map<unknown, unknown>();
  for (const [a, b] of pairs) {
    if (Object.is(a, b) || (isObject(b) && compared.get(a) === b)) continue;
    if (!isObject(a) || !isObject(b) || tagOf(a) !== tagOf(b)) return false;
    const [ours, theirs] = [contentsOf(a), contentsOf(b)];
    if (Array.isArray(ours) ? ours.length !== theirs.length : !isSameList(ours, theirs)) return false;
    if (Array.isArray(ours)) for (const [index, value] of ours.entries()) pairs.push([value, theirs[index]]);
    compared.set(a, b);
  }
  return true;
}
