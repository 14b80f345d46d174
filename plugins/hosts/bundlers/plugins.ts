import { resolve } from "pathe";
import { createUnplugin, type UnpluginOptions } from "unplugin";
import { coverageMapOf } from "../../engine/output/source-map.js";
import type { ExpandOptions, ExpandResult } from "../../expand.js";
import { formatAll } from "../report.js";
import { aliasesOf, resolverOf } from "./aliases.js";
import { withGenerated } from "./declarations.js";
import type { DependencyWatcher } from "./dev-server.js";
import { expandModule, fileNameOf, isExpandable } from "./transform.js";

/** What the plugin learns from its bundler. */
export interface Build {
  options: ExpandOptions;
  devServer?: DependencyWatcher;
  /** Whether coverage is being measured. */
  isMeasured?: () => boolean;
}

export const plugin = createUnplugin<Build, false>((build, { framework }): UnpluginOptions => ({
  name: "qderive",
  // Before the bundler strips the types, which are what derives read.
  enforce: "pre",
  esbuild: {
    config({ alias, absWorkingDir = ".", tsconfig }) {
      build.options = {
        resolveImport: resolverOf(aliasesOf(alias, absWorkingDir)),
        tsconfig: tsconfig && resolve(absWorkingDir, tsconfig),
      };
    },
  },
  webpack({ options }: { options: { mode?: string; resolve: { alias?: unknown } } }) {
    build.options = {
      resolveImport: resolverOf(aliasesOf(options.resolve.alias)),
      reloadable: options.mode === "development",
    };
  },
  transformInclude: isExpandable,
  transform(code, id) {
    const run = (): ExpandResult => expandModule(code, id, build.options);
    const result = run();
    if (!build.devServer) for (const dependency of result.dependencies) this.addWatchFile(dependency);
    // A component's script has been expanded with the component.
    else if (result.code !== code || !id.includes("?")) build.devServer.watch(fileNameOf(id), result, run);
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
    if (result.code === code && diagnostics.length === 0) return undefined;
    return { code: result.code, map: build.isMeasured?.() ? coverageMapOf(result) : result.map };
  },
}));

/** The plugin for Rollup, Rolldown and tsdown. It has to come before the one that strips types. */
export function rollup(): { name: string } {
  const inner = plugin.rollup({ options: {} }) as { name: string; transform: (code: string, id: string) => unknown };
  return {
    ...inner,
    transform: {
      order: "pre",
      handler(this: unknown, code: string, id: string): unknown {
        return withGenerated(code, id) ?? inner.transform.call(this, code, id);
      },
    },
  } as { name: string };
}

/** The plugin for esbuild. */
export function esbuild(): { name: string; setup(build: unknown): void } {
  return plugin.esbuild({ options: {} });
}

/** The plugin for webpack. */
export function webpack(): { apply(compiler: unknown): void } {
  return plugin.webpack({ options: {} }) as ReturnType<typeof webpack>;
}
