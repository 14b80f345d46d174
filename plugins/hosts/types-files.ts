// Where the file of `qderive types` stands for each project, and what it should hold.

import { dirname, join } from "pathe";
import { typesFileOf, type TypesFile } from "../declarations/types-file.js";
import { includePatterns, includes, Tsconfigs, type Tsconfig } from "../engine/resolve/tsconfig.js";
import type { ExpandOptions, FileAccess } from "../expand.js";
import { isTypesFile } from "./report.js";

const NAME = "qderive-env.d.ts";

/** One project's file. `old` is what is there now. */
export interface PlannedTypes extends TypesFile {
  readonly config: Tsconfig;
  readonly path: string;
  readonly old: string | undefined;
}

/** The first folder in which a tsconfig would take the file. */
export function typesPathOf(config: Tsconfig): string {
  const folders = includePatterns(config)
    .map((pattern) => pattern.replace(/\/[^/]*[*?].*/, ""))
    .filter((folder) => !/\.[cm]?[jt]sx?$|\/\.[^/]+(?:\/|$)/.test(folder.slice(dirname(config.path).length)));
  const listed = config.files?.find((path) => path.endsWith(`/${NAME}`));
  return (
    listed ??
    folders.map((folder) => join(folder, NAME)).find((path) => includes(config, path)) ??
    join(dirname(config.path), NAME)
  );
}

/** The file of each project that has something to declare, or has a file already. */
export function planTypes(
  configPaths: readonly string[],
  options: ExpandOptions & { files: FileAccess },
  out?: string,
): PlannedTypes[] {
  const configs = new Tsconfigs(options.files).withReferences(...configPaths);
  const plans = configs.flatMap((config) => {
    const path = out ?? typesPathOf(config);
    const file = typesFileOf(config, path, options);
    const old = options.files.readFile(path);
    return file.count > 0 || file.diagnostics.length > 0 || isTypesFile(old) ? { ...file, config, path, old } : [];
  });
  // Of the projects that share a file, the one that has the most to declare writes it.
  return [...new Map(plans.sort((a, b) => a.count - b.count).map((plan) => [plan.path, plan])).values()];
}
