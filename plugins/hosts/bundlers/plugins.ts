import { createUnplugin } from "unplugin";
import { expand } from "../../engine/index.js";
import { ExpansionError, isTypeScript } from "../report.js";
import { resolverOf, type Alias } from "./aliases.js";

const plugin = createUnplugin<undefined, false>(() => {
  let aliases: readonly Alias[] = [];
  const resolveImport = resolverOf(() => aliases);
  return {
    name: "qderive",
    // Before the bundler strips the types, which are what derives read.
    enforce: "pre",
    vite: {
      configResolved(config) {
        aliases = config.resolve.alias;
      },
    },
    transformInclude: (id) => isTypeScript(id) && !id.startsWith("\0") && !/[?&](?:raw|url)\b/.test(id),
    transform(code, id) {
      const result = expand(code, id.replace(/\?.*/, ""), { resolveImport });
      for (const dependency of result.dependencies) this.addWatchFile(dependency);
      if (result.diagnostics.length > 0) throw new ExpansionError(result.diagnostics);
      return result.code === code ? undefined : { code: result.code, map: result.map };
    },
  };
});

/** The plugin for Vite and vitest. */
export function vite(): { name: string } {
  return plugin.vite();
}
