import { dirname, isAbsolute, join, resolve } from "pathe";
import { exports as packageExports, imports as packageImports } from "resolve.exports";
import { parseJsonObject, stringsIn } from "./json-file.js";
import { ancestors, findPathMapping, mappedPaths, type PathMapping, type Read } from "./tsconfig-paths.js";

/** What TypeScript tries for each written extension, with JavaScript last. */
const SUBSTITUTES: Readonly<Record<string, readonly string[]>> = {
  "": [".ts", ".tsx", ".d.ts", ".js", ".jsx", ".mts", ".mjs"],
  ".js": [".ts", ".tsx", ".d.ts", ".js", ".jsx"],
  ".jsx": [".tsx", ".d.ts", ".jsx"],
  ".mjs": [".mts", ".d.mts", ".mjs"],
  ".cjs": [".cts", ".d.cts", ".cjs"],
};

type MapLookUp = (
  manifest: object,
  entry: string,
  options: { conditions: string[]; require: boolean },
) => string[] | void;

/** Finds the file whose declarations a specifier means, as TypeScript's `bundler` and `nodenext` modes do between them. */
export class ImportResolver {
  readonly #read: Read;
  readonly #mappings = new Map<string, PathMapping>();

  constructor(read: Read) {
    this.#read = read;
  }

  resolve(specifier: string, importer: string): string | undefined {
    const directory = dirname(importer);
    if (/^\.\.?(?:\/|$)/.test(specifier) || isAbsolute(specifier)) return this.fileAt(resolve(directory, specifier));
    if (specifier.startsWith("node:")) return undefined;
    const mapped = importer.includes("/node_modules/") ? [] : mappedPaths(specifier, this.#mappingFor(directory));
    return (
      this.#firstFile(mapped) ?? this.#inOwnPackage(specifier, directory) ?? this.#inNodeModules(specifier, directory)
    );
  }

  /** The source or declaration file for a path that may lack its extension, or have that of its output. */
  fileAt(path: string): string | undefined {
    const extension = /\.[cm]?jsx?$/.exec(path)?.[0] ?? "";
    const stem = path.slice(0, path.length - extension.length);
    const candidates = /\.(?:[cm]?tsx?|json)$/.test(path)
      ? [path, path.replace(/\.([cm]?)tsx?$/, ".d.$1ts")]
      : [
          ...(SUBSTITUTES[extension] ?? []).map((each) => stem + each),
          ...SUBSTITUTES[""]!.map((each) => `${path}/index${each}`),
        ];
    return candidates.find((file) => this.#read(file) !== undefined);
  }

  #firstFile(paths: readonly string[]): string | undefined {
    for (const path of paths) {
      const file = this.fileAt(path);
      if (file) return file;
    }
    return undefined;
  }

  #mappingFor(directory: string): PathMapping {
    let mapping = this.#mappings.get(directory);
    if (!mapping) this.#mappings.set(directory, (mapping = findPathMapping(directory, this.#read)));
    return mapping;
  }

  #manifestIn(directory: string): Record<string, unknown> | undefined {
    const text = this.#read(join(directory, "package.json"));
    return text === undefined ? undefined : parseJsonObject(text);
  }

  /** `#name` imports, and a package that imports itself by name. */
  #inOwnPackage(specifier: string, directory: string): string | undefined {
    for (const root of ancestors(directory)) {
      const manifest = this.#manifestIn(root);
      if (!manifest) continue;
      if (specifier.startsWith("#")) return this.#throughMap(packageImports, manifest, specifier, root);
      const { name, subpath } = splitSpecifier(specifier);
      return manifest["name"] === name ? this.#throughMap(packageExports, manifest, subpath, root) : undefined;
    }
    return undefined;
  }

  #inNodeModules(specifier: string, directory: string): string | undefined {
    const { name, subpath } = splitSpecifier(specifier);
    for (const each of ancestors(directory)) {
      const own = this.#inPackage(join(each, "node_modules", name), subpath);
      if (own && /\.[cm]?tsx?$/.test(own)) return own;
      const file = this.#inPackage(join(each, "node_modules/@types", name.replace(/^@(.*)\//, "$1__")), subpath) ?? own;
      if (file) return file;
    }
    return undefined;
  }

  #inPackage(root: string, subpath: string): string | undefined {
    const manifest = this.#manifestIn(root);
    if (!manifest) return undefined;
    if (manifest["exports"]) return this.#throughMap(packageExports, manifest, subpath, root);
    const entries = subpath === "." ? stringsIn([manifest["types"], manifest["typings"], manifest["main"]]) : [];
    return this.#firstFile([...entries, subpath].map((entry) => join(root, entry)));
  }

  #throughMap(lookUp: MapLookUp, manifest: object, entry: string, root: string): string | undefined {
    for (const require of [false, true]) {
      try {
        const targets = lookUp(manifest, entry, { conditions: ["types"], require }) || [];
        const file = this.#firstFile(targets.map((target) => join(root, target)));
        if (file) return file;
      } catch {
        // The map has no such entry under these conditions.
      }
    }
    return undefined;
  }
}

function splitSpecifier(specifier: string): { name: string; subpath: string } {
  const name = /^(?:@[^/]*\/)?[^/]*/.exec(specifier)![0];
  return { name, subpath: `.${specifier.slice(name.length)}` };
}
