import type ts from "typescript";
import { expand, type ExpandResult, type FileAccess } from "../../expand.js";
import type { Compiler } from "../typescript/expansions.js";

/** What the editor needs of an expansion. */
export type EditorExpansion = Pick<ExpandResult, "code" | "mappings" | "diagnostics" | "warnings" | "dependencies">;

/** A dot that has just been typed, as in `check: (value) => value.`. */
const DANGLING_DOT = /(?<=[\w$)\]])\.(?=\s*[)}\],;])/g;

/** How many broken statements are set aside before the file is left unexpanded. */
const MAX_REPAIRS = 5;

/**
 * Expands a file that may be half typed. A statement or a member that does not parse is hidden from the engine and put back
 * afterwards, so that generated members are still there to complete `uart.` with.
 */
export function tolerantExpand(compiler: Compiler, text: string, fileName: string, given: FileAccess): EditorExpansion {
  const repairs = new Map<string, string>();
  const files = { ...given, readFile: (path: string) => repairs.get(path) ?? given.readFile(path) };
  /** Imported files may be half typed too. */
  function attempt(code: string): ExpandResult {
    const result = expand(code, fileName, { files, forEditor: true });
    const other = result.diagnostics.find((each) => each.fileName !== fileName)?.fileName;
    if (other === undefined) return result;
    if (repairs.has(other) || repairs.size === MAX_REPAIRS) return { ...result, diagnostics: [] };
    repairs.set(other, repair(compiler, given.readFile(other) ?? "", other));
    return attempt(code);
  }
  const first = attempt(text);
  if (first.diagnostics.every(({ code }) => code !== "QD1001")) return first;
  const undotted = text.replace(DANGLING_DOT, " ");
  const second = undotted === text ? first : attempt(undotted);
  if (second.diagnostics.every(({ code }) => code !== "QD1001")) return withDots(second, text);
  if (!hasSyntaxError(first)) return first;
  const repaired = repair(compiler, text, fileName);
  // What only the engine cannot parse is for the engine to report. TypeScript reports the rest itself.
  if (repaired === text) return first;
  const result = attempt(repaired);
  const code = result.mappings.map(({ kind, start, end, sourceStart, sourceEnd }) =>
    kind === "source" ? text.slice(sourceStart, sourceEnd) : result.code.slice(start, end),
  );
  return {
    code: code.join(""),
    mappings: result.mappings,
    dependencies: result.dependencies,
    diagnostics: hasSyntaxError(result) ? [] : result.diagnostics,
    warnings: result.warnings,
  };
}

/** An expansion with those dots put back, in the user's text and in the copies of annotations. */
function withDots(result: ExpandResult, text: string): EditorExpansion {
  let { code } = result;
  for (const { index } of text.matchAll(DANGLING_DOT)) {
    const copies = result.mappings.filter(
      ({ kind, inert, sourceStart, sourceEnd }) =>
        (kind === "source" || (kind === "spliced" && inert)) && sourceStart <= index && index < sourceEnd,
    );
    for (const at of copies.map(({ start, sourceStart }) => start + index - sourceStart))
      code = `${code.slice(0, at)}.${code.slice(at + 1)}`;
  }
  return { ...result, code };
}

/** A file with blanks in place of what does not parse. */
function repair(compiler: Compiler, text: string, fileName: string): string {
  let repaired = text;
  for (let count = 0; count < MAX_REPAIRS; count++) {
    const file = compiler.createSourceFile(fileName, repaired, compiler.ScriptTarget.Latest);
    const [error] = (file as unknown as { parseDiagnostics: readonly ts.DiagnosticWithLocation[] }).parseDiagnostics;
    if (!error) break;
    const [start, end] = brokenRange(compiler, file, error.start);
    // The semicolon keeps what was here from being taken for space that generated members may replace.
    const blank = repaired
      .slice(start, end)
      .replace(/[^\r\n]/g, " ")
      .replace(/ $/, ";");
    repaired = repaired.slice(0, start) + blank + repaired.slice(end);
  }
  return repaired;
}

function hasSyntaxError({ diagnostics }: ExpandResult): boolean {
  return diagnostics.some(({ code, message }) => code === "QD1001" && message.startsWith("This file"));
}

/** The innermost statement or member that ends at an error or holds it. */
function brokenRange(compiler: Compiler, file: ts.SourceFile, at: number): [number, number] {
  const position = file.text.slice(0, at).trimEnd().length;
  let range: [number, number] = [at, at + 1];
  function visit(node: ts.Node): void {
    if (node.getStart(file) >= position || node.end < position) return;
    if (
      (compiler.isStatement(node) && !compiler.isBlock(node)) ||
      compiler.isClassElement(node) ||
      compiler.isTypeElement(node)
    )
      range = [node.getStart(file), node.end];
    node.forEachChild(visit);
  }
  file.forEachChild(visit);
  return range;
}
