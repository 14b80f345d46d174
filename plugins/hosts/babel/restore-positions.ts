import { toSourceRange } from "../../engine/output/source-map.js";
import { Lines } from "../../engine/source/lines.js";
import type { Mapping } from "../../expand.js";

interface Located {
  start?: number;
  end?: number;
  range?: [number, number];
  loc?: object;
}

/** Moves every node and comment of a tree of expanded text to its place in the source, for source maps and code frames. */
export function restorePositions<Tree extends object>(tree: Tree, source: string, mappings: readonly Mapping[]): Tree {
  const lines = new Lines(source);
  const positionAt = (index: number): object => ({ ...lines.positionAt(index), index });
  // A comment can be attached to two nodes, and must be moved once.
  const seen = new Set<Located>([tree]);
  for (const node of seen) {
    if (node.loc && node.start !== undefined && node.end !== undefined) {
      const { start, end } = toSourceRange(mappings, node.start, node.end);
      Object.assign(node, { start, end, loc: { ...node.loc, start: positionAt(start), end: positionAt(end) } });
      if (node.range) node.range = [start, end];
    }
    for (const [key, value] of Object.entries(node)) {
      if (typeof value === "object" && value !== null && key !== "loc" && key !== "extra") seen.add(value as Located);
    }
  }
  return tree;
}
