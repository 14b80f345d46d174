import { resolve } from "pathe";
import type { ResolveImport } from "../../engine/resolve/project.js";

/** One of a bundler's aliases. A string matches a whole specifier, or its leading folders. */
export interface Alias {
  readonly find: string | RegExp;
  readonly replacement: string;
}

/** Resolves specifiers by the first alias that matches. */
export function resolverOf(aliases: () => readonly Alias[]): ResolveImport {
  return (specifier) => {
    const alias = aliases().find(({ find }) =>
      typeof find === "string"
        ? specifier === find || specifier.startsWith(find.endsWith("/") ? find : `${find}/`)
        : specifier.search(find) >= 0,
    );
    if (!alias) return undefined;
    const { find, replacement } = alias;
    return typeof find === "string" ? replacement + specifier.slice(find.length) : specifier.replace(find, replacement);
  };
}

/** The aliases in a map from specifiers to paths, as esbuild and webpack take them. */
export function aliasesOf(map: unknown, directory = "."): Alias[] {
  return Object.entries(map ?? {}).flatMap(([find, target]) => {
    if (typeof target !== "string") return [];
    return { find: find.replace(/\$$/, ""), replacement: target.startsWith(".") ? resolve(directory, target) : target };
  });
}
