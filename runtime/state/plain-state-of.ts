import type { Data } from "../values/data.js";
import { describe, type StateSpec, type Trees, type VMStateDescription } from "./description.js";
import { PayloadNoter } from "./owners/notes.js";
import { ANY_STATE, loadTree } from "./formats/snapshot/read.js";
import { writeTree } from "./formats/snapshot/write.js";

/** @internal */
export const ENGINE: Trees = {
  take: (object, reuse) => writeTree(object, ANY_STATE, object, { reuse }) as Data,
  load: loadTree,
  notes: (object) => new PayloadNoter(object),
};

/** Describes a class in whose fields no function and no object of the host's can be. */
export function plainStateOf<Self extends object>(
  type: { readonly prototype: Self },
  spec: StateSpec<Self>,
): VMStateDescription {
  return describe(type, spec, ENGINE);
}
