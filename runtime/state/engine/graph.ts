// A saved graph in memory: what a save has gathered and is about to write, or what a load has read.

import { TYPE_KEY, type Description, type Section } from "../description.js";
import type { Widen } from "../formats/file/compare.js";
import type { ConstantPath, SavedSection, SavedType } from "../formats/file/table.js";
import { put, type Data } from "../../values/data.js";
import type { Key, Place } from "../walk.js";
import type { WireType } from "../wire-type.js";
import type { Site } from "../class-spec.js";
import type { Captured, SavedSite } from "../machine/sites.js";
import type { Slot } from "../machine/marks.js";

/** A file holds the position of each kind, so the list can only grow at its end. */
export const KINDS = [
  "instance",
  "object",
  "array",
  "map",
  "set",
  "date",
  "binary",
  "holder",
  "closure",
  "named",
] as const;
export type Kind = (typeof KINDS)[number];

/** In the place of a function or an object that belongs to the host. */
export const HOST = /* @__PURE__ */ Symbol("host");
/** In the place of a field that is not saved this time. */
export const ABSENT = /* @__PURE__ */ Symbol("absent");

/** Memory that views share. */
export interface Memory {
  readonly size: number;
  /** Its offset in the buffer that it was a part of, and that buffer's size. Both are 0 for a whole buffer. */
  readonly offset: number;
  readonly bufferSize: number;
  /** Its bytes in order: some as they are, or a count of one byte. */
  readonly pieces: readonly (Uint8Array | readonly [count: number, byte: number])[];
}

/** A typed array, a `DataView`, an `ArrayBuffer` or a `Buffer`, and where it is in its memory. */
export interface View {
  readonly name: string;
  readonly memory: Memory;
  readonly at: number;
  readonly size: number;
}

/** Nothing writes to it: whoever gives a node values gives it an array of the right size. */
const NO_VALUES: unknown[] = [];

/** One object or function. */
export class Node {
  /**
   * Primitives, other nodes, `HOST` and `ABSENT`. A map's keys and values take turns. A closure has its `this`, and then what it
   * captured. A holder, which is an object that is saved as one value, has that value.
   */
  values: unknown[] = NO_VALUES;
  /** What each value is called: a field, a property, a captured variable, or an index of an array that has holes. */
  keys: readonly (string | number | undefined)[] | undefined;
  /** An array's length, or a holder's rank. */
  length = 0;
  /** An instance has properties that only its constructor can give it; a plain object has no prototype. */
  special = false;
  type: SavedType | undefined;
  site: SavedSite | undefined;
  view: View | undefined;
  constant: ConstantPath | undefined;

  /** Its place in the file, once a save has given it one. */
  number = -1;
  /** In a load: more than one place holds it. */
  isShared = false;

  /** The live object: the one that was read, or the one that is to be written. */
  live: object | undefined;
  /** The node through which it was reached, and the way there. */
  parent: Node | undefined;
  place: Place | undefined;
  /** It is an instance whose values may be `null` or `undefined` whatever their types say, or data in one. */
  loose = false;
  /** The types that it has been checked against. */
  checked: WireType | WireType[] | undefined;

  /** In a load: the wiring that the file says it is, and how it is loaded. */
  wired: object | undefined;
  binding: Binding | undefined;

  constructor(readonly kind: Kind) {}

  /** Whether this is the first time that it is met as a value of `type`. */
  isNewTo(type: WireType): boolean {
    const { checked } = this;
    if (checked === type || (Array.isArray(checked) && checked.includes(type))) return false;
    this.checked = checked ? [checked, type].flat() : type;
    return true;
  }

  /** What a path calls the value at `index`. */
  keyAt(index: number): Key {
    if (this.keys) return this.keys[index] ?? index;
    return this.kind === "map" ? [this.values[index & ~1]] : index;
  }
}

/** The place of one of a node's values. What a holder holds stands in the holder's own place. */
export function placeIn(node: Node, index: number): Place | undefined {
  if (node.kind === "holder") return node.place;
  return { key: node.keyAt(index), value: undefined, depth: 0, parent: node.place };
}

/** One value of an instance: a field, a function field, or with no `name` whether a subsection is there. */
export interface SavedSlot {
  readonly section: SavedSection;
  readonly name: string | undefined;
  readonly isFunction?: boolean;
}

const savedSlots = /* @__PURE__ */ new WeakMap<SavedType, SavedSlot[]>();

/** The values that each instance of a type has, in order. */
export function savedSlotsOf(type: SavedType): SavedSlot[] {
  const known = savedSlots.get(type);
  if (known) return known;
  const fields = (section: SavedSection): SavedSlot[] => section.fields.map(([name]) => ({ section, name }));
  const slots = type.flatMap((level): SavedSlot[] => [
    ...fields(level),
    ...level.subsections.flatMap((section) => [{ section, name: undefined }, ...fields(section)]),
    ...(level.functions ?? []).map((name) => ({ section: level, name, isFunction: true })),
  ]);
  savedSlots.set(type, slots);
  return slots;
}

/** A value that a union takes for the same member as the one that a node stands for. */
export function standInFor(value: unknown): unknown {
  if (value === HOST) return standInFor;
  if (!(value instanceof Node)) return value;
  const { kind, values, keys } = value;
  if (kind === "closure" || kind === "named") return standInFor;
  if (kind === "instance") return { [TYPE_KEY]: value.type!.map(({ name }) => name) };
  if (kind === "array") return NO_VALUES;
  if (kind === "binary") {
    const { name } = value.view!;
    return { [Symbol.toStringTag]: name === "Buffer" ? "Uint8Array" : name, constructor: { name } };
  }
  if (kind !== "object") return { map: new Map(), set: new Set(), date: new Date(0), holder: {} }[kind];
  const object: Data = {};
  keys!.forEach((key, index) => key !== TYPE_KEY && key !== "constructor" && put(object, key as string, values[index]));
  return object;
}

/** One place of the saved graph that holds a node, and what the live state has there. */
export interface Offer {
  readonly node: Node;
  readonly holder: Node;
  readonly index: number;
  readonly type: WireType;
  readonly live: unknown;
  /** Where the place is a field of an instance. */
  readonly field: Slot | undefined;
  /** The nearest instance, for a factory. */
  readonly owner: Data | undefined;
  /** The node is the start of the live array, which stays as long as it is. */
  readonly partial: boolean;
}

/** How a node is loaded. Its `live` is the object, except that a function, a binary or a new holder gets that later. */
export interface Binding {
  /** The place that decided it. */
  offer: Offer;
  /** `made` is new, `reused` is restored in place, and `kept` is a constant, to which nothing is written. */
  readonly how: "made" | "reused" | "kept";
  /** An instance's class and fields, and what holds those fields. */
  description: Description | undefined;
  plan: Plan | undefined;
  self: Data | undefined;
  /** The arrays of primitives that are restored in place with no binding of their own: each live one, and then its values. */
  lists: unknown[][] | undefined;
  /** It has had its turn to be filled. */
  isEntered: boolean;
  /** It was made without its constructor. */
  isBare: boolean;
  /** The sources of the fields that an older save lacks, or had in another form. */
  sources: Data | undefined;
  /** The values that have been converted, by their indexes. */
  results: Map<number, unknown> | undefined;
  /** A closure's site and class, and the live closure that it may be. */
  site: Site | undefined;
  candidate: (Captured & { readonly fn: object }) | undefined;
}

/** One field of today's class. */
export interface Step {
  readonly field: Slot;
  readonly section: Section;
  /** Where its value is among the node's, or -1 where the save does not have it. */
  readonly index: number;

  readonly type: WireType;
  /** Set where it was saved in another type, or has to be upgraded. */
  readonly widen: Widen | undefined;
}

export interface Plan {
  /** In the order of the class. */
  readonly steps: readonly Step[];
  /** For each saved value, the field that takes it as it is. */
  readonly keys: (string | undefined)[];
  readonly versions: Map<Section, number>;
  readonly loose: boolean;
  /** The saved function fields that the class no longer has. */
  readonly gone: readonly (readonly [index: number, name: string])[];
}
