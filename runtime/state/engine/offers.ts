// Several slots may hold one node, and each may have another live object for it. This says whose offer is taken first.

import type { WireType } from "../wire-type.js";
import type { Graph } from "./graph.js";
import type { Step } from "./layout.js";

/**
 * The ranks of offers, in the order in which they are taken. What the live state has comes before what has to be made, and an instance is made
 * before plain data, since its constructor may bring that data along.
 */
export const FIXED = 0;
export const TYPED = 1;
export const UNTYPED = 2;
export const MAKE_INSTANCE = 3;
export const MAKE_DATA = 4;
export const LAST = 5;
export const UNMADE = 6;

/** In the place of a field: the offer is for that slot of a collection and for all after it, and `old` is the live collection. */
export const ELEMENTS = null;

const WIDTH = 5;

/** An *offer* is a slot that holds a node, with its declared type, its field, and what the live state has there. */
export class Offers {
  readonly #queues: unknown[][];
  readonly #heads = [0, 0, 0, 0, 0, 0, 0];
  readonly #tails = [0, 0, 0, 0, 0, 0, 0];

  constructor({ queues }: Graph) {
    // A list that has had only numbers is of another kind to V8, and then all would be slower.
    while (queues.length <= UNMADE) queues.push([undefined]);
    this.#queues = queues;
  }

  add(rank: number, holder: number, slot: number, type: WireType, step: Step | undefined | null, old: unknown): void {
    const queue = this.#queues[rank]!;
    const at = this.#tails[rank]!;
    queue[at] = holder;
    queue[at + 1] = slot;
    queue[at + 2] = type;
    queue[at + 3] = step;
    queue[at + 4] = old;
    this.#tails[rank] = at + WIDTH;
  }

  /** Whether some offer goes before those of a rank. */
  hasBefore(rank: number): boolean {
    return rank > FIXED && this.#tails[FIXED] !== 0;
  }

  /** Hands each offer to `taker` in its turn. For some elements, that gives the slot with which to go on later, or else -1. */
  drain(taker: Taker): void {
    const heads = this.#heads;
    const tails = this.#tails;
    for (let rank = 0; rank <= UNMADE; rank++) {
      if (tails[rank] === 0) continue;
      const at = heads[rank]!;
      const queue = this.#queues[rank]!;
      const holder = queue[at] as number;
      const slot = queue[at + 1] as number;
      const type = queue[at + 2] as WireType;
      const step = queue[at + 3] as Step | undefined | null;
      const next =
        step === ELEMENTS
          ? taker.takeElements(rank, holder, slot, type, queue[at + 4])
          : (taker.take(rank, holder, slot, type, step, queue[at + 4]), -1);
      if (next >= 0) queue[at + 1] = next;
      else {
        queue[at + 4] = undefined;
        if (at + WIDTH === tails[rank]) heads[rank] = tails[rank] = 0;
        else heads[rank] = at + WIDTH;
      }
      rank = -1;
    }
  }
}

export interface Taker {
  take(rank: number, holder: number, slot: number, type: WireType, step: Step | undefined, old: unknown): void;
  takeElements(rank: number, holder: number, slot: number, type: WireType, old: unknown): number;
}
