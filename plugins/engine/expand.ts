import { basename, normalize, resolve } from "pathe";
import type { Source } from "../quote/token.js";
import { Analysis, type Settings } from "./analysis.js";
import { CacheSlot } from "./cache/expansions.js";
import { Diagnostics, type Diagnostic } from "./diagnostics.js";
import { expandSubclasses } from "./expand-file.js";
import { macroImports } from "./input/macro-imports.js";
import {
  calledSpecifiers,
  isMacroModule,
  mayHavePrivateSubclass,
  mayReexport,
  mayUseMacros,
  mayUseOwnMacros,
  reexportsMacros,
} from "./input/macro-signs.js";
import type { Edited } from "./output/edits.js";
import { StoppedInChecker } from "./output/run-macro.js";
import { expandInPasses, reportSyntaxError } from "./passes.js";
import { checkerFor } from "./resolve/checker/program.js";
import { Inputs, type ResolveSettings } from "./resolve/inputs.js";
import { TYPES_MARK } from "./resolve/project-files.js";
import { Project, type Builtins } from "./resolve/project.js";
import { Result, type ExpandResult, type Outcome } from "./result.js";
import { isMisreadUtf16, reportEncodings } from "./source/encoding.js";
import { disk, type FileAccess } from "./source/files.js";
import { isDeclarationFile } from "./source/parse.js";

/** What a host can tell the engine. */
export interface ExpandOptions extends Settings, ResolveSettings {
  /** How to read other files. The default is the disk in Node, and no files elsewhere. */
  readonly files?: FileAccess | undefined;
  /** With `false`, the cache on the disk is neither read nor written. */
  readonly cache?: boolean | undefined;
}

const HIDDEN: Edited = {
  code: "export {};",
  mappings: [{ kind: "generated", start: 0, end: 10, sourceStart: 0, sourceEnd: 0 }],
};

/** Expands the macros in one file, where `qderive` exports the given ones. */
export function expandWith(builtins: Builtins, code: string, fileName: string, given: ExpandOptions): ExpandResult {
  // What that file declares is about to be generated, and would be there twice.
  const original = { fileName, text: code };
  if (code.startsWith(TYPES_MARK) && isDeclarationFile(fileName)) return new Result(original, { edited: HIDDEN });
  if (isDeclarationFile(fileName)) return new Result(original);
  const options = withImports(builtins, code, fileName, given);
  if (!mayChange(code, options)) return new Result(original);

  const { files = disk, cache = true, macros, forEditor, runModule, afterDerives } = options;
  const source = { fileName: normalize(resolve(fileName)), text: code };
  const checked = new Inputs(files, options);
  const isCached = cache && !(options.importsMacros ?? macros ?? forEditor ?? runModule ?? afterDerives);
  const slot = isCached ? CacheSlot.of(source, checked, options.reloadable) : undefined;
  const stored = slot?.read(checked);
  if (stored) return new Result(original, stored, checked);
  const inputs = new Inputs(files, options);
  const outcome = outcomeOf(new Project(builtins, source.fileName, code, inputs), options);
  slot?.write(outcome, inputs);
  return new Result(original, outcome, inputs);
}

function withImports(builtins: Builtins, code: string, fileName: string, options: ExpandOptions): ExpandOptions {
  const specifiers = calledSpecifiers(code);
  if (specifiers.length === 0 && !options.importsMacros) return options;
  const path = normalize(resolve(fileName));
  return { ...options, importsMacros: macroImports(specifiers, path, builtins, options.files ?? disk, options) };
}

function mayChange(code: string, { macros, forEditor, importsMacros }: ExpandOptions): boolean {
  if (macros?.length || importsMacros || mayUseMacros(code)) return true;
  return (!forEditor && mayHavePrivateSubclass(code)) || mayReexport(code) || isMisreadUtf16(code);
}

function outcomeOf(project: Project, options: ExpandOptions): Outcome {
  const { fileName, text: code, inputs } = project;
  const isGiven = Boolean(options.macros?.length);
  const isUser = isGiven || options.importsMacros !== undefined || mayUseMacros(code);
  const source = { fileName, text: code };
  const diagnostics = new Diagnostics(source);
  let edited: Edited | undefined;
  try {
    // A file that only has another tool's `.macro` is that tool's to refuse.
    const isOurs = isUser ? isGiven || mayUseOwnMacros(code) || !project.main.failure : reexportsMacros(project);
    if (isOurs)
      edited = expandInPasses(project, options, (text, name) => expandToRun(text, name, project, options), diagnostics);
    else if (!options.forEditor && mayHavePrivateSubclass(code))
      edited = expandSubclasses(new Analysis(project, new Diagnostics(source), options));
  } catch (error) {
    // The time that the checker takes to load is not a macro's, so it is loaded first, and all is done again.
    if (error instanceof StoppedInChecker && checkerFor(project, options.forEditor === true, error.view))
      return outcomeOf(new Project(project.builtins, fileName, code, inputs), options);
    reportCrash(source, error, diagnostics);
  }
  // Whatever else is wrong with such a file may follow from that.
  const misread = new Diagnostics(source);
  const isMisread = (isUser || isMisreadUtf16(code)) && reportEncodings(project, inputs.files, misread);
  const errors = isMisread ? misread.list : diagnostics.list;
  return {
    edited,
    diagnostics: (errors.length > 0 && !isMisread && syntaxErrorBehind(project)) || errors,
    warnings: diagnostics.warnings,
    dependencies: project.dependencies,
  };
}

/** A half-typed file seems to export nothing. Its syntax error stands for all that follows from that. */
function syntaxErrorBehind({ broken }: Project): Diagnostic[] | undefined {
  if (!broken) return undefined;
  const diagnostics = new Diagnostics(broken.source);
  reportSyntaxError(broken.source, broken.failure!, diagnostics, false);
  return diagnostics.list;
}

/** The files that are being expanded in order to be run. */
const running = new Set<string>();

/** The text of a file that defines macros, or that one of those or `comptime` imports. */
export function expandToRun(text: string, fileName: string, project: Project, given: ExpandOptions): string {
  if (!/\.[cm]?tsx?$/.test(fileName)) return text;
  const options = withImports(project.builtins, text, fileName, given);
  const isUser = isMacroModule(text)
    ? mayUseMacros(text.replaceAll("qderive/macro", ""))
    : (options.macros ?? mayUseMacros(text));
  if (!isUser && !options.importsMacros) return text;
  if (running.has(fileName)) {
    const cycle = [...running].slice([...running].indexOf(fileName)).map((path) => basename(path));
    throw new Error(`macros need each other in a cycle: ${[...cycle, basename(fileName)].join(" -> ")}`);
  }
  running.add(fileName);
  try {
    const other = new Project(project.builtins, fileName, text, project.inputs);
    const { edited, diagnostics, dependencies } = outcomeOf(other, {
      ...options,
      isToRun: true,
      forEditor: false,
      afterDerives: undefined,
    });
    for (const path of dependencies) project.dependOn(path);
    if (diagnostics[0])
      throw new Error(`${basename(diagnostics[0].fileName)}:${diagnostics[0].line}: ${diagnostics[0].message}`);
    return edited?.code ?? text;
  } finally {
    running.delete(fileName);
  }
}

function reportCrash(source: Source, error: unknown, diagnostics: Diagnostics): void {
  const isOverflow = error instanceof RangeError && /call stack/.test(error.message);
  const cause = isOverflow ? "its code or its types are nested too deeply" : String(error);
  diagnostics.report({ source, start: 0, end: 0 }, `This file could not be expanded: ${cause}.`, {
    code: "QD1000",
    help: isOverflow
      ? "split the deepest expression or type."
      : "if the cause is not in your set-up, this is a fault in qderive: please report it.",
  });
}
