// The call that ends a constructor, and what it notes.

import { indexesOf, isObject, isPlain, tagOf, type Data } from "../../values/data.js";
import { Lent } from "../../values/lent.js";
import { readField, type Description, type VMStateField } from "../description.js";
import { isReference } from "../engine/kinds.js";
import { layoutOf, type Step } from "../engine/layout.js";

/** An object or a function that a constructor left at `key`, and what it left inside that. */
export type Part = readonly [key: unknown, value: object, origin: VMStateField["origin"], parts: Part[] | undefined];

/** A private field costs far less than an entry in a `WeakMap`, and nothing else can see it either. */
class Noted extends Lent {
  #parts: Part[] | undefined;

  static of(object: object): Part[] | undefined {
    return #parts in object ? object.#parts : undefined;
  }

  static set(object: object, parts: Part[]): void {
    if (#parts in object) object.#parts = parts;
    else if (Object.isExtensible(object)) new Noted(object).#parts = parts;
  }
}

/** What an object's constructor left in it, if that was noted. */
export function recordedParts(object: object): Part[] | undefined {
  return Noted.of(object);
}

/** How many objects are noted in what a constructor did not make. That may be a large table, given to many objects. */
const MAX_FOREIGN = 256;
const MAX_DEPTH = 64;
/** All the parts of such a table where it has functions, which no load could find again otherwise. It is looked through once. */
const tables = /* @__PURE__ */ new WeakMap<object, Part[] | undefined>();

/** Ends a constructor: notes the objects and functions that it has left in the fields. */
export function wired(object: object, type: object): void {
  // An instance in a static field is made before its class has a description.
  const description = Object.getOwnPropertyDescriptor(type, "vmstate")?.value as Description | undefined;
  Noted.set(object, new PartFinder(object, false).partsOf(object, description, 0));
}

class PartFinder {
  readonly #seen: Set<object>;
  #budget = Infinity;
  hasFunction = false;

  constructor(
    readonly root: object,
    private isForeign: boolean,
  ) {
    this.#seen = new Set([root]);
  }

  partsOf(holder: object, description: Description | undefined, depth: number): Part[] {
    const parts: Part[] = [];
    const add = (value: unknown, key: unknown, origin?: Part[2]): void => {
      if (!isReference(value) || this.#budget-- < 0) return;
      this.hasFunction ||= typeof value === "function";
      parts.push([key, value, origin, this.#inside(value, origin === "given" || origin === "shared", depth + 1)]);
    };
    const tag = tagOf(holder);
    let index = 0;
    if (description) {
      for (const field of description.save ? [] : layoutOf(description).fields)
        if (field.role !== "rest" && !field.check && !field.field.deferred)
          add(peek(holder as Data, field), field.name, field.origin);
    } else if (tag === "Set") (holder as Set<unknown>).forEach((value) => add(value, index++));
    else if (tag === "Map")
      (holder as Map<unknown, unknown>).forEach((value, key) => add(value, isObject(key) ? index++ : key));
    else if (Array.isArray(holder)) for (const key of indexesOf(holder) ?? holder.keys()) add(holder[key], key);
    else if (holder === this.root || isPlain(holder))
      for (const key of Object.keys(holder)) add(Object.getOwnPropertyDescriptor(holder, key)!.value, key);
    return parts;
  }

  #inside(value: object, isForeign: boolean, depth: number): Part[] | undefined {
    const description = (value as { constructor?: { vmstate?: Description } }).constructor?.vmstate;
    if (!isObject(value) || depth > MAX_DEPTH || this.#seen.has(value)) return undefined;
    if (description && (isForeign || this.isForeign)) return undefined;
    this.#seen.add(value);
    if (!isForeign || this.isForeign) return this.partsOf(value, description, depth);
    if (tables.get(value)) return tables.get(value);
    this.isForeign = true;
    this.#budget = MAX_FOREIGN;
    const first = this.partsOf(value, undefined, depth);
    if (this.#budget < -1 && !tables.has(value)) {
      const all = new PartFinder(value, true);
      const parts = all.partsOf(value, undefined, depth);
      tables.set(value, all.hasFunction ? parts : undefined);
    }
    this.isForeign = false;
    this.#budget = Infinity;
    return tables.get(value) ?? first;
  }
}

/** Reads a field of an object that may be under construction, and so may not have its private fields yet. */
function peek(object: Data, field: Step): unknown {
  try {
    return readField(object, field);
  } catch {
    return undefined;
  }
}
