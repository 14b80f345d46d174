// A saved state in memory: what a save has gathered and is about to write, or what a load has read. It is flat lists, so an
// ordinary object costs no record. A *node* is the number of an object or a function, and a *slot* is that of one of their values.

import type { Key, Place } from "../walk.js";
import type { WireType } from "../wire-type.js";
import { Identity } from "./identity.js";
import type { ClassHead, Keys, Layout, Step } from "./layout.js";

/** A `holder` is saved as one value, a `named` one by a name at most, and a `value` as its text. */
export type Kind =
  "instance" | "object" | "array" | "map" | "set" | "date" | "binary" | "holder" | "closure" | "named" | "value";

/** In the place of a function or an object that belongs to the host. */
export const HOST = /* @__PURE__ */ Symbol("host");
/** In the place of a field that is not saved this time. A load leaves it alone. */
export const ABSENT = /* @__PURE__ */ Symbol("absent");

/** An instance has properties that only its constructor can give it; a plain object has no prototype. */
export const SPECIAL = 1;
/** More than one slot holds it. */
export const SHARED = 2;
/** Its values may be `null` or `undefined` whatever their types say. */
export const LOOSE = 4;
/** A load has decided which object it is. */
export const BOUND = 8;
/** That object is new, so it is filled at once. */
export const MADE = 16;
/** That object was made without its constructor. */
export const BARE = 32;
/** That object has the saved state already, and nothing is written to it. */
export const KEPT = 64;
/** That object cannot be given further properties. */
export const LOCKED = 128;
/** It is the start of a live sequence, which stays as long as it is. */
export const PARTIAL = 256;
/** It is what a constructor left in its place. */
export const WIRED = 512;
/** The live value in its place is the host's or the program's, and must not be written. */
export const FOREIGN = 1024;
/** The save says that it is a constant of the program's. */
export const NAMED = 8192;
/** One of its slots holds a node that is made from its values, or that is `PARTIAL`. */
export const LACKING = 16384;
/** Its live object has to be written to. */
export const CHANGED = 4096;
/** A constructor or a factory has made that object for this load. */
export const CONSTRUCTED = 32768;
/** It has further types than its first. */
export const RETYPED = 2048;
/** Its new object is frozen once it is filled. */
export const TO_FREEZE = 65536;
/** The class puts other instances or views into its place, or into that of the instance that was given it. */
export const VARIES = 1 << 17;
/** Some of those are the module's. */
export const VARIES_SHARED = 1 << 18;
/** The class has not made all of those itself: some came from a parameter, a call or another field. */
export const VARIES_GIVEN = 1 << 19;

/** Memory that views share. */
export interface Memory {
  readonly size: number;
  /** Its offset in the buffer that it was a part of, and that buffer's size. That is 0 for a whole buffer, and `undefined` where nothing tells. */
  readonly offset: number;
  bufferSize: number | undefined;
  /** Its bytes in order: some as they are, or a count of one byte. */
  readonly pieces: readonly (Uint8Array | readonly [count: number, byte: number])[];
  /** A file has no piece of a ROM. `found` has its bytes, where a load may share those. */
  readonly rom?: { readonly hash: number; found?: Uint8Array | undefined } | undefined;
}

/** A typed array, a `DataView`, an `ArrayBuffer` or a `Buffer`, and where it is in its memory. */
export interface View {
  readonly name: string;
  readonly memory: Memory;
  readonly at: number;
  readonly size: number;
}

/** A view that is not known to share its bytes with any other. */
export function viewOver(name: string, bytes: Uint8Array): View {
  const size = bytes.length;
  return { name, at: 0, size, memory: { size, offset: 0, bufferSize: undefined, pieces: [bytes] } };
}

const INITIAL_SIZE = 16;

function integers(size = INITIAL_SIZE, from?: Int32Array): Int32Array {
  const list = new Int32Array(size);
  if (from) list.set(from);
  return list;
}

/**
 * A walk waits for memory more than for anything else, so the lists are as small as they can be. An object for each node took a
 * fifth longer. The lists of numbers are replaced when they grow: none may be kept over a call that adds a node or a slot.
 */
export class Graph {
  count = 0;
  readonly kinds: Kind[] = [];
  flags = integers();
  /** A node's slots. A map's keys and values take turns. A closure has its `this`, and then what it captured. */
  starts = integers();
  sizes = integers();
  /** What its slots are called, unless it is an instance: properties, captured variables, or the indexes of an array that has holes. */
  readonly keys: (Keys | undefined)[] = [];
  /** An instance's `ClassHead`, a binary's `View`, a closure's site, a holder's rank, or the length of an array that has holes. */
  readonly heads: unknown[] = [];
  /** The live object: the one that was read, or the one that is to be written. */
  readonly lives: (object | undefined)[] = [];
  /** The node and the slot through which it was reached, and the type that they declare. */
  holders = integers();
  vias = integers();
  readonly types: (WireType | undefined)[] = [];
  /** In a load: what the live state has in this slot, and the plain data that the node was read from. */
  readonly olds: unknown[] = [];
  readonly sources: unknown[] = [];
  /** In a load: the outermost of the plain data and the holders that it is in, or else itself. That stands in a field or in a closure. */
  tops = integers();

  /** In a save: the id of the live object. */
  readonly ids: number[] = [];
  /** The nodes in the order in which a walk takes them, and a number for each that is 0 at first. */
  order = integers();
  numbers = integers();

  /** Slot 0 holds the outermost value, and is of no node. */
  length = 1;
  readonly values: unknown[] = [undefined];
  /** The node that a slot holds, or -1 where `values` has a primitive, `HOST` or `ABSENT`. */
  refs = integers().fill(-1);

  /** Counts the walks of all graphs. */
  walk = 0;
  readonly identity = new Identity();
  /** The lists in which slots wait for their turn. */
  readonly queues: unknown[][] = [];
  #otherTypes: Map<number, WireType[]> | undefined;

  add(kind: Kind, holder: number, via: number): number {
    const node = this.count++;
    if (node === this.kinds.length) this.#growNodes();
    this.kinds[node] = kind;
    this.holders[node] = holder;
    this.vias[node] = via;
    return node;
  }

  /** Gives a node its slots. Each holds `undefined` until it is set. */
  open(node: number, size: number): number {
    const start = this.length;
    this.starts[node] = start;
    this.sizes[node] = size;
    this.length = start + size;
    if (this.length > this.values.length) this.#growSlots();
    return start;
  }

  #growNodes(): void {
    const size = this.count + 8 + (this.count >> 1);
    for (const name of ["flags", "starts", "sizes", "holders", "vias", "tops", "order", "numbers"] as const)
      if (this[name].length < size) this[name] = integers(size, this[name]);
    while (this.kinds.length < size) this.kinds.push("named");
    while (this.ids.length < size) this.ids.push(0);
    for (const list of [this.keys, this.heads, this.lives, this.types, this.olds, this.sources])
      while (list.length < size) list.push(undefined);
  }

  #growSlots(): void {
    const { values, refs } = this;
    const size = this.length + (this.length >> 1) + 16;
    this.refs = integers(size, refs).fill(-1, refs.length);
    while (values.length < size) values.push(undefined);
  }

  /** The value of a slot, once a load has given each node its object. */
  loaded(slot: number): unknown {
    const node = this.refs[slot]!;
    return node < 0 ? this.values[slot] : this.lives[node];
  }

  set(slot: number, value: unknown): void {
    this.values[slot] = value;
    this.refs[slot] = -1;
  }

  has(node: number, flag: number): boolean {
    return (this.flags[node]! & flag) !== 0;
  }

  mark(node: number, flag: number): void {
    this.flags[node]! |= flag;
  }

  /** For an instance whose slots are in the order of today's class. */
  layoutOf(node: number): Layout {
    return this.heads[node] as Layout;
  }

  /** What a node's slots are called. An instance of a load has that once it is in the order of today's class. */
  keysOf(node: number): Keys | undefined {
    return this.kinds[node] === "instance" ? (this.heads[node] as ClassHead).keys : this.keys[node];
  }

  /** The field that a slot is, if it is one. */
  stepAt(holder: number, slot: number): Step | undefined {
    const isField = holder >= 0 && this.kinds[holder] === "instance";
    return isField ? this.layoutOf(holder).steps[slot - this.starts[holder]!] : undefined;
  }

  /** The field through which a node was reached. */
  stepOf(node: number): Step | undefined {
    return this.stepAt(this.holders[node]!, this.vias[node]!);
  }

  lengthOf(array: number): number {
    return (this.heads[array] as number | undefined) ?? this.sizes[array]!;
  }

  valuesOf(node: number): unknown[] {
    return this.values.slice(this.starts[node], this.starts[node]! + this.sizes[node]!);
  }

  refsOf(node: number): number[] {
    return Array.from({ length: this.sizes[node]! }, (_, index) => this.refs[this.starts[node]! + index]!);
  }

  /** Gives a node other slots, each with its value and its node. */
  replace(node: number, entries: readonly (readonly [value: unknown, ref: number])[]): void {
    let slot = this.open(node, entries.length);
    for (const [value, ref] of entries) [this.values[slot], this.refs[slot++]] = [value, ref];
  }

  entriesOf(node: number): [value: unknown, ref: number][] {
    return this.refsOf(node).map((ref, index) => [this.values[this.starts[node]! + index], ref]);
  }

  /** The types that a node has been checked against. */
  typesOf(node: number): WireType[] {
    return [this.types[node]!, ...((this.has(node, RETYPED) && this.#otherTypes!.get(node)) || [])];
  }

  /** Whether this is the first time that a node, which has a type, is met as a value of this one. */
  isNewTo(node: number, type: WireType): boolean {
    if (this.types[node] === type) return false;
    const others = (this.#otherTypes ??= new Map<number, WireType[]>()).get(node) ?? [];
    if (others.includes(type)) return false;
    this.mark(node, RETYPED);
    this.#otherTypes.set(node, [...others, type]);
    return true;
  }

  /** What a path calls one of a node's slots. */
  keyAt(node: number, slot: number): Key {
    const index = slot - this.starts[node]!;
    const keys = this.keysOf(node);
    if (keys) return keys[index] ?? index;
    if (this.kinds[node] !== "map") return index;
    const at = slot - (index & 1);
    return [this.refs[at]! < 0 ? this.values[at] : this];
  }

  /** The place of a slot, or with -1 of the node itself. What a holder holds stands in the holder's own place. */
  placeOf(node: number, slot = -1): Place | undefined {
    let [holder, at] = [node, slot];
    while (holder >= 0 && (at < 0 || this.kinds[holder] === "holder"))
      [holder, at] = [this.holders[holder]!, this.vias[holder]!];
    return holder < 0 ? undefined : new SlotPlace(this, holder, at);
  }

  /** Lets go of every object, and keeps the lists. */
  clear(): void {
    this.#clearNodes();
    this.#clearSlots();
    this.count = 0;
    this.length = 1;
    this.#otherTypes = undefined;
  }

  // A long loop ends its function, here and in the passes. V8 compiles it while it runs, and knows nothing yet of what would follow.

  #clearNodes(): void {
    const { count, flags, sizes, numbers, keys, heads, lives, types, olds, sources } = this;
    for (let node = 0; node < count; node++) {
      flags[node] = sizes[node] = numbers[node] = 0;
      keys[node] = heads[node] = lives[node] = undefined;
      types[node] = olds[node] = sources[node] = undefined;
    }
  }

  #clearSlots(): void {
    const { length, values, refs } = this;
    for (let slot = 0; slot < length; slot++) {
      values[slot] = undefined;
      refs[slot] = -1;
    }
  }
}

/** Most places are never shown, so the way to one is worked out when it is read. */
class SlotPlace implements Place {
  constructor(
    private readonly graph: Graph,
    private readonly holder: number,
    private readonly slot: number,
  ) {}

  get key(): Key {
    return this.graph.keyAt(this.holder, this.slot);
  }

  get parent(): Place | undefined {
    return this.graph.placeOf(this.holder);
  }
}

/** To grow the lists anew for each call would take a fifth of its time. The collector may take them between calls. */
const spares: WeakRef<Graph>[] = [];
let depth = 0;
let walks = 0;

/** Lends an empty graph. A hook or a conversion may start another walk inside this one. */
export function withGraph<Result>(work: (graph: Graph) => Result): Result {
  const graph = spares[depth]?.deref() ?? (spares[depth] = new WeakRef(new Graph())).deref()!;
  graph.walk = walks = (walks + 1) % 2 ** 30;
  graph.identity.begin();
  depth++;
  try {
    return work(graph);
  } catch (error) {
    // A failure leaves values in the queues.
    spares.length = depth - 1;
    throw error;
  } finally {
    depth--;
    graph.clear();
  }
}
