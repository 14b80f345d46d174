// The files of a tsconfig's program that an expansion has to know of, although it may not import them.

import { dirname, resolve } from "pathe";
import { mayUseMacros } from "../input/macro-signs.js";
import type { FileAccess } from "../source/files.js";
import { ImportResolver, isPath } from "./resolve-import.js";
import { excludes, includePatterns, includes, type Tsconfig } from "./tsconfig.js";

export interface ProjectFiles {
  /** Those that seem to declare another module, or to add to one. */
  readonly augmenting: readonly string[];
  /** Those that seem to declare globals. */
  readonly globals: readonly string[];
  /** Those that seem to use macros. */
  readonly derived: readonly string[];
  /** Those that the tsconfig's `types` bring in. */
  readonly types: readonly string[];
}

/** How far a program is followed: through the project's own files, or through its packages too. */
export type Reach = "own" | "all";

/** What a file's text shows without being parsed. The checker has the last word. */
interface Facts {
  readonly stamp: string;
  readonly augments: boolean;
  readonly isGlobal: boolean;
  readonly derives: boolean;
  readonly specifiers: readonly string[];
  readonly references: readonly (readonly [kind: string, name: string])[];
}

/** How the file that `qderive types` writes begins. It adds only what derives do, so it does not count here. */
export const TYPES_MARK = "// Written by `qderive types`.";

const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g;
const REFERENCE = /^\/\/\/\s*<reference\s+(path|types)\s*=\s*["']([^"'\n]+)["']/gm;
const HAS_TYPES = /\.[cm]?tsx?$/;
const NONE: ProjectFiles = { augmenting: [], globals: [], derived: [], types: [] };

/** Where files may change, a look at them serves for this many times as long as it took, and for two seconds at most. */
const FRESH_FACTOR = 10;
const FRESH_MS = 2000;

const listings = new WeakMap<object, Map<string, ProjectFiles & { readonly until: number }>>();
const known = new Map<string, Facts>();

/** The specifiers in a file's text, and some text that only looks like one. */
export function specifiersIn(text: string): string[] {
  return Array.from(text.matchAll(SPECIFIER), (match) => match[1]!).filter((each) => !/^qderive(?:\/|$)/.test(each));
}

/** Whether a file's text seems to declare another module, or to add to one. */
export function mayAugment(text: string | undefined): boolean {
  return text !== undefined && /\bdeclare\s+module\s*["']/.test(text) && !text.startsWith(TYPES_MARK);
}

function factsOf(path: string, files: FileAccess): Facts {
  const stamp = files.stampOf!(path) ?? "";
  if (known.get(path)?.stamp === stamp) return known.get(path)!;
  const written = files.readFile(path) ?? "";
  const text = written.startsWith(TYPES_MARK) ? "export {};" : written;
  const facts: Facts = {
    stamp,
    augments: mayAugment(text),
    isGlobal: /\bdeclare\s+global\b|<reference\s/.test(text) || !/^(?:import|export)\b/m.test(text),
    derives: mayUseMacros(text),
    specifiers: [...new Set(specifiersIn(text))],
    references: Array.from(text.matchAll(REFERENCE), ([, kind, name]) => [kind!, name!] as const),
  };
  known.set(path, facts);
  return facts;
}

/** The TypeScript files that a tsconfig takes. */
export function listFiles(config: Tsconfig, files: FileAccess): string[] {
  const found = new Set(config.files);
  const folders = new Set(includePatterns(config).map((pattern) => pattern.replace(/\/[^/]*[*?].*/, "")));
  const visited = new Set<string>();
  for (const folder of folders) {
    // A link may lead back up.
    if (visited.size === visited.add(files.realPath?.(folder) ?? folder).size) continue;
    const entries = files.entries?.(folder);
    if (!entries && files.stampOf?.(folder)) found.add(folder);
    for (const { name, isDirectory } of entries ?? []) {
      const path = `${folder}/${name}`;
      if (/^(?:\.|node_modules$)/.test(name)) continue;
      if (isDirectory && !excludes(config, path)) folders.add(path);
      else if (HAS_TYPES.test(name) && includes(config, path)) found.add(path);
    }
  }
  return [...found].filter((path) => HAS_TYPES.test(path)).sort();
}

/** The files of a tsconfig's program. `files` makes no dependency of them. */
export function projectFilesOf(config: Tsconfig | undefined, files: FileAccess, reach: Reach): ProjectFiles {
  if (!config || !files.entries || !files.stampOf) return NONE;
  const owner = files.isFixed ? files : NONE;
  const looks = listings.get(owner) ?? listings.set(owner, new Map()).get(owner)!;
  const key = `${reach} ${config.path}`;
  const start = performance.now();
  if (start >= (looks.get(key)?.until ?? 0)) {
    const listing = walk(config, files, reach);
    const end = performance.now();
    const until = files.isFixed ? Infinity : end + Math.min(FRESH_FACTOR * (end - start), FRESH_MS);
    looks.set(key, { ...listing, until });
  }
  return looks.get(key)!;
}

function walk(config: Tsconfig, files: FileAccess, reach: Reach): ProjectFiles {
  // Nothing here needs a package's text twice.
  const texts = new Map<string, string | undefined>();
  const readFile = (path: string): string | undefined =>
    (texts.has(path) ? texts : texts.set(path, files.readFile(path))).get(path);
  const view = { ...files, readFile };
  const imports = new ImportResolver(view, config.path, config.path);
  const listed = listFiles(config, files);
  const stems = new Set(listed.map((path) => path.replace(HAS_TYPES, "")));
  const facts = new Map<string, Facts>();
  const asked = new Set<string>();

  function targetOf(specifier: string, importer: string): string | undefined {
    const path = isPath(specifier) ? resolve(dirname(importer), specifier) : undefined;
    // What the tsconfig lists is there already, and a name means the same throughout one package.
    if (path && stems.has(path.replace(/\.[cm]?[jt]sx?$/, ""))) return undefined;
    const key = path ?? `${/^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/.exec(importer)?.[0]} ${specifier}`;
    return asked.size === asked.add(key).size ? undefined : imports.asCompiler(specifier, importer);
  }

  function follow(roots: readonly (string | undefined)[]): void {
    const reached = new Set(roots);
    for (const path of reached) {
      const isFar = reach === "own" && path?.includes("/node_modules/") && !listed.includes(path);
      if (!path || isFar || facts.has(path) || !HAS_TYPES.test(path)) continue;
      const { specifiers, references } = facts.set(path, factsOf(path, view)).get(path)!;
      for (const specifier of specifiers) reached.add(targetOf(specifier, path));
      for (const [kind, name] of references)
        reached.add(kind === "path" ? resolve(dirname(path), name) : imports.typesNamed(name, path, config));
    }
  }

  const inferred = `${dirname(config.path)}/__inferred type names__.ts`;
  const mayHaveTypes =
    reach === "all" || config.options["typeRoots"] !== undefined || config.options["types"] !== undefined;
  if (mayHaveTypes) follow(imports.typesOf(config).map((name) => imports.typesNamed(name, inferred, config)));
  const types = [...facts.keys()];
  follow(listed);
  const those = (key: "augments" | "isGlobal" | "derives"): string[] =>
    [...facts].flatMap(([path, each]) => (each[key] ? path : [])).sort();
  const derived = those("derives").filter((path) => stems.has(path.replace(HAS_TYPES, "")));
  return { augmenting: those("augments"), globals: those("isGlobal"), derived, types };
}
