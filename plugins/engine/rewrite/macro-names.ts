import { SPLICED_MACRO } from "../../quote/shared.js";
import type { Token } from "../../quote/token.js";
import type { Analysis } from "../analysis.js";
import { isMacroSpecifier } from "../input/macro-signs.js";
import type { FileNames } from "../output/file-names.js";

/** Whether an import says by itself that it may be of a call macro or an attribute macro. */
export const bringsMacro = (from: string, name: string): boolean =>
  isMacroSpecifier(from) || (from === "qderive" && (name === "comptime" || name === "*"));

/** Whether a name in the main file may start the path of a call macro, an attribute macro or `comptime`. */
export function mayNameMacro(name: string, analysis: Analysis): boolean {
  const { project, macros, settings } = analysis;
  const [binding] = project.main.scope.own(name);
  return (
    (binding?.kind === "import" &&
      (bringsMacro(binding.specifier, binding.imported) || settings.importsMacros?.has(binding.specifier) === true)) ||
    name.startsWith(SPLICED_MACRO) ||
    macros.isGiven(name) ||
    (!binding && name === "comptime")
  );
}

/** Whether generated code has to be expanded in turn. */
export function mayHoldMacro(tokens: readonly Token[], analysis: Analysis, names: FileNames): boolean {
  return tokens.some(({ kind, text }) => {
    if (kind !== "word") return text === "@" || (kind !== "literal" && /@[\w$.]+\(/.test(text));
    const imported = names.importAs(text);
    return imported ? bringsMacro(imported.from, imported.name) : mayNameMacro(text, analysis);
  });
}
