import { createUnplugin } from "unplugin";
import { expand, type ExpandResult } from "../../engine/index.js";
import { formatAll, isTypeScript } from "../report.js";
import { aliasesOf, resolverOf, type Alias } from "./aliases.js";
import { DependencyWatcher } from "./dev-server.js";

const plugin = createUnplugin<undefined, false>((_, { framework }) => {
  let aliases: readonly Alias[] = [];
  let reloadable = false;
  let devServer: DependencyWatcher | undefined;
  const resolveImport = resolverOf(() => aliases);
  return {
    name: "qderive",
    // Before the bundler strips the types, which are what derives read.
    enforce: "pre",
    vite: {
      configResolved(config) {
        aliases = config.resolve.alias;
        reloadable = config.command === "serve";
      },
      configureServer({ watcher }) {
        devServer = new DependencyWatcher(watcher);
      },
    },
    esbuild: {
      config(options) {
        aliases = aliasesOf(options.alias, options.absWorkingDir);
      },
    },
    webpack({ options }: { options: { mode?: string; resolve: { alias?: unknown } } }) {
      aliases = aliasesOf(options.resolve.alias);
      reloadable = options.mode === "development";
    },
    transformInclude: (id) => isTypeScript(id) && !id.startsWith("\0") && !/[?&](?:raw|url)\b/.test(id),
    transform(code, id) {
      const fileName = id.replace(/\?.*/, "");
      const run = (): ExpandResult => expand(code, fileName, { resolveImport, reloadable });
      const result = run();
      if (devServer) devServer.watch(fileName, result, run);
      else for (const dependency of result.dependencies) this.addWatchFile(dependency);
      // Rollup and Vite stop at the first error, so they are given all in one.
      const { diagnostics } = result;
      const groups =
        framework === "esbuild" || framework === "webpack" ? diagnostics.map((each) => [each]) : [diagnostics];
      for (const group of groups) {
        const loc = group[0] && { file: group[0].fileName, line: group[0].line, column: group[0].column - 1 };
        if (loc) this.error({ message: formatAll(group), id, loc });
      }
      for (const each of result.warnings)
        this.warn({
          message: formatAll([each]),
          id,
          loc: { file: each.fileName, line: each.line, column: each.column - 1 },
        });
      return result.code === code && diagnostics.length === 0 ? undefined : { code: result.code, map: result.map };
    },
  };
});

/** The plugin for Vite and vitest. */
export function vite(): { name: string } {
  return plugin.vite();
}

// Vite calls `config` where it is given the function in place of its result, and would then fail with no hint.
Object.assign(vite, {
  config(): never {
    throw new Error("qderive/vite has to be called: write `plugins: [qderive()]`.");
  },
});

/** The plugin for Rollup. It has to come before the one that strips types. */
export function rollup(): { name: string } {
  return plugin.rollup() as { name: string };
}

/** The plugin for esbuild. */
export function esbuild(): { name: string; setup(build: unknown): void } {
  return plugin.esbuild();
}

/** The plugin for webpack. */
export function webpack(): { apply(compiler: unknown): void } {
  return plugin.webpack() as ReturnType<typeof webpack>;
}
