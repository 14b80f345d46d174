import type { Graph } from "../engine/graph.js";

/** Finds the values of nodes by the keys that homes have. */
export class SlotFinder {
  #byNode: Map<number, Map<unknown, number>> | undefined;

  constructor(readonly graph: Graph) {}

  /** The node that `node` holds at a key, or -1. */
  nodeAt(node: number, key: unknown): number {
    if (node < 0) return -1;
    const { kinds, sizes, starts, refs } = this.graph;
    const names = this.graph.keysOf(node);
    const isSearched = names ? names.length > 16 : kinds[node] === "map";
    const index = isSearched
      ? this.#indexesIn(node).get(key)
      : names
        ? names.indexOf(key as string)
        : kinds[node] !== "instance" && key;
    return typeof index === "number" && index >= 0 && index < sizes[node]! ? (refs[starts[node]! + index] ?? -1) : -1;
  }

  #indexesIn(node: number): Map<unknown, number> {
    const { sizes, starts, refs, values } = this.graph;
    const keys = this.graph.keysOf(node);
    if (!(this.#byNode ??= new Map()).has(node)) {
      const indexes = new Map<unknown, number>(keys?.map((key, index) => [key, index]));
      for (let [index, position] = [0, 0]; !keys && index < sizes[node]!; index += 2)
        indexes.set(refs[starts[node]! + index]! < 0 ? values[starts[node]! + index] : position++, index + 1);
      this.#byNode.set(node, indexes);
    }
    return this.#byNode.get(node)!;
  }
}
