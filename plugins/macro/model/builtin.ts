import type { BuiltinDerive } from "../derive.js";

/** One of qderive's own derives, for `declaration.derives`. */
export function builtin(name: string): BuiltinDerive {
  return { macro: "derive", builtin: name };
}
