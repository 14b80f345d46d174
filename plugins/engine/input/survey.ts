import type * as t from "@babel/types";
import type { Module } from "../source/module.js";
import { isTypeNode, opensScope, type LocalBinding, type Scope } from "../source/scope.js";
import type { Scoped } from "../resolve/evaluate.js";

/** A place where a name is used. */
export interface Use {
  readonly at: number;
  readonly scope: Scope;
  /** It stands in a type, so it leaves nothing in the JavaScript. */
  readonly inType: boolean;
}

/** What one pass over a file's tree finds. */
export interface Survey {
  /** Every identifier, whatever it means. */
  readonly identifiers: ReadonlySet<string>;
  readonly uses: ReadonlyMap<string, readonly Use[]>;
  /** Classes, interfaces, enums and aliases, at any depth. */
  readonly declarations: readonly LocalBinding[];
  readonly decorators: readonly Scoped<t.Decorator>[];
  readonly templates: readonly Scoped<t.TaggedTemplateExpression>[];
}

const NO_CHILD = new Set(["loc", "extra", "leadingComments", "trailingComments", "innerComments"]);
const HOLDS_A_TYPE = new Set([
  "typeAnnotation",
  "returnType",
  "typeParameters",
  "superTypeParameters",
  "typeArguments",
  "implements",
  "extends",
]);
/** Where an identifier is not a use of a name, unless it is computed. */
const NAMES_SOMETHING_ELSE = new Set(["id", "key", "property", "label", "imported", "exported", "qualifier", "meta"]);

/** Walks a file once. */
export function survey(module: Module): Survey {
  const identifiers = new Set<string>();
  const uses = new Map<string, Use[]>();
  const declarations: LocalBinding[] = [];
  const decorators: Scoped<t.Decorator>[] = [];
  const templates: Scoped<t.TaggedTemplateExpression>[] = [];
  // A stack in place of recursion: the parser reads `a + b + …` of any length in a loop, and so has to this walk.
  const pending: [node: t.Node, parent: t.Node, key: string, scope: Scope, inType: boolean][] = [
    [module.program, module.program, "", module.scope, false],
  ];

  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, parent, key, outer, inType] = next;
    if (node.type === "Identifier" || node.type === "JSXIdentifier") {
      identifiers.add(node.name);
      if (isUse(parent, key)) {
        const list = uses.get(node.name) ?? [];
        if (list.push({ at: node.start!, scope: outer, inType }) === 1) uses.set(node.name, list);
      }
    } else if (node.type === "TSTypeParameter") {
      identifiers.add(node.name);
    } else if (node.type === "Decorator") {
      decorators.push({ node, scope: outer });
    } else if (node.type === "TaggedTemplateExpression") {
      templates.push({ node, scope: outer });
    } else if (isTypeNode(node)) {
      const statement = key === "declaration" ? parent : node;
      declarations.push({ kind: "local", name: node.id?.name ?? "default", node, statement, scope: outer });
    }

    const scope = opensScope(node) ? outer.child(node) : outer;
    const isAllType =
      inType ||
      node.type === "TSInterfaceDeclaration" ||
      ("exportKind" in node && node.exportKind === "type" && !("declaration" in node && node.declaration));
    for (const childKey in node) {
      const value: unknown = node[childKey as keyof t.Node];
      if (typeof value !== "object" || value === null || NO_CHILD.has(childKey)) continue;
      const childInType = isAllType || HOLDS_A_TYPE.has(childKey);
      const childScope = childKey === "decorators" ? outer : scope;
      for (const child of (Array.isArray(value) ? value : [value]) as (t.Node | null)[]) {
        if (child?.type) pending.push([child, node, childKey, childScope, childInType]);
      }
    }
  }
  return {
    identifiers,
    uses,
    declarations: declarations.sort((a, b) => a.node.start! - b.node.start!),
    decorators,
    templates,
  };
}

function isUse(parent: t.Node, key: string): boolean {
  if (parent.type.startsWith("Import") && key === "local") return false;
  if (parent.type === "TSQualifiedName") return key === "left";
  if (parent.type === "JSXAttribute") return false;
  return !NAMES_SOMETHING_ELSE.has(key) || (key !== "id" && "computed" in parent && parent.computed === true);
}
