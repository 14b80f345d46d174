// Finds the outermost call macros, attribute macros and `comptime` calls of a file.

import type * as t from "@babel/types";
import type { CallMacro } from "../../macro/call.js";
import type { Decorator } from "../../macro/decorator.js";
import type { Analysis } from "../analysis.js";
import { readAnnotations, type Annotation } from "../input/annotations.js";
import { reportBroken } from "../input/derive-list.js";
import { docCommentOf } from "../input/doc-comment.js";
import { pathOf } from "../resolve/resolve-name.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import { childrenOf } from "../source/nodes.js";
import { opensScope, type Scope } from "../source/scope.js";
import { formOf, headsOf, type Form, type Place } from "./forms.js";
import { bringsMacro, mayNameMacro } from "./macro-names.js";

export interface CallSite extends Place<t.CallExpression | t.TaggedTemplateExpression> {
  /** Absent for `comptime`. */
  readonly macro: CallMacro | undefined;
  readonly callee: t.Node;
}

export interface ItemSite extends Place, Form {
  readonly macro: Decorator;
  readonly annotation: Annotation;
}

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

export function callAt(place: Place, analysis: Analysis): CallSite | undefined {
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
  const heads = headsOf(place);
  const annotation = heads
    .flatMap(([statement, node]) => readAnnotations(analysis, node, docCommentOf([statement, node]), place.scope))
    .findLast(
      ({ macro, expression }) =>
        macro.macro === "decorator" &&
        mayNameMacro(pathOf((expression as t.CallExpression).callee ?? expression)![0]!, analysis),
    );
  const macro = annotation?.macro as Decorator;
  return annotation && { ...place, ...formOf(heads, macro.on), annotation, macro };
}

function reportUncalled({ node, scope, parent }: Place, analysis: Analysis): boolean {
  // A macro module may splice another macro, and a test may be handed one from elsewhere.
  const binding = analysis.project.main.scope.own(pathOf(node)?.[0] ?? "")[0];
  if (binding?.kind === "import" && !bringsMacro(binding.specifier, binding.imported)) return false;
  const macro = analysis.isInMacroModule ? undefined : macroAt(node, scope, analysis);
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
