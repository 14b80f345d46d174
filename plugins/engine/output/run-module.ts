// Runs the macro that stands for a whole file, and places its code.

import type { Span, Token } from "../../quote/token.js";
import type { Layout } from "../../quote/print.js";
import type { Analysis } from "../analysis.js";
import type { Annotation } from "../input/annotations.js";
import { reportMisplaced } from "../input/check-annotations.js";
import { moduleCallsIn, moduleInputOf, type ModuleCall } from "../input/module-call.js";
import type { Survey } from "../input/survey.js";
import { contextFor } from "./context.js";
import type { Code, Edits } from "./edits.js";
import { eraseAnnotations } from "./erase-annotations.js";
import type { FileNames } from "./file-names.js";
import { DeclarationNamer } from "./name-declaration.js";
import { listOf, runMacro } from "./run-macro.js";

/** Gives the annotations that it has read and erased, the call among them. */
export function expandModule(
  analysis: Analysis,
  { uses }: Survey,
  names: FileNames,
  edits: Edits,
  layout: Layout,
): Annotation[] {
  const { project, diagnostics } = analysis;
  const { scope, source } = project.main;
  const calls = moduleCallsIn(project.main, analysis);
  checkCalls(calls, uses, analysis);
  const [call] = calls;
  if (!call) return [];
  const { macro, span } = call;
  const input = moduleInputOf(call, analysis);
  analysis.checker.isWanted = true;

  // The variables of one statement share its comment.
  const byComment = new Map(
    input.variables.map(({ comment, annotations }) => [comment, annotations.filter((each) => each.comment)]),
  );
  const tags = [...byComment.values()].flat();
  eraseAnnotations(tags, edits);
  for (const tag of tags) if (!macro.attributes.some((each) => each === tag.macro)) reportMisplaced(analysis, tag);

  const namer = new DeclarationNamer(analysis, names, uses, scope);
  const cx = contextFor({
    namer,
    diagnostics,
    cause: span,
    declared: new Map(),
    reloadKey: undefined,
    isBuiltin: true,
  });
  const code = (tokens: readonly Token[], cause: Span = span): Code => ({ tokens, cause, layout });
  runMacro(analysis, macro, span, true, () => {
    const { value, items, insertions } = macro.expandModule(input, cx);
    for (const { at, code: parts } of insertions) {
      const cause = { source, start: at, end: at };
      edits.insert(at, ...parts.map((part) => (typeof part === "string" ? part : code(listOf(part, "`code`"), cause))));
    }
    edits.replace(span.start, span.end, code(listOf(value, "`value`")));
    const { lineEnd } = layout;
    const gap = source.text.endsWith("\n") ? lineEnd : lineEnd + lineEnd;
    edits.insert(source.text.length, gap, code(listOf(items, "`items`")), lineEnd);
    return true;
  });
  return [call, ...tags];
}

function checkCalls([first, ...others]: readonly ModuleCall[], uses: Survey["uses"], analysis: Analysis): void {
  const { scope, source } = analysis.project.main;
  if (!source.text.includes("moduleState")) return;
  for (const { span, macro } of others)
    analysis.diagnostics.clash(first!.span, span, `A file has one \`${macro.name}\`.`, {
      code: "QD1405",
      help: "remove one of the two.",
    });
  const starts = [first, ...others].map((call) => call?.span.start);
  for (const [name, all] of uses) {
    const [binding] = scope.own(name);
    const macro =
      binding?.kind === "import" && binding.specifier === "qderive" && analysis.macros.find([name], scope, false);
    if (!macro || !("expandModule" in macro)) continue;
    for (const { at, inType, scope: inner } of all) {
      if (inType || starts.includes(at) || inner.lookUp(name, "value") !== binding) continue;
      analysis.diagnostics.report({ source, start: at, end: at + name.length }, `\`${name}\` cannot stand here.`, {
        code: "QD1405",
        help: `call it at the top level of the file, as in \`export const state = ${name}({ name: "…" })\`.`,
      });
    }
  }
}
