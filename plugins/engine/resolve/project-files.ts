// The files of a tsconfig that an expansion has to know of, although nothing may import them.

import { mayUseMacros } from "../input/macro-signs.js";
import type { FileAccess } from "../source/files.js";
import { excludes, includePatterns, includes, type Tsconfig } from "./tsconfig.js";

export interface ProjectFiles {
  /** Those that seem to add to another module. */
  readonly augmenting: readonly string[];
  /** Those that seem to declare globals. */
  readonly globals: readonly string[];
  /** Those that seem to use macros. */
  readonly derived: readonly string[];
}

/** How the file that `qderive types` writes begins. It adds only what derives do, so it does not count here. */
export const TYPES_MARK = "// Written by `qderive types`.";

/** How long one look at the disk serves. A watching build looks again after that. */
const FRESH_MS = 2000;

const listings = new Map<string, ProjectFiles & { readonly until: number }>();
const kinds = new Map<string, { stamp: string; augments: boolean; isGlobal: boolean; derives: boolean }>();

/** Whether a file's text seems to add to another module. */
export function mayAugment(text: string | undefined): boolean {
  return text !== undefined && /\bdeclare\s+module\s*["']/.test(text) && !text.startsWith(TYPES_MARK);
}

/** Whether a file's text seems to declare globals: it says so, or it is no module. The checker has the last word. */
function mayDeclareGlobals(text: string): boolean {
  const isGlobal = /\bdeclare\s+global\b|<reference\s/.test(text) || !/^(?:import|export)\b/m.test(text);
  return isGlobal && !text.startsWith(TYPES_MARK);
}

/** The TypeScript files that a tsconfig takes. */
export function listFiles(config: Tsconfig, files: FileAccess): string[] {
  const found = new Set(config.files);
  const folders = new Set(includePatterns(config).map((pattern) => pattern.replace(/\/[^/]*[*?].*/, "")));
  for (const folder of folders) {
    const entries = files.entries?.(folder);
    if (!entries && files.stampOf?.(folder)) found.add(folder);
    for (const { name, isDirectory } of entries ?? []) {
      const path = `${folder}/${name}`;
      if (/^(?:\.|node_modules$)/.test(name)) continue;
      if (isDirectory && !excludes(config, path)) folders.add(path);
      else if (/\.[cm]?tsx?$/.test(name) && includes(config, path)) found.add(path);
    }
  }
  return [...found].filter((path) => /\.[cm]?tsx?$/.test(path)).sort();
}

export function projectFilesOf(config: Tsconfig | undefined, files: FileAccess): ProjectFiles {
  if (!config || !files.entries || !files.stampOf) return { augmenting: [], globals: [], derived: [] };
  const known = listings.get(config.path);
  if (known && Date.now() < known.until) return known;
  const paths = listFiles(config, files);
  for (const path of paths) {
    const stamp = files.stampOf(path) ?? "";
    if (kinds.get(path)?.stamp === stamp) continue;
    const text = files.readFile(path) ?? "";
    kinds.set(path, {
      stamp,
      augments: mayAugment(text),
      isGlobal: mayDeclareGlobals(text),
      derives: mayUseMacros(text),
    });
  }
  const listing = {
    augmenting: paths.filter((path) => kinds.get(path)!.augments),
    globals: paths.filter((path) => kinds.get(path)!.isGlobal),
    derived: paths.filter((path) => kinds.get(path)!.derives),
    until: Date.now() + FRESH_MS,
  };
  listings.set(config.path, listing);
  return listing;
}
