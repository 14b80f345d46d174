import type { Resolver } from "#tsc";
import { dirname, isAbsolute, join } from "pathe";
import type ts from "typescript";
import type { FileAccess } from "../source/files.js";
import type { Mode } from "../source/scope.js";
import { stringsIn } from "./json-file.js";
import { compilerVersion, hostFor, resolverFor, splitAtPackage } from "./resolver-host.js";
import { includes, Tsconfigs, type Tsconfig } from "./tsconfig.js";

const HAS_TYPES = /\.[cm]?tsx?$/;
/** The options that the resolver reads, and that a tsconfig spells as the compiler holds them. */
const TAKEN =
  /^(?:baseUrl|paths|rootDirs?|outDir|declarationDir|composite|moduleSuffixes|customConditions|resolvePackageJson\w+|preserveSymlinks|typeRoots|types)$/;

/** Whether a specifier is a path, and no package's name or alias. */
export function isPath(specifier: string): boolean {
  return /^\.\.?(?:\/|$)/.test(specifier) || isAbsolute(specifier);
}

/** Finds the file whose declarations a specifier means, by TypeScript's own resolver. */
export class ImportResolver {
  readonly configs: Tsconfigs;
  readonly #files: FileAccess;
  readonly #options = new Map<Tsconfig | undefined, ts.CompilerOptions>();
  #version: string | undefined;

  /** `main` is the file whose program this is. Its tsconfig holds for each file that no other project of the program has. */
  constructor(
    files: FileAccess,
    tsconfig?: string,
    private readonly main?: string,
  ) {
    this.#files = files;
    this.configs = new Tsconfigs(files, tsconfig);
  }

  /**
   * What `tsc` reads. Where that is no file of types, it is the source of a package that is not built yet, or what a bundler would
   * take, since a build need not run `tsc` at all.
   */
  resolve(specifier: string, importer: string, mode?: Mode): string | undefined {
    const exact = this.asCompiler(specifier, importer, mode);
    if ((exact && /\.(?:[cm]?tsx?|json)$/.test(exact)) || specifier.startsWith("node:")) return exact;
    const own = importer.includes("/node_modules/") ? undefined : this.configs.of(importer);
    const { ModuleKind, ModuleResolutionKind } = this.#resolver(importer);
    const options = this.#optionsOf(own ?? this.#configFor(importer), importer);
    const loose: ts.CompilerOptions = {
      ...options,
      module: ModuleKind.Preserve,
      moduleResolution: ModuleResolutionKind.Bundler,
      customConditions: [...(options.customConditions ?? []), "node"],
    };
    const sources = new Map<string, string>();
    const host = this.#withOutputs(importer, sources);
    const tries = [
      [specifier, options, mode],
      [specifier, loose, "import"],
      [specifier, loose, "require"],
      ...(isPath(specifier) ? [[`${specifier}.mjs`, loose, mode] as const] : []),
    ] as const;
    let script = exact;
    for (const [name, given, kind] of tries) {
      const found = this.#ask(name, importer, given, kind, host);
      if (found && HAS_TYPES.test(found)) return sources.get(found) ?? found;
      script ??= found;
    }
    return script;
  }

  /** What `tsc` reads, and no more. */
  asCompiler(specifier: string, importer: string, mode?: Mode): string | undefined {
    if (specifier.startsWith("node:")) return undefined;
    const options = this.#optionsOf(this.#configFor(importer), importer);
    return this.#ask(specifier, importer, options, mode, hostFor(this.#files, importer));
  }

  /** The file that `/// <reference types="name" />` means. */
  typesNamed(name: string, from: string, config: Tsconfig): string | undefined {
    const [options, host] = [this.#optionsOf(config, from), hostFor(this.#files, from)];
    const resolver = this.#resolver(from);
    return resolver.resolveTypeReferenceDirective(name, from, options, host).resolvedTypeReferenceDirective
      ?.resolvedFileName;
  }

  /** The names in a tsconfig's `types`, or those that the compiler takes without it. */
  typesOf(config: Tsconfig): string[] {
    const options = this.#optionsOf(config, config.path);
    const types = options.types ?? (this.#major(config.path) < 6 ? ["*"] : []);
    const host = hostFor(this.#files, config.path);
    return this.#resolver(config.path).getAutomaticTypeDirectiveNames({ ...options, types }, host);
  }

  /** The file that a project of the workspace compiles to `output`. */
  sourceOf(output: string, importer: string): string | undefined {
    const [root, rest] = splitAtPackage(output) ?? [];
    const path = root ? hostFor(this.#files, importer).realpath(root) + rest : output;
    const nearest = path.includes("/node_modules/") ? undefined : this.configs.nearest(path);
    const configs = [nearest, nearest?.replace(/json$/, "build.json"), this.#configFor(importer)?.path];
    return configs
      .flatMap((each) => (nearest && each ? this.configs.withReferences(each) : []))
      .flatMap((config) => sourcesOf(path, config))
      .find((each) => this.#files.readFile(each) !== undefined);
  }

  /** A host on which the declarations that a workspace's projects would write are there. `sources` is told where each is from. */
  #withOutputs(importer: string, sources: Map<string, string>): ts.ModuleResolutionHost {
    const host = hostFor(this.#files, importer);
    const fileExists = (path: string): boolean => {
      if (host.fileExists(path)) return true;
      const source = /\.d\.[cm]?ts$/.test(path) ? this.sourceOf(path, importer) : undefined;
      if (source) sources.set(path, source);
      return source !== undefined;
    };
    return { ...host, fileExists, realpath: (path) => (sources.has(path) ? path : host.realpath(path)) };
  }

  #ask(
    specifier: string,
    importer: string,
    options: ts.CompilerOptions,
    mode: Mode | undefined,
    host: ts.ModuleResolutionHost,
  ): string | undefined {
    const resolver = this.#resolver(importer);
    const { CommonJS, ESNext } = resolver.ModuleKind;
    let kind: ts.ResolutionMode = mode && (mode === "require" ? CommonJS : ESNext);
    if (!mode && resolver.importSyntaxAffectsModuleResolution(options)) {
      const implied = resolver.getImpliedNodeFormatForFileWorker(importer, undefined, host, options);
      const file = { fileName: importer, ...(typeof implied === "object" ? implied : { impliedNodeFormat: implied }) };
      kind = resolver.getEmitModuleFormatOfFileWorker(file, options) === CommonJS ? CommonJS : ESNext;
    }
    const find = (name: string): ts.ResolvedModuleFull | undefined =>
      resolver.resolveModuleName(name, importer, options, host, undefined, undefined, kind).resolvedModule;
    const found = find(specifier);
    // Version 7 heeds the suffixes also where a package's own `exports` or `imports` lead to its source.
    const isSuffixed = found && options.moduleSuffixes && !found.isExternalLibraryImport && this.#major(importer) > 6;
    return ((isSuffixed && !isPath(specifier) && find(found.resolvedFileName)) || found)?.resolvedFileName;
  }

  #configFor(importer: string): Tsconfig | undefined {
    const main = this.configs.of(this.main ?? importer);
    if (!main?.references.length || importer === this.main || importer.includes("/node_modules/")) return main;
    const has = (config: Tsconfig): boolean => includes(config, importer) || sourcesOf(importer, config).length > 0;
    return this.configs.withReferences(main.path).slice(1).find(has) ?? main;
  }

  #resolver(from: string): Resolver {
    return resolverFor((this.#version ??= compilerVersion(this.#files, this.main ?? from)));
  }

  #major(from: string): number {
    this.#resolver(from);
    return Number.parseInt(this.#version!);
  }

  #optionsOf(config: Tsconfig | undefined, from: string): ts.CompilerOptions {
    if (!this.#options.has(config))
      this.#options.set(config, resolverOptions(config, this.#resolver(from), this.#major(from) < 6));
    return this.#options.get(config)!;
  }
}

/** Before version 6, the compiler had other defaults. */
function resolverOptions(config: Tsconfig | undefined, resolver: Resolver, isOld: boolean): ts.CompilerOptions {
  const { ModuleKind, ModuleResolutionKind } = resolver;
  if (!config) return { module: ModuleKind.Preserve, customConditions: ["node"], resolveJsonModule: true };
  const { path, options, pathsDirectory } = config;
  const named = (kinds: object, name: string): number | undefined =>
    Object.entries(kinds).find(([key]) => key.toLowerCase() === name)?.[1] as number | undefined;
  const [target, module, resolution] = ["target", "module", "moduleResolution"].map((key) =>
    stringsIn(options[key])[0]
      ?.toLowerCase()
      .replace(/^es6$/, "es2015")
      .replace(/^node$/, "node10"),
  );
  const kind = module ?? (isOld && /^es[35]$/.test(target ?? "es5") ? "commonjs" : "esnext");
  const old = kind === "commonjs" ? "node10" : /^(?:node|preserve)/.test(kind) ? "" : "classic";
  return {
    ...Object.fromEntries(Object.entries(options).filter(([name, value]) => TAKEN.test(name) && value !== null)),
    module: named(ModuleKind, kind),
    moduleResolution: named(ModuleResolutionKind, resolution ?? (isOld ? old : "")),
    resolveJsonModule: true,
    pathsBasePath: pathsDirectory,
    configFile: { fileName: path },
    // With this, the root of the sources is the tsconfig's folder. Before version 6 it was found out, unless `composite` was set.
    configFilePath: isOld && options["outDir"] && !options["composite"] && !options["rootDir"] ? undefined : path,
  } as unknown as ts.CompilerOptions;
}

/** The files that a project may compile to `output`. Without `rootDir`, its root is its own folder or `src`. */
function sourcesOf(output: string, { path, options }: Tsconfig): string[] {
  const outDir = stringsIn([options["declarationDir"], options["outDir"]]).find((each) =>
    output.startsWith(`${each}/`),
  );
  const [, stem, kind] = /^(.*?)(?:\.d)?\.([cm]?)[jt]s$/.exec(outDir ? output.slice(outDir.length) : "") ?? [];
  if (stem === undefined) return [];
  const roots = stringsIn(options["rootDir"] ?? [dirname(path), join(dirname(path), "src")]);
  return roots.flatMap((root) => (kind ? [`.${kind}ts`] : [".ts", ".tsx"]).map((end) => root + stem + end));
}
