// The places where a file plainly changes what a name holds. A change by another way, as through a function's parameter, is not seen.

import type * as t from "@babel/types";
import { childrenOf } from "../source/nodes.js";
import { opensScope, type Binding, type Module, type Scope } from "../source/scope.js";
import { pathOf } from "./resolve-name.js";

const CHANGING = /^(?:push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|set|add|delete|clear)$/;

export interface Change {
  readonly node: t.Node;
  readonly name: string;
  readonly binding: Binding;
}

const known = new WeakMap<Module, readonly Change[]>();

function changedBy(node: t.Node): t.Node | undefined {
  if (node.type === "AssignmentExpression") return node.left;
  if (node.type === "UpdateExpression" || (node.type === "UnaryExpression" && node.operator === "delete"))
    return node.argument;
  if (node.type !== "CallExpression") return undefined;
  if (/^Object\.(?:assign|definePropert(?:y|ies))$|^Reflect\.set$/.test(pathOf(node.callee)?.join(".") ?? ""))
    return node.arguments[0];
  const { callee } = node;
  return callee.type === "MemberExpression" && CHANGING.test((callee.property as t.Identifier).name)
    ? callee
    : undefined;
}

/** The name that a chain of members starts with. */
export function rootOf(node: t.Node | undefined): t.Identifier | undefined {
  let root = node;
  while (root?.type === "MemberExpression" || root?.type === "TSNonNullExpression" || root?.type === "TSAsExpression")
    root = "object" in root ? root.object : root.expression;
  return root?.type === "Identifier" ? root : undefined;
}

export function changesIn(module: Module): readonly Change[] {
  if (known.has(module)) return known.get(module)!;
  const changes: Change[] = [];
  const places: (readonly [t.Node, Scope])[] = module.ambient ? [] : [[module.program, module.scope]];
  for (const [node, outer] of places) {
    const name = rootOf(changedBy(node))?.name;
    const binding = name === undefined ? undefined : outer.lookUp(name, "value");
    if (binding) changes.push({ node, name: name!, binding });
    const scope = opensScope(node) ? outer.child(node) : outer;
    for (const child of childrenOf(node)) places.push([child, scope]);
  }
  known.set(module, changes);
  return changes;
}
