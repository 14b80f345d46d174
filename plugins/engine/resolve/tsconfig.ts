// Reads tsconfig files without the compiler.

import { dirname, isAbsolute, join, resolve } from "pathe";
import { isRecord, parseJsonObject, stringsIn } from "./json-file.js";
import { targetsOf } from "./package-maps.js";

/** Reads a file, or gives `undefined`. */
export type Read = (path: string) => string | undefined;

/** A tsconfig, with all that it inherits. Its paths are absolute. */
export interface Tsconfig {
  readonly path: string;
  readonly options: Readonly<Record<string, unknown>>;
  /** The directory of the file that has `paths`. */
  readonly pathsDirectory?: string;
  readonly files?: readonly string[];
  readonly include?: readonly string[];
  readonly exclude?: readonly string[];
  readonly references: readonly string[];
}

/** A directory and those above it, nearest first. */
export function* ancestors(directory: string): Generator<string> {
  for (let next = directory, last = ""; next !== last; last = next, next = dirname(next)) yield next;
}

/** The tsconfig that a path means: itself, or the one in that directory. */
export function configAt(path: string): string {
  return /\.jsonc?$/.test(path) ? resolve(path) : resolve(path, "tsconfig.json");
}

/** The package's name in a specifier, and the rest as `exports` spells it. */
export function splitSpecifier(specifier: string): { name: string; subpath: string } {
  const name = /^(?:@[^/]*\/)?[^/]*/.exec(specifier)![0];
  return { name, subpath: `.${specifier.slice(name.length)}` };
}

/** The tsconfigs that one reader has been asked for. Each is read once. */
export class Tsconfigs {
  readonly #known = new Map<string, Tsconfig>();

  /** `given` is the tsconfig that the host builds with, where it knows that. */
  constructor(
    private readonly read: Read,
    private readonly given?: string,
  ) {}

  at(path: string): Tsconfig {
    if (!this.#known.has(path)) this.#known.set(path, readConfig(path, this.read, dirname(path), []));
    return this.#known.get(path)!;
  }

  /** A file's tsconfig: the given or the nearest one, or else the project that it refers to and that has the file. */
  of(fileName: string): Tsconfig | undefined {
    const first = this.given ? configAt(this.given) : this.nearest(fileName);
    if (!first) return undefined;
    if (this.at(first).references.length === 0) return this.at(first);
    const configs = this.withReferences(first);
    const owner = configs.find((config) => includes(config, fileName));
    if (owner) return owner;
    return (
      configs.find(
        ({ path, options }) => dirname(path) === dirname(first) && (options["baseUrl"] ?? options["paths"]),
      ) ?? configs[0]
    );
  }

  /** A tsconfig, and then all that it refers to, at any depth. */
  withReferences(first: string): Tsconfig[] {
    const reached = new Set([first]);
    for (const path of reached) for (const next of this.at(path).references) reached.add(next);
    return [...reached].map((path) => this.at(path));
  }

  nearest(fileName: string): string | undefined {
    const directory = dirname(fileName);
    if (last.directory !== directory)
      last = { directory, paths: Array.from(ancestors(directory), (each) => join(each, "tsconfig.json")) };
    return last.paths.find((path) => this.read(path) !== undefined);
  }
}

/** Where the tsconfig of the latest directory may be. A build expands the files of one directory in a row. */
let last: { readonly directory?: string; readonly paths: readonly string[] } = { paths: [] };

/** Each expansion reads its tsconfig again, to see an edit. It is parsed again only after one. */
const parsed = new Map<string, readonly [text: string, config: Readonly<Record<string, unknown>>]>();

function parsedAt(path: string, text: string): Readonly<Record<string, unknown>> {
  if (parsed.get(path)?.[0] !== text) parsed.set(path, [text, parseJsonObject(text)]);
  return parsed.get(path)![1];
}

/** `root` is the directory of the tsconfig that was asked for. */
function readConfig(path: string, read: Read, root: string, seen: readonly string[]): Tsconfig {
  const directory = dirname(path);
  const config = seen.includes(path) ? {} : parsedAt(path, read(path) ?? "{}");
  const inherited = stringsIn(config["extends"]).flatMap((name) => {
    const parent = findExtended(name, directory, read);
    return parent ? [readConfig(parent, read, root, [...seen, path])] : [];
  });
  const withRoot = (text: string): string => text.replace("${configDir}", () => root);
  const absolute = (value: unknown): string[] => stringsIn(value).map((each) => resolve(directory, withRoot(each)));

  const own = { ...(isRecord(config["compilerOptions"]) ? config["compilerOptions"] : {}) };
  for (const name of ["baseUrl", "outDir", "rootDir", "declarationDir"])
    if (own[name]) own[name] = absolute(own[name])[0];
  for (const name of ["rootDirs", "typeRoots"]) if (own[name]) own[name] = absolute(own[name]);
  if (isRecord(own["paths"]))
    own["paths"] = Object.fromEntries(
      Object.entries(own["paths"]).map(([key, to]) => [key, stringsIn(to).map(withRoot)]),
    );
  const references = [config["references"]].flat().flatMap((each) => (isRecord(each) ? absolute(each["path"]) : []));
  return Object.assign(
    {},
    ...inherited,
    ...["files", "include", "exclude"].map((key) => config[key] && { [key]: absolute(config[key]) }),
    own["paths"] && { pathsDirectory: directory },
    {
      path,
      references: references.map(configAt),
      options: Object.assign({}, ...inherited.map(({ options }) => options), own) as object,
    },
  ) as Tsconfig;
}

function findExtended(name: string, directory: string, read: Read): string | undefined {
  function inPackage(parent: string): string[] {
    const parts = splitSpecifier(name);
    const root = join(parent, "node_modules", parts.name);
    const { exports, tsconfig } = parseJsonObject(read(join(root, "package.json")) ?? "{}");
    const entries = exports
      ? targetsOf(exports, parts.subpath, ["require", "types", "node"])
      : [...(parts.subpath === "." ? stringsIn(tsconfig) : []), parts.subpath];
    return entries.map((entry) => join(root, entry));
  }
  const isPath = name.startsWith(".") || isAbsolute(name);
  for (const parent of isPath ? [directory] : ancestors(directory)) {
    const bases = isPath ? [resolve(directory, name)] : inPackage(parent);
    const found = bases
      .flatMap((base) => [base, `${base}.json`, `${base}/tsconfig.json`])
      .find((file) => read(file) !== undefined);
    if (found) return found;
  }
  return undefined;
}

/** The patterns of the files that a tsconfig takes, beside those that it lists. */
export function includePatterns({ path, files, include }: Tsconfig): readonly string[] {
  return include ?? (files ? [] : [dirname(path)]);
}

/** Whether a tsconfig leaves out a file or a directory. */
export function excludes({ exclude, options }: Tsconfig, path: string): boolean {
  return (exclude ?? stringsIn([options["outDir"], options["declarationDir"]])).some((pattern) =>
    matcherOf(pattern).test(path),
  );
}

/** Whether a tsconfig takes a file, without its being imported. */
export function includes(config: Tsconfig, fileName: string): boolean {
  return (
    config.files?.includes(fileName) === true ||
    (includePatterns(config).some((pattern) => matcherOf(pattern).test(fileName)) && !excludes(config, fileName))
  );
}

const matchers = new Map<string, RegExp>();

/** A pattern matches a path, and all that is under it. */
function matcherOf(pattern: string): RegExp {
  if (!matchers.has(pattern)) {
    const source = pattern
      .replace(/[.+^${}()|[\]\\]/g, "\\$&")
      .replace(/\/\*\*(?=\/|$)|\*|\?/g, (wild) => (wild === "?" ? "[^/]" : wild === "*" ? "[^/]*" : "(?:/[^/]+)*"));
    matchers.set(pattern, new RegExp(`^${source.replace(/\/$/, "")}(?:/|$)`));
  }
  return matchers.get(pattern)!;
}
