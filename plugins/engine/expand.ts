import { normalize, resolve } from "pathe";
import type { Source } from "../quote/token.js";
import { Analysis, type Settings } from "./analysis.js";
import { Diagnostics, type Diagnostic } from "./diagnostics.js";
import { expandFile } from "./expand-file.js";
import { mayReexport, mayUseMacros, reexportsMacros } from "./input/macro-signs.js";
import type { Mapping } from "./output/edits.js";
import { sourceMapOf, type SourceMap } from "./output/source-map.js";
import { TYPES_MARK } from "./resolve/project-files.js";
import { Project, type ResolveSettings } from "./resolve/project.js";
import { isMisreadUtf16, reportEncodings } from "./source/encoding.js";
import { disk, type FileAccess } from "./source/files.js";
import { isDeclarationFile, TOO_LARGE, type ParseFailure } from "./source/parse.js";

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

/** Expands the macros in one TypeScript file. It never throws: whatever goes wrong is a diagnostic. */
export function expand(code: string, fileName: string, options: ExpandOptions = {}): ExpandResult {
  // What that file declares is about to be generated, and would be there twice.
  if (code.startsWith(TYPES_MARK) && isDeclarationFile(fileName))
    return new Result({ fileName, text: code }, HIDDEN, [], [], []);
  const isUser = mayUseMacros(code);
  if (!(isUser || mayReexport(code) || isMisreadUtf16(code)) || isDeclarationFile(fileName))
    return new Result({ fileName, text: code }, undefined, [], [], []);

  const { files = disk } = options;
  const project = new Project(normalize(resolve(fileName)), code, files, options);
  const source = { fileName: project.fileName, text: code };
  const diagnostics = new Diagnostics(source);
  let edited: Edited | undefined;
  try {
    const module = isUser || reexportsMacros(project) ? project.main : undefined;
    if (module?.failure) reportSyntaxError(source, module.failure, diagnostics);
    else if (module) edited = expandFile(new Analysis(project, diagnostics, options)).apply();
  } catch (error) {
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

function reportSyntaxError(source: Source, { at, message, reason }: ParseFailure, diagnostics: Diagnostics): void {
  if (reason === TOO_LARGE) {
    const details = { code: "QD1002", help: "move what uses macros into a file of its own." };
    return diagnostics.report({ source, start: 0, end: 0 }, `This file cannot be expanded: ${message}.`, details);
  }
  const isDecorated = /LeadingDecorator|DecoratorExportClass/.test(reason ?? "") || source.text[at] === "@";
  diagnostics.report(
    { source, start: at, end: Math.min(at + 1, source.text.length) },
    `This file does not parse: ${message}.`,
    {
      code: "QD1001",
      help: isDecorated
        ? "only a class and its members can have decorators. Anywhere else, write it in a doc comment: `/** @derive(…) */`."
        : "mend the syntax here. No macro in the file runs until then.",
    },
  );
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

interface Edited {
  readonly code: string;
  readonly mappings: readonly Mapping[];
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
