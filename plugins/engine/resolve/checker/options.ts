// The options of the checker's program: those of the project's tsconfig that change what a type is.

import { dirname } from "pathe";
import type ts from "typescript";
import { stringsIn } from "../json-file.js";
import type { Tsconfig } from "../tsconfig.js";

/** What a program sees: the project's `lib`, `types` and globals, or the language alone. */
export type View = "project" | "language";

const TAKEN = ["lib", "target", "types", "typeRoots", "noUncheckedIndexedAccess", "allowJs", "checkJs"];

export function optionsFor(compiler: typeof ts, config: Tsconfig | undefined, view: View): ts.CompilerOptions {
  const fixed: ts.CompilerOptions = {
    strict: true,
    module: compiler.ModuleKind.Preserve,
    jsx: compiler.JsxEmit.Preserve,
    noEmit: true,
  };
  const target = compiler.ScriptTarget.ESNext;
  if (view === "language") return { ...fixed, target, lib: ["lib.esnext.d.ts"], types: [] };
  if (!config) return { ...fixed, target, types: [] };
  const given = Object.fromEntries(
    TAKEN.flatMap((name) => (name in config.options ? [[name, config.options[name]]] : [])),
  );
  const { options } = compiler.convertCompilerOptionsFromJson(given, dirname(config.path), config.path);
  const types = compiler.getAutomaticTypeDirectiveNames(options, compiler.sys);
  // The default library of an old target lacks types that the code is sure to use.
  const isModern = (options.target ?? 0) >= compiler.ScriptTarget.ES2015;
  const allowJs = options.allowJs ?? options.checkJs ?? false;
  return { ...options, ...fixed, allowJs, target: isModern ? options.target! : target, types: stringsIn(types) };
}
