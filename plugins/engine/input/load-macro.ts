import type { createJiti, Jiti, ModuleCache } from "jiti";
import { extname, normalize } from "pathe";
import * as api from "../../macro/api.js";
import { builtinModule, requireLazily } from "../../platform.js";
import type { Project } from "../resolve/project.js";
import { withinTime } from "./time-limit.js";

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

/** Expands a file that is about to be run. */
export type ExpandOther = (text: string, fileName: string) => string;

/** A loaded module keeps the `require` of the expansion that loaded it, so that asks here. */
let expandNow: ExpandOther = (text) => text;
/** How many modules are being run, each for the expansion of the one before. */
let depth = 0;

function loaderFor(path: string): Jiti {
  const create = (requireLazily("jiti") as { createJiti: typeof createJiti }).createJiti;
  // This one keeps its results on the disk, by the text that it is given, which has to be the expanded one.
  const compiler = create(path);
  return create(path, {
    // Node's own cache would keep a macro that has been edited.
    moduleCache: false,
    fsCache: false,
    interopDefault: true,
    tsconfigPaths: true,
    virtualModules: { "qderive/macro": api },
    transform: (options) => ({
      code: compiler.transform({ ...options, source: expandNow(options.source, normalize(options.filename ?? path)) }),
    }),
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
export function loadMacroModule(project: Project, path: string, expandOther: ExpandOther): Exports {
  project.inputs.isWhole = false;
  track(project, path);
  // A module that failed half-way must not be taken for loaded by the next one that imports it.
  for (const [file, module] of depth === 0 ? Object.entries(modules) : []) if (!module.loaded) delete modules[file];
  const loaded = modules[path];
  if (loaded?.loaded) return loaded.exports as Exports;
  const outer = depth;
  try {
    return withinTime(() => evaluate(project.read(path) ?? "", path, expandOther, modules));
  } finally {
    // Code that is stopped for its time runs no `finally`.
    depth = outer;
  }
}

/** Runs a text once, as if it were the file `path`. `imports` are the files that it imports. */
export function runModule(
  project: Project,
  text: string,
  path: string,
  imports: readonly string[],
  expandOther: ExpandOther,
): Exports {
  project.inputs.isWhole = false;
  // What it imports is run afresh, so that no result depends on those before it.
  for (const each of imports) closureOf(project, each);
  return evaluate(text, path, expandOther, {});
}

function closureOf(project: Project, path: string): Set<string> {
  return project.closureOf(path, (file) =>
    project.importsOf(file).flatMap((each) => runnableFile(project, each) ?? []),
  );
}

function track(project: Project, path: string): void {
  const files = [...closureOf(project, path)];
  if (files.some((file) => texts.has(file) && texts.get(file) !== project.read(file))) forgetModules();
  for (const file of files) texts.set(file, project.read(file));
}

function evaluate(text: string, path: string, expandOther: ExpandOther, cache: ModuleCache): Exports {
  const outer = expandNow;
  expandNow = expandOther;
  depth++;
  try {
    loaderFor(path).evalModule(text.replace(/^\ufeff/, ""), {
      filename: path,
      ext: extname(path),
      cache,
      forceTranspile: true,
    });
    return cache[path]!.exports as Exports;
  } finally {
    expandNow = outer;
    depth--;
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
