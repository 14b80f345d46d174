// The calls that the derive puts into a class's own code, and what they note.

import { indexesOf, isObject, isPlain, tagOf, type Data } from "../../values/data.js";
import { Lent } from "../../values/lent.js";
import { readField, type Description, type VMStateField } from "../description.js";
import { CAPTURES, isData, isReference, kindOf } from "../engine/kinds.js";
import { layoutOf, type Step } from "../engine/layout.js";

/**
 * Lets a save see where a closure was made, and what it has captured. `captures` is a function. It has no type here, or the checker
 * would work out its result, which may hold the closure or its owner, and so depend on itself.
 */
export function closure<Fn>(fn: Fn, captures: unknown): Fn {
  (fn as Record<symbol, unknown>)[CAPTURES] = captures;
  return fn;
}

/** The same for a method of an object literal. */
export function methodOf<Holder>(holder: Holder, name: string, captures: unknown): Holder {
  closure((holder as Data)[name], captures);
  return holder;
}

/** Stands before `.bind(…)`, and does the same for the function which that makes. With `spreads`, its arguments are one list. */
export function binding<Fn>(target: Fn, type: unknown, site: number, spreads?: boolean): Fn {
  if (typeof target !== "function") return target;
  const bind = (...values: [unknown, ...unknown[]]): unknown => {
    const held = spreads ? [values[0], values.slice(1)] : values;
    return closure(target.bind(...values), () => [type, site, undefined, target, ...held]);
  };
  return { bind } as Fn;
}

/** An object or a function that a constructor left at `key`, and what it left inside that. */
export type Part = readonly [key: unknown, value: object, origin: VMStateField["origin"], parts: Part[] | undefined];

/** A private field costs far less than an entry in a `WeakMap`, and nothing else can see it either. */
class Wiring extends Lent {
  #parts: Part[] | undefined;

  static of(object: object): Part[] | undefined {
    return #parts in object ? object.#parts : undefined;
  }

  static set(object: object, parts: Part[]): void {
    if (#parts in object) object.#parts = parts;
    else if (Object.isExtensible(object)) new Wiring(object).#parts = parts;
  }
}

/** What an object's constructor left in it, if that was noted. */
export function recordedParts(object: object): Part[] | undefined {
  return Wiring.of(object);
}

const insides = /* @__PURE__ */ new WeakMap<Part, Set<unknown>>();

/** @internal Whether an object is what an instance's constructor left in a field, or is in what it left there. */
export function isOwnPart(instance: object, step: Step, value: unknown): boolean {
  if (step.initial) return step.initial(instance) === value;
  const part = Wiring.of(instance)?.find(([key]) => key === step.name);
  if (!part?.[3]?.length || part[1] === value) return part !== undefined && part[1] === value;
  if (!insides.has(part)) insides.set(part, new Set(valuesIn(part)));
  return insides.get(part)!.has(value);
}

/** What is inside another instance is that one's. */
function valuesIn([, value, , parts = []]: Part): object[] {
  return isData(kindOf(value)) ? parts.flatMap((inner) => [inner[1], ...valuesIn(inner)]) : [];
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
  Wiring.set(object, new PartFinder(object, false).partsOf(object, description, 0));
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
