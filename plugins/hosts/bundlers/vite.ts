import { join } from "pathe";
import { Tsconfigs } from "../../engine/resolve/tsconfig.js";
import { disk, rememberingDisk } from "../../engine/source/files.js";
import { writeWhole } from "../cli/write-file.js";
import { isTypeScript, isTypesFile } from "../report.js";
import { planTypes, typesPathOf } from "../types-files.js";
import { resolverOf, type Alias } from "./aliases.js";
import { DependencyWatcher, type Watcher } from "./dev-server.js";
import { plugin, type Build } from "./plugins.js";
import { cacheKeyOf, expandModule, isExpandable } from "./transform.js";

/** The options of `qderive/vite`. */
export interface ViteOptions {
  /** Whether to keep the file of `qderive types` current. The default is to do so where there is one. */
  readonly types?: boolean;
}

type KeyGenerator = (generate: (module: { id: string; sourceCode: string }) => string | undefined) => void;

interface Vitest {
  readonly vitest: { readonly config: { readonly coverage?: { readonly enabled?: boolean } } };
  readonly defineCacheKeyGenerator?: KeyGenerator;
  readonly experimental_defineCacheKeyGenerator?: KeyGenerator;
}

/** An editor may save several files at once. */
const SETTLE_MS = 100;

/** The plugin for Vite and Vitest. */
export function vite({ types }: ViteOptions = {}): { name: string } {
  const build: Build = { options: {} };
  let root = ".";
  let timer: NodeJS.Timeout | undefined;
  const refresh = (): void => void (types !== false && refreshTypes(root, build, types === true));
  return {
    ...plugin.vite(build),
    // A worker is built with plugins of its own.
    config: () => ({ worker: { plugins: () => [plugin.vite(build)] } }),
    configResolved(config: { root: string; command: string; resolve: { alias: Alias[] } }) {
      root = config.root;
      build.options = { resolveImport: resolverOf(config.resolve.alias, root), reloadable: config.command === "serve" };
      refresh();
    },
    configureServer({ watcher }: { watcher: Watcher }) {
      build.devServer = new DependencyWatcher(watcher);
      watcher.on("all", (_, path) => {
        if (!isTypeScript(path)) return;
        clearTimeout(timer);
        timer = setTimeout(refresh, SETTLE_MS).unref();
      });
    },
    // Vitest keeps what it has transformed on the disk, by the text of one file.
    configureVitest(context: Vitest) {
      const isMeasured = (build.isMeasured = () => context.vitest.config.coverage?.enabled === true);
      (context.defineCacheKeyGenerator ?? context.experimental_defineCacheKeyGenerator)?.(({ id, sourceCode }) => {
        if (!isExpandable(id)) return undefined;
        const run = (): ReturnType<typeof expandModule> => expandModule(sourceCode, id, build.options);
        const result = run();
        // What comes from that cache is not transformed, and has to be watched all the same.
        if (!id.includes("?")) build.devServer?.watch(id, result, run);
        const key = cacheKeyOf(sourceCode, result);
        return key && `${key} ${isMeasured()}`;
      });
    },
  } as { name: string };
}

// Vite calls `config` where it is given the function in place of its result, and would then fail with no hint.
Object.assign(vite, {
  config(): never {
    throw new Error("qderive/vite has to be called: write `plugins: [qderive()]`.");
  },
});

/** A file that does not expand is reported when it is built, and leaves the declarations as they are. */
function refreshTypes(root: string, { options }: Build, mayCreate: boolean): void {
  const configs = new Tsconfigs(disk);
  const configPath = configs.nearest(join(root, "index.ts"));
  if (
    !configPath ||
    !(mayCreate || configs.withReferences(configPath).some((config) => isTypesFile(disk.readFile(typesPathOf(config)))))
  )
    return;
  for (const { path, text, old, diagnostics } of planTypes([configPath], {
    resolveImport: options.resolveImport,
    files: rememberingDisk(),
  }))
    if (text !== old && (old === undefined || isTypesFile(old)) && diagnostics.every(({ severity }) => severity))
      writeWhole(path, text);
}
