import { relative, resolve } from "pathe";
import type ts from "typescript";
import { isInert, toSourceRange } from "../../engine/output/source-map.js";
import type { Diagnostic } from "../../expand.js";
import type { Expansion } from "./expansions.js";

const WARNING = 0 satisfies ts.DiagnosticCategory;
const ERROR = 1 satisfies ts.DiagnosticCategory;
const MESSAGE = 3 satisfies ts.DiagnosticCategory;

/** TypeScript's codes are numbers, and it uses none this high. `QD2201` becomes `TS992201`. */
function numericCode(code: string): number {
  return 990000 + Number(/\d{1,4}/.exec(code)?.[0] ?? 0);
}

/** A diagnostic's code, message and help as one text. Without `framed`, the tool will not show the second place itself. */
function messageOf({ code, message, help, related }: Diagnostic, framed: boolean): string {
  const place =
    related && !framed ? `${relative(process.cwd(), related.fileName)}(${related.line},${related.column})` : undefined;
  return [`${code}: ${message}`, place && `${place}: ${related!.message}`, help && `help: ${help}`]
    .filter(Boolean)
    .join("\n  ");
}

/** One of the engine's diagnostics as one of TypeScript's. */
export function toCompilerDiagnostic(
  diagnostic: Diagnostic,
  file: ts.SourceFile,
  fileNamed: (fileName: string) => ts.SourceFile | undefined,
  framed: boolean,
): ts.Diagnostic {
  const { related, fileName, line, column } = diagnostic;
  // A syntax error may be in an imported file, which the program may lack.
  const owner = resolve(file.fileName) === fileName ? file : fileNamed(fileName);
  const { start, end } = owner ? diagnostic : { start: 0, end: 0 };
  const relatedFile = related && fileNamed(related.fileName);
  const code = numericCode(diagnostic.code);
  const messageText =
    (owner ? "" : `${fileName}(${line},${column}): `) + messageOf(diagnostic, framed && relatedFile !== undefined);
  const relatedInformation = relatedFile
    ? [
        {
          category: MESSAGE,
          code,
          file: relatedFile,
          start: related.start,
          length: related.end - related.start,
          messageText: related.message,
        },
      ]
    : [];
  return {
    category: diagnostic.severity ? WARNING : ERROR,
    code,
    source: "qderive",
    file: owner ?? file,
    start,
    length: end - start,
    messageText,
    ...(relatedFile && { relatedInformation }),
  };
}

/** Whether a diagnostic is about code that counts, and not about an unchecked copy. */
export function isMeant({ file, start }: ts.Diagnostic, expansions: ReadonlyMap<string, Expansion>): boolean {
  const expansion = file && expansions.get(file.fileName);
  return !expansion || file === expansion.original || start === undefined || !isInert(expansion.result.mappings, start);
}

/** A diagnostic in expanded text, moved to the user's. Any other is given back as it is. */
export function toSource<Located extends ts.DiagnosticRelatedInformation>(
  diagnostic: Located,
  expansions: ReadonlyMap<string, Expansion>,
): Located {
  const { file, start, length = 0, relatedInformation } = diagnostic as ts.Diagnostic;
  const expansion = file && expansions.get(file.fileName);
  const related = relatedInformation && {
    relatedInformation: relatedInformation.map((each) => toSource(each, expansions)),
  };
  if (!expansion || file === expansion.original || start === undefined) return { ...diagnostic, ...related };
  const range = toSourceRange(expansion.result.mappings, start, start + length);
  return { ...diagnostic, ...related, file: expansion.original, start: range.start, length: range.end - range.start };
}
