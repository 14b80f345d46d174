import { transform } from "sucrase";
import * as api from "../../../plugins/macro/api.js";
import { BUILTIN_MACROS } from "../../../plugins/derives/index.js";
import { Inputs } from "../../../plugins/engine/resolve/inputs.js";
import { Project } from "../../../plugins/engine/resolve/project.js";
import type { ExpandOptions } from "../../../plugins/expand.js";
import type { Problem } from "../messages.js";

export type Macros = NonNullable<ExpandOptions["macros"]>;
export type RunModule = (text: string) => Record<string, unknown>;

/** The syntax error of a macro module, if it has one. */
export function syntaxErrorIn(text: string): Problem | undefined {
  const { failure } = new Project(BUILTIN_MACROS, "/macro.ts", text, new Inputs({ readFile: () => undefined }, {}))
    .main;
  if (!failure) return undefined;
  const start = Math.max(0, Math.min(failure.at, text.length - 1));
  return {
    pane: "macro",
    severity: "error",
    start,
    end: Math.min(start + 1, text.length),
    line: text.slice(0, start).split("\n").length,
    text: `QD1001: macro.ts does not parse: ${failure.message}.\nhelp: mend the syntax here. The macro does not run until then.`,
  };
}

/** Runs TypeScript, and gives its exports. */
export function runModule(text: string): Record<string, unknown> {
  const exports = {};
  const { code } = transform(text, { transforms: ["typescript", "imports"], disableESTransforms: true });
  const require = (name: string): unknown => {
    if (name === "qderive/macro" || name === "qderive") return name === "qderive" ? BUILTIN_MACROS : api;
    throw new Error(`here a macro can import "qderive/macro" and "qderive" alone, not ${JSON.stringify(name)}.`);
  };
  (new Function("exports", "require", code) as (...given: unknown[]) => void)(exports, require);
  return exports;
}

/** Runs a macro module, and gives the macros that it exports. */
export function loadMacros(text: string): Macros {
  return Object.values(runModule(text)).filter(
    (each): each is Macros[number] => typeof (each as Partial<api.Derive> | null)?.macro === "string",
  );
}
