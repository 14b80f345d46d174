// What kind of thing a live value is, and what is in it.

import { valueClassOf } from "../../values/classes.js";
import { byteSizeOf, indexesOf, isPlain, tagOf, type Binary } from "../../values/data.js";
import { describedBy, WRAPPED, type Description } from "../description.js";
import { BINARY_NAMES } from "../wire/buffers.js";
import { isHolder } from "../wire/transparent.js";
import type { Graph, Kind, View } from "./graph.js";
import { exactLayoutOf, layoutOf, type ClassHead, type Layout } from "./layout.js";

/** The key of the function that gives a closure's class, the number of its site, its `this`, and its captured values. */
export const CAPTURES = /* @__PURE__ */ Symbol.for("qderive.captures");

/** The description that an object's class has or inherits. */
export function classDescription(object: object): Description | undefined {
  const prototype = Object.getPrototypeOf(object) as { constructor?: { vmstate?: Description } } | null;
  return (object as { [WRAPPED]?: Description })[WRAPPED] ?? describedBy(prototype?.constructor);
}

/** That of an instance, whatever its place declares. */
export function layoutOfLive(instance: object): Layout {
  return exactLayoutOf(instance) ?? layoutOf(classDescription(instance)!);
}

const KIND_OF_TAG: Readonly<Record<string, Kind>> = { Map: "map", Set: "set", Date: "date" };

export function kindOf(value: object): Kind {
  if (typeof value === "function") return CAPTURES in value ? "closure" : "named";
  if (Array.isArray(value)) return "array";
  if (exactLayoutOf(value) ?? classDescription(value)) return "instance";
  if (isHolder(value)) return "holder";
  const tag = tagOf(value);
  if (tag === "Object") return isPlain(value) ? "object" : "named";
  return BINARY_NAMES.includes(tag) ? "binary" : (KIND_OF_TAG[tag] ?? (valueClassOf(tag)?.parse ? "value" : "named"));
}

/** Whether a kind of node is data alone, with no class of the program's. */
export function isData(kind: Kind | undefined): boolean {
  return kind === "array" || kind === "object" || kind === "map" || kind === "set" || kind === "date";
}

export function isReference(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/** What `tagOf` calls a kind of view. */
export function tagOfView(name: string): string {
  return name === "Buffer" ? "Uint8Array" : name;
}

/** Whether a live value is of a node's kind and class, and for a binary of its size. */
export function isAlike(graph: Graph, node: number, live: object): boolean {
  const kind = graph.kinds[node];
  if (kind === "instance") {
    const { names, isGuessed } = graph.heads[node] as ClassHead;
    const description =
      exactLayoutOf(live)?.description ?? (kindOf(live) === kind ? classDescription(live) : undefined);
    const name = names[names.length - 1];
    return (
      description !== undefined &&
      (description.name === name || (isGuessed && !layoutOf(description).names.includes(name!)))
    );
  }
  const found = kindOf(live);
  if (kind === "binary") {
    const { name, size } = graph.heads[node] as View;
    return found === kind && byteSizeOf(live as Binary) === size && tagOf(live) === tagOfView(name);
  }
  // A class that `clone` copies is saved as a plain object.
  return (
    kind === found ||
    kind === "named" ||
    (kind === "object" && typeof live === "object" && (found === "named" || found === "instance"))
  );
}

/** Whether a live value is of the kind that a node's state can be put into. */
export function takesData(graph: Graph, node: number, value: unknown): value is object {
  if (!isReference(value)) return false;
  if (Array.isArray(value)) return graph.kinds[node] === "array";
  const { form } = graph.types[node]!;
  return (
    kindOf(value) === graph.kinds[node] ||
    (form.kind === "object" && form.instanceOf !== undefined && typeof value === "object")
  );
}

/** The keys of a plain object that hold state. A getter with no setter is code. */
export function dataKeysOf(object: object, keys = Object.keys(object)): string[] {
  for (const key of keys) if (isGetter(object, key)) return keys.filter((each) => !isGetter(object, each));
  return keys;
}

export function isGetter(object: object, key: string): boolean {
  const property = Object.getOwnPropertyDescriptor(object, key);
  return property?.get !== undefined && !property.set;
}

/** A map's keys and values in turns, or a set's elements. */
export function entriesOf(collection: object, kind: Kind): unknown[] {
  if (kind === "set") return [...(collection as Set<unknown>)];
  const values = new Array<unknown>(2 * (collection as Map<unknown, unknown>).size);
  let at = 0;
  (collection as Map<unknown, unknown>).forEach((value, key) => {
    values[at++] = key;
    values[at++] = value;
  });
  return values;
}

/** Calls `visit` with each object, function or symbol in some data. A set's elements and a map's keys have their positions as keys. */
export function forEachInner(data: object, kind: Kind, visit: (value: object, key: unknown) => void): void {
  const isInner = (value: unknown): value is object => isReference(value) || typeof value === "symbol";
  let index = 0;
  if (kind === "array") {
    const array = data as unknown[];
    const indexes = indexesOf(array);
    for (; index < (indexes ?? array).length; index++) {
      const value = array[indexes?.[index] ?? index];
      if (isInner(value)) visit(value, indexes?.[index] ?? index);
    }
  } else if (kind === "set") {
    for (const value of data as Set<unknown>) if ((index++, isInner(value))) visit(value, index - 1);
  } else if (kind === "map") {
    for (const [key, value] of data as Map<unknown, unknown>) {
      if (isReference(key)) visit(key, `key ${index++}`);
      if (isInner(value)) visit(value, isReference(key) ? index - 1 : key);
    }
  } else if (kind === "object") {
    for (const key of Object.keys(data)) {
      // A getter is code, and is not run.
      const value: unknown = Object.getOwnPropertyDescriptor(data, key)!.value;
      if (isInner(value)) visit(value, key);
    }
  }
}
