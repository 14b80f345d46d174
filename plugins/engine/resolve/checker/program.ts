// TypeScript's own program over a project's derived files. It is loaded when the first expansion needs it.

import { dirname, join } from "pathe";
import type ts from "typescript";
import { builtinModule } from "../../../platform.js";
import { SCALARS } from "../../../macro/scalars.js";
import type { Mode, Request } from "../../source/scope.js";
import { SCALAR_BRAND } from "../own-modules.js";
import type { Project } from "../project.js";
import { optionsFor, type View } from "./options.js";

export type Compiler = typeof ts;

/**
 * Version 7 has no API in JavaScript, so version 6 goes beside it. The second name is for an alias: with the first, npm gives version 6
 * the command `tsc`.
 */
export const SIXES = ["@typescript/typescript6", "typescript6"] as const;
const PACKAGES = ["typescript", ...SIXES];
export const NOT_INSTALLED =
  "that needs TypeScript's checker: install `typescript` 5.9 or 6, or `@typescript/typescript6` beside version 7";

/** Where the summaries of qderive's own entry points seem to be. */
const OWN_FOLDER = "/qderive-summaries/";

export interface Checked {
  readonly compiler: Compiler;
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
}

interface Session extends Checked {
  /** Its options, as text. */
  readonly key: string;
  /** For each file, what each of its imports was found to mean. */
  readonly imports: Map<string, (readonly [request: Request, path: string | undefined])[]>;
}

const sessions: Readonly<Record<View, Map<Compiler, Session>>> = { project: new Map(), language: new Map() };
const libraries = new Map<string, ts.SourceFile>();

/** The TypeScript that is installed for a file, if it is one that has an API. */
export function compilerFor(fileName: string): Compiler | undefined {
  const { createRequire } = builtinModule?.("node:module") ?? {};
  for (const from of createRequire ? [fileName, import.meta.url] : []) {
    for (const name of PACKAGES) {
      try {
        const compiler = createRequire!(from)(name) as Partial<Compiler>;
        if (compiler.createProgram) return compiler;
      } catch {
        // The next may be there.
      }
    }
  }
  return undefined;
}

/** The specifier of the entry point that a file is the summary of. */
export function summarized(fileName: string): string | undefined {
  return fileName.startsWith(OWN_FOLDER) ? fileName.slice(OWN_FOLDER.length, -".d.ts".length) : undefined;
}

/** The mode that an import names itself. */
function modeOf({ parent }: ts.StringLiteralLike, compiler: Compiler): Mode | undefined {
  if (compiler.isExternalModuleReference(parent)) return "require";
  const { attributes } = (compiler.isLiteralTypeNode(parent) ? parent.parent : parent) as ts.ImportDeclaration;
  const value = attributes?.elements.find(({ name }) => name.text === "resolution-mode")?.value;
  return value && compiler.isStringLiteralLike(value) ? (value.text as Mode) : undefined;
}

function pathOf({ specifier, mode }: Request, importer: string, project: Project): string | undefined {
  return project.ownModule(specifier)
    ? `${OWN_FOLDER}${specifier}.d.ts`
    : summarized(importer)
      ? undefined
      : project.pathOf(specifier, importer, mode);
}

/**
 * The checker forgets that `u8` is more than `number`. An enum is a number that keeps its name, and is no object as a number with a
 * brand would be. A bigint has no such form.
 */
function textOf(fileName: string, project: Project): string | undefined {
  const own = summarized(fileName);
  if (!own) return project.read(fileName);
  return Object.entries(SCALARS).reduce((text, [name, { primitive }]) => {
    const brand = `${SCALAR_BRAND}${name}`;
    const type =
      primitive === "bigint" ? `bigint & { readonly ${brand}?: true };` : `${brand}; declare enum ${brand} {}`;
    return text.replace(`export type ${name} = unknown;`, `export type ${name} = ${type}`);
  }, project.ownModule(own)!.source.text);
}

/** The files that a program needs beside the main one, although nothing may import them. */
function companionsOf(project: Project, view: View): string[] {
  if (view === "language") return [...project.augmenting];
  const types = new Set(project.others("types", "all"));
  const others = [...project.others("globals"), ...project.others("augmenting", "all")];
  return [...project.augmenting, ...others.filter((path) => !types.has(path) || !path.includes("/node_modules/"))];
}

/** Whether a program has the main file, all that it imports and all that adds to those, as they are now. Reading them makes them dependencies. */
function isCurrent({ program, imports }: Session, project: Project, view: View): boolean {
  const reached = new Set([project.fileName, ...companionsOf(project, view)]);
  for (const each of reached) {
    if (program.getSourceFile(each)?.text !== textOf(each, project)) return false;
    for (const [request, path] of imports.get(each) ?? []) {
      if (pathOf(request, each, project) !== path) return false;
      if (path !== undefined && (program.getSourceFile(path) ?? /\.[cm]?tsx?$/.test(path))) reached.add(path);
    }
  }
  return true;
}

/** A checker that has the project's main file. One program serves a whole build, unless the file is to be checked `alone`. */
export function checkerFor(project: Project, alone: boolean, view: View): Checked | undefined {
  loading.view = view;
  try {
    const compiler = compilerFor(project.fileName);
    // Nothing tells when one has been installed.
    if (!compiler) project.inputs.isWhole = false;
    return compiler && sessionFor(compiler, project, alone, view);
  } finally {
    loading.view = undefined;
  }
}

/** It stays set where a macro is stopped while it waits for a program. */
export const loading: { view: View | undefined } = { view: undefined };

function sessionFor(compiler: Compiler, project: Project, alone: boolean, view: View): Session {
  const old = sessions[view].get(compiler);
  const options = optionsFor(compiler, project.config, view);
  project.inputs.noteChecker(project.config?.path, compiler.sys.getExecutingFilePath());
  if (old?.key === JSON.stringify(options) && isCurrent(old, project, view)) return old;
  const roots = [project.fileName, ...companionsOf(project, view), ...(alone ? [] : project.derived)];
  const session = openSession(compiler, [...new Set(roots)].sort(), options, project.aside(), old);
  sessions[view].set(compiler, session);
  isCurrent(session, project, view);
  return session;
}

function openSession(
  compiler: Compiler,
  roots: readonly string[],
  options: ts.CompilerOptions,
  project: Project,
  old: Session | undefined,
): Session {
  const library = dirname(compiler.getDefaultLibFilePath(options));
  const imports: Session["imports"] = new Map();
  /** The files that the project's own imports lead to. Any other in `node_modules` is there for `types`, and is TypeScript's to find. */
  const own = new Set(roots);
  const isForTypes = (fileName: string): boolean => fileName.includes("/node_modules/") && !own.has(fileName);
  const host: ts.CompilerHost = {
    getSourceFile(fileName, version) {
      const isLibrary = dirname(fileName) === library;
      const isShared = isLibrary || isForTypes(fileName);
      const known = isShared ? libraries.get(fileName) : old?.program.getSourceFile(fileName);
      if (known && isLibrary) return known;
      const text = isShared ? compiler.sys.readFile(fileName) : textOf(fileName, project);
      if (text === undefined) return undefined;
      const file = known?.text === text ? known : compiler.createSourceFile(fileName, text, version);
      if (isShared) libraries.set(fileName, file);
      return file;
    },
    resolveModuleNameLiterals: (literals, importer) =>
      literals.map((literal) => {
        const { text } = literal;
        if (isForTypes(importer)) {
          const found = compiler.resolveModuleName(text, importer, options, compiler.sys);
          return found.resolvedModule?.extension.startsWith(".d.") ? found : { resolvedModule: undefined };
        }
        const request = { specifier: text, mode: modeOf(literal, compiler) };
        const found = pathOf(request, importer, project);
        const takesScripts = options.allowJs === true && !found?.includes("/node_modules/");
        const extension = found && (takesScripts ? /(?:\.d)?\.[cm]?[jt]sx?$/ : /(?:\.d)?\.[cm]?tsx?$/).exec(found)?.[0];
        (imports.get(importer) ?? imports.set(importer, []).get(importer)!).push([request, found]);
        if (found) own.add(found);
        return { resolvedModule: extension ? { resolvedFileName: found, extension } : undefined };
      }),
    resolveTypeReferenceDirectiveReferences: (references, importer) =>
      references.map((each) => {
        const name = typeof each === "string" ? each : each.fileName;
        const from = options.types?.includes(name) ? project.config!.path : importer;
        return compiler.resolveTypeReferenceDirective(name, from, { ...options, configFilePath: from }, compiler.sys);
      }),
    getDefaultLibFileName: () => join(library, compiler.getDefaultLibFileName(options)),
    getDefaultLibLocation: () => library,
    getCurrentDirectory: () => "/",
    getCanonicalFileName: (fileName) => fileName,
    useCaseSensitiveFileNames: () => true,
    getNewLine: () => "\n",
    fileExists: () => false,
    readFile: () => undefined,
    writeFile: () => undefined,
  };
  const program = compiler.createProgram(roots, options, host);
  return { compiler, program, checker: program.getTypeChecker(), imports, key: JSON.stringify(options) };
}
