// Type-checks one expansion, for the tests of a macro.

import type ts from "typescript";
import { builtinModule } from "../../../platform.js";
import type { Source } from "../../../quote/token.js";
import { locate, type Diagnostic } from "../../diagnostics.js";
import type { Edited } from "../../output/edits.js";
import { isInert, toSourceRange } from "../../output/source-map.js";
import { Lines } from "../../source/lines.js";
import { compilerFor, NOT_INSTALLED } from "./program.js";

/** A test checks many sources, and they all read the same declarations. */
const parsed = new Map<string, ts.SourceFile>();

/** The errors at their places in `source`. `others` has the texts of files that are not on the disk. */
export function typeErrorsIn(
  source: Source,
  { code, mappings }: Edited,
  others: ReadonlyMap<string, string>,
): Diagnostic[] {
  const compiler = compilerFor(source.fileName);
  if (!compiler) throw new Error(`The source cannot be checked: ${NOT_INSTALLED}.`);
  const { ModuleKind, ScriptTarget, ModuleDetectionKind, sys } = compiler;
  const options: ts.CompilerOptions = {
    strict: true,
    target: ScriptTarget.ESNext,
    module: ModuleKind.Preserve,
    moduleDetection: ModuleDetectionKind.Force,
    types: [],
    noEmit: true,
  };
  const texts = new Map([...others, [source.fileName, code]]);
  const own = builtinModule!("node:url").fileURLToPath(import.meta.url);
  const host: ts.CompilerHost = {
    ...compiler.createCompilerHost(options),
    fileExists: (path) => texts.has(path) || sys.fileExists(path),
    directoryExists: () => true,
    readFile: (path) => texts.get(path) ?? sys.readFile(path),
    getSourceFile(path, version) {
      const text = host.readFile(path);
      if (text !== undefined && parsed.get(path)?.text !== text)
        parsed.set(path, compiler.createSourceFile(path, text, version));
      return text === undefined ? undefined : parsed.get(path);
    },
    // Generated code imports the qderive that has written it, wherever the test is run from.
    resolveModuleNameLiterals: (literals, importer) =>
      literals.map(({ text }) =>
        compiler.resolveModuleName(text, /^qderive(?:\/|$)/.test(text) ? own : importer, options, host),
      ),
  };
  const program = compiler.createProgram([source.fileName], options, host);
  const file = program.getSourceFile(source.fileName);
  const lines = new Lines(source.text);
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
    .filter(({ start = 0 }) => !isInert(mappings, start))
    .map(({ code: number, messageText, start = 0, length = 0 }) => ({
      code: `TS${number}`,
      message: compiler.flattenDiagnosticMessageText(messageText, "\n"),
      help: undefined,
      related: undefined,
      ...locate({ source, ...toSourceRange(mappings, start, start + length) }, lines),
    }));
}
