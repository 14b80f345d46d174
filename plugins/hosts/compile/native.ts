import { Lines } from "../../engine/source/lines.js";
import type { CompilerError, Config, OpenBackend, Program } from "./backend.js";
import { realPathOf } from "./overlay.js";

// The parts of `typescript/sync` that are used. The package's own types cannot be imported beside those of TypeScript 6.

interface Position {
  readonly line: number;
  readonly character: number;
}

interface NativeDiagnostic {
  readonly fileName?: string;
  readonly startPosition?: Position;
  readonly endPosition?: Position;
  readonly code: number;
  readonly category: number;
  readonly relatedInformation?: readonly NativeDiagnostic[];
}

type Getter = `get${"Syntactic" | "Program" | "Global" | "Semantic" | "Declaration" | "ConfigFileParsing"}Diagnostics`;

interface NativeProgram extends Record<Getter, () => readonly NativeDiagnostic[]> {
  getSourceFileNames(): readonly string[];
  emitToString(): {
    diagnostics: readonly NativeDiagnostic[];
    outputFiles: ReadonlyMap<string, { text: string; sourceFileName?: string }>;
  };
}

interface NativeApi {
  parseConfigFile(path: string): {
    fileNames: string[];
    options: Config["options"];
    projectReferences?: { path: string }[];
  };
  createSnapshot(parameters: object): { getConfiguredProject(path: string): { program: NativeProgram } };
  close(): void;
}

/** `typescript/sync` and `typescript/fs`. */
export interface NativeModules {
  readonly API: new (options: object) => NativeApi;
  readonly flattenDiagnosticMessage: (diagnostic: NativeDiagnostic, newLine: string) => string;
  readonly serverFS: { readonly useOS: unknown };
}

/** TypeScript 7, which runs in a process of its own and asks this one for each file. */
export function nativeBackend({ API, flattenDiagnosticMessage, serverFS: { useOS } }: NativeModules): OpenBackend {
  return (overlay) => {
    const fs = {
      readFile: (path: string) =>
        overlay.read(path) ??
        (path.endsWith(".json") && !path.includes("/node_modules/") ? overlay.original(path) : useOS),
      fileExists: (path: string) => overlay.virtual(path) !== undefined || useOS,
      directoryExists: (path: string) => overlay.hasVirtualDirectory(path) || useOS,
      realpath: (path: string) => (overlay.virtual(path) === undefined ? useOS : realPathOf(path)),
      getAccessibleEntries: useOS,
      stat: useOS,
      writeFile: useOS,
      removeFile: useOS,
    };
    // The compiler remembers the files that it has seen, and a project may depend on what the one before it emitted.
    let api = new API({ cwd: process.cwd(), fs });

    function errorOf(diagnostic: NativeDiagnostic): CompilerError {
      const { code, fileName, startPosition, endPosition, relatedInformation = [] } = diagnostic;
      const lines = new Lines(fileName ? (overlay.read(fileName) ?? overlay.original(fileName) ?? "") : "");
      const offsetOf = ({ line, character }: Position): number => (lines.starts[line] ?? 0) + character;
      const place =
        fileName && startPosition && endPosition
          ? { fileName, start: offsetOf(startPosition), end: offsetOf(endPosition) }
          : undefined;
      return {
        code,
        message: flattenDiagnosticMessage(diagnostic, "\n"),
        place,
        related: relatedInformation.map(errorOf),
      };
    }

    function createProgram({ path }: Config): Program {
      api.close();
      api = new API({ cwd: process.cwd(), fs });
      const { program } = api.createSnapshot({ openProjects: [path] }).getConfiguredProject(path);
      const errors = (...getters: Getter[]): CompilerError[] =>
        getters.flatMap((getter) => program[getter]()).map(errorOf);
      return {
        fileNames: program.getSourceFileNames(),
        configErrors: errors("getConfigFileParsingDiagnostics"),
        errorSteps: [
          () => errors("getSyntacticDiagnostics"),
          () => errors("getProgramDiagnostics", "getGlobalDiagnostics"),
          () => errors("getSemanticDiagnostics"),
        ],
        declarationErrors: () => errors("getDeclarationDiagnostics"),
        emit() {
          const { outputFiles, diagnostics } = program.emitToString();
          const outputs = [...outputFiles].map(([fileName, { text, sourceFileName }]) => ({
            fileName,
            text,
            sources: sourceFileName ? [sourceFileName] : [],
          }));
          return { outputs, errors: diagnostics.map(errorOf) };
        },
      };
    }

    return {
      readConfig(path) {
        const { fileNames, options, projectReferences = [] } = api.parseConfigFile(path);
        return { path, fileNames, options, references: projectReferences.map((each) => each.path) };
      },
      createProgram,
      close: () => api.close(),
    };
  };
}
