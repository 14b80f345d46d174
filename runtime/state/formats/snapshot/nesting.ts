// A snapshot is a tree of a bounded depth, so that other code can walk it.

import type { Graph } from "../../engine/graph.js";
import { MAX_DEPTH, refuseCycle, refuseDepth } from "../../walk.js";

/**
 * Checks a new node. An array, a map or a set is a level only directly in another, and the next node of a list is none. The graph's
 * `numbers` get twice its depth, plus one where it stands in a field.
 */
export function checkDepth({ kinds, holders, types, numbers }: Graph, node: number, isLink: boolean): void {
  const holder = holders[node]!;
  if (holder < 0) return;
  const outer = numbers[holder]!;
  const around = kinds[holder]!;
  const isInField = around === "instance" || (around === "object" && types[holder]!.form.kind === "object");
  const depth = (outer >> 1) + (!isLink && (isInField || (outer & 1) === 0) ? 1 : 0);
  numbers[node] = around === "holder" ? outer : 2 * depth + (isInField ? 1 : 0);
  if (depth >= MAX_DEPTH && (depth > MAX_DEPTH || kinds[node] === "instance" || kinds[node] === "object"))
    refuseDepth();
}

/** Refuses a new node whose source is inside itself. Far into a source, a look at some of its nodes finds that in time. */
export function checkSource({ kinds, holders, sources }: Graph, node: number): void {
  const source = sources[node];
  let left = node < MAX_DEPTH || (node & (node - 1)) === 0 ? node : 16;
  for (let outer = holders[node]!; outer >= 0 && left-- > 0; outer = holders[outer]!)
    if (sources[outer] === source && kinds[outer] !== "holder") refuseCycle();
}

/** The node and the slot that close a cycle, if a whole graph has one. */
export function findCycle(graph: Graph): readonly [holder: number, slot: number] | undefined {
  const { count, starts, sizes, refs } = graph;
  const [OPEN, CLOSED] = [1, 2];
  const states = new Uint8Array(count);
  const nodes = [0];
  const slots = [starts[0]!];
  states[0] = OPEN;
  for (let top; (top = nodes.length - 1) >= 0;) {
    const node = nodes[top]!;
    const slot = slots[top]!++;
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
