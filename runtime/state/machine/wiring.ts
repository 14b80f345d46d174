// The wiring of a machine: all that its constructors left in it, each named by the way to it at that time.
//
// The place in which a piece of wiring was left is its *home*. Any other object is *later*. A later object that has replaced wiring in its
// home, and is as good as that, *stands in* for it: a file does not tell the two apart.

import { othersOf, readField, subjectOf, WRAPPED } from "../description.js";
import type { Kind } from "../engine/graph.js";
import { classDescription, forEachInner, isData, isReference, kindOf, layoutOfLive } from "../engine/kinds.js";
import { layoutOf, type Step } from "../engine/layout.js";
import type { SavedAs } from "../wire/transparent.js";
import { ownPartsOf, partsOf } from "./own-parts.js";
import { captureNames, capturesOf } from "./sites.js";
import type { Part } from "./wired.js";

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

/** The order in which places are taken for homes: what was made, what was given, what closures captured, and what is not saved. */
const FRESH = 0;
const GIVEN = 1;
const CAPTURED = 2;
const OMITTED = 3;

/** A home's key in a file. */
function homeKey(key: unknown): string {
  return typeof key === "string" ? key : `${typeof key} ${String(key)}`;
}

export class Wiring {
  /** Each object's own home, and each after its parent. Any other place that held it only pointed at it. */
  readonly homes: Home[] = [];
  readonly #homeOf = new Map<object, Home>();
  #parts: Map<object, Part[]> | undefined;
  #outer: Map<object, boolean> | undefined;
  readonly #queues: Home[][] = [[], [], [], []];

  constructor(readonly root: object) {
    this.#add(undefined, "", root, FRESH);
    const next = [0, 0, 0, 0];
    for (let rank = 0; rank < next.length; rank++) {
      if (next[rank] === this.#queues[rank]!.length) continue;
      const home = this.#queues[rank]![next[rank]!++]!;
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
    if (!(this.#outer ??= new Map()).has(self))
      this.#outer.set(self, kindOf(self) === "instance" && ownPartsOf(self).has(this.root));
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
    const held = layoutOfLive(self).fields.map((field) => readField(subjectOf(self), field));
    return ![...values, ...held].some((value) => typeof value === "object" && isOurs(value));
  }

  #expand(home: Home): void {
    const { value } = home;
    const kind = kindOf(value);
    if (kind === "closure") {
      const captured = this.isOutside(value) ? undefined : capturesOf(value);
      const names = captured ? ["this", ...captureNames(captured.site)] : [];
      captured?.values.forEach((inner, index) => isReference(inner) && this.#add(home, names[index]!, inner, CAPTURED));
      return;
    }
    const seen = this.#parts?.get(value);
    // Nothing has noted the inside of what a closure captured, such as the options that its constructor was given.
    if (kind === "object" && !seen && isCaptured(home))
      forEachInner(value, kind, (inner, key) => isReference(inner) && this.#add(home, key, inner, CAPTURED));
    if (kind === "holder") {
      const held = heldBy(value as SavedAs<unknown>);
      if (isReference(held)) this.#addPart(home, kind, [0, held, undefined, undefined]);
    }
    const isSeen = seen !== undefined && !(WRAPPED in value);
    if (isSeen) for (const part of seen) this.#addPart(home, kind, part);
    if (kind === "instance") this.#addFields(home, isSeen ? EARLIER : "");
  }

  #addFields(home: Home, suffix: string): void {
    const own = partsOf(home.value);
    this.#index(own);
    for (const part of own)
      if (home.inner?.get(part[0])?.value !== part[1]) this.#addPart(home, "instance", part, suffix);
    const subject = subjectOf(home.value);
    const { byName, listed, description } = layoutOfLive(home.value);
    const others = description.isOpen ? othersOf(subject, description) : undefined;
    const keys = Object.keys(subject);
    for (let at = 0; at < keys.length; at++) {
      const key = keys[at]!;
      if (key === listed[at] || byName.has(key) || (others && key in others)) continue;
      const inner: unknown = Object.getOwnPropertyDescriptor(subject, key)!.value;
      if (isReference(inner) && !home.inner?.has(key)) this.#add(home, key, inner, OMITTED);
    }
  }

  #addPart(home: Home, kind: Kind, part: Part, suffix = ""): void {
    if (isRemovable(home, kind, part)) return;
    const isFresh = kind === "instance" ? part[2] === "made" : home.fresh;
    this.#add(home, suffix ? homeKey(part[0]) + suffix : part[0], part[1], isFresh ? FRESH : GIVEN);
  }

  #add(parent: Home | undefined, key: unknown, value: object, rank: number): void {
    const home = { value, parent, key, fresh: rank === FRESH, omitted: rank === OMITTED, inner: undefined, node: -1 };
    if (parent) (parent.inner ??= new Map()).set(key, home);
    this.#queues[rank]!.push(home);
  }

  /** A record has the inside of an object once, which may be at a place that only points at it. */
  #index(parts: readonly Part[]): void {
    for (const { 1: value, 3: inner } of parts) {
      if (!inner || (this.#parts ??= new Map()).has(value)) continue;
      this.#parts.set(value, inner);
      this.#index(inner);
    }
  }
}

/** What a constructor has left in a field that is `removable` is no wiring, but for a collection of such things. */
function isRemovable({ value, parent, key: outerKey }: Home, kind: Kind, { 0: key, 1: inner }: Part): boolean {
  const owner = isData(kind) ? parent?.value : value;
  const description = owner && classDescription(owner);
  const layout = description && layoutOf(description);
  if (!layout?.hasRemovable || !layout.byName.get((isData(kind) ? outerKey : key) as string)?.field.removable)
    return false;
  return isData(kind) || kindOf(inner) === "object" || !isData(kindOf(inner));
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

/** The field that a home is, if it is one. */
export function fieldOf(home: Home | undefined): Step["field"] | undefined {
  const owner = home?.parent?.value;
  return owner && kindOf(owner) === "instance" ? layoutOfLive(owner).byName.get(home.key as string)?.field : undefined;
}

export function pathTo(home: Home): string[] {
  const path: string[] = [];
  for (let each = home; each.parent; each = each.parent) path.unshift(homeKey(each.key));
  return path;
}
