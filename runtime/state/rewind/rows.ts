// A moment's states as rows, which moments share for as long as nothing in them changes.

import { OVERHEAD, type Kept } from "./pages.js";
import type { State } from "./state.js";

/** Some objects' states in a row, each owner before its parts. */
export interface Row extends Kept {
  readonly parts: readonly State[];
}

/** The states of a moment, and in order the indexes at which they differ from those of the moment before. */
export interface Listing {
  readonly states: readonly State[];
  readonly moved: readonly number[];
}

const ROW_LENGTH = 32;

/** Adds to `moved` each index from `from` up to `to` at which two lists differ. */
export function addMoved(a: readonly State[], b: readonly State[], from: number, to: number, moved: number[]): void {
  for (let at = from; at < to; at++) if (a[at] !== b[at]) moved.push(at);
}

export function rowsOf(states: readonly State[], moved: readonly number[], last: readonly Row[]): Row[] {
  const rows = last.slice(0, Math.ceil(states.length / ROW_LENGTH));
  let done = -1;
  for (const at of moved) {
    const index = Math.floor(at / ROW_LENGTH);
    if (index === done || index * ROW_LENGTH >= states.length) continue;
    const parts = states.slice(index * ROW_LENGTH, (index + 1) * ROW_LENGTH);
    rows[(done = index)] = { holders: 0, size: OVERHEAD + 8 * parts.length, parts };
  }
  return rows;
}

/** The states in some rows. `last` are those in `lastRows`. */
export function statesIn(rows: readonly Row[], last: readonly State[], lastRows: readonly Row[]): Listing {
  const length = (rows.length - 1) * ROW_LENGTH + rows.at(-1)!.parts.length;
  const states = last.slice(0, length);
  const moved: number[] = [];
  for (let index = 0; index < rows.length; index++) {
    if (rows[index] === lastRows[index]) continue;
    const { parts } = rows[index]!;
    const start = index * ROW_LENGTH;
    for (let at = 0; at < parts.length; at++) states[start + at] = parts[at]!;
    addMoved(states, last, start, start + parts.length, moved);
  }
  addMoved(states, last, length, last.length, moved);
  return { states, moved };
}
