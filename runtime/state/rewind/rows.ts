// A moment's states as rows, which moments share for as long as nothing in them changes.

import { OVERHEAD, type Kept } from "./pages.js";
import type { State } from "./state.js";

/** By the indexes of their objects. An index may be free. */
export type States = readonly (State | undefined)[];

export interface Row extends Kept {
  readonly parts: States;
}

/** How a moment differs from the latest: each index that has another state, or no longer has any. */
export type Changes = ReadonlyMap<number, State | undefined>;

const ROW_LENGTH = 32;

/** `states` has the changes already, and `last` are the rows from before them. */
export function rowsOf(states: States, changes: Changes, last: readonly Row[]): Row[] {
  const rows = last.slice(0, Math.ceil(states.length / ROW_LENGTH));
  for (const at of changes.keys()) {
    const index = Math.floor(at / ROW_LENGTH);
    if (rows[index] !== last[index] || index * ROW_LENGTH >= states.length) continue;
    const parts = states.slice(index * ROW_LENGTH, (index + 1) * ROW_LENGTH);
    rows[index] = { holders: 0, size: OVERHEAD + 8 * parts.length, parts };
  }
  return rows;
}

export function changesIn(rows: readonly Row[], last: readonly Row[]): Changes {
  const changes = new Map<number, State | undefined>();
  for (let index = 0; index < rows.length || index < last.length; index++) {
    if (rows[index] === last[index]) continue;
    const [now, before] = [rows[index]?.parts ?? [], last[index]?.parts ?? []];
    for (let at = 0; at < now.length || at < before.length; at++)
      if (now[at] !== before[at]) changes.set(index * ROW_LENGTH + at, now[at]);
  }
  return changes;
}
