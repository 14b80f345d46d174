import { transform } from "sucrase";
import * as api from "../../../plugins/macro/api.js";
import { BUILTIN_MACROS } from "../../../plugins/derives/index.js";

/** Runs a macro module, and gives the derives and attributes that it exports. */
export function loadMacros(text: string): (api.Derive | api.Attribute)[] {
  const exports: Record<string, Partial<api.Derive | api.Attribute> | undefined> = {};
  const { code } = transform(text, { transforms: ["typescript", "imports"], disableESTransforms: true });
  const require = (name: string): unknown => {
    if (name === "qderive/macro" || name === "qderive") return name === "qderive" ? BUILTIN_MACROS : api;
    throw new Error(`here a macro can import "qderive/macro" and "qderive" alone, not ${JSON.stringify(name)}.`);
  };
  (new Function("exports", "require", code) as (...given: unknown[]) => void)(exports, require);
  return Object.values(exports).filter(
    (each): each is api.Derive | api.Attribute => each?.macro === "derive" || each?.macro === "attribute",
  );
}
