import { disk } from "../../engine/source/files.js";
import { expand } from "../../expand.js";
import { onSourceLines } from "../keep-lines.js";
import { ExpansionError, printWarnings } from "../report.js";

/** A plugin of Bun's. */
export interface BunPlugin {
  readonly name: string;
  setup(build: unknown): void;
}

interface Builder {
  onLoad(options: { filter: RegExp }, load: (file: { path: string }) => { contents: string; loader: string }): void;
}

/** Bun watches only the files that it has read itself. With the question mark, it reads one as text and leaves this plugin out. */
function haveWatched(paths: readonly string[]): void {
  if (!process.execArgv.some((flag) => flag === "--watch" || flag === "--hot")) return;
  for (const path of paths)
    if (!path.includes("/node_modules/")) import(`${path}?`, { with: { type: "text" } }).catch(() => undefined);
}

function setup(build: unknown): void {
  (build as Builder).onLoad({ filter: /^(?!.*[\\/]node_modules[\\/]).*\.(?:m?ts|tsx)$/ }, ({ path }) => {
    const text = disk.readFile(path) ?? "";
    const result = expand(text, path);
    haveWatched([path, ...result.dependencies]);
    if (result.diagnostics.length > 0) throw new ExpansionError(result.diagnostics);
    printWarnings(result.warnings);
    // Bun takes no source map from a plugin.
    return { contents: onSourceLines({ fileName: path, text }, result), loader: path.endsWith("x") ? "tsx" : "ts" };
  });
}

/** The plugin for `Bun.build`. Loading this module also sets up Bun's own runtime, which is all that `preload` does. */
export const bun: (() => BunPlugin) & BunPlugin = Object.assign(
  function qderive(): BunPlugin {
    return { name: "qderive", setup };
  },
  { setup },
);

(globalThis as { Bun?: { plugin(plugin: BunPlugin): void } }).Bun?.plugin(bun());
