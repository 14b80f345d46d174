import { basename, normalize, resolve } from "pathe";
import type { Source } from "../quote/token.js";
import { Analysis, type Settings } from "./analysis.js";
import { Diagnostics, type Diagnostic } from "./diagnostics.js";
import { expandSubclasses } from "./expand-file.js";
import {
  isMacroModule,
  mayHavePrivateSubclass,
  mayReexport,
  mayUseMacros,
  mayUseOwnMacros,
  reexportsMacros,
} from "./input/macro-signs.js";
import type { Edited, Mapping } from "./output/edits.js";
import { StoppedInChecker } from "./output/run-macro.js";
import { sourceMapOf, type SourceMap } from "./output/source-map.js";
import { expandInPasses } from "./passes.js";
import { checkerFor } from "./resolve/checker/program.js";
import { TYPES_MARK } from "./resolve/project-files.js";
import { Project, type Builtins, type ResolveSettings } from "./resolve/project.js";
import { isMisreadUtf16, reportEncodings } from "./source/encoding.js";
import { disk, type FileAccess } from "./source/files.js";
import { isDeclarationFile } from "./source/parse.js";

/** What a host can tell the engine. */
export interface ExpandOptions extends Settings, ResolveSettings {
  /** How to read other files. The default is the disk in Node, and no files elsewhere. */
  readonly files?: FileAccess | undefined;
}

/** An expanded file. */
export interface ExpandResult {
  /** TypeScript with no macro left. Where there are diagnostics, it is as much as could be expanded. */
  readonly code: string;
  readonly map: SourceMap;
  /** What `map` says, by offsets, and with generated text marked. */
  readonly mappings: readonly Mapping[];
  /** The errors. */
  readonly diagnostics: readonly Diagnostic[];
  /** What may be a fault. No host fails for these. */
  readonly warnings: readonly Diagnostic[];
  /** The other files that the result depends on. */
  readonly dependencies: readonly string[];
}

const HIDDEN: Edited = {
  code: "export {};",
  mappings: [{ kind: "generated", start: 0, end: 10, sourceStart: 0, sourceEnd: 0 }],
};

/** Expands the macros in one file, where `qderive` exports the given ones. */
export function expandWith(builtins: Builtins, code: string, fileName: string, options: ExpandOptions): ExpandResult {
  // What that file declares is about to be generated, and would be there twice.
  if (code.startsWith(TYPES_MARK) && isDeclarationFile(fileName))
    return new Result({ fileName, text: code }, HIDDEN, [], [], []);
  const isGiven = Boolean(options.macros?.length);
  const isUser = isGiven || mayUseMacros(code);
  const hasSubclass = !options.forEditor && mayHavePrivateSubclass(code);
  if (!(isUser || hasSubclass || mayReexport(code) || isMisreadUtf16(code)) || isDeclarationFile(fileName))
    return new Result({ fileName, text: code }, undefined, [], [], []);

  const { files = disk } = options;
  const project = new Project(builtins, normalize(resolve(fileName)), code, files, options);
  const source = { fileName: project.fileName, text: code };
  const diagnostics = new Diagnostics(source);
  let edited: Edited | undefined;
  try {
    // A file that only has another tool's `.macro` is that tool's to refuse.
    const isOurs = isUser ? isGiven || mayUseOwnMacros(code) || !project.main.failure : reexportsMacros(project);
    if (isOurs)
      edited = expandInPasses(project, options, (text, name) => expandToRun(text, name, project, options), diagnostics);
    else if (hasSubclass) edited = expandSubclasses(new Analysis(project, new Diagnostics(source), options));
  } catch (error) {
    // The time that the checker takes to load is not a macro's, so it is loaded first, and all is done again.
    if (error instanceof StoppedInChecker && checkerFor(project, options.forEditor === true, error.view))
      return expandWith(builtins, code, fileName, options);
    reportCrash(source, error, diagnostics);
  }
  // Whatever else is wrong with such a file may follow from that.
  const misread = new Diagnostics(source);
  const isMisread = (isUser || isMisreadUtf16(code)) && reportEncodings(project, files, misread);
  return new Result(
    { fileName, text: code },
    edited,
    (isMisread ? misread : diagnostics).list,
    diagnostics.warnings,
    project.dependencies,
  );
}

/** The files that are being expanded in order to be run. */
const running = new Set<string>();

/** The text of a file that a macro or `comptime` imports. A macro module is run as it is written. */
function expandToRun(text: string, fileName: string, project: Project, options: ExpandOptions): string {
  if (!/\.[cm]?tsx?$/.test(fileName) || !(options.macros ?? mayUseMacros(text)) || isMacroModule(text)) return text;
  if (running.has(fileName)) throw new Error(`${basename(fileName)} cannot be expanded without being run`);
  running.add(fileName);
  try {
    const { code, diagnostics, dependencies } = expandWith(project.builtins, text, fileName, {
      ...options,
      forEditor: false,
      afterDerives: undefined,
    });
    for (const path of dependencies) project.dependOn(path);
    if (diagnostics[0]) throw new Error(`${basename(fileName)}:${diagnostics[0].line}: ${diagnostics[0].message}`);
    return code;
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

class Result implements ExpandResult {
  /** The map is built when it is first read, since hosts that work by offsets never need it. All results share the getter. */
  static readonly #MAP = {
    enumerable: true,
    get(this: Result): SourceMap {
      return (this.#map ??= sourceMapOf(this.#source, this.code, this.mappings));
    },
  };

  declare readonly map: SourceMap;
  readonly code: string;
  readonly mappings: readonly Mapping[];
  readonly #source: Source;
  #map: SourceMap | undefined;

  constructor(
    source: Source,
    edited: Edited | undefined,
    readonly diagnostics: readonly Diagnostic[],
    readonly warnings: readonly Diagnostic[],
    readonly dependencies: readonly string[],
  ) {
    const end = source.text.length;
    this.#source = source;
    this.code = edited?.code ?? source.text;
    this.mappings = edited?.mappings ?? [{ kind: "source", start: 0, end, sourceStart: 0, sourceEnd: end }];
    Object.defineProperty(this, "map", Result.#MAP);
  }
}
