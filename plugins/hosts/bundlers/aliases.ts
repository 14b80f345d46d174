import { isAbsolute, join, resolve } from "pathe";
import type { ResolveImport } from "../../engine/resolve/inputs.js";

/** One of a bundler's aliases. A string matches a whole specifier, or unless it is `exact` its leading folders. */
export interface Alias {
  readonly find: string | RegExp;
  readonly replacement: string | readonly string[];
  readonly exact?: boolean;
}

/** Resolves specifiers by the first alias that matches. For Vite, a path that starts with a slash may start at `root`. */
export function resolverOf(aliases: readonly Alias[], root?: string): ResolveImport {
  return (specifier) => {
    const alias = aliases.find(({ find, exact }) =>
      typeof find === "string"
        ? specifier === find || (!exact && specifier.startsWith(find.endsWith("/") ? find : `${find}/`))
        : specifier.search(find) >= 0,
    );
    const { find = "", replacement = "" } = alias ?? {};
    return [replacement]
      .flat()
      .map((each) => (typeof find === "string" ? each + specifier.slice(find.length) : specifier.replace(find, each)))
      .flatMap((path) => (root !== undefined && isAbsolute(path) ? [join(root, path), path] : path));
  };
}

/** The aliases of esbuild, webpack or Rspack: a map from specifiers to paths, or webpack's list. */
export function aliasesOf(given: unknown, directory = "."): Alias[] {
  const entries = Array.isArray(given)
    ? (given as { name: string; alias: unknown; onlyModule?: boolean }[]).map(
        ({ name, alias, onlyModule }) => [onlyModule ? `${name}$` : name, alias] as const,
      )
    : Object.entries(given ?? {});
  return entries.map(([key, targets]) => {
    const paths = [targets]
      .flat()
      .filter((each) => typeof each === "string")
      .map((each) => (each.startsWith(".") ? resolve(directory, each) : each));
    if (!key.includes("*")) return { find: key.replace(/\$$/, ""), exact: key.endsWith("$"), replacement: paths };
    const source = key.replace(/[.+?^${}()|[\]\\]/g, "\\$&").replace("*", "(.*)");
    return {
      find: new RegExp(`^${source}$`),
      replacement: paths.map((each) => each.replaceAll("$", "$$$$").replace("*", "$$1")),
    };
  });
}
