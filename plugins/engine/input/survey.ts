import type * as t from "@babel/types";
import type { Scoped } from "../resolve/evaluate.js";
import type { Module } from "../source/scope.js";
import { opensScope, type LocalBinding, type Scope } from "../source/scope.js";

/** A place where a name is used. */
export interface Use {
  readonly at: number;
  readonly scope: Scope;
  /** It stands in a type, so it leaves nothing in the JavaScript. */
  readonly inType: boolean;
  /** It is only exported, which may be as a type or as a value. */
  readonly exported: boolean;
}

/** What one pass over a file's tree finds. */
export interface Survey {
  /** Every identifier, whatever it means. */
  readonly identifiers: ReadonlySet<string>;
  readonly uses: ReadonlyMap<string, readonly Use[]>;
  /** Classes, interfaces, enums and aliases, at any depth. */
  readonly declarations: readonly LocalBinding[];
  /** Classes and class expressions that extend another. */
  readonly subclasses: readonly Scoped<t.Class>[];
  readonly decorators: readonly Scoped<t.Decorator>[];
  readonly templates: readonly Scoped<t.TaggedTemplateExpression>[];
  /** The doc comments that have a tag, before any node. */
  readonly comments: readonly { readonly comment: t.Comment; readonly scope: Scope }[];
}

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
  const subclasses: Scoped<t.Class>[] = [];
  const decorators: Scoped<t.Decorator>[] = [];
  const templates: Scoped<t.TaggedTemplateExpression>[] = [];
  const comments: { comment: t.Comment; scope: Scope }[] = [];
  // A stack in place of recursion: the parser reads `a + b + …` of any length in a loop, and so has to this walk.
  const pending: { node: t.Node; scope: Scope; inType: boolean }[] = [
    { node: module.program, scope: module.scope, inType: false },
  ];

  function meet(node: t.Node | null, parent: t.Node, key: string, scope: Scope, inType: boolean): void {
    switch (node?.type) {
      case undefined:
      case "NumericLiteral":
      case "StringLiteral":
      case "ThisExpression":
        return;
      case "Identifier":
      case "JSXIdentifier":
        identifiers.add(node.name);
        if (isUse(parent, key))
          (uses.get(node.name) ?? uses.set(node.name, []).get(node.name)!).push({
            at: node.start!,
            scope,
            inType,
            exported: parent.type.startsWith("Export"),
          });
        if (node.type === "JSXIdentifier" || !(node.typeAnnotation ?? node.decorators)) return;
        break;
      case "TSTypeParameter":
        identifiers.add(node.name);
        break;
      case "Decorator":
        decorators.push({ node, scope });
        break;
      case "TaggedTemplateExpression":
        templates.push({ node, scope });
        break;
      case "ClassDeclaration":
      case "TSInterfaceDeclaration":
      case "TSEnumDeclaration":
      case "TSTypeAliasDeclaration":
        declarations.push({
          kind: "local",
          name: node.id?.name ?? "default",
          node,
          statement: key === "declaration" ? parent : node,
          scope,
        });
    }
    pending.push({ node: node!, scope, inType });
  }

  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, scope: outer } = next;
    const { type, leadingComments } = node;
    if (leadingComments)
      for (const comment of leadingComments)
        if (comment.type === "CommentBlock" && comment.value[0] === "*" && comment.value.includes("@"))
          comments.push({ comment, scope: outer });
    if ((type === "ClassDeclaration" || type === "ClassExpression") && node.superClass)
      subclasses.push({ node, scope: outer });
    const scope = opensScope(node) ? outer.child(node) : outer;
    const isTypeExport =
      (type === "ExportSpecifier" || (type === "ExportNamedDeclaration" && !node.declaration)) &&
      node.exportKind === "type";
    const isAllType = next.inType || type === "TSInterfaceDeclaration" || isTypeExport;
    for (const key in node) {
      const value: unknown = node[key as keyof t.Node];
      if (typeof value !== "object" || value === null || holdsNoChild(key)) continue;
      const inType = isAllType || HOLDS_A_TYPE.has(key);
      const inner = key === "decorators" ? outer : scope;
      if (Array.isArray(value)) for (const child of value) meet(child as t.Node | null, node, key, inner, inType);
      else meet(value as t.Node, node, key, inner, inType);
    }
  }
  return {
    identifiers,
    uses,
    declarations: declarations.sort((a, b) => a.node.start! - b.node.start!),
    subclasses,
    decorators,
    templates,
    comments,
  };
}

function holdsNoChild(key: string): boolean {
  return (
    key === "loc" ||
    key === "extra" ||
    key === "leadingComments" ||
    key === "trailingComments" ||
    key === "innerComments"
  );
}

function isUse(parent: t.Node, key: string): boolean {
  if (key === "local" && parent.type.startsWith("Import")) return false;
  if (parent.type === "TSQualifiedName") return key === "left";
  if (parent.type === "JSXAttribute") return false;
  return !NAMES_SOMETHING_ELSE.has(key) || (key !== "id" && "computed" in parent && parent.computed === true);
}
