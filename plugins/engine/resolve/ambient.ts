// A `declare module "name"` in a file that is no module comes before any package of that name.

import { builtinModule } from "../../platform.js";
import { isMacroModule } from "../input/macro-signs.js";
import type { Meaning, Module } from "../source/scope.js";
import type { Project } from "./project.js";
import { isPath } from "./resolve-import.js";

const DECLARED = /\bdeclare\s+module\s*["']([^"'\n]+)["']/g;

/** Whether the compiler takes a specifier for such a declaration. `found` is the module that it means otherwise. */
export function isAmbient(specifier: string, found: Module | undefined, meaning: Meaning, project: Project): boolean {
  if (found && (found.builtin || isPath(specifier))) return false;
  // Node's own modules are as opaque as the platform's globals.
  if (builtinModule?.("node:module").isBuiltin(specifier)) return false;
  // A macro is run from its package, whatever declares it.
  if (meaning === "value" && found && (!found.ambient || isMacroModule(found.source.text))) return false;
  function fits(name: string): boolean {
    const [start, end] = name.split("*");
    return end === undefined ? name === specifier : !found && specifier.startsWith(start!) && specifier.endsWith(end);
  }
  // Most files ask for a value of some package, and that is not worth a walk through all packages.
  return project.others("augmenting", meaning === "value" ? "own" : "all").some((path) => {
    if (![...(project.inputs.read(path) ?? "").matchAll(DECLARED)].some(([, name]) => fits(name!))) return false;
    const { body } = project.moduleAt(path).program;
    return (
      !body.some(({ type }) => /^(?:Import|Export|TSExport)/.test(type)) &&
      body.some((each) => each.type === "TSModuleDeclaration" && "value" in each.id && fits(each.id.value))
    );
  });
}
