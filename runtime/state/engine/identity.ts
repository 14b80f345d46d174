// Which node a live object is.

import { Lent } from "../../values/lent.js";

class Stamp extends Lent {
  readonly #id: number;

  constructor(object: object, id: number) {
    super(object);
    this.#id = id;
  }

  static of(object: object): number | undefined {
    return #id in object ? object.#id : undefined;
  }
}

/**
 * A private field is found in half the time of an entry in a map. But it changes the object's hidden class, which slows the code that
 * uses it a little. So the first objects of a walk, which are those that an emulator works with most, get none.
 */
const UNSTAMPED = 1024;

const ids = /* @__PURE__ */ new WeakMap<object, number>();
let lastId = 0;

export const RESERVED = -1;
const UNKNOWN = -2;

/**
 * An *id* stands for one object for good, and does not keep it alive. Objects get theirs in the order of a walk, so the next walk
 * goes through the table in order too, which a `Map` would not.
 */
export class Identity {
  /** Pairs of an id and its node. Nodes are counted on from those of all earlier walks, so no walk has to clear anything. */
  #table = emptyTable(8);
  #base = 0;
  #nodes = 0;
  #entries = 0;

  /** Forgets the last walk. */
  begin(): void {
    this.#base += this.#nodes + 1;
    this.#nodes = this.#entries = 0;
  }

  idOf(object: object): number {
    const id = this.#nodes < UNSTAMPED ? (ids.get(object) ?? Stamp.of(object)) : (Stamp.of(object) ?? ids.get(object));
    return id ?? this.#newId(object);
  }

  /** Less than 0 where it is no node yet, and less than `RESERVED` where nothing at all is known of it. */
  nodeOf(id: number): number {
    const node = this.#table[this.#placeOf(id) + 1]! - this.#base;
    return node < RESERVED ? UNKNOWN : node | 0;
  }

  /** With `RESERVED`, it notes that an object is no ordinary one. */
  take(id: number, node: number): void {
    this.#put(this.#placeOf(id), id, node);
  }

  /** Makes an object a node, if nothing at all is known of it in this walk. */
  claim(id: number, node: number): boolean {
    const at = this.#placeOf(id);
    if (this.#table[at + 1]! - this.#base >= RESERVED) return false;
    this.#put(at, id, node);
    return true;
  }

  /** The node of an object that may never have been met. */
  find(object: object): number {
    const id = Stamp.of(object) ?? ids.get(object);
    return id === undefined ? -1 : Math.max(this.nodeOf(id), -1);
  }

  /** Where an id is, or is to go. */
  #placeOf(id: number): number {
    const table = this.#table;
    const mask = table.length - 1;
    let at = (id << 1) & mask;
    // Ids come in long runs, which steps of one would have to go through.
    while (table[at + 1]! - this.#base >= RESERVED && table[at] !== id)
      at = (at + (((Math.imul(id, 0x9e3779b1) >>> 9) << 2) | 2)) & mask;
    return at;
  }

  #put(at: number, id: number, node: number): void {
    const table = this.#table;
    const isNew = table[at + 1]! - this.#base < RESERVED;
    table[at] = id;
    table[at + 1] = this.#base + node;
    if (node >= this.#nodes) this.#nodes = node + 1;
    if (isNew && 4 * ++this.#entries > table.length) this.#grow();
  }

  #grow(): void {
    const old = this.#table;
    const table = (this.#table = emptyTable(old.length));
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1]! - this.#base < RESERVED) continue;
      const at = this.#placeOf(old[from]!);
      table[at] = old[from]!;
      table[at + 1] = old[from + 1]!;
    }
  }

  #newId(object: object): number {
    const id = ++lastId;
    if (this.#nodes < UNSTAMPED || ArrayBuffer.isView(object) || !Object.isExtensible(object)) ids.set(object, id);
    else new Stamp(object, id);
    return id;
  }
}

/** `size` is a power of two. */
function emptyTable(size: number): number[] {
  return new Array<number>(2 * size).fill(-Infinity);
}
