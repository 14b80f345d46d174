import { dirname, join, relative } from "pathe";
import type { Attribute } from "../../macro/attribute.js";
import type { Derive } from "../../macro/derive.js";
import type { FileAccess } from "../source/files.js";
import { cachedModule } from "../source/module.js";
import type { Module } from "../source/scope.js";
import { parseJsonObject, stringsIn } from "./json-file.js";
import { ownModule } from "./own-modules.js";
import { mayAugment, projectFilesOf, type ProjectFiles } from "./project-files.js";
import { ImportResolver } from "./resolve-import.js";
import { ancestors, type Tsconfig } from "./tsconfig.js";

/** A host's own answer to what a specifier means: a path, with or without its extension, or another specifier. Of a list, the first that is found counts. */
export type ResolveImport = (specifier: string, importer: string) => string | readonly string[] | undefined;

/** What a host can tell of how its imports are resolved. */
export interface ResolveSettings {
  /** Asked first for each import that the engine follows. For a bundler's aliases. */
  readonly resolveImport?: ResolveImport | undefined;
  /** The tsconfig that the host builds with. The default is the nearest to each file. */
  readonly tsconfig?: string | undefined;
}

/** The derives and attributes that `qderive` exports, by their names. */
export type Builtins = Readonly<Record<string, Derive | Attribute>>;

/** Matches the specifiers in a file's text without parsing it, and some text that only looks like one. */
const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g;

/** The other files that one expansion looks at. Each is read once, and is a dependency from then on. */
export class Project {
  readonly #files: FileAccess;
  readonly #texts = new Map<string, string | undefined>();
  readonly #modules = new Map<string, Module>();
  readonly #resolved = new Map<string, string | undefined>();
  readonly #imports: ImportResolver;
  readonly #settings: ResolveSettings;
  #augmenting: readonly string[] | undefined;
  #dependencies = new Set<string>();

  constructor(
    readonly builtins: Builtins,
    readonly fileName: string,
    readonly text: string,
    files: FileAccess,
    settings: ResolveSettings = {},
  ) {
    this.#files = files;
    this.#settings = settings;
    this.#imports = new ImportResolver(
      { ...files, readFile: (path) => this.read(path), realPath: (path) => files.realPath?.(path) ?? path },
      settings.tsconfig,
      fileName,
    );
    this.#texts.set(fileName, text);
  }

  /** The file that is being expanded. */
  get main(): Module {
    return this.moduleAt(this.fileName);
  }

  get dependencies(): string[] {
    return [...this.#dependencies].filter((path) => path !== this.fileName).sort();
  }

  dependOn(path: string): void {
    this.#dependencies.add(path);
  }

  read(path: string): string | undefined {
    if (!this.#texts.has(path)) this.#texts.set(path, this.#files.readFile(path));
    const text = this.#texts.get(path);
    if (text !== undefined) this.dependOn(path);
    return text;
  }

  readBytes(path: string): Uint8Array | undefined {
    const text = this.read(path);
    return text === undefined
      ? undefined
      : new Uint8Array(this.#files.readBytes?.(path) ?? new TextEncoder().encode(text));
  }

  /** The project for a later pass, in which the main file has this text. The two have their dependencies in common. */
  withText(text: string): Project {
    const next = new Project(this.builtins, this.fileName, text, this.#files, this.#settings);
    next.#dependencies = this.#dependencies;
    return next;
  }

  moduleAt(path: string): Module {
    let module = this.#modules.get(path);
    if (!module) this.#modules.set(path, (module = cachedModule(path, this.read(path) ?? "", path === this.fileName)));
    return module;
  }

  /** The file that a specifier means in the file `importer`. */
  pathOf(specifier: string, importer: string): string | undefined {
    const key = `${importer}\0${specifier}`;
    if (!this.#resolved.has(key)) {
      let path: string | undefined;
      for (const each of [this.#settings.resolveImport?.(specifier, importer) ?? [], specifier].flat())
        path ??= this.#imports.resolve(each, importer);
      // A package that is linked in finds its own dependencies from where it really is.
      const linked = path?.includes("/node_modules/") ? this.#files.realPath?.(path) : undefined;
      this.#resolved.set(key, linked ?? path);
    }
    return this.#resolved.get(key);
  }

  /** The summary of one of qderive's entry points, or `undefined` for any other specifier. */
  ownModule(specifier: string): Module | undefined {
    return ownModule(specifier, this.builtins);
  }

  /** The module that a specifier means in `importer`. */
  import(specifier: string, importer: Module): Module | undefined {
    const own = this.ownModule(specifier);
    if (own) return own;
    const path = this.pathOf(specifier, importer.source.fileName);
    return path === undefined ? undefined : this.moduleAt(path);
  }

  /** The tsconfig of the main file. */
  get config(): Tsconfig | undefined {
    return this.#imports.configs.of(this.fileName);
  }

  /** The files of that tsconfig that matter though they may not be imported. They are no dependencies until they are read. */
  get others(): ProjectFiles {
    return projectFilesOf(this.config, this.#files);
  }

  /** The files that seem to add to another module: the main one, those that it imports, and those of its tsconfig. */
  get augmenting(): readonly string[] {
    return (this.#augmenting ??= [
      ...new Set([
        ...[this.fileName, ...this.importsOf(this.fileName)].filter((path) => mayAugment(this.read(path))),
        ...this.others.augmenting,
      ]),
    ]);
  }

  /** A file's package and its path in that, which are the same in every checkout. */
  portableNameOf(fileName: string): string {
    for (const directory of ancestors(dirname(fileName))) {
      const manifest = this.#files.readFile(join(directory, "package.json"));
      if (manifest !== undefined)
        return join(...stringsIn(parseJsonObject(manifest)["name"]), relative(directory, fileName));
    }
    return fileName;
  }

  /** The same files, through a reader whose reading makes no dependency of this one. */
  aside(): Project {
    return new Project(this.builtins, this.fileName, this.text, this.#files, this.#settings);
  }

  /** The files that a file's text seems to import. */
  importsOf(path: string): string[] {
    const specifiers = Array.from((this.read(path) ?? "").matchAll(SPECIFIER), (match) => match[1]!);
    return specifiers.flatMap((specifier) =>
      /^qderive(?:\/|$)/.test(specifier) ? [] : (this.pathOf(specifier, path) ?? []),
    );
  }

  /** A file and all that it seems to import, at any depth, but not through a package. */
  closureOf(path: string, next: (path: string) => string[] = (each) => this.importsOf(each)): Set<string> {
    const reached = new Set([path]);
    for (const each of reached)
      if (!each.includes("/node_modules/")) for (const other of next(each)) reached.add(other);
    return reached;
  }

  /** Whether loading `path` may load the main file. It errs towards yes. */
  leadsBackToMain(path: string): boolean {
    return this.closureOf(path).has(this.fileName);
  }
}
