import { dirname, isAbsolute, join, resolve } from "pathe";
import type { FileAccess } from "../source/files.js";
import { parseJsonObject, stringsIn } from "./json-file.js";
import { mappedNames, targetsOf, versionedNames } from "./package-maps.js";
import { ancestors, splitSpecifier, Tsconfigs, type Tsconfig } from "./tsconfig.js";

/** What TypeScript tries for each written extension. JavaScript is tried only where there are no types. */
const SUBSTITUTES: Readonly<Record<string, readonly string[]>> = {
  "": [".ts", ".tsx", ".d.ts", ".js", ".jsx", ".mts", ".mjs"],
  ".js": [".ts", ".tsx", ".d.ts", ".js", ".jsx"],
  ".jsx": [".tsx", ".ts", ".d.ts", ".jsx"],
  ".mjs": [".mts", ".d.mts", ".mjs"],
  ".cjs": [".cts", ".d.cts", ".cjs"],
};
const HAS_TYPES = /\.[cm]?tsx?$/;

type Manifest = Record<string, unknown>;

/** One import that is being resolved. */
interface Request {
  readonly importer: string;
  readonly config: Tsconfig | undefined;
}

/** Finds the file whose declarations a specifier means, as TypeScript's `bundler` and `nodenext` modes do between them. */
export class ImportResolver {
  readonly configs: Tsconfigs;
  readonly #files: FileAccess;
  readonly #manifests = new Map<string, Manifest | undefined>();

  /** `main` is the file whose tsconfig holds inside packages too. */
  constructor(
    files: FileAccess,
    tsconfig?: string,
    private readonly main?: string,
  ) {
    this.#files = files;
    this.configs = new Tsconfigs((path) => files.readFile(path), tsconfig);
  }

  resolve(specifier: string, importer: string): string | undefined {
    if (specifier.startsWith("node:")) return undefined;
    const isInPackage = importer.includes("/node_modules/");
    const config = isInPackage && !this.main ? undefined : this.configs.of(isInPackage ? this.main! : importer);
    const request = { importer, config };
    if (/^\.\.?(?:\/|$)/.test(specifier) || isAbsolute(specifier))
      return this.#firstFile(inRootDirs(resolve(dirname(importer), specifier), config), config);
    return (
      this.#firstFile(config && !isInPackage ? mappedPaths(specifier, config) : [], config) ??
      this.#inOwnPackage(specifier, request) ??
      this.#inNodeModules(specifier, request)
    );
  }

  /** The source or declaration file for a path that may lack its extension, or have that of its output. */
  fileAt(path: string, config?: Tsconfig, mayBePackage = true): string | undefined {
    const suffixes = stringsIn(config?.options["moduleSuffixes"] ?? "");
    const existing = (stem: string, extensions: readonly string[] = []): string | undefined =>
      extensions
        .flatMap((each) => suffixes.map((suffix) => stem + suffix + each))
        .find((file) => this.#files.readFile(file) !== undefined);
    if (HAS_TYPES.test(path) || path.endsWith(".json"))
      return [path, path.replace(/\.([cm]?)tsx?$/, ".d.$1ts")].find((file) => this.#files.readFile(file) !== undefined);
    const extension = /\.[cm]?jsx?$/.exec(path)?.[0] ?? "";
    const file = existing(path.slice(0, path.length - extension.length), SUBSTITUTES[extension]);
    if (file && HAS_TYPES.test(file)) return file;
    const manifest = mayBePackage ? this.#manifestIn(path) : undefined;
    const inside = (manifest && this.#mainOf(manifest, path, config)) ?? existing(`${path}/index`, SUBSTITUTES[""]);
    return inside && HAS_TYPES.test(inside) ? inside : (file ?? inside);
  }

  #firstFile(paths: readonly string[], config: Tsconfig | undefined, mayBePackage = true): string | undefined {
    let script: string | undefined;
    for (const path of paths) {
      const file = this.fileAt(path, config, mayBePackage);
      if (file && HAS_TYPES.test(file)) return file;
      script ??= file;
    }
    return script;
  }

  #manifestIn(directory: string): Manifest | undefined {
    if (!this.#manifests.has(directory)) {
      const text = this.#files.readFile(join(directory, "package.json"));
      this.#manifests.set(directory, text === undefined ? undefined : parseJsonObject(text));
    }
    return this.#manifests.get(directory);
  }

  #packageOf(fileName: string): string | undefined {
    for (const root of ancestors(dirname(fileName))) if (this.#manifestIn(root)) return root;
    return undefined;
  }

  /** `#name` imports, and a package that imports itself by name. */
  #inOwnPackage(specifier: string, request: Request): string | undefined {
    const root = this.#packageOf(request.importer);
    if (root === undefined) return undefined;
    const manifest = this.#manifestIn(root)!;
    const { name, subpath } = splitSpecifier(specifier);
    const { config, importer } = request;
    const targets = specifier.startsWith("#")
      ? this.#targets(manifest["imports"], specifier, request)
      : manifest["name"] === name
        ? this.#targets(manifest["exports"], subpath, request)
        : [];
    for (const target of targets) {
      if (!target.startsWith(".")) return this.#inNodeModules(target, request);
      // What the project itself is about to write may be missing or stale, and its source counts.
      const path = join(root, target);
      const file = this.#firstFile(
        [...(config?.path.startsWith(join(root, "/")) ? sourcesOf(path, config, importer) : []), path],
        config,
        false,
      );
      if (file && HAS_TYPES.test(file)) return file;
    }
    return this.#firstFile(
      targets.map((target) => join(root, target)),
      config,
      false,
    );
  }

  #inNodeModules(specifier: string, request: Request): string | undefined {
    const { name, subpath } = splitSpecifier(specifier);
    let script: string | undefined;
    for (const each of ancestors(dirname(request.importer))) {
      for (const folder of [name, `@types/${name.replace(/^@(.*)\//, "$1__")}`]) {
        const file = this.#inPackage(join(each, "node_modules", folder), subpath, request);
        if (file && HAS_TYPES.test(file)) return file;
        script ??= file;
      }
    }
    return script;
  }

  #inPackage(root: string, subpath: string, request: Request): string | undefined {
    const manifest = this.#manifestIn(root);
    if (!manifest) return undefined;
    const entries = manifest["exports"]
      ? this.#targets(manifest["exports"], subpath, request)
      : subpath === "."
        ? entriesOf(manifest)
        : [...versionedNames(manifest["typesVersions"], subpath.slice(2)), subpath];
    const file = this.#firstFile(
      entries.map((entry) => join(root, entry)),
      request.config,
      subpath !== ".",
    );
    const real = file ? undefined : this.#files.realPath?.(root);
    if (!real || real.includes("/node_modules/")) return file;
    // A package of the same workspace that has not been built yet.
    const config = this.configs.at(join(real, "tsconfig.json"));
    return this.#firstFile(
      entries.flatMap((entry) => sourcesOf(join(real, entry), config, join(real, "src/index.ts"))),
      config,
      false,
    );
  }

  #mainOf(manifest: Manifest, root: string, config: Tsconfig | undefined): string | undefined {
    return this.#firstFile(
      entriesOf(manifest).map((entry) => join(root, entry)),
      config,
      false,
    );
  }

  /** Those for the importer's own kind of module, or where there are none, those for the other kind. */
  #targets(map: unknown, entry: string, { importer, config }: Request): string[] {
    const { module, moduleResolution = module, customConditions } = config?.options ?? {};
    const isNode = !config || /^node(?:1[68]|2\d|next)$/i.test(String(moduleResolution));
    const isRequired =
      /\.c[jt]s$/.test(importer) ||
      (!/\.m[jt]s$/.test(importer) &&
        (config && isNode
          ? this.#manifestIn(this.#packageOf(importer) ?? "/")?.["type"] !== "module"
          : /^commonjs$/i.test(String(module))));
    for (const kind of isRequired ? ["require", "import"] : ["import", "require"]) {
      const targets = targetsOf(map, entry, [
        kind,
        "types",
        ...(isNode ? ["node"] : []),
        ...stringsIn(customConditions),
      ]);
      if (targets.length > 0) return targets;
    }
    return isNode ? [] : targetsOf(map, entry, ["import", "require", "types", "node"]);
  }
}

/** The files that a package without `exports` names as its entry, best first. */
function entriesOf({ typings, types, main, typesVersions }: Manifest): string[] {
  const entries = [...stringsIn([typings, types, main]), "index"];
  return [...versionedNames(typesVersions, entries[0]!.replace(/^\.\//, "")), ...entries];
}

function mappedPaths(specifier: string, { options, pathsDirectory = "/" }: Tsconfig): string[] {
  const [baseUrl] = stringsIn(options["baseUrl"]);
  const targets = mappedNames(options["paths"], specifier).map((target) => resolve(baseUrl ?? pathsDirectory, target));
  return baseUrl ? [...targets, join(baseUrl, specifier)] : targets;
}

/** A path, and then the same under each other of `rootDirs`. */
function inRootDirs(path: string, config: Tsconfig | undefined): string[] {
  const roots = stringsIn(config?.options["rootDirs"]);
  const own = roots.filter((root) => path.startsWith(`${root}/`)).sort((a, b) => b.length - a.length)[0];
  return [path, ...(own ? roots.filter((root) => root !== own).map((root) => root + path.slice(own.length)) : [])];
}

/** The paths whose source a project may compile to `output`. Without `rootDir`, its root is some folder above `source`. */
function sourcesOf(output: string, { path, options }: Tsconfig, source: string): string[] {
  const outDir = stringsIn([options["declarationDir"], options["outDir"]]).find((each) =>
    output.startsWith(`${each}/`),
  );
  if (!outDir) return [];
  const guesses = [...ancestors(dirname(source))].filter((each) => each.length >= dirname(path).length).reverse();
  return stringsIn(options["rootDir"] ?? guesses).map(
    (root) => root + output.slice(outDir.length).replace(/\.d\.([cm]?)ts$/, ".$1js"),
  );
}
