import { dirname, join, relative } from "pathe";
import type { Attribute } from "../../macro/attribute.js";
import type { Derive } from "../../macro/derive.js";
import { ancestors } from "../source/files.js";
import { cachedModule } from "../source/module.js";
import { TOO_LARGE } from "../source/parse.js";
import type { Mode, Module } from "../source/scope.js";
import { Inputs } from "./inputs.js";
import { parseJsonObject, stringsIn } from "./json-file.js";
import { ownModule } from "./own-modules.js";
import { mayAugment, projectFilesOf, specifiersIn, type ProjectFiles, type Reach } from "./project-files.js";
import { ImportResolver } from "./resolve-import.js";
import type { Tsconfig } from "./tsconfig.js";

/** The derives and attributes that `qderive` exports, by their names. */
export type Builtins = Readonly<Record<string, Derive | Attribute>>;

/** The other files that one expansion looks at. Each is read once, and is a dependency from then on. */
export class Project {
  readonly #modules = new Map<string, Module>();
  readonly #resolved = new Map<string, string | undefined>();
  readonly #imports: ImportResolver;
  #augmenting: readonly string[] | undefined;
  #dependencies = new Set<string>();
  #broken = new Set<Module>();

  constructor(
    readonly builtins: Builtins,
    readonly fileName: string,
    readonly text: string,
    readonly inputs: Inputs,
  ) {
    this.#imports = new ImportResolver(
      inputs.view((path) => this.read(path)),
      undefined,
      fileName,
    );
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
    const text = path === this.fileName ? this.text : this.inputs.read(path);
    if (text !== undefined) this.dependOn(path);
    return text;
  }

  readBytes(path: string): Uint8Array | undefined {
    const text = this.read(path);
    return text === undefined
      ? undefined
      : new Uint8Array(this.inputs.files.readBytes?.(path) ?? new TextEncoder().encode(text));
  }

  /** The project for a later pass, in which the main file has this text. The two have their dependencies in common. */
  withText(text: string): Project {
    const next = new Project(this.builtins, this.fileName, text, this.inputs);
    next.#dependencies = this.#dependencies;
    next.#broken = this.#broken;
    return next;
  }

  moduleAt(path: string): Module {
    let module = this.#modules.get(path);
    if (!module) this.#modules.set(path, (module = cachedModule(path, this.read(path) ?? "", path === this.fileName)));
    return module;
  }

  /** The file that a specifier means in the file `importer`. */
  pathOf(specifier: string, importer: string, mode?: Mode): string | undefined {
    const key = `${importer}\0${specifier}\0${mode}`;
    if (!this.#resolved.has(key)) {
      let path: string | undefined;
      for (const each of [...this.inputs.aliasesOf(specifier, importer), specifier])
        path ??= this.#imports.resolve(each, importer, mode);
      this.#resolved.set(key, path);
    }
    return this.#resolved.get(key);
  }

  /** The summary of one of qderive's entry points, or `undefined` for any other specifier. */
  ownModule(specifier: string): Module | undefined {
    return ownModule(specifier, this.builtins);
  }

  /** The module that a specifier means in `importer`. */
  import(specifier: string, importer: Module, mode?: Mode): Module | undefined {
    const own = this.ownModule(specifier);
    if (own) return own;
    const path = this.pathOf(specifier, importer.source.fileName, mode);
    const module = path === undefined ? undefined : this.moduleAt(path);
    if (module?.failure && module.failure.reason !== TOO_LARGE && /\.[cm]?tsx?$/.test(path!)) this.#broken.add(module);
    return module;
  }

  /** The first imported file that does not parse. */
  get broken(): Module | undefined {
    return [...this.#broken].find(({ source }) => source.fileName !== this.fileName);
  }

  /** The tsconfig of the main file. */
  get config(): Tsconfig | undefined {
    return this.#imports.configs.of(this.fileName);
  }

  /** Files of that tsconfig's program that matter though they may not be imported. They are no dependencies until they are read. */
  others(key: Exclude<keyof ProjectFiles, "derived">, reach: Reach = "own"): readonly string[] {
    return this.config ? this.inputs.programFiles(this.config.path, reach, key) : [];
  }

  /** The other files that use macros. No result depends on them. */
  get derived(): readonly string[] {
    return projectFilesOf(this.config, this.inputs.files, "own").derived;
  }

  /** The files that seem to add to another module: the main one, those that it imports, and those of its tsconfig. */
  get augmenting(): readonly string[] {
    return (this.#augmenting ??= [
      ...new Set([
        ...[this.fileName, ...this.importsOf(this.fileName)].filter((path) => mayAugment(this.read(path))),
        ...this.others("augmenting"),
      ]),
    ]);
  }

  /** A file's package and its path in that, which are the same in every checkout. */
  portableNameOf(fileName: string): string {
    for (const directory of ancestors(dirname(fileName))) {
      const manifest = this.inputs.read(join(directory, "package.json"));
      if (manifest !== undefined)
        return join(...stringsIn(parseJsonObject(manifest)["name"]), relative(directory, fileName));
    }
    return fileName;
  }

  /** The same files, through a reader whose reading makes no dependency of this one. */
  aside(): Project {
    return new Project(this.builtins, this.fileName, this.text, new Inputs(this.inputs.files, this.inputs.settings));
  }

  /** The files that a file's text seems to import. */
  importsOf(path: string): string[] {
    return specifiersIn(this.read(path) ?? "").flatMap((specifier) => this.pathOf(specifier, path) ?? []);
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
