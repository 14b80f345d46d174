// The wiring of a machine: all that its constructors left in it, each named by the way to it at that time.

import { readField, subjectOf, WRAPPED } from "../description.js";
import type { SavedAs } from "../wire/transparent.js";
import { classDescription, forEachEntry, isReference, kindOf } from "../engine/kinds.js";
import { Node } from "../engine/graph.js";
import { captureNames, capturesOf } from "./sites.js";
import { recordedParts, slotsOf, type Part } from "./marks.js";

/** A place in which a constructor left an object or a function. */
export interface Home {
  readonly value: object;
  readonly parent: Home | undefined;
  readonly key: string;
  /** The constructor made it, so it is no constant and nobody else's. */
  readonly fresh: boolean;
  /** It is in a field that is not saved. */
  readonly omitted: boolean;
  readonly inner: Map<string, Home>;
}

/** Wiring that a load has filled with later data. It counts as later data until a load gives it its own state again. */
export const DEMOTED = /* @__PURE__ */ new WeakSet<object>();

/** Ends the key of what an object's own constructor left in a field, where its owner's constructor then put something else. */
const EARLIER = " at first";

/** A field's name, an index or a map's key, as text. */
export function homeKey(key: unknown): string {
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
    this.#queues[0]!.push({ value: root, parent: undefined, key: "", fresh: true, omitted: false, inner: new Map() });
    const next = [0, 0, 0, 0];
    for (let rank; (rank = next.findIndex((at, index) => at < this.#queues[index]!.length)) >= 0;) {
      const home = this.#queues[rank]![next[rank]!++]!;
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
    return this.homeOf(holder)?.inner.get(homeKey(key));
  }

  find(path: readonly string[]): Home | undefined {
    let home = this.homes[0];
    for (const key of path) home = this.homeOf(home?.inner.get(key)?.value);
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
   * holds none. `parts` has the later instances.
   */
  isAnothers(closure: object, parts: { has(value: object): boolean }): boolean {
    const { site, values = [] } = capturesOf(closure) ?? {};
    const self = site?.binds ? values[2] : values[0];
    const isOurs = (value: unknown): boolean => isReference(value) && (this.#homeOf.has(value) || parts.has(value));
    if (!isReference(self) || this.#homeOf.has(closure) || kindOf(self) !== "instance") return false;
    const held = slotsOf(classDescription(self)!).map((field) => readField(subjectOf(self), field));
    return ![...values, ...held].some((value) => typeof value === "object" && isOurs(value));
  }

  #expand(home: Home): void {
    const { value } = home;
    const add = (key: string, inner: object, rank: number, fresh: boolean): void => {
      const child = { value: inner, parent: home, key, fresh, omitted: rank === 3, inner: new Map() };
      home.inner.set(key, child);
      this.#queues[rank]!.push(child);
    };
    const kind = kindOf(value);
    const addPart = ([key, inner, origin]: Part, suffix = ""): void => {
      const fresh = kind === "instance" ? origin === "made" : home.fresh;
      add(homeKey(key) + suffix, inner, fresh ? 0 : 1, fresh);
    };

    if (kind === "closure") {
      const captured = this.isOutside(value) ? undefined : capturesOf(value);
      const names = captured ? ["this", ...captureNames(captured.site)] : [];
      captured?.values.forEach((inner, index) => isReference(inner) && add(names[index]!, inner, 2, false));
      return;
    }
    // Nothing has noted the inside of what a closure captured, such as the options that its constructor was given.
    if (kind === "object" && !this.#parts.has(value) && isCaptured(home))
      forEachEntry(value, kind, (inner, key) => isReference(inner) && add(homeKey(key), inner, 2, false));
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
      const other = home.inner.get(homeKey(part[0]));
      if (other?.value !== part[1]) addPart(part, seen ? EARLIER : "");
    }
    const subject = subjectOf(value);
    const saved = new Set(slotsOf(classDescription(value)!).map(({ name }) => name));
    for (const key of Object.keys(subject)) {
      const inner: unknown = saved.has(key) ? undefined : Object.getOwnPropertyDescriptor(subject, key)!.value;
      if (isReference(inner) && !home.inner.has(key)) add(key, inner, 3, false);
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
  const unchanging = slotsOf(description).flatMap((field): Part[] => {
    const isKnown = !field.fixed || recorded.some(([key]) => key === field.name);
    const value = isKnown ? undefined : readField(subject, field);
    return isReference(value) ? [[field.name, value, field.origin, undefined]] : [];
  });
  return [...recorded, ...unchanging];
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
  for (let each = home; each.parent; each = each.parent) path.unshift(each.key);
  return path;
}

/** Finds the values of nodes by the keys that homes have. */
export class Slots {
  readonly #byNode = new Map<Node, Map<string, number>>();

  /** The index in `node.values`, or -1. */
  indexOf(node: Node, key: string): number {
    if (!this.#byNode.has(node)) {
      const indexes = new Map<string, number>();
      let position = 0;
      for (let index = node.kind === "map" ? 1 : 0; index < node.values.length; index += node.kind === "map" ? 2 : 1) {
        const mapKey = node.values[index - 1];
        const each =
          node.kind === "map" ? (mapKey instanceof Node ? position++ : mapKey) : node.keys ? node.keys[index] : index;
        if (each !== undefined) indexes.set(homeKey(each), index);
      }
      this.#byNode.set(node, indexes);
    }
    return this.#byNode.get(node)!.get(key) ?? -1;
  }

  nodeAt(node: Node | undefined, key: string): Node | undefined {
    const value = node?.values[this.indexOf(node, key)];
    return value instanceof Node ? value : undefined;
  }
}
