// A moment's states as rows, which moments share for as long as nothing in them changes.

import { OVERHEAD, type Kept } from "./pages.js";
import type { State } from "./state.js";

/** Some objects' states in a row, each owner before its parts. */
export interface Row extends Kept {
  readonly parts: readonly State[];
}

/** How a moment's list of states differs from the latest: its length, and in order each state that is new at its index. */
export interface Changes {
  readonly length: number;
  readonly come: readonly (readonly [index: number, state: State])[];
}

const ROW_LENGTH = 32;

/** `states` has the changes already, and `last` are the rows from before them. */
export function rowsOf(states: readonly State[], { come, length }: Changes, last: readonly Row[]): Row[] {
  const rows = last.slice(0, Math.ceil(length / ROW_LENGTH));
  const renew = (index: number): void => {
    const parts = states.slice(index * ROW_LENGTH, (index + 1) * ROW_LENGTH);
    rows[index] = { holders: 0, size: OVERHEAD + 8 * parts.length, parts };
  };
  for (const [at] of come) {
    const index = Math.floor(at / ROW_LENGTH);
    if (rows[index] === last[index]) renew(index);
  }
  if (lengthOf(rows) !== length) renew(rows.length - 1);
  return rows;
}

/** `last` are the states in `lastRows`. */
export function changesIn(rows: readonly Row[], last: readonly State[], lastRows: readonly Row[]): Changes {
  const come: [number, State][] = [];
  for (let index = 0; index < rows.length; index++) {
    if (rows[index] === lastRows[index]) continue;
    const { parts } = rows[index]!;
    for (let at = index * ROW_LENGTH, each = 0; each < parts.length; at++, each++)
      if (parts[each] !== last[at]) come.push([at, parts[each]!]);
  }
  return { length: lengthOf(rows), come };
}

function lengthOf(rows: readonly Row[]): number {
  return (rows.length - 1) * ROW_LENGTH + rows.at(-1)!.parts.length;
}
