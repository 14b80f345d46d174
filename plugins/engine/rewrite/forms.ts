// The forms in which a class, a member or a function may be written, as an attribute macro meets them.

import type * as t from "@babel/types";
import type { ItemKind } from "../../macro/decorator.js";
import { plainKey, unwrap } from "../resolve/evaluate.js";
import { textOf } from "../resolve/shapes.js";
import type { Scope } from "../source/scope.js";

/** A node, and where it stands. */
export interface Place<Node extends t.Node = t.Node> {
  readonly node: Node;
  readonly scope: Scope;
  readonly parent: Place | undefined;
}

/** A node that can have an attribute macro, after itself with its `export`. */
type Head = readonly [statement: t.Node, node: t.Node];

export interface Form {
  readonly kind: ItemKind;
  readonly name: string;
  /** Its overloads, and then itself. */
  readonly heads: readonly Head[];
  /** What has the body: the node itself, or the function that it holds. */
  readonly holder: t.Node;
  /** What may take its place. */
  readonly among: "statements" | "class" | "object";
}

const ITEM =
  /^(?:(?:Class|Function|Variable)Declaration|Class(?:Private)?Method|Class\w*Property|Object(?:Method|Property)|ExportDefaultDeclaration)$/;

/** The function that a constant, a property or a default export holds. */
function functionIn(node: t.Node): t.Node | undefined {
  const { declarations, value, declaration } = node as {
    declarations?: t.VariableDeclarator[];
    value?: t.Node;
    declaration?: t.Node;
  };
  const held = declarations ? (declarations.length === 1 ? declarations[0]!.init : undefined) : (value ?? declaration);
  // Code behind the function would be lost with its body.
  return held && held === unwrap(held) && !held.extra?.["parenthesized"] && held.type.endsWith("FunctionExpression")
    ? held
    : undefined;
}

function nameOf(node: t.Node): string {
  if ("key" in node) return plainKey(node) ?? textOf(node.key);
  const { id } = (node.type === "VariableDeclaration" ? node.declarations[0]! : node) as t.ClassDeclaration;
  return id?.name ?? "default";
}

/** None where the node can have no attribute macro. */
export function headsOf(place: Place): Head[] {
  const { node, parent } = place;
  if (!ITEM.test(node.type) || (/^(?:Variable|Export|ObjectProperty)/.test(node.type) && !functionIn(node))) return [];
  const outer = parent?.node.type.startsWith("Export") ? parent : place;
  const heads: Head[] = [[outer.node, node]];
  const siblings = (outer.parent?.node as { body?: unknown } | undefined)?.body;
  if (!Array.isArray(siblings) || !("params" in node)) return heads;
  for (let at = siblings.indexOf(outer.node) - 1; at >= 0; at--) {
    const statement = siblings[at] as t.Node;
    const inner = (statement as t.ExportNamedDeclaration).declaration ?? statement;
    if (!/^TSDeclare(?:Function|Method)$/.test(inner.type) || nameOf(inner) !== nameOf(node)) break;
    heads.unshift([statement, inner]);
  }
  return heads;
}

/** Where a form could be of several kinds, it is of one that the macro takes. */
export function formOf(heads: readonly Head[], taken: readonly ItemKind[]): Form {
  const [, node] = heads.at(-1)!;
  const held = functionIn(node);
  const among = node.type.startsWith("Object") ? "object" : "key" in node ? "class" : "statements";
  const kinds: readonly ItemKind[] =
    node.type === "ClassDeclaration"
      ? ["class"]
      : among === "statements"
        ? ["function"]
        : among === "object"
          ? ["method", "function"]
          : "params" in node
            ? ["method"]
            : held
              ? ["field", "method", "function"]
              : ["field"];
  const kind = kinds.find((each) => taken.includes(each)) ?? kinds[0]!;
  return { kind, name: nameOf(node), heads, holder: kind === "field" ? node : (held ?? node), among };
}
