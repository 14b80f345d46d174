import { transform } from "sucrase";
import * as api from "../../../plugins/macro/api.js";
import { BUILTIN_MACROS } from "../../../plugins/derives/index.js";
import type { ExpandOptions } from "../../../plugins/expand.js";

export type Macros = NonNullable<ExpandOptions["macros"]>;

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
