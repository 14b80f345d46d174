// Expands a file again and again, until what its macros have written holds no macro.

import type { Source } from "../quote/token.js";
import { Analysis, type Passes, type Settings } from "./analysis.js";
import { Diagnostics, locate, type Diagnostic, type Location } from "./diagnostics.js";
import { expandFile } from "./expand-file.js";
import type { Edited, Mapping } from "./output/edits.js";
import { composed, toSourceRange } from "./output/source-map.js";
import type { Project } from "./resolve/project.js";
import { rewriteFile } from "./rewrite/rewrite-file.js";
import { Lines } from "./source/lines.js";
import { TOO_LARGE, type ParseFailure } from "./source/parse.js";

const MAX_PASSES = 32;

/** Call macros and attribute macros go first, so that derives see what those have made. Faults are added to `found`. */
export function expandInPasses(
  first: Project,
  settings: Settings,
  expandOther: Passes["expandOther"],
  found: Diagnostics,
): Edited | undefined {
  const original = { fileName: first.fileName, text: first.text };
  let passes: Passes = { mappings: undefined, runs: 0, stopped: new Set(), expandOther };
  let edited: Edited | undefined;
  for (let count = 1, project = first; ; count++, project = project.withText(edited.code)) {
    const { source, failure } = project.main;
    const diagnostics = edited ? new Diagnostics(source) : found;
    const analysis = new Analysis(project, diagnostics, settings, passes);
    if (failure) reportSyntaxError(source, failure, diagnostics, edited !== undefined);
    const pass = failure ? undefined : (rewriteFile(analysis) ?? expandFile(analysis));
    const isTooDeep = pass?.again && count > MAX_PASSES;
    if (isTooDeep)
      diagnostics.report({ source, ...pass.again }, `Macros have written macros more than ${MAX_PASSES} deep.`, {
        code: "QD1404",
        help: "a macro that writes a call of itself has to stop at some point.",
      });
    if (edited)
      for (const each of [...diagnostics.list, ...diagnostics.warnings])
        found.add(moved(each, edited.mappings, original));
    if (!pass || isTooDeep) return edited;
    edited = { code: pass.code, mappings: edited ? composed(pass.mappings, edited.mappings) : pass.mappings };
    if (!pass.again) return edited;
    passes = { ...passes, mappings: edited.mappings };
  }
}

function moved(diagnostic: Diagnostic, mappings: readonly Mapping[], source: Source): Diagnostic {
  const move = <Place extends Location>(place: Place): Place =>
    place.fileName === source.fileName
      ? { ...place, ...locate({ source, ...toSourceRange(mappings, place.start, place.end) }, new Lines(source.text)) }
      : place;
  return { ...move(diagnostic), related: diagnostic.related && move(diagnostic.related) };
}

export function reportSyntaxError(
  source: Source,
  { at, message, reason }: ParseFailure,
  diagnostics: Diagnostics,
  isExpanded: boolean,
): void {
  const subject = isExpanded ? "With what its macros wrote, this file" : "This file";
  if (reason === TOO_LARGE) {
    const details = { code: "QD1002", help: "move what uses macros into a file of its own." };
    return diagnostics.report({ source, start: 0, end: 0 }, `${subject} cannot be expanded: ${message}.`, details);
  }
  const isDecorated = /LeadingDecorator|DecoratorExportClass/.test(reason ?? "") || source.text[at] === "@";
  diagnostics.report(
    { source, start: at, end: Math.min(at + 1, source.text.length) },
    `${subject} does not parse: ${message}.`,
    {
      code: "QD1001",
      help: isDecorated
        ? "only a class and its members can have decorators. Anywhere else, write it in a doc comment: `/** @derive(…) */`."
        : "mend the syntax here. No macro in the file runs until then.",
    },
  );
}
