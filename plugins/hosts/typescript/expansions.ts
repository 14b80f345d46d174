import { createHash } from "node:crypto";
import { resolve } from "pathe";
import type ts from "typescript";
import { Inputs } from "../../engine/resolve/inputs.js";
import { Result } from "../../engine/result.js";
import { disk } from "../../engine/source/files.js";
import { expand, type ExpandResult, type FileAccess } from "../../expand.js";
import { isTypeScript, isTypesFile, printWarnings } from "../report.js";

/** The compiler's API, from the copy that the user runs. */
export type Compiler = typeof ts;

/** A file that has macros. */
export interface Expansion {
  readonly original: ts.SourceFile;
  readonly result: ExpandResult;
  /** The expanded text as a source file, once the compiler has asked for it. */
  file?: ts.SourceFile;
}

// A watching compiler keeps a source file for as long as its text is the same.
const cache = new WeakMap<ts.SourceFile, Expansion>();

/** The texts that a program has, and the disk's for all else. Each is read once. */
function filesOf(program: ts.Program): FileAccess {
  const texts = new Map<string, string | undefined>();
  return {
    ...disk,
    isFixed: true,
    readFile(path) {
      if (!texts.has(path)) {
        // A referenced project's source gives its `.d.ts` file here, which is not what was asked for.
        const file = program.getSourceFile(path);
        texts.set(path, file && resolve(file.fileName) === path ? file.text : disk.readFile(path));
      }
      return texts.get(path);
    },
  };
}

/** Expands the files of a program that have macros, unless they and their dependencies are as they were. */
export function expandProgram(program: ts.Program): Map<string, Expansion> {
  const files = filesOf(program);
  const tsconfig = program.getCompilerOptions()["configFilePath"] as string | undefined;
  const now = new Inputs(files, { tsconfig });
  const expansions = new Map<string, Expansion>();
  for (const original of program.getSourceFiles()) {
    if ((original.isDeclarationFile && !isTypesFile(original.text)) || !isTypeScript(original.fileName)) continue;
    let expansion = cache.get(original);
    if (!expansion || !Result.isCurrent(expansion.result, now)) {
      const result = expand(original.text, original.fileName, { files, tsconfig });
      // `tsc` fails for a diagnostic of any category, so warnings go past it.
      printWarnings(result.warnings);
      cache.set(original, (expansion = { original, result }));
    }
    const { code, diagnostics } = expansion.result;
    if (code !== original.text || diagnostics.length > 0) expansions.set(original.fileName, expansion);
  }
  return expansions;
}

/**
 * The source file of the expanded text. `options` has to be what the compiler passed for the file: with a bare script target,
 * a CommonJS package would silently be emitted as ES modules.
 */
export function expandedFile(
  compiler: Compiler,
  expansion: Expansion,
  options: ts.ScriptTarget | ts.CreateSourceFileOptions,
): ts.SourceFile {
  if (expansion.file) return expansion.file;
  const { original, result } = expansion;
  // An incremental build crashes on a file with no version, and goes stale on the original's. Source maps depend on both texts.
  const version = createHash("sha256")
    .update(JSON.stringify([result.code, original.text, result.diagnostics]))
    .digest("hex");
  return (expansion.file = Object.assign(compiler.createSourceFile(original.fileName, result.code, options), {
    version,
  }));
}
