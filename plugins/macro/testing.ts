import { resolve } from "pathe";
import { typeErrorsIn } from "../engine/resolve/checker/type-errors.js";
import { disk } from "../engine/source/files.js";
import { expand, formatDiagnostic, type Diagnostic, type ExpandOptions } from "../expand.js";

/**
 * Expands a source string with the given macros, for a snapshot test. The source needs no import for them, for their
 * attributes or for `derive`. It can import `files`, which are texts by their relative paths, and nothing from the disk.
 * Any diagnostics are thrown, as one error with their text.
 */
export function expandSource(
  source: string,
  macros: NonNullable<ExpandOptions["macros"]>,
  files: Readonly<Record<string, string>> = {},
): string {
  const texts = new Map(Object.entries(files).map(([path, text]) => [`/${path.replace(/^\.\//, "")}`, text]));
  const { code, diagnostics } = expand(source, "/input.ts", { macros, files: { readFile: (path) => texts.get(path) } });
  if (diagnostics.length > 0)
    throw new Error(diagnostics.map((each) => formatDiagnostic(each, { directory: "/" })).join("\n\n"));
  return code;
}

/** What `checkSource` gives. As a string, each diagnostic is the text that the command prints. */
export interface CheckedSource {
  readonly code: string;
  /** The macros' own, and then the compiler's, whose codes start with `TS`. */
  readonly errors: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
}

/**
 * Expands a source string as `expandSource` does, and type-checks the result under `strict`. The source stands in the working directory, so
 * it can import your packages, and `files` beside it. It needs TypeScript's checker.
 */
export function checkSource(
  source: string,
  macros: NonNullable<ExpandOptions["macros"]>,
  files: Readonly<Record<string, string>> = {},
): CheckedSource {
  const fileName = resolve("input.ts");
  const texts = new Map(Object.entries(files).map(([path, text]) => [resolve(path), text]));
  const readFile = (path: string): string | undefined => texts.get(path) ?? disk.readFile(path);
  const expandFile = (text: string, path: string): ReturnType<typeof expand> =>
    expand(text, path, { macros, files: { ...disk, readFile } });
  const result = expandFile(source, fileName);
  const others = new Map([...texts].map(([path, text]) => [path, expandFile(text, path).code]));
  const printable = (each: Diagnostic): Diagnostic =>
    Object.defineProperty({ ...each }, "toString", {
      value: () => formatDiagnostic(each, { directory: resolve(".") }),
    });
  const typeErrors = typeErrorsIn({ fileName, text: source }, result, others);
  return {
    code: result.code,
    errors: [...result.diagnostics, ...typeErrors].map(printable),
    warnings: result.warnings.map(printable),
  };
}
