// For code that is run apart from the expansion that needs it, and whose imports are expanded as they would be there.

import { BUILTIN_MACROS } from "./derives/index.js";
import { expandToRun } from "./engine/expand.js";
import type { ExpandOther } from "./engine/input/load-macro.js";
import { Inputs } from "./engine/resolve/inputs.js";
import { Project } from "./engine/resolve/project.js";
import { disk } from "./engine/source/files.js";

export function projectAt(fileName: string, tsconfig: string | undefined): Project {
  return new Project(BUILTIN_MACROS, fileName, disk.readFile(fileName) ?? "", new Inputs(disk, { tsconfig }));
}

export function expanderOf(project: Project): ExpandOther {
  return (text, fileName) => expandToRun(text, fileName, project, {});
}
