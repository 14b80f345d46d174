import type * as t from "@babel/types";

/** The nodes directly inside a node, without its comments. */
export function childrenOf(node: t.Node): t.Node[] {
  const children: t.Node[] = [];
  for (const key in node) {
    const value = (node as unknown as Record<string, t.Node | (t.Node | null)[] | null | undefined>)[key];
    if (typeof value !== "object" || /omments$|^tokens$/.test(key)) continue;
    for (const each of Array.isArray(value) ? value : [value]) if (each?.type) children.push(each);
  }
  return children;
}

/** A node and all that are inside it, level by level. A node that `enters` refuses is listed, and not looked into. */
export function nodesIn(root: t.Node, enters: (node: t.Node) => boolean = () => true): t.Node[] {
  const nodes = [root];
  for (const node of nodes) if (enters(node)) for (const child of childrenOf(node)) nodes.push(child);
  return nodes;
}
