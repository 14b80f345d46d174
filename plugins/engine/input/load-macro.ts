import type { createJiti, ModuleCache } from "jiti";
import { extname } from "pathe";
import * as api from "../../macro/api.js";
import { builtinModule, requireLazily } from "../../platform.js";
import type { Project } from "../resolve/project.js";

type Exports = Readonly<Record<string, unknown>>;

// One set of modules for the process, so that an attribute is the same object to each macro module that imports it.
let modules: ModuleCache = {};
/** The text that each of those files had when it was run. */
const texts = new Map<string, string | undefined>();

/** The file that runs for a source or declaration file, if it is there. */
export function runnableFile(project: Project, path: string): string | undefined {
  const script = path.replace(/\.d\.([cm]?)ts$/, ".$1js");
  return project.read(script) === undefined ? undefined : script;
}

function loaderFor(path: string): ReturnType<typeof createJiti> {
  return (requireLazily("jiti") as { createJiti: typeof createJiti }).createJiti(path, {
    // Node's own cache would keep a macro that has been edited.
    moduleCache: false,
    interopDefault: true,
    tsconfigPaths: true,
    virtualModules: { "qderive/macro": api },
  });
}

/** The file that Node would run for a package's specifier. */
export function resolvePackage(specifier: string, importer: string): string {
  return loaderFor(importer).resolve(specifier);
}

/**
 * Runs a macro module, unless it has run and neither it nor what it imports has changed. All those files become
 * dependencies. Whatever the module throws is passed on.
 */
export function loadMacroModule(project: Project, path: string): Exports {
  const runnableImports = (file: string): string[] =>
    project.importsOf(file).flatMap((each) => runnableFile(project, each) ?? []);
  const files = [...project.closureOf(path, runnableImports)];
  if (files.some((file) => texts.has(file) && texts.get(file) !== project.read(file))) forgetModules();
  for (const file of files) texts.set(file, project.read(file));

  const loaded = modules[path];
  if (loaded?.loaded) return loaded.exports as Exports;
  try {
    const options = { filename: path, ext: extname(path), cache: modules, forceTranspile: true };
    loaderFor(path).evalModule((project.read(path) ?? "").replace(/^\ufeff/, ""), options);
    return modules[path]!.exports as Exports;
  } catch (error) {
    // A module that failed half-way must not be taken for loaded by the next one that imports it.
    for (const [file, module] of Object.entries(modules)) if (!module.loaded) delete modules[file];
    throw error;
  }
}

function forgetModules(): void {
  // The loader leaves CommonJS and JSON files to Node.
  const nodeCache = builtinModule?.("node:module").createRequire(import.meta.url).cache ?? {};
  for (const file of Object.keys(nodeCache)) {
    if (texts.has(file.replaceAll("\\", "/"))) delete nodeCache[file];
  }
  modules = {};
  texts.clear();
}
