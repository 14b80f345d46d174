// Finds the outermost call macros, attribute macros and `comptime` calls of a file.

import type * as t from "@babel/types";
import type { CallMacro } from "../../macro/call.js";
import type { Decorator, ItemKind } from "../../macro/decorator.js";
import type { Analysis } from "../analysis.js";
import { readAnnotations, type Annotation } from "../input/annotations.js";
import { reportBroken } from "../input/derive-list.js";
import { docCommentOf } from "../input/doc-comment.js";
import { pathOf } from "../resolve/resolve-name.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import { childrenOf } from "../source/nodes.js";
import { opensScope, type Scope } from "../source/scope.js";
import { mayNameMacro } from "./macro-names.js";

/** A node, and where it stands. */
export interface Place<Node extends t.Node = t.Node> {
  readonly node: Node;
  readonly scope: Scope;
  readonly parent: Place | undefined;
}

export interface CallSite extends Place<t.CallExpression | t.TaggedTemplateExpression> {
  /** Absent for `comptime`. */
  readonly macro: CallMacro | undefined;
  readonly callee: t.Node;
}

export interface ItemSite extends Place {
  readonly macro: Decorator;
  readonly kind: ItemKind;
  readonly annotation: Annotation;
  /** The node with its `export`, if it has one. */
  readonly statement: t.Node;
}

const KINDS: Readonly<Record<string, ItemKind>> = {
  ClassDeclaration: "class",
  ClassMethod: "method",
  ClassPrivateMethod: "method",
  ClassProperty: "field",
  ClassPrivateProperty: "field",
  ClassAccessorProperty: "field",
  FunctionDeclaration: "function",
};

/** Where a name is only a type, or is not used at all. */
const NO_VALUES =
  /^(?:Import|ExportSpecifier|TSTypeAnnotation|TSTypeParameter|TSInterfaceDeclaration|TSTypeAliasDeclaration)/;

/** `uses` has the offsets at which a name is used, and not declared or taken as a key. */
export function findSites(analysis: Analysis, uses: ReadonlySet<number>): (CallSite | ItemSite)[] {
  const { program, scope } = analysis.project.main;
  const sites: (CallSite | ItemSite)[] = [];
  const pending: Place[] = [{ node: program, scope, parent: undefined }];
  for (let place = pending.pop(); place; place = pending.pop()) {
    const { node } = place;
    // An editor's copies of annotations are only there to be looked at.
    if (NO_VALUES.test(node.type) || (node !== program && analysis.originOf(node)?.inert)) continue;
    const site = callAt(place, analysis) ?? itemAt(place, analysis);
    if (site) sites.push(site);
    else if (node.type === "Decorator")
      for (const each of (node.expression as t.CallExpression).arguments ?? [])
        pending.push({ node: each, scope: place.scope, parent: place });
    else if (!uses.has(node.start!) || !reportUncalled(place, analysis)) {
      const inner = opensScope(node) ? place.scope.child(node) : place.scope;
      for (const child of childrenOf(node))
        pending.push({ node: child, scope: child.type === "Decorator" ? place.scope : inner, parent: place });
    }
  }
  return sites.sort((a, b) => a.node.start! - b.node.start!);
}

function macroAt(node: t.Node, scope: Scope, analysis: Analysis): ReturnType<Analysis["macros"]["find"]> {
  const path = pathOf(node);
  return path && mayNameMacro(path[0]!, analysis)
    ? analysis.macros.find(path, scope, analysis.isGenerated(node))
    : undefined;
}

function callAt(place: Place, analysis: Analysis): CallSite | undefined {
  const { node, scope } = place;
  if (node.type !== "CallExpression" && node.type !== "TaggedTemplateExpression") return undefined;
  const callee = node.type === "CallExpression" ? node.callee : node.tag;
  const macro = macroAt(callee, scope, analysis);
  if (macro?.macro === "broken") reportBroken(analysis, spanOfNode(callee)!, macro);
  if (macro?.macro !== "call" && macro?.macro !== "comptime") return undefined;
  return { ...place, node, callee, macro: macro.macro === "call" ? macro : undefined };
}

/** Of several attribute macros, the one nearest to the item goes first, as with any decorators. */
function itemAt(place: Place, analysis: Analysis): ItemSite | undefined {
  const { node, scope, parent } = place;
  const kind = KINDS[node.type];
  if (!kind) return undefined;
  const statement = parent?.node.type.startsWith("Export") ? parent.node : node;
  const comment = docCommentOf([statement, node]);
  const annotation = readAnnotations(analysis, node, comment, scope).findLast(
    ({ macro, expression }) =>
      macro.macro === "decorator" &&
      mayNameMacro(pathOf((expression as t.CallExpression).callee ?? expression)![0]!, analysis),
  );
  return annotation && { ...place, kind, statement, annotation, macro: annotation.macro as Decorator };
}

function reportUncalled({ node, scope, parent }: Place, analysis: Analysis): boolean {
  const macro = macroAt(node, scope, analysis);
  if ((macro?.macro !== "call" && macro?.macro !== "comptime") || parent?.node.type === "ExportDefaultDeclaration")
    return false;
  analysis.diagnostics.report(
    node,
    `\`${macro.macro === "call" ? macro.name : "comptime"}\` is a macro, so it has no value.`,
    {
      code: "QD1401",
      help: "call it here, with no `?.` and no `new`.",
    },
  );
  return true;
}
