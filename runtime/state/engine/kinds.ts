// What kind of thing a live value is, and what is in it.

import { readField, subjectOf, WRAPPED, type Description } from "../description.js";
import { indexesOf, isPlain, tagOf } from "../../values/data.js";
import { BINARY_NAMES } from "../wire/buffers.js";
import { isHolder, type SavedAs } from "../wire/transparent.js";
import type { Kind } from "./graph.js";
import { capturesOf } from "../machine/sites.js";
import { CAPTURES, slotsOf } from "../machine/marks.js";

/** The description that an object's class has or inherits. */
export function classDescription(object: object): Description | undefined {
  const prototype = Object.getPrototypeOf(object) as { constructor?: { vmstate?: Description } } | null;
  return (object as { [WRAPPED]?: Description })[WRAPPED] ?? prototype?.constructor?.vmstate;
}

const KIND_OF_TAG: Readonly<Record<string, Kind>> = { Map: "map", Set: "set", Date: "date" };

/** `named` is for all that a save cannot look into: it can be saved by a name at most. */
export function kindOf(value: object): Kind {
  if (typeof value === "function") return CAPTURES in value ? "closure" : "named";
  if (Array.isArray(value)) return "array";
  if (classDescription(value)) return "instance";
  if (isHolder(value)) return "holder";
  const tag = tagOf(value);
  if (tag === "Object") return isPlain(value) ? "object" : "named";
  return BINARY_NAMES.includes(tag) ? "binary" : (KIND_OF_TAG[tag] ?? "named");
}

/** Whether a kind of node is data alone, with no class of the program's. */
export function isData(kind: Kind): boolean {
  return kind === "object" || kind === "array" || kind === "map" || kind === "set" || kind === "date";
}

export function isReference(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/** The keys of a plain object that hold state. A getter with no setter is code. */
export function dataKeysOf(object: object): string[] {
  return Object.keys(object).filter((key) => !isGetter(object, key));
}

export function isGetter(object: object, key: string): boolean {
  const property = Object.getOwnPropertyDescriptor(object, key);
  return property?.get !== undefined && !property.set;
}

/** Calls `visit` with each value of a plain object or a collection. A set's elements and a map's keys have their positions as keys. */
export function forEachEntry(data: object, kind: Kind, visit: (value: unknown, key: unknown) => void): void {
  let index = 0;
  if (kind === "array") {
    const array = data as unknown[];
    for (const key of indexesOf(array) ?? array.keys()) visit(array[key], key);
  } else if (kind === "set") {
    for (const value of data as Set<unknown>) visit(value, index++);
  } else if (kind === "map") {
    for (const [key, value] of data as Map<unknown, unknown>) {
      if (isReference(key)) visit(key, `key ${index}`);
      visit(value, isReference(key) ? index++ : key);
    }
  } else if (kind === "object") {
    // A getter is code, and is not run.
    for (const key of Object.keys(data)) visit(Object.getOwnPropertyDescriptor(data, key)!.value, key);
  }
}

/** All that a save would reach from `root`. Nothing is checked, and no hook runs. */
export function reachableFrom(root: object, leaves: (value: object) => boolean): Set<object> {
  const found = new Set([root]);
  const add = (value: unknown): void =>
    void (isReference(value) && !found.has(value) && !leaves(value) && found.add(value));
  for (const object of found) {
    const kind = kindOf(object);
    const description = kind === "instance" ? classDescription(object)! : undefined;
    if (description?.save) continue;
    if (description) for (const field of slotsOf(description)) add(readField(subjectOf(object), field));
    else if (kind === "closure") capturesOf(object)?.values.forEach(add);
    else if (kind === "holder") add((object as SavedAs<unknown>).toSavedValue(true));
    else forEachEntry(object, kind, add);
  }
  return found;
}
