import { expand, formatDiagnostic, type ExpandOptions } from "../expand.js";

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
