// Finds the imports that lead to a macro module. This is asked of every file of a build, so files share the answers.

import { dirname } from "pathe";
import { Inputs, type ResolveSettings } from "../resolve/inputs.js";
import { Project, type Builtins } from "../resolve/project.js";
import type { FileAccess } from "../source/files.js";
import { reexportsMacros } from "./macro-signs.js";

/** How long the answers serve where files may change. In milliseconds. */
const FRESH = 250;

interface Look {
  readonly until: number;
  readonly inputs: Inputs;
  readonly folders: Map<string, Project>;
  readonly answers: Map<string, boolean>;
}

const looks = new WeakMap<FileAccess, Look>();

/** The files that this reads are no dependencies, or an edit to any file would have all that import it built again. */
export function macroImports(
  specifiers: readonly string[],
  fileName: string,
  builtins: Builtins,
  files: FileAccess,
  settings: ResolveSettings,
): Set<string> | undefined {
  let look = looks.get(files);
  const isSame =
    look?.inputs.settings.tsconfig === settings.tsconfig &&
    look?.inputs.settings.resolveImport === settings.resolveImport;
  if (!look || !isSame || performance.now() > look.until) {
    const until = files.isFixed ? Infinity : performance.now() + FRESH;
    looks.set(files, (look = { until, inputs: new Inputs(files, settings), folders: new Map(), answers: new Map() }));
  }
  const { inputs, folders, answers } = look;
  const key = dirname(fileName) + fileName.slice(fileName.lastIndexOf("."));
  if (!folders.has(key)) folders.set(key, new Project(builtins, fileName, inputs.read(fileName) ?? "", inputs));
  const project = folders.get(key)!;
  const found = specifiers.filter((specifier) => {
    const path = project.pathOf(specifier, project.fileName);
    if (path !== undefined && !answers.has(path)) answers.set(path, reexportsMacros(project, path));
    return path !== undefined && answers.get(path);
  });
  return found.length > 0 ? new Set(found) : undefined;
}
