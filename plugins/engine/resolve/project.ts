import { isAbsolute } from "pathe";
import type { FileAccess } from "../source/files.js";
import { cachedModule, type Module } from "../source/module.js";
import { ownModule } from "./own-modules.js";
import { ImportResolver } from "./resolve-import.js";

/** A host's own answer to what a specifier means: a path, with or without its extension, or another specifier. */
export type ResolveImport = (specifier: string, importer: string) => string | undefined;

/** Matches the specifiers in a file's text without parsing it, and some text that only looks like one. */
const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*["']([^"'\n]+)["']/g;

/** The other files that one expansion looks at. Each is read once, and is a dependency from then on. */
export class Project {
  readonly #files: FileAccess;
  readonly #alias: ResolveImport | undefined;
  readonly #texts = new Map<string, string | undefined>();
  readonly #modules = new Map<string, Module>();
  readonly #resolved = new Map<string, string | undefined>();
  readonly #imports = new ImportResolver((path) => this.read(path));
  readonly #dependencies = new Set<string>();

  constructor(
    readonly fileName: string,
    readonly text: string,
    files: FileAccess,
    alias?: ResolveImport,
  ) {
    this.#files = files;
    this.#alias = alias;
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

  moduleAt(path: string): Module {
    let module = this.#modules.get(path);
    if (!module) this.#modules.set(path, (module = cachedModule(path, this.read(path) ?? "", path === this.fileName)));
    return module;
  }

  /** The file that a specifier means in the file `importer`. */
  pathOf(specifier: string, importer: string): string | undefined {
    const key = `${importer}\0${specifier}`;
    if (!this.#resolved.has(key)) {
      const alias = this.#alias?.(specifier, importer);
      const aliased =
        alias && (isAbsolute(alias) ? this.#imports.fileAt(alias) : this.#imports.resolve(alias, importer));
      const path = aliased ?? this.#imports.resolve(specifier, importer);
      // A package that is linked in finds its own dependencies from where it really is.
      const linked = path?.includes("/node_modules/") ? this.#files.realPath?.(path) : undefined;
      this.#resolved.set(key, linked ?? path);
    }
    return this.#resolved.get(key);
  }

  /** The module that a specifier means in `importer`. */
  import(specifier: string, importer: Module): Module | undefined {
    const own = ownModule(specifier);
    if (own) return own;
    const path = this.pathOf(specifier, importer.source.fileName);
    return path === undefined ? undefined : this.moduleAt(path);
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
