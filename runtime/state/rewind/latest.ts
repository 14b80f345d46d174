// What the machine was when it was last recorded or restored, which the next moment most likely shares.
//
// An object has one *index* for as long as the machine has it, so one that comes or goes moves no other. The root's is 0.

import { isSameList } from "../../values/data.js";
import type { MigrationHooks } from "../description.js";
import { isReference } from "../engine/kinds.js";
import type { Changes, States } from "./rows.js";
import type { Shape, State } from "./state.js";

/** An entry starts with its object, its shape, its keys and its count of values. */
const HEAD = 4;

const NONE: readonly number[] = [];

/**
 * States that were made at many moments lie all over the heap, and to look at each would mostly be to wait for memory. So what they
 * hold is also kept in one list.
 */
export class Latest {
  readonly states: (State | undefined)[] = [];
  /** The indexes of all objects, nearest to the root first. So each owner comes before its parts. */
  order: number[] = [];
  /** For each object, the indexes of those that it refers to. */
  readonly links: (readonly number[])[] = [];
  readonly #indexes = new Map<object, number>();
  #entries: unknown[] = [];
  #starts: number[] = [];
  /** How much of the list no state has any more. */
  #unused = 0;
  #linkBytes = 0;

  get bytes(): number {
    return 8 * this.#entries.length + 24 * this.states.length + 48 * this.order.length + this.#linkBytes;
  }

  indexOf(object: object): number | undefined {
    return this.#indexes.get(object);
  }

  /** Whether an object has a hook, or has changed by the quick look of its shape, or has no such look. */
  needsReading(index: number, forLoad: boolean): boolean {
    const entries = this.#entries;
    const at = this.#starts[index]!;
    const object = entries[at] as Readonly<Record<keyof MigrationHooks, unknown>>;
    const { seemsSame, description } = entries[at + 1] as Shape;
    if (description !== undefined) {
      const hook = forLoad ? (object.preLoad ?? object.postLoad) : (object.preSave ?? object.postSave);
      if ((description.hooks ?? hook) !== undefined) return true;
    }
    return !seemsSame?.(object, entries[at + 2] as State["keys"], entries, at + HEAD, entries[at + 3] as number);
  }

  /** The first place in the order, from one on, whose object does. */
  nextToRead(from: number, forLoad: boolean): number {
    const { order } = this;
    let place = from;
    while (place < order.length && !this.needsReading(order[place]!, forLoad)) place++;
    return place;
  }

  /** All the states, as they would be after some changes. */
  after(changes: Changes): States {
    const states = this.states.slice();
    for (const [index, state] of changes) states[index] = state;
    return states;
  }

  /** Gives the states that it no longer has. */
  moveTo(changes: Changes): State[] {
    const { states } = this;
    const gone: State[] = [];
    for (const [index, state] of changes) {
      const old = states[index];
      if (old) gone.push(old);
      if (old && old.object !== state?.object) this.#indexes.delete(old.object);
    }
    for (const [index, state] of changes) this.#put(index, state);
    let isRelinked = this.order.length === 0;
    for (const [index, state] of changes) isRelinked = this.#link(index, state) || isRelinked;
    while (states.at(-1) === undefined) this.links.length = this.#starts.length = --states.length;
    if (isRelinked) this.order = orderOf(this.links);
    if (this.#unused > this.#entries.length / 2) {
      [this.#entries, this.#unused] = [[], 0];
      for (const index of this.order) this.#write(index, this.#entries.length, states[index]!);
    }
    return gone;
  }

  #put(index: number, state: State | undefined): void {
    const { states } = this;
    while (states.length <= index) {
      states.push(undefined);
      this.links.push(NONE);
      this.#starts.push(0);
    }
    const old = states[index];
    const fits = old?.values.length === state?.values.length;
    states[index] = state;
    if (old && !fits) this.#free(this.#starts[index]!);
    if (!state) return;
    if (state.object !== old?.object) this.#indexes.set(state.object, index);
    this.#write(index, fits ? this.#starts[index]! : this.#entries.length, state);
  }

  /** Gives whether an object's links have changed. */
  #link(index: number, state: State | undefined): boolean {
    const old = this.links[index]!;
    const links: number[] = [];
    for (const value of state?.values ?? NONE) if (isReference(value)) links.push(this.#indexes.get(value)!);
    if (isSameList(old, links)) return false;
    // A list that has grown has room to spare, and a copy has none.
    this.links[index] = links.length > 0 ? links.slice() : NONE;
    this.#linkBytes += sizeOf(links) - sizeOf(old);
    return true;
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

function sizeOf({ length }: readonly number[]): number {
  return length > 0 ? 48 + 8 * length : 0;
}

function orderOf(links: readonly (readonly number[])[]): number[] {
  const order = [0];
  const isFound = new Uint8Array(links.length);
  isFound[0] = 1;
  for (let place = 0; place < order.length; place++) follow(links[order[place]!]!, isFound, order);
  return order;
}

/** Adds an index to an order, unless it has been found already. */
export function visit(index: number, isFound: Uint8Array, order: number[]): void {
  if (isFound[index] === 0) order.push(index);
  isFound[index] = 1;
}

export function follow(links: readonly number[], isFound: Uint8Array, order: number[]): void {
  for (let at = 0; at < links.length; at++) visit(links[at]!, isFound, order);
}
