import type * as t from "@babel/types";
import { lastPassing } from "../../engine/source/lines.js";
import { nodesIn } from "../../engine/source/nodes.js";
import type { Mapping } from "../../expand.js";

/** Has Istanbul pass over the generated members, statements and expressions in a tree of expanded text. */
export function ignoreGenerated<Tree extends object>(tree: Tree, mappings: readonly Mapping[]): Tree {
  const mappingAt = (offset: number): number => lastPassing(mappings, ({ start }) => start <= offset);
  const isGenerated = ({ start, end }: t.Node): boolean =>
    mappings.slice(mappingAt(start!), mappingAt(end! - 1) + 1).every(({ kind }) => kind !== "source");
  for (const node of nodesIn(tree as t.Node, (each) => !isGenerated(each)).filter(isGenerated))
    node.leadingComments = [...(node.leadingComments ?? []), { type: "CommentBlock", value: " istanbul ignore next " }];
  return tree;
}
