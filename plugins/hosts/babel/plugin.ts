import { expand } from "../../expand.js";
import { ExpansionError, isTypeScript, printWarnings } from "../report.js";
import { ignoreGenerated } from "./coverage.js";
import { restorePositions } from "./restore-positions.js";

/** The part of Babel's plugin API that is used. */
export interface BabelApi {
  assertVersion(range: string): void;
}

/** A Babel plugin. */
export interface BabelPlugin {
  readonly name: string;
  readonly visitor: object;
  manipulateOptions(
    options: { filename?: string | null; plugins?: readonly unknown[] | null },
    parserOptions: object,
  ): void;
  parserOverride(
    code: string,
    parserOptions: object,
    parse: (code: string, options: object) => object,
  ): object | undefined;
}

/** Expands a file's text before Babel parses it, so every other plugin sees plain TypeScript, in whatever order. */
export function babelPlugin(api: BabelApi): BabelPlugin {
  api.assertVersion("^7.25.0 || ^8.0.0-0");
  const fileNames = new WeakMap<object, string>();
  const measured = new WeakSet<object>();
  return {
    name: "qderive",
    visitor: {},
    manipulateOptions(options, parserOptions) {
      fileNames.set(parserOptions, options.filename ?? "unknown.ts");
      if (options.plugins?.some((each) => /istanbul/.test((each as { key?: string }).key ?? "")))
        measured.add(parserOptions);
    },
    parserOverride(code, parserOptions, parse) {
      const fileName = fileNames.get(parserOptions);
      if (fileName === undefined || !isTypeScript(fileName)) return undefined;
      const result = expand(code, fileName);
      if (result.diagnostics.length > 0) throw new ExpansionError(result.diagnostics);
      printWarnings(result.warnings);
      // Only one plugin may return a tree, so any other gets its turn wherever there is no macro.
      if (result.code === code) return undefined;
      const tree = parse(result.code, parserOptions);
      return restorePositions(
        measured.has(parserOptions) ? ignoreGenerated(tree, result.mappings) : tree,
        code,
        result.mappings,
      );
    },
  };
}

/** The preset that holds the plugin. Listed among the plugins by mistake, it is the plugin: only those are given `assumption`. */
export function babelPreset(api?: BabelApi): { plugins: [typeof babelPlugin] } | BabelPlugin {
  return api && "assumption" in api ? babelPlugin(api) : { plugins: [babelPlugin] };
}
