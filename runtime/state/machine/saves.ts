// Which live objects this process saved as the nodes of its latest files. Nothing here keeps one alive.

import { isSameList } from "../../values/data.js";
import type { Graph } from "../engine/graph.js";
import { MAX_SAVES } from "../engine/remembered.js";

/** How many objects are remembered in all. Those of the newest save always are. */
const MAX_OBJECTS = 1 << 20;

export interface Save {
  readonly checksum: number;
  /** By the numbers of the nodes. */
  readonly ids: readonly number[];
  /** What had replaced the wiring of its field. */
  readonly standIns: ReadonlySet<number>;
}

/** Oldest first. */
const saves = /* @__PURE__ */ new Set<Save>();
const byChecksum = /* @__PURE__ */ new Map<number, readonly Save[]>();
const lastIds = /* @__PURE__ */ new WeakMap<object, readonly number[]>();
let objects = 0;

export function rememberSave(checksum: number, graph: Graph, count: number, standIns: ReadonlySet<number>): void {
  const ids = idsOf(graph, count);
  const alike = recallSaves(checksum);
  const same =
    alike.find((each) => each.ids === ids || isSameList(each.ids, ids)) ?? (alike.length >= 8 ? alike[0] : undefined);
  if (same) forget(same);
  const save = { checksum, ids, standIns };
  saves.add(save);
  byChecksum.set(checksum, [...recallSaves(checksum), save]);
  objects += ids.length;
  if (objects <= MAX_OBJECTS && saves.size <= MAX_SAVES) return;
  for (const oldest of saves) {
    if (oldest === save || (objects <= MAX_OBJECTS && saves.size <= MAX_SAVES)) break;
    forget(oldest);
  }
}

/** Most saves of a machine have the objects of its last, and then share that one's list. */
function idsOf({ ids, order, lives }: Graph, count: number): readonly number[] {
  const last = lastIds.get(lives[0]!);
  let at = 0;
  if (last?.length === count) while (at < count && last[at] === ids[order[at]!]) at++;
  if (at === count) return last!;
  const list = new Array<number>(count);
  for (at = 0; at < count; at++) list[at] = ids[order[at]!]!;
  lastIds.set(lives[0]!, list);
  return list;
}

function forget(save: Save): void {
  const rest = recallSaves(save.checksum).filter((each) => each !== save);
  if (rest.length > 0) byChecksum.set(save.checksum, rest);
  else byChecksum.delete(save.checksum);
  saves.delete(save);
  objects -= save.ids.length;
}

/** Machines that are in one state give the same file. */
export function recallSaves(checksum: number): readonly Save[] {
  return byChecksum.get(checksum) ?? [];
}
