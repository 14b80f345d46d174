// What a file's text shows of macros without being parsed. Each test may say yes wrongly, and never no.

import { dirname, join } from "pathe";
import { ancestors } from "../source/files.js";

const USES_A_MACRO = /@(?:[\w$]+\.)*derive\b|\bderive\s+as\b|qderive\/macro["']/;
const DECORATOR = /^[ \t]*@\w|[{;] @\w/m;
const EXPORT_LIST = /export\s*[*{]/;
const REEXPORT = /\bexport\s*(?:\*(?:\s*as\s+\S+)?|\{([^}]*)\})(?:\s*from\s*["']([^"'\n]+)["'])?/g;
const IMPORT = /\bimport\s([^"';]*?)\bfrom\s*["']([^"'\n]+)["']/g;
const CALLED =
  /@([\p{ID_Continue}$]+)|(?<![\p{ID_Continue}$.]|new )([\p{ID_Continue}$]+)(?:\.[\p{ID_Continue}$]+)*\s*[(<`]/gu;
const WORD = /[\p{ID_Continue}$]+/gu;

/** Whether a file may name a derive, a built-in attribute, `comptime`, `moduleState` or `quote`. */
export function mayUseOwnMacros(text: string): boolean {
  return (
    text.includes("derive") &&
    (USES_A_MACRO.test(text) ||
      (text.includes("qderive") && (DECORATOR.test(text) || /comptime|moduleState/.test(text))))
  );
}

/** Whether a file may name any macro. Other tools have specifiers that end in `.macro` too. */
export function mayUseMacros(text: string): boolean {
  return mayUseOwnMacros(text) || (text.includes(".macro") && /\.macro(?:\.[cm]?[jt]sx?)?["']/.test(text));
}

/** Whether a file may have a subclass that declares a `#private` field. */
export function mayHavePrivateSubclass(text: string): boolean {
  return (
    text.includes("#") &&
    text.includes("extends") &&
    /[\s;{}/]#[\p{ID_Start}$_][\p{ID_Continue}$]*\s*[^\s(\p{ID_Continue}$]/u.test(text)
  );
}

/** Whether call macros and attribute macros may be imported from a specifier. */
export function isMacroSpecifier(specifier: string): boolean {
  return /\.macro(?:\.[cm]?[jt]sx?)?$/.test(specifier);
}

/** Whether a file may pass on what another exports. */
export function mayReexport(text: string): boolean {
  return EXPORT_LIST.test(text);
}

/** Whether a file is written for compile time: it imports the macro API, or its declarations name that API's types. */
export function isMacroModule(text: string): boolean {
  return /(?:from|import|require)\s*\(?\s*["']qderive\/macro["']/.test(text);
}

/** The specifiers of the imports that a file may call, or use as a tag or a decorator. */
export function calledSpecifiers(text: string): string[] {
  const imports = text.includes("import") ? [...text.matchAll(IMPORT)] : [];
  const others = imports.filter(
    ([, names, from]) =>
      !/^type\b/.test(names!) && !/^(?:qderive(?:\/|$)|node:)/.test(from!) && !isMacroSpecifier(from!),
  );
  if (others.length === 0) return [];
  const called = new Set(Array.from(text.matchAll(CALLED), ([, tag, name]) => tag ?? name));
  return others.flatMap(([, names, from]) => (names!.match(WORD)?.some((name) => called.has(name)) ? from! : []));
}

/** Whether a file is a macro module or re-exports from one, through any number of others. */
export function reexportsMacros(project: Imports, first = project.fileName): boolean {
  const reached = new Set(mayHoldMacros(project, first) || first === project.fileName ? [first] : []);
  for (const path of reached) {
    const text = project.read(path) ?? "";
    if (isMacroModule(text)) return true;
    for (const specifier of reexportedSpecifiers(text)) {
      const next = /^qderive(?:\/|$)/.test(specifier) ? undefined : project.pathOf(specifier, path);
      if (next && mayHoldMacros(project, next)) reached.add(next);
    }
  }
  return false;
}

/** The part of a project that follows imports without parsing. */
interface Imports {
  readonly fileName: string;
  read(path: string): string | undefined;
  pathOf(specifier: string, importer: string): string | undefined;
}

function reexportedSpecifiers(text: string): string[] {
  const statements = [...text.matchAll(REEXPORT)];
  const listed = new Set(statements.flatMap(([, names, from]) => (from ? [] : (names?.match(WORD) ?? []))));
  const imports =
    listed.size > 0
      ? [...text.matchAll(IMPORT)].filter(([, names]) => names!.match(WORD)?.some((name) => listed.has(name)))
      : [];
  return [...statements, ...imports].flatMap(([, , specifier]) => specifier ?? []);
}

/** A package of macros names qderive among its dependencies. No other package is worth reading. */
function mayHoldMacros(project: Imports, path: string): boolean {
  if (!path.includes("/node_modules/")) return true;
  const directories = [...ancestors(dirname(path))].filter((directory) => directory.includes("/node_modules/"));
  return directories.some((directory) => project.read(join(directory, "package.json"))?.includes('"qderive"'));
}
