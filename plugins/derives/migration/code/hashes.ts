// Hashes by which a save finds a function again. Saves hold them, so neither can ever change. Layout, comments and types do not count.

import type * as t from "@babel/types";
import { bare, childrenOf, contains, isFunction, isMember, type Syntax } from "../../analysis/syntax.js";

/** Of a tree, in which `labelOf` gives the text of each node. */
function hashTree(root: t.Node, labelOf: (node: t.Node) => string, partsOf: (node: t.Node) => t.Node[]): string {
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  function add(text: string): void {
    for (let index = 0; index <= text.length; index++) {
      low = Math.imul(low ^ (text.charCodeAt(index) || 0), 0x01000193);
      high = Math.imul((high ^ low) + (high >>> 15), 0x85ebca6b);
    }
  }
  function visit(given: t.Node): void {
    const node = bare(given);
    add(labelOf(node));
    for (const child of partsOf(node)) visit(child);
    add(")");
  }
  visit(root);
  return [low, high]
    .map((word) => (word >>> 0).toString(16).padStart(8, "0"))
    .join("")
    .slice(0, 12);
}

function firstLabelOf(node: t.Node): string {
  const { name, value, operator, pattern, computed } = node as unknown as Record<string, unknown>;
  const isLeaf = typeof value !== "object" || node.type === "TemplateElement";
  return [
    node.type,
    name,
    isLeaf && ((value as { raw?: string } | undefined)?.raw ?? value),
    operator,
    pattern,
    computed,
  ].join(" ");
}

/** The hash that the first releases wrote. It takes `++a` for `a++`, and changes with the name of a parameter. */
export function codeOf(node: t.Node): string {
  return hashTree(node, firstLabelOf, childrenOf);
}

/** A hash of what a function does. The names of its own variables do not count, nor does `ownName`, by which it may call itself. */
export function shapeOf(root: t.Node, syntax: Syntax, ownName?: string): string {
  const numbers = new Map<unknown, number>();
  function labelOf(node: t.Node): string {
    const {
      prefix,
      flags,
      delegate,
      optional,
      init,
      test,
      update,
      await: waits,
    } = node as unknown as Record<string, unknown>;
    if (isFunction(node)) return `function ${node.async} ${node.generator === true} ${node.params.length}`;
    if (node.type === "Identifier") {
      const local = syntax.localOf(node);
      const isOwn = local !== undefined && contains(root, local.id);
      if (isOwn && !numbers.has(local)) numbers.set(local, numbers.size);
      const parent = syntax.parentOf(node);
      const isSelf = node.name === ownName && (!isMember(parent) || parent.object.type === "ThisExpression");
      return isOwn ? `local ${numbers.get(local)!}` : isSelf ? "self" : `name ${node.name}`;
    }
    const parts = "elements" in node ? node.elements : [init, test, update];
    return [firstLabelOf(node), prefix, flags, delegate, optional, waits, ...parts.map(Boolean)].join(" ");
  }
  const partsOf = (node: t.Node): t.Node[] =>
    node === root && isFunction(node) ? [...node.params, node.body] : childrenOf(node);
  return hashTree(root, labelOf, partsOf);
}
