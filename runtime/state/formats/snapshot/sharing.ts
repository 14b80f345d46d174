// What plain data cannot say: which places of a snapshot stand for one object, and the ranks of timers. A copy has no such marks.

import { isObject } from "../../../values/data.js";
import { SHARED, type Graph } from "../../engine/graph.js";

/** Stands for an object that is saved as one value, and so has no part of its own to mark. */
export interface HolderMark {
  readonly rank?: number;
}

let sharedParts: WeakSet<object> | undefined;
/** For the part around such objects, by the indexes of their slots. */
let holderMarks: WeakMap<object, Map<number, HolderMark>> | undefined;

export function markShared(part: object): void {
  (sharedParts ??= new WeakSet()).add(part);
}

/** Marks what a snapshot has for each node that is shared or has a rank. `parts` has what was made for each, and `partAt` gives that of a slot. */
export function markParts(
  graph: Graph,
  parts: readonly (object | undefined)[],
  partAt: (slot: number) => unknown,
): void {
  const made: HolderMark[] = [];
  for (let holder = 0; holder < graph.count; holder++) {
    for (let index = 0, slot = graph.starts[holder]!; index < graph.sizes[holder]!; index++, slot++) {
      const node = graph.refs[slot]!;
      const rank = node >= 0 && graph.kinds[node] === "holder" ? (graph.heads[node] as number) : 0;
      if (node < 0 || (!graph.has(node, SHARED) && rank === 0)) continue;
      const [part, outer] = [partAt(slot), parts[holder]];
      if (isObject(part) && graph.has(node, SHARED)) markShared(part);
      if (graph.kinds[node] !== "holder" || !outer) continue;
      const marks = (holderMarks ??= new WeakMap()).get(outer) ?? new Map<number, HolderMark>();
      holderMarks.set(outer, marks.set(index, (made[node] ??= { rank })));
    }
  }
}

/** For a snapshot that is filled again. */
export function unmark(part: object): void {
  holderMarks?.delete(part);
}

export function isMarkedShared(source: unknown): source is object {
  return sharedParts !== undefined && sharedParts.has(source as object);
}

export function holderMarkAt({ kinds, sources, starts }: Graph, holder: number, slot: number): HolderMark | undefined {
  // The source of a holder is that of what it holds, whose marks are for its own slots.
  if (kinds[holder] === "holder") return undefined;
  return holderMarks?.get(sources[holder] as object)?.get(slot - starts[holder]!);
}
