// What kind of object a value is, for the code that is told no type.

import { valueClassOf } from "./classes.js";
import { indexesOf, isPlain, tagOf } from "./data.js";

/** `value` is an instance of one of the value classes, and `instance` is one of any other class. */
export type Kind = "plain" | "list" | "set" | "map" | "binary" | "value" | "instance";

/** It holds across realms. An instance of a subclass has its base's kind. */
export function kindOf(value: object): Kind {
  if (Array.isArray(value)) return "list";
  const type: unknown = value.constructor;
  if (type === Object && isPlain(value)) return "plain";
  if (type === Date) return "value";
  if (value instanceof Map) return "map";
  if (value instanceof Set) return "set";
  if (ArrayBuffer.isView(value)) return "binary";
  const tag = tagOf(value);
  if (tag === "Map" || tag === "Set") return tag === "Map" ? "map" : "set";
  if (tag === "ArrayBuffer" || tag === "SharedArrayBuffer") return "binary";
  return valueClassOf(tag) ? "value" : isPlain(value) ? "plain" : "instance";
}

/** `tagOf`, without its cost for the commonest value class. */
export function classTagOf(value: object): string {
  return value.constructor === Date ? "Date" : tagOf(value);
}

/** Whether a collection, a binary or a value may have properties beside its contents: it is an error, or of a program's own subclass. */
export function isExtended(value: object): boolean {
  const type = value.constructor as { readonly name: string } | undefined;
  if (type === Array || type === Map || type === Set || type === Date || type === Uint8Array || !type) return false;
  const tag = tagOf(value);
  return tag === "Error" || (type.name !== "Buffer" && !tag.endsWith(type.name || "?"));
}

/** The keys of those properties. */
export function furtherKeys(value: object): string[] {
  const isIndexed = "length" in value && Symbol.iterator in value;
  return Object.keys(value).filter((key) => !isIndexed || String(Number(key) >>> 0) !== key);
}

/** Shorter lists are gone through whole, holes and all. */
export const LONG = 1024;

/** Whether a list may be mostly holes. Some evenly spaced places stand for all: to miss a hole costs only time. */
export function isSparse(list: readonly unknown[]): boolean {
  if (list.length < LONG) return false;
  const stride = list.length >>> 5;
  for (let index = 1; index < list.length; index += stride) if (!(index in list)) return true;
  return false;
}

/** In order, the indexes at which one of some lists has an element. `undefined` where it is as quick to go through all. */
export function usedIndexes(...lists: readonly (readonly unknown[])[]): number[] | undefined {
  if (!lists.every(isSparse)) return undefined;
  return [...new Set(lists.flatMap((list) => indexesOf(list) ?? [...list.keys()]))].sort((a, b) => a - b);
}
