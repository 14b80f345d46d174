import type * as t from "@babel/types";
import type { Analysis } from "../analysis.js";
import { isMacroModule } from "../input/macro-signs.js";
import type { Entity } from "../resolve/resolve-name.js";
import { nameOf } from "../source/scope.js";
import type { Edits } from "./edits.js";

/**
 * Makes a barrel's re-exports of users' macros type-only. The JavaScript then does not load the macro module, and the engine
 * can still follow them, in a `.d.ts` file too. Gives the offsets of the imported names that were so exported.
 */
export function reexportMacrosAsTypes({ project, names, macros, settings }: Analysis, edits: Edits): Set<number> {
  const offsets = new Set<number>();
  const module = project.main;
  // One macro module needs another's macros as values.
  if (isMacroModule(module.source.text) || settings.isToRun) return offsets;
  const isMacro = (entity: Entity): boolean => {
    const isUsers = macros.isCompileTimeOnly(entity) && !(entity.kind === "local" && entity.scope.module.builtin);
    return isUsers && (entity.kind === "module" || macros.of(entity) !== undefined);
  };
  const markWhole = (statement: t.Node): void => edits.insert(statement.start! + "export".length, " type");

  for (const statement of module.program.body) {
    if (!("exportKind" in statement) || statement.exportKind === "type") continue;
    if (
      statement.type === "ExportAllDeclaration" &&
      isMacro(names.imported({ specifier: statement.source.value }, "*", module, "value"))
    )
      markWhole(statement);
    if (statement.type !== "ExportNamedDeclaration") continue;

    const { source, specifiers } = statement;
    const entityOf = (specifier: (typeof specifiers)[number], meaning: "value" | "type"): Entity => {
      const name = specifier.type === "ExportSpecifier" ? nameOf(specifier.local) : "*";
      return source
        ? names.imported({ specifier: source.value }, name, module, meaning)
        : names.resolve([name], module.scope, meaning);
    };
    const isMarked = (specifier: t.Node): boolean => "exportKind" in specifier && specifier.exportKind === "type";
    const found = specifiers.filter((each) => !isMarked(each) && isMacro(entityOf(each, "value")));
    if (found.length === 0) continue;
    for (const { start } of found) offsets.add(start!);

    const isType = (specifier: (typeof specifiers)[number]): boolean =>
      entityOf(specifier, "value").kind !== "local" && entityOf(specifier, "type").kind === "local";
    if (specifiers.every((each) => found.includes(each) || isMarked(each) || isType(each))) {
      markWhole(statement);
      for (const each of specifiers)
        if (each.type === "ExportSpecifier" && isMarked(each)) edits.replace(each.start!, each.local.start!);
    } else {
      for (const { start } of found) edits.insert(start!, "type ");
    }
  }
  return offsets;
}
