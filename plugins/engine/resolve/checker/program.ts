// TypeScript's own program over a project's derived files. It is loaded when the first expansion needs it.

import { dirname, join } from "pathe";
import type ts from "typescript";
import { builtinModule } from "../../../platform.js";
import { SCALAR_BRAND } from "../own-modules.js";
import type { Project } from "../project.js";

export type Compiler = typeof ts;

/** Version 7 has no API in JavaScript, and the second package is the one that goes beside it. */
const PACKAGES = ["typescript", "@typescript/typescript6"];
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
  /** For each file, what each of its specifiers was found to mean. */
  readonly imports: Map<string, Map<string, string | undefined>>;
}

const sessions = new Map<Compiler, Session>();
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

function pathOf(specifier: string, importer: string, project: Project): string | undefined {
  return project.ownModule(specifier)
    ? `${OWN_FOLDER}${specifier}.d.ts`
    : summarized(importer)
      ? undefined
      : project.pathOf(specifier, importer);
}

/** The checker forgets that `u8` is more than `number`, unless it has a brand. */
function textOf(fileName: string, project: Project): string | undefined {
  const own = summarized(fileName);
  if (!own) return project.read(fileName);
  return project
    .ownModule(own)!
    .source.text.replace(
      /export type (\w+) = unknown;/g,
      (_, name: string) =>
        `export type ${name} = ${/^[ui]64$|^size$/.test(name) ? "bigint" : "number"} & { readonly ${SCALAR_BRAND}?: "${name}" };`,
    );
}

/** Whether a program has the main file, all that it imports and all that adds to those, as they are now. Reading them makes them dependencies. */
function isCurrent({ program, imports }: Session, project: Project): boolean {
  const reached = new Set([project.fileName, ...project.augmenting]);
  for (const each of reached) {
    if (program.getSourceFile(each)?.text !== textOf(each, project)) return false;
    for (const [specifier, path] of imports.get(each) ?? []) {
      if (pathOf(specifier, each, project) !== path) return false;
      if (path !== undefined) reached.add(path);
    }
  }
  return true;
}

/** A checker that has the project's main file. One program serves a whole build, unless the file is to be checked `alone`. */
export function checkerFor(project: Project, alone: boolean): Checked | undefined {
  loading.now = true;
  try {
    const compiler = compilerFor(project.fileName);
    return compiler && sessionFor(compiler, project, alone);
  } finally {
    loading.now = false;
  }
}

/** It stays set where a macro is stopped while it waits for a program. */
export const loading = { now: false };

function sessionFor(compiler: Compiler, project: Project, alone: boolean): Session {
  const old = sessions.get(compiler);
  if (old && isCurrent(old, project)) return old;
  const roots = [project.fileName, ...project.augmenting, ...(alone ? [] : project.others.derived)];
  const session = openSession(compiler, [...new Set(roots)].sort(), project.aside(), old);
  sessions.set(compiler, session);
  isCurrent(session, project);
  return session;
}

function openSession(
  compiler: Compiler,
  roots: readonly string[],
  project: Project,
  old: Session | undefined,
): Session {
  const options: ts.CompilerOptions = {
    strict: true,
    target: compiler.ScriptTarget.ESNext,
    module: compiler.ModuleKind.Preserve,
    jsx: compiler.JsxEmit.Preserve,
    lib: ["lib.esnext.d.ts"],
    types: [],
    noEmit: true,
  };
  const library = dirname(compiler.getDefaultLibFilePath(options));
  const imports: Session["imports"] = new Map();
  const host: ts.CompilerHost = {
    getSourceFile(fileName, version) {
      if (dirname(fileName) === library) {
        if (!libraries.has(fileName))
          libraries.set(fileName, compiler.createSourceFile(fileName, compiler.sys.readFile(fileName) ?? "", version));
        return libraries.get(fileName);
      }
      const text = textOf(fileName, project);
      const known = old?.program.getSourceFile(fileName);
      return text === undefined
        ? undefined
        : known?.text === text
          ? known
          : compiler.createSourceFile(fileName, text, version);
    },
    resolveModuleNameLiterals: (literals, importer) =>
      literals.map(({ text }) => {
        const found = pathOf(text, importer, project);
        const extension = found && /(?:\.d)?\.[cm]?tsx?$/.exec(found)?.[0];
        (imports.get(importer) ?? imports.set(importer, new Map()).get(importer)!).set(text, found);
        return { resolvedModule: extension ? { resolvedFileName: found, extension } : undefined };
      }),
    getDefaultLibFileName: () => join(library, "lib.esnext.d.ts"),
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
  return { compiler, program, checker: program.getTypeChecker(), imports };
}
