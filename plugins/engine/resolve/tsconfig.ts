// Reads tsconfig files without the compiler.

import { dirname, isAbsolute, join, resolve } from "pathe";
import { ancestors, type FileAccess } from "../source/files.js";
import { isRecord, parseJsonObject, stringsIn } from "./json-file.js";
import { hostFor, resolverFor } from "./resolver-host.js";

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

/** The tsconfig that a path means: itself, or the one in that directory. */
export function configAt(path: string): string {
  return /\.jsonc?$/.test(path) ? resolve(path) : resolve(path, "tsconfig.json");
}

/** The tsconfigs that one reader has been asked for. Each is read once. */
export class Tsconfigs {
  readonly #known = new Map<string, Tsconfig>();

  /** `given` is the tsconfig that the host builds with, where it knows that. */
  constructor(
    private readonly files: FileAccess,
    private readonly given?: string,
  ) {}

  at(path: string): Tsconfig {
    if (!this.#known.has(path)) this.#known.set(path, readConfig(path, this.files, dirname(path), []));
    return this.#known.get(path)!;
  }

  /** The given tsconfig, or else the nearest. */
  first(fileName: string): string | undefined {
    if (this.files.configOf) return this.files.configOf(fileName);
    return this.given ? configAt(this.given) : this.nearest(fileName);
  }

  /** A file's tsconfig: the given or the nearest one, or else the project that it refers to and that has the file. */
  of(fileName: string): Tsconfig | undefined {
    const first = this.first(fileName);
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

  /** Some tsconfigs, and then all that they refer to, at any depth. */
  withReferences(...first: string[]): Tsconfig[] {
    const reached = new Set(first);
    for (const path of reached) for (const next of this.at(path).references) reached.add(next);
    return [...reached].map((path) => this.at(path));
  }

  nearest(fileName: string): string | undefined {
    const directory = dirname(fileName);
    if (last.directory !== directory)
      last = { directory, paths: Array.from(ancestors(directory), (each) => join(each, "tsconfig.json")) };
    return last.paths.find((path) => this.files.readFile(path) !== undefined);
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
function readConfig(path: string, files: FileAccess, root: string, seen: readonly string[]): Tsconfig {
  const directory = dirname(path);
  const config = seen.includes(path) ? {} : parsedAt(path, files.readFile(path) ?? "{}");
  const inherited = stringsIn(config["extends"]).flatMap((name) => {
    const parent = findExtended(name, path, files);
    return parent ? [readConfig(parent, files, root, [...seen, path])] : [];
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

function findExtended(name: string, from: string, files: FileAccess): string | undefined {
  if (!/^\.\.?\//.test(name) && !isAbsolute(name))
    return resolverFor().nodeNextJsonConfigResolver(name, from, hostFor(files, from)).resolvedModule?.resolvedFileName;
  const base = resolve(dirname(from), name);
  return [base, `${base}.json`].find((file) => files.readFile(file) !== undefined);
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
