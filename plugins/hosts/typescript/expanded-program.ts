import { resolve } from "pathe";
import type ts from "typescript";
import { amendBuildInfo } from "./build-info.js";
import { withMacrosAsValues } from "./declared-macros.js";
import { isMeant, toCompilerDiagnostic, toSource } from "./diagnostics.js";
import { expandedFile, expandProgram, type Compiler, type Expansion } from "./expansions.js";
import { sourceAmong, withSourcePositions, type Origin } from "./source-maps.js";

type Expansions = ReadonlyMap<string, Expansion>;
type GetDiagnostics = (file?: ts.SourceFile, ...rest: unknown[]) => readonly ts.Diagnostic[];

/** The same program with its macros expanded. Its errors and its source maps point at the user's text. */
export function expandedProgram(
  compiler: Compiler,
  program: ts.Program,
  givenHost: ts.CompilerHost | undefined,
): ts.Program {
  const expansions = expandProgram(program);
  if (expansions.size === 0) return program;
  const options = program.getCompilerOptions();
  const host = givenHost ?? compiler.createCompilerHost(options);

  // Parsing the unchanged files again would cost twenty times as much as all the rest.
  const getSourceFile: ts.CompilerHost["getSourceFile"] = (fileName, fileOptions, ...rest) => {
    const known = program.getSourceFile(fileName);
    const expansion = expansions.get(known?.fileName ?? fileName);
    if (expansion) return expandedFile(compiler, expansion, fileOptions);
    return known && !("redirectInfo" in known) ? known : host.getSourceFile(fileName, fileOptions, ...rest);
  };
  // A watching compiler crashes where an import that it has just resolved is gone, so the erased ones are said to be in use still.
  const resolveModuleNameLiterals: ts.CompilerHost["resolveModuleNameLiterals"] =
    host.resolveModuleNameLiterals &&
    ((literals, importer, redirected, given, file, reused = []) => {
      const { imports = [] } = (expansions.get(file.fileName)?.original ?? {}) as { imports?: ts.StringLiteralLike[] };
      return host.resolveModuleNameLiterals!(literals, importer, redirected, given, file, [...reused, ...imports]);
    });
  const expandingHost = Object.assign(Object.create(host) as ts.CompilerHost, {
    getSourceFile,
    resolveModuleNameLiterals,
    getSourceFileByPath: undefined,
    // A watching compiler would stop watching each file that this program replaces.
    onReleaseOldSourceFile: undefined,
  });
  const expanded = compiler.createProgram({
    rootNames: program.getRootFileNames(),
    options,
    host: expandingHost,
    oldProgram: program,
    configFileParsingDiagnostics: program.getConfigFileParsingDiagnostics(),
    projectReferences: program.getProjectReferences() ?? [],
  });
  restoreDiagnostics(expanded, expansions);
  restoreSourceMaps(expanded, host, expansions);
  amendBuildInfo(expanded, dependsOnOutsideFiles(program, expansions));
  return expanded;
}

// An incremental build calls the last two, which are internal, and not `getSemanticDiagnostics`.
const DIAGNOSTIC_METHODS = [
  "getSyntacticDiagnostics",
  "getDeclarationDiagnostics",
  "getSemanticDiagnostics",
  "getProgramDiagnostics",
  "getBindAndCheckDiagnostics",
];

function restoreDiagnostics(program: ts.Program, expansions: Expansions): void {
  const framed = Boolean(program.getCompilerOptions()["pretty"] ?? (process.stdout.isTTY && !process.env["NO_COLOR"]));
  const fileNamed = (name: string): ts.SourceFile | undefined => {
    const file = program.getSourceFile(name);
    return file && (expansions.get(file.fileName)?.original ?? file);
  };
  const macroErrors = (file: ts.SourceFile | undefined): ts.Diagnostic[] =>
    (file ? [expansions.get(file.fileName) ?? []].flat() : [...expansions.values()]).flatMap(({ original, result }) =>
      result.diagnostics.map((each) => toCompilerDiagnostic(each, original, fileNamed, framed)),
    );

  const methods = program as unknown as Record<string, GetDiagnostics | undefined>;
  for (const name of DIAGNOSTIC_METHODS) {
    const original = methods[name];
    if (!original) continue;
    // Macro errors count as semantic ones, because a syntactic error would keep `tsc` from showing type errors beside them.
    const isSemantic = name === "getSemanticDiagnostics" || name === "getBindAndCheckDiagnostics";
    methods[name] = (file, ...rest) => [
      ...(isSemantic ? macroErrors(file) : []),
      ...original(file, ...rest)
        .filter((each) => isMeant(each, expansions))
        .map((each) => toSource(each, expansions)),
    ];
  }
}

function restoreSourceMaps(program: ts.Program, host: ts.CompilerHost, expansions: Expansions): void {
  const emit = program.emit.bind(program);
  function originOf(name = ""): Origin | undefined {
    const expansion = expansions.get(name);
    return expansion && { text: expansion.original.text, result: expansion.result };
  }
  program.emit = (target, writeFile = host.writeFile.bind(host), ...rest) => {
    const write: ts.WriteFileCallback = (fileName, text, byteOrderMark, onError, sourceFiles = [], data) => {
      const names = sourceFiles.map((each) => each.fileName);
      const declared = withMacrosAsValues(fileName, text, originOf(names[0]));
      const mapped = withSourcePositions(fileName, declared, (source) => originOf(sourceAmong(names, source)));
      writeFile(fileName, mapped, byteOrderMark, onError, sourceFiles, data);
    };
    const result = emit(target, write, ...rest);
    return { ...result, diagnostics: result.diagnostics.map((each) => toSource(each, expansions)) };
  };
}

/** `tsc -b` looks only at a project's own files to see whether it is up to date. */
function dependsOnOutsideFiles(program: ts.Program, expansions: Expansions): boolean {
  const own = new Set(program.getRootFileNames().map((name) => resolve(name)));
  const dependencies = [...expansions.values()].flatMap(({ result }) => result.dependencies);
  return dependencies.some(
    (path) => !own.has(path) && !/\/node_modules\/|\/(?:package|tsconfig[^/]*)\.json$/.test(path),
  );
}
