// What an expansion has for an editor alone.

import type * as t from "@babel/types";
import type { Layout } from "../../quote/print.js";
import { quote, raw } from "../../quote/quote.js";
import type { Span } from "../../quote/token.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Analysis } from "../analysis.js";
import type { Annotation } from "../input/annotations.js";
import type { AttributedNode } from "../input/attributed.js";
import type { Declaration } from "../input/declaration.js";
import { annotationOf } from "../resolve/evaluate.js";
import type { Module } from "../source/scope.js";
import type { Edits } from "./edits.js";
import type { FileNames } from "./file-names.js";
import { addPreamble } from "./preamble.js";

/** An annotation as an expression. An attribute is told the type of what it stands on, which its callbacks are then given. */
export function copyForEditor(
  { macro, expression, arguments: given }: Annotation,
  place: readonly [node: AttributedNode<t.Node>, owner: Declaration] | undefined,
  names: FileNames,
  { project }: Analysis,
): Tokens {
  if (macro.macro !== "attribute" || expression.type !== "CallExpression" || !place) return quote`${expression}`;
  const [{ node, name, target, scope }, owner] = place;
  const self = quote`${raw(owner.name)}#(<${owner.generics.names.length > 0 ? raw(owner.generics.names.map(() => "any").join()) : undefined}>)?`;
  const annotation =
    node.type === "TSMethodSignature" ? undefined : annotationOf(node.type === "AssignmentPattern" ? node.left : node);
  const value =
    target === "type" || target === "variant"
      ? self
      : annotation
        ? raw(project.text.slice(annotation.start!, annotation.end!))
        : quote`${self}[${name}]`;
  // In a comment, a built-in attribute needs no import.
  const { callee } = expression;
  const isUnknown =
    callee.type === "Identifier" && !scope.lookUp(callee.name, "value") && project.builtins[callee.name] === macro;
  return quote`${isUnknown ? names.import("qderive", callee.name, false) : callee}<${value}, ${self}>(#(${given}),*)`;
}

/**
 * Generated imports go last, away from those that an editor organizes. Each annotation follows as an expression, so that its names count as
 * used and can be completed, looked up and renamed.
 */
export function addEditorTail(
  module: Module,
  names: FileNames,
  annotations: readonly (t.Node | Tokens)[],
  edits: Edits,
  layout: Layout,
  cause: Span,
): void {
  addPreamble(module, names.hoistedStatements(edits), new Set(), edits, layout, cause);
  const copies = annotations.map((expression) => quote`void ${expression};`);
  for (const { list } of copies) edits.noteUses(list);
  for (const statements of [names.importStatements(edits.words), copies].filter(({ length }) => length > 0)) {
    const { list } = quote`
      ;

      #(${statements})*`;
    edits.insert(module.source.text.length, layout.lineEnd, {
      tokens: list,
      cause,
      layout,
      inert: statements === copies,
    });
  }
}
