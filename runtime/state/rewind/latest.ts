// What the machine was when it was last recorded or restored, which the next moment most likely shares.

import { isSame } from "../../values/data.js";
import type { MigrationHooks } from "../description.js";
import type { Listing } from "./rows.js";
import type { Shape, State } from "./state.js";

/** An entry starts with its object, its shape, its keys and its count of values. */
const HEAD = 4;

/**
 * States that were made at many moments lie all over the heap, and to look at each would mostly be to wait for memory. So what they
 * hold is also kept in one list.
 */
export class Latest {
  states: readonly State[] = [];
  #entries: unknown[] = [];
  #starts: number[] = [];
  /** How much of the list no state has any more. */
  #unused = 0;

  get bytes(): number {
    return 8 * (this.#entries.length + this.#starts.length + this.states.length);
  }

  /** The first object from `from` on that has a hook, or has changed by the quick look of its shape, or has no such look. */
  nextToRead(from: number): number {
    const entries = this.#entries;
    const starts = this.#starts;
    let index = from;
    for (; index < starts.length; index++) {
      const at = starts[index]!;
      const object = entries[at] as MigrationHooks;
      const { seemsSame, description } = entries[at + 1] as Shape;
      if (description !== undefined && (description.hooks ?? object.preSave ?? object.postSave) !== undefined) break;
      if (!seemsSame?.(object, entries[at + 2] as State["keys"], entries, at + HEAD, entries[at + 3] as number)) break;
    }
    return index;
  }

  moveTo({ states, moved }: Listing): void {
    for (const index of moved) {
      const state = states[index];
      const start = index < this.states.length ? this.#starts[index]! : -1;
      const count = start < 0 ? -1 : (this.#entries[start + 3] as number);
      const fits = state?.values.length === count;
      if (start >= 0 && !fits) {
        this.#entries.fill(undefined, start, start + HEAD + count);
        this.#unused += HEAD + count;
      }
      if (state) this.#write(index, fits ? start : this.#entries.length, state);
    }
    this.#starts.length = states.length;
    this.states = states;
    if (this.#unused <= this.#entries.length / 2) return;
    [this.#entries, this.#starts, this.#unused] = [[], [], 0];
    states.forEach((state, index) => this.#write(index, this.#entries.length, state));
  }

  #write(index: number, start: number, { object, shape, keys, values }: State): void {
    const entries = this.#entries;
    let at = (this.#starts[index] = start);
    entries[at++] = object;
    entries[at++] = shape;
    entries[at++] = keys;
    entries[at++] = values.length;
    // A fraction has a box of its own, and the old box lies beside its neighbours'.
    for (const value of values) {
      if (at === entries.length || !isSame(value, entries[at])) entries[at] = value;
      at++;
    }
  }
}
