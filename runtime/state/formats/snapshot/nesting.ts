// A snapshot is a tree of a bounded depth, so that other code can walk it.

import { SHARED, type Graph } from "../../engine/graph.js";
import { MAX_DEPTH, refuseCycle, refuseDepth } from "../../walk.js";

export class Nesting {
  /** For each node: twice its depth, plus one where it stands in a field. */
  readonly #depths: number[] = [];
  /** How many nodes are around it. */
  readonly #levels: number[] = [];

  constructor(readonly graph: Graph) {}

  /** Checks a new node. An array, a map or a set is a level only directly in another, and the next node of a list is none. */
  add(node: number, isLink: boolean): void {
    const { kinds, holders, types } = this.graph;
    const holder = holders[node]!;
    const outer = this.#depths[holder] ?? 0;
    const isInField =
      kinds[holder] === "instance" || (kinds[holder] === "object" && types[holder]!.form?.kind === "object");
    const depth = (outer >> 1) + (!isLink && (isInField || outer % 2 === 0) ? 1 : 0);
    this.#depths[node] = holder < 0 || kinds[holder] === "holder" ? outer : 2 * depth + (isInField ? 1 : 0);
    this.#levels[node] = (this.#levels[holder] ?? 0) + 1;
    if (depth + (kinds[node] === "instance" || kinds[node] === "object" ? 1 : 0) > MAX_DEPTH) refuseDepth();
  }

  /** Refuses a new node whose source is inside itself. Far along a list, a look at each power of two finds that in time. */
  checkSource(node: number): void {
    const { kinds, holders, sources } = this.graph;
    const level = this.#levels[node]!;
    if (level > MAX_DEPTH && level & (level - 1)) return;
    for (let outer = holders[node]!; outer >= 0; outer = holders[outer]!)
      if (sources[outer] === sources[node] && kinds[outer] !== "holder") refuseCycle();
  }
}

/** The node and the slot that close a cycle, if a whole graph has one. */
export function findCycle(graph: Graph): readonly [holder: number, slot: number] | undefined {
  const { count, starts, sizes, refs } = graph;
  let first = 0;
  while (first < count && !graph.has(first, SHARED)) first++;
  if (first === count) return undefined;
  const [OPEN, CLOSED] = [1, 2];
  const states = new Uint8Array(count);
  const [nodes, slots] = [[0], [starts[0]!]];
  states[0] = OPEN;
  for (let top; (top = nodes.length - 1) >= 0;) {
    const [node, slot] = [nodes[top]!, slots[top]!++];
    const inner = slot < starts[node]! + sizes[node]! ? refs[slot]! : undefined;
    if (inner === undefined) {
      states[nodes.pop()!] = CLOSED;
      slots.pop();
    } else if (states[inner] === OPEN) return [node, slot];
    else if (states[inner] === 0) {
      states[inner] = OPEN;
      nodes.push(inner);
      slots.push(starts[inner]!);
    }
  }
  return undefined;
}
