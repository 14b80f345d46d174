// Which node a live object is.

import { Lent } from "../../values/lent.js";

class Stamp extends Lent {
  readonly #id: number;

  constructor(object: object, id: number) {
    super(object);
    this.#id = id;
  }

  static of(object: object): number {
    return #id in object ? object.#id : 0;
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
export const UNKNOWN = -2;

/** An *id* stands for one object for good, and does not keep it alive. The walk has `met` so many objects before it. */
export function idOf(object: object, met = 0): number {
  return knownIdOf(object, met) || newId(object, met);
}

/** 0 for an object that no walk has taken. To give it an id would take longer than to ask. */
function knownIdOf(object: object, met: number): number {
  return met < UNSTAMPED ? (ids.get(object) ?? Stamp.of(object)) : Stamp.of(object) || (ids.get(object) ?? 0);
}

function newId(object: object, met: number): number {
  const id = ++lastId;
  // The platform's objects have a tag. Some take no private field, and a typed array would be slower with one.
  if (met < UNSTAMPED || Symbol.toStringTag in object || !Object.isExtensible(object)) ids.set(object, id);
  else new Stamp(object, id);
  return id;
}

/** Objects get their ids in the order of a walk, so the next walk goes through the table in order too, which a `Map` would not. */
export class Identity {
  /** The id in each place, and its node. Nodes are counted on from those of all earlier walks, so a walk seldom has to clear anything. */
  #ids = new Float64Array(8);
  #nodes = new Int32Array(8);
  #base = 0;
  #highest = 0;
  #entries = 0;

  /** Forgets the last walk. */
  begin(): void {
    if (this.#base > 2 ** 29) this.#nodes.fill((this.#base = 0));
    this.#base += this.#highest + 3;
    this.#highest = this.#entries = 0;
  }

  idOf(object: object): number {
    return idOf(object, this.#entries);
  }

  knownIdOf(object: object): number {
    return knownIdOf(object, this.#entries);
  }

  /** `RESERVED` where it is no node yet, and `UNKNOWN` where nothing at all is known of it in this walk. */
  nodeOf(id: number): number {
    return id === 0 ? UNKNOWN : Math.max(this.#nodes[this.#placeOf(id)]! - this.#base, UNKNOWN);
  }

  /** The same, which also makes an unknown object some node. */
  claim(id: number, node: number): number {
    const at = this.#placeOf(id);
    const known = this.#nodes[at]! - this.#base;
    if (known >= RESERVED) return known;
    this.#ids[at] = id;
    this.#nodes[at] = this.#base + node;
    if (node > this.#highest) this.#highest = node;
    if (2 * ++this.#entries > this.#nodes.length) this.#grow();
    return UNKNOWN;
  }

  /** With `RESERVED`, it notes that an object is no ordinary one. */
  take(id: number, node: number): void {
    if (this.claim(id, node) === UNKNOWN) return;
    this.#nodes[this.#placeOf(id)] = this.#base + node;
    if (node > this.#highest) this.#highest = node;
  }

  /** The node of an object that may never have been met, or -1. */
  find(object: object): number {
    return Math.max(this.nodeOf(this.knownIdOf(object)), -1);
  }

  /** Where an id is, or is to go. */
  #placeOf(id: number): number {
    const nodes = this.#nodes;
    const mask = (nodes.length - 1) | 0;
    let at = id & mask;
    // Ids come in long runs, which steps of one would have to go through.
    while (nodes[at]! - this.#base >= RESERVED && this.#ids[at] !== id)
      at = (at + ((Math.imul(id, 0x9e3779b1) >>> 9) | 1)) & mask;
    return at;
  }

  #grow(): void {
    const [ids, nodes] = [this.#ids, this.#nodes];
    this.#ids = new Float64Array(2 * ids.length);
    this.#nodes = new Int32Array(2 * ids.length);
    for (let from = 0; from < ids.length; from++) {
      if (nodes[from]! - this.#base < RESERVED) continue;
      const at = this.#placeOf(ids[from]!);
      this.#ids[at] = ids[from]!;
      this.#nodes[at] = nodes[from]!;
    }
  }
}
