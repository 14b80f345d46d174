// What the machine was when it was last recorded or restored, which the next moment most likely shares.

import type { MigrationHooks } from "../description.js";
import type { Changes } from "./rows.js";
import type { Shape, State } from "./state.js";

/** An entry starts with its object, its shape, its keys and its count of values. */
const HEAD = 4;

/**
 * States that were made at many moments lie all over the heap, and to look at each would mostly be to wait for memory. So what they
 * hold is also kept in one list.
 */
export class Latest {
  readonly states: State[] = [];
  #entries: unknown[] = [];
  #starts: number[] = [];
  /** How much of the list no state has any more. */
  #unused = 0;

  get bytes(): number {
    return 8 * (this.#entries.length + this.#starts.length + this.states.length);
  }

  /** The first object from `from` on that has a hook, or has changed by the quick look of its shape, or has no such look. */
  nextToRead(from: number, forLoad: boolean): number {
    const entries = this.#entries;
    const starts = this.#starts;
    let index = from;
    for (; index < starts.length; index++) {
      const at = starts[index]!;
      const object = entries[at] as Readonly<Record<keyof MigrationHooks, unknown>>;
      const { seemsSame, description } = entries[at + 1] as Shape;
      if (description !== undefined) {
        const hook = forLoad ? (object.preLoad ?? object.postLoad) : (object.preSave ?? object.postSave);
        if ((description.hooks ?? hook) !== undefined) break;
      }
      if (!seemsSame?.(object, entries[at + 2] as State["keys"], entries, at + HEAD, entries[at + 3] as number)) break;
    }
    return index;
  }

  /** All the states, as they would be after some changes. */
  after({ length, come }: Changes): State[] {
    const states = this.states.slice(0, length);
    for (const [index, state] of come) states[index] = state;
    return states;
  }

  /** Gives the states that have lost their indexes. */
  moveTo({ length, come }: Changes): State[] {
    const { states } = this;
    const gone = states.splice(length);
    for (const start of this.#starts.splice(length)) this.#free(start);
    for (const [index, state] of come) {
      const old = states[index];
      const fits = old?.values.length === state.values.length;
      if (old) gone.push(old);
      if (old && !fits) this.#free(this.#starts[index]!);
      this.#write(index, fits ? this.#starts[index]! : this.#entries.length, (states[index] = state));
    }
    if (this.#unused > this.#entries.length / 2) {
      [this.#entries, this.#starts, this.#unused] = [[], [], 0];
      states.forEach((state, index) => this.#write(index, this.#entries.length, state));
    }
    return gone;
  }

  #free(start: number): void {
    const size = HEAD + (this.#entries[start + 3] as number);
    this.#entries.fill(undefined, start, start + size);
    this.#unused += size;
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
      if (at === entries.length || !Object.is(value, entries[at])) entries[at] = value;
      at++;
    }
  }
}
