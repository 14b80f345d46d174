import { createHash } from "node:crypto";
import type ts from "typescript";
import type { Compiler } from "../typescript/expansions.js";
import type { CompilerError, Config, OpenBackend, OutputFile, Program } from "./backend.js";
import type { BuildCache } from "./build-cache.js";
import { realPathOf, type Overlay } from "./overlay.js";

/** TypeScript 5.9 and 6, through their JavaScript API. */
export function classicBackend(compiler: Compiler): OpenBackend {
  // A watching run parses only what has changed.
  const parsed = new Map<string, ts.SourceFile>();

  function errorOf({
    code,
    messageText,
    file,
    start,
    length = 0,
    ...rest
  }: ts.DiagnosticRelatedInformation): CompilerError {
    return {
      code,
      message: compiler.flattenDiagnosticMessageText(messageText, "\n"),
      place: file && start !== undefined ? { fileName: file.fileName, start, end: start + length } : undefined,
      related: ((rest as ts.Diagnostic).relatedInformation ?? []).map(errorOf),
    };
  }

  function hostFor(options: ts.CompilerOptions, overlay: Overlay): ts.CompilerHost {
    const { sys } = compiler;
    const readFile = (path: string): string | undefined => overlay.read(path) ?? sys.readFile(path);
    return {
      ...compiler.createCompilerHost(options),
      readFile,
      fileExists: (path) => overlay.virtual(path) !== undefined || sys.fileExists(path),
      directoryExists: (path) => sys.directoryExists(path) || overlay.hasVirtualDirectory(path),
      realpath: realPathOf,
      jsDocParsingMode: compiler.JSDocParsingMode.ParseForTypeErrors,
      getSourceFile(fileName, fileOptions) {
        const text = readFile(fileName);
        if (text === undefined) return undefined;
        const key = JSON.stringify(
          [
            fileName,
            fileOptions,
            options.configFilePath,
            options.moduleDetection,
            options.alwaysStrict ?? options.strict,
          ],
          (name, value: unknown) => (name.startsWith("package") ? undefined : value),
        );
        if (parsed.get(key)?.text !== text) parsed.set(key, compiler.createSourceFile(fileName, text, fileOptions));
        // A source map depends on the text before expansion too.
        const original = overlay.expansionOf(fileName)?.text ?? text;
        const version = createHash("sha256")
          .update(text)
          .update(original === text ? "" : original)
          .digest("hex");
        return Object.assign(parsed.get(key)!, { version });
      },
    };
  }

  function incrementalProgram(
    given: ts.CreateProgramOptions & { host: ts.CompilerHost },
    { path, state }: BuildCache,
  ): ts.BuilderProgram {
    // A copy would lose the tsconfig's own source, which is not enumerable.
    const options = Object.assign(given.options, { incremental: true, tsBuildInfoFile: path });
    const readFile = (file: string): string | undefined => (file === path ? state : given.host.readFile(file));
    return compiler.createIncrementalProgram({ ...given, options, host: { ...given.host, readFile } });
  }

  return (overlay) => {
    const commandLines = new Map<Config, ts.ParsedCommandLine>();

    function readConfig(path: string): Config {
      const errors: ts.Diagnostic[] = [];
      const host = {
        ...compiler.sys,
        readFile: (file: string) => overlay.original(file),
        onUnRecoverableConfigFileDiagnostic: (error: ts.Diagnostic) => errors.push(error),
      };
      const commandLine = compiler.getParsedCommandLineOfConfigFile(path, undefined, host) ?? {
        options: {},
        fileNames: [],
        errors,
      };
      const config = {
        path,
        fileNames: commandLine.fileNames,
        options: commandLine.options,
        references: (commandLine.projectReferences ?? []).map((each) => each.path),
      };
      commandLines.set(config, commandLine);
      return config;
    }

    function createProgram(config: Config, cache?: BuildCache): Program {
      const commandLine = commandLines.get(config)!;
      const { options, fileNames: rootNames, projectReferences = [] } = commandLine;
      const given = { rootNames, options, projectReferences, host: hostFor(options, overlay) };
      const program = cache ? incrementalProgram(given, cache) : compiler.createProgram(given);
      const sorted = (list: readonly ts.Diagnostic[]): CompilerError[] =>
        compiler.sortAndDeduplicateDiagnostics(list).map(errorOf);
      return {
        fileNames: program.getSourceFiles().map(({ fileName }) => fileName),
        configErrors: sorted(compiler.getConfigFileParsingDiagnostics(commandLine)),
        errorSteps: [
          () => sorted(program.getSyntacticDiagnostics()),
          () => sorted([...program.getOptionsDiagnostics(), ...program.getGlobalDiagnostics()]),
          () => sorted(program.getSemanticDiagnostics()),
        ],
        declarationErrors: () => sorted(program.getDeclarationDiagnostics()),
        emit() {
          const outputs: OutputFile[] = [];
          const { diagnostics } = program.emit(undefined, (fileName, text, _mark, _onError, sources = []) => {
            outputs.push({ fileName, text, sources: sources.map((each) => each.fileName) });
          });
          return { outputs, errors: sorted(diagnostics) };
        },
      };
    }
    return { readConfig, createProgram, close() {} };
  };
}
