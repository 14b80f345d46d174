import type { Data } from "../values/data.js";
import { describe, type StateSpec, type Trees, type VMStateDescription } from "./description.js";
import { remember } from "./engine/remembered.js";
import { ANY_STATE, loadTree } from "./formats/snapshot/read.js";
import { writeTree } from "./formats/snapshot/write.js";

const ENGINE: Trees = {
  take: (object, reuse) => writeTree(object, ANY_STATE, object, { reuse }) as Data,
  load: loadTree,
  saved: remember,
};

/** Describes a class whose fields the compiler has checked. A function gives the spec where it needs names of its own. */
export function stateOf<Self extends object>(
  type: { readonly prototype: Self },
  spec: StateSpec<Self> | (() => StateSpec<Self>),
): VMStateDescription {
  return describe(type, typeof spec === "function" ? spec() : spec, ENGINE);
}
