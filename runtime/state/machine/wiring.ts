// The wiring of a machine: all that its constructors left in it, each named by the way to it at that time.

import { othersOf, readField, subjectOf, WRAPPED } from "../description.js";
import type { Graph, Kind } from "../engine/graph.js";
import { classDescription, forEachInner, isData, isReference, kindOf } from "../engine/kinds.js";
import { layoutOf, type Step } from "../engine/layout.js";
import type { SavedAs } from "../wire/transparent.js";
import { recordedParts, type Part } from "./marks.js";
import { captureNames, capturesOf } from "./sites.js";

/** A place in which a constructor left an object or a function. */
export interface Home {
  readonly value: object;
  readonly parent: Home | undefined;
  /** A field's name, an index, or a map's key. */
  readonly key: unknown;
  /** The constructor made it, so it is no constant and nobody else's. */
  readonly fresh: boolean;
  /** It is in a field that is not saved. */
  readonly omitted: boolean;
  inner: Map<unknown, Home> | undefined;
  /** Its node, once a walk has paired the two. */
  node: number;
}

/** Wiring that a load has filled with later data. It counts as later data until a load gives it its own state again. */
export const DEMOTED = /* @__PURE__ */ new WeakSet<object>();

/** Ends the key of what an object's own constructor left in a field, where its owner's constructor then put something else. */
const EARLIER = " at first";

/** A home's key in a file. */
function homeKey(key: unknown): string {
  return typeof key === "string" ? key : `${typeof key} ${String(key)}`;
}

export class Wiring {
  /** Each object's own home, and each after its parent. Any other place that held it only pointed at it. */
  readonly homes: Home[] = [];
  readonly #homeOf = new Map<object, Home>();
  readonly #parts = new Map<object, Part[]>();
  readonly #outer = new Map<object, boolean>();
  /** What was made comes first, then what was given, what closures captured, and what is not saved. */
  readonly #queues: Home[][] = [[], [], [], []];

  constructor(readonly root: object) {
    this.#queues[0]!.push({
      value: root,
      parent: undefined,
      key: "",
      fresh: true,
      omitted: false,
      inner: undefined,
      node: -1,
    });
    const next = [0, 0, 0, 0];
    for (let rank = 0; rank < next.length; rank++) {
      const home = this.#queues[rank]![next[rank]!];
      if (!home) continue;
      next[rank]!++;
      rank = -1;
      if (this.#homeOf.has(home.value)) continue;
      this.#homeOf.set(home.value, home);
      this.homes.push(home);
      if (!home.omitted) this.#expand(home);
    }
  }

  homeOf(value: unknown): Home | undefined {
    return this.#homeOf.get(value as object);
  }

  /** The home of what a constructor left at `key` in `holder`. */
  homeAt(holder: object | undefined, key: unknown): Home | undefined {
    return this.homeOf(holder)?.inner?.get(key);
  }

  find(path: readonly string[]): Home | undefined {
    let home = this.homes[0];
    for (const key of path) {
      const inner = home?.inner;
      const found =
        inner?.get(key) ??
        (key.startsWith("number ")
          ? inner?.get(Number(key.slice(7)))
          : [...(inner?.values() ?? [])].find((each) => homeKey(each.key) === key));
      home = this.homeOf(found?.value);
    }
    return home;
  }

  /** Whether a closure was made by something that has the root as one of its parts. To the root, that is the host. */
  isOutside(closure: object): boolean {
    const { site, values } = capturesOf(closure) ?? {};
    const self = values?.[site!.binds ? 2 : 0];
    if (!isReference(self) || self === this.root) return false;
    if (!this.#outer.has(self)) this.#outer.set(self, hasPart(self, this.root));
    return this.#outer.get(self)!;
  }

  /**
   * Whether a closure belongs to another machine that the host has connected to this one: its instance is no part of this one, and
   * holds none. `isPart` knows the later instances.
   */
  isAnothers(closure: object, isPart: (value: object) => boolean): boolean {
    const { site, values = [] } = capturesOf(closure) ?? {};
    const self = site?.binds ? values[2] : values[0];
    const isOurs = (value: unknown): boolean => isReference(value) && (this.#homeOf.has(value) || isPart(value));
    if (site?.made === true || !isReference(self) || this.#homeOf.has(closure) || kindOf(self) !== "instance")
      return false;
    const held = fieldsOf(self).map((field) => readField(subjectOf(self), field));
    return ![...values, ...held].some((value) => typeof value === "object" && isOurs(value));
  }

  #expand(home: Home): void {
    const { value } = home;
    const add = (key: unknown, inner: object, rank: number, fresh: boolean): void => {
      const child = { value: inner, parent: home, key, fresh, omitted: rank === 3, inner: undefined, node: -1 };
      (home.inner ??= new Map()).set(key, child);
      this.#queues[rank]!.push(child);
    };
    const kind = kindOf(value);
    const isRemovable = removableIn(home, kind);
    const addPart = ([key, inner, origin]: Part, suffix = ""): void => {
      if (isRemovable(key, inner)) return;
      const fresh = kind === "instance" ? origin === "made" : home.fresh;
      add(suffix ? homeKey(key) + suffix : key, inner, fresh ? 0 : 1, fresh);
    };

    if (kind === "closure") {
      const captured = this.isOutside(value) ? undefined : capturesOf(value);
      const names = captured ? ["this", ...captureNames(captured.site)] : [];
      captured?.values.forEach((inner, index) => isReference(inner) && add(names[index]!, inner, 2, false));
      return;
    }
    // Nothing has noted the inside of what a closure captured, such as the options that its constructor was given.
    if (kind === "object" && !this.#parts.has(value) && isCaptured(home))
      forEachInner(value, kind, (inner, key) => isReference(inner) && add(key, inner, 2, false));
    if (kind === "holder") {
      const held = heldBy(value as SavedAs<unknown>);
      if (isReference(held)) addPart([0, held, undefined, undefined]);
    }
    const seen = WRAPPED in value ? undefined : this.#parts.get(value);
    for (const part of seen ?? []) addPart(part);
    if (kind !== "instance") return;

    const own = partsOf(value);
    this.#index(own);
    for (const part of own) {
      const other = home.inner?.get(part[0]);
      if (other?.value !== part[1]) addPart(part, seen ? EARLIER : "");
    }
    const subject = subjectOf(value);
    const { byName, description } = layoutOf(classDescription(value)!);
    const others = description.isOpen ? othersOf(subject, description) : undefined;
    for (const key of Object.keys(subject)) {
      const inner: unknown =
        byName.has(key) || (others && key in others) ? undefined : Object.getOwnPropertyDescriptor(subject, key)!.value;
      if (isReference(inner) && !home.inner?.has(key)) add(key, inner, 3, false);
    }
  }

  /** A record has the inside of an object once, which may be at a place that only points at it. */
  #index(parts: readonly Part[]): void {
    for (const [, value, , inner] of parts) {
      if (!inner || this.#parts.has(value)) continue;
      this.#parts.set(value, inner);
      this.#index(inner);
    }
  }
}

/** What an instance's constructor left in its fields. Where no field of its class can change that, nothing was noted. */
export function partsOf(instance: object): Part[] {
  const [subject, description] = [subjectOf(instance), classDescription(instance)!];
  if (description.save) return [];
  const recorded = recordedParts(subject) ?? [];
  const parts = [...recorded];
  for (const step of layoutOf(description).fields) {
    if (step.check ?? (!(step.fixed || step.initial) || recorded.some(([key]) => key === step.name))) continue;
    const value = step.initial ? step.initial(subject) : readField(subject, step);
    if (isReference(value)) parts.push([step.name, value, step.origin, undefined]);
  }
  return parts;
}

function fieldsOf(instance: object): readonly Step[] {
  return layoutOf(classDescription(instance)!).fields;
}

/** All that a save would reach from `root`. Nothing is checked, and no hook runs. */
export function reachableFrom(root: object, leaves: (value: object) => boolean): Set<object> {
  const found = new Set([root]);
  const add = (value: unknown): void =>
    void (isReference(value) && !found.has(value) && !leaves(value) && found.add(value));
  for (const object of found) {
    const kind = kindOf(object);
    if (kind === "instance" && !classDescription(object)!.save)
      for (const step of fieldsOf(object)) add(readField(subjectOf(object), step));
    else if (kind === "closure") capturesOf(object)?.values.forEach(add);
    else if (kind === "holder") add((object as SavedAs<unknown>).toSavedValue(true));
    else forEachInner(object, kind, add);
  }
  return found;
}

/** Calls `visit` with all that an instance's constructor made, or had from a call, at any depth. */
export function forEachOwnPart(instance: object, visit: (value: object, fresh: boolean) => void): void {
  const seen = new Set([instance]);
  const stack = partsOf(instance).map((part): [Part, boolean] => [part, part[2] === "made"]);
  for (let top; (top = stack.pop());) {
    const [[, value, origin, inner], fresh] = top;
    if (origin === "given" || origin === "shared" || seen.has(value)) continue;
    seen.add(value);
    visit(value, fresh);
    const isInstance = kindOf(value) === "instance";
    for (const part of inner ?? (isInstance ? partsOf(value) : []))
      stack.push([part, isInstance ? part[2] === "made" : fresh]);
  }
}

/** What a constructor has left in a field that is `removable` is no wiring, but for a collection of such things. */
function removableIn({ value, parent, key: outerKey }: Home, kind: Kind): (key: unknown, inner: object) => boolean {
  const owner = isData(kind) ? parent?.value : value;
  const description = owner && classDescription(owner);
  const isMarked = (name: unknown): boolean =>
    description !== undefined && layoutOf(description).byName.get(name as string)?.field.removable === true;
  if (isData(kind)) return isMarked(outerKey) ? (): boolean => true : (): boolean => false;
  return (key, inner) => isMarked(key) && (kindOf(inner) === "object" || !isData(kindOf(inner)));
}

function isCaptured({ parent }: Home, depth = 0): boolean {
  const kind = parent && depth < 4 ? kindOf(parent.value) : undefined;
  return kind === "closure" || (kind === "object" && isCaptured(parent!, depth + 1));
}

function heldBy(holder: SavedAs<unknown>): unknown {
  try {
    return holder.toSavedValue(true);
  } catch {
    // The walk that follows asks again, and knows the path for the refusal.
    return undefined;
  }
}

function hasPart(owner: object, wanted: object): boolean {
  let found = false;
  if (kindOf(owner) === "instance") forEachOwnPart(owner, (value) => (found ||= value === wanted));
  return found;
}

export function pathTo(home: Home): string[] {
  const path: string[] = [];
  for (let each = home; each.parent; each = each.parent) path.unshift(homeKey(each.key));
  return path;
}

/** Finds the values of nodes by the keys that homes have. */
export class Slots {
  readonly #byNode = new Map<number, Map<unknown, number>>();

  constructor(readonly graph: Graph) {}

  /** The node that `node` holds at a key, or -1. */
  nodeAt(node: number, key: unknown): number {
    if (node < 0) return -1;
    const { keys, kinds, sizes, starts, refs } = this.graph;
    const names = keys[node];
    const isSearched = names ? names.length > 16 : kinds[node] === "map";
    const index = isSearched
      ? this.#indexesIn(node).get(key)
      : names
        ? names.indexOf(key as string)
        : kinds[node] !== "instance" && key;
    return typeof index === "number" && index >= 0 && index < sizes[node]! ? (refs[starts[node]! + index] ?? -1) : -1;
  }

  #indexesIn(node: number): Map<unknown, number> {
    const { keys, sizes, starts, refs, values } = this.graph;
    if (!this.#byNode.has(node)) {
      const indexes = new Map<unknown, number>(keys[node]?.map((key, index) => [key, index]));
      for (let [index, position] = [0, 0]; !keys[node] && index < sizes[node]!; index += 2)
        indexes.set(refs[starts[node]! + index]! < 0 ? values[starts[node]! + index] : position++, index + 1);
      this.#byNode.set(node, indexes);
    }
    return this.#byNode.get(node)!;
  }
}
