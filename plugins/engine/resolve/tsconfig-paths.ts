import { dirname, isAbsolute, join, resolve } from "pathe";
import { isRecord, parseJsonObject, stringsIn } from "./json-file.js";

/** Reads a file, or gives `undefined`. */
export type Read = (path: string) => string | undefined;

/** What a tsconfig says about bare specifiers. Directories are absolute. */
export interface PathMapping {
  readonly baseUrl?: string;
  readonly paths?: Readonly<Record<string, unknown>>;
  /** The directory of the file that has `paths`. */
  readonly pathsDirectory?: string;
  /** All of `compilerOptions`, with those that it inherits, as they are written. */
  readonly options?: Readonly<Record<string, unknown>>;
}

/** A directory and those above it, nearest first. */
export function* ancestors(directory: string): Generator<string> {
  for (let next = directory, last = ""; next !== last; last = next, next = dirname(next)) yield next;
}

/** The mapping of the nearest `tsconfig.json`, or of the first project that it refers to and that has one. */
export function findPathMapping(directory: string, read: Read): PathMapping {
  for (const each of ancestors(directory)) {
    const file = join(each, "tsconfig.json");
    const text = read(file);
    if (text === undefined) continue;
    const { references } = parseJsonObject(text);
    const referred = (Array.isArray(references) ? references : [])
      .flatMap((reference: unknown) => (isRecord(reference) ? stringsIn(reference["path"]) : []))
      .filter((path) => path.endsWith(".json"))
      .map((path) => resolve(each, path));
    const mappings = [file, ...referred].map((config) => readPathMapping(config, read, each));
    return mappings.find(({ baseUrl, paths }) => baseUrl ?? paths) ?? mappings[0]!;
  }
  return {};
}

/** Reads one tsconfig, and those that it extends. `root` is the directory of the first. */
export function readPathMapping(file: string, read: Read, root: string, seen: readonly string[] = []): PathMapping {
  if (seen.includes(file)) return {};
  const directory = dirname(file);
  const config = parseJsonObject(read(file) ?? "{}");
  const inherited = stringsIn(config["extends"]).flatMap((name) => {
    const parent = findExtended(name, directory, read);
    return parent ? [readPathMapping(parent, read, root, [...seen, file])] : [];
  });
  const own = isRecord(config["compilerOptions"]) ? config["compilerOptions"] : {};
  const { baseUrl, paths } = own;
  const withRoot = (path: string): string => path.replace("${configDir}", () => root);
  const targets = Object.entries(isRecord(paths) ? paths : {}).map(
    ([key, to]) => [key, stringsIn(to).map(withRoot)] as const,
  );
  return Object.assign(
    {},
    ...inherited,
    { options: Object.assign({}, ...inherited.map(({ options }) => options), own) as object },
    typeof baseUrl === "string" && { baseUrl: resolve(directory, withRoot(baseUrl)) },
    isRecord(paths) && { paths: Object.fromEntries(targets), pathsDirectory: directory },
  ) as PathMapping;
}

function findExtended(name: string, directory: string, read: Read): string | undefined {
  const bases =
    name.startsWith(".") || isAbsolute(name)
      ? [resolve(directory, name)]
      : Array.from(ancestors(directory), (each) => join(each, "node_modules", name));
  const candidates = bases.flatMap((base) => [base, `${base}.json`, `${base}/tsconfig.json`]);
  return candidates.find((file) => read(file) !== undefined);
}

/** The paths that a bare specifier may stand for, best first. */
export function mappedPaths(specifier: string, { baseUrl, paths = {}, pathsDirectory = "/" }: PathMapping): string[] {
  const matches = Object.keys(paths).flatMap((pattern) => {
    const [prefix = "", suffix] = pattern.split("*");
    if (suffix === undefined) return pattern === specifier ? [{ pattern, rank: Infinity, star: "" }] : [];
    const fits = specifier.length >= pattern.length - 1 && specifier.startsWith(prefix) && specifier.endsWith(suffix);
    return fits
      ? [{ pattern, rank: prefix.length, star: specifier.slice(prefix.length, specifier.length - suffix.length) }]
      : [];
  });
  const best = matches.sort((a, b) => b.rank - a.rank)[0];
  const targets = best ? stringsIn(paths[best.pattern]).map((target) => target.replace("*", () => best.star)) : [];
  return [
    ...targets.map((target) => resolve(baseUrl ?? pathsDirectory, target)),
    ...(baseUrl ? [join(baseUrl, specifier)] : []),
  ];
}
