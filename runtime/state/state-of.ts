import type { Data } from "../values/data.js";
import { checksum } from "./checksum.js";
import { describe, type StateSpec, type Trees, type VMStateDescription } from "./description.js";
import { recallHanded, rememberHanded } from "./engine/remembered.js";
import { viewOf } from "./formats/payload/output.js";
import { ANY_STATE, loadTree } from "./formats/snapshot/read.js";
import { writeTree } from "./formats/snapshot/write.js";

/** A snapshot is known by itself, and a payload by its bytes. */
function keyOf(save: object): object | number {
  return ArrayBuffer.isView(save) ? checksum(viewOf(save as Uint8Array)) : save;
}

const ENGINE: Trees = {
  take: (object, reuse) => writeTree(object, ANY_STATE, object, { reuse }) as Data,
  load: (object, source, origins, save) => loadTree(object, source, origins, () => recallHanded(keyOf(save))),
  saved: (object, save) => rememberHanded(object, () => keyOf(save), true),
};

/** Describes a class whose fields the compiler has checked. A function gives the spec where it needs names of its own. */
export function stateOf<Self extends object>(
  type: { readonly prototype: Self },
  spec: StateSpec<Self> | (() => StateSpec<Self>),
): VMStateDescription {
  return describe(type, typeof spec === "function" ? spec() : spec, ENGINE);
}
