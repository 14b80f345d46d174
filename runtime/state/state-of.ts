import { describe, type StateSpec, type VMStateDescription } from "./description.js";
import { functionSupport } from "./machine/code/index.js";
import { ENGINE } from "./plain-state-of.js";

/** Describes a class whose fields the compiler has checked. A function gives the spec where it needs names of its own. */
export function stateOf<Self extends object>(
  type: { readonly prototype: Self },
  spec: StateSpec<Self> | (() => StateSpec<Self>),
): VMStateDescription {
  return describe(type, typeof spec === "function" ? spec() : spec, { ...ENGINE, code: functionSupport });
}
