import { platform, type Description } from "../description.js";
import type { WasmMemory } from "../memory/wasm.js";
import { plainStateOf } from "../plain-state-of.js";
import type { WireType } from "../wire-type.js";
import { binary } from "./buffers.js";
import { state } from "./state.js";

export const WASM_MEMORY = "WebAssembly.Memory";

const views = /* @__PURE__ */ new WeakMap<ArrayBuffer, Uint8Array>();

/** All of a memory. A view, since the buffer of a shared one is no `ArrayBuffer`. */
function bytesIn({ buffer }: WasmMemory): Uint8Array {
  return views.get(buffer) ?? views.set(buffer, new Uint8Array(buffer)).get(buffer)!;
}

/** A `WebAssembly.Memory`, which is saved as an instance with one field. `memory/wasm.ts` loads that. */
export function wasmMemory(): WireType {
  const { Memory } = (globalThis as unknown as { WebAssembly: { Memory: { prototype: WasmMemory } } }).WebAssembly;
  platform.memory ??= plainStateOf(Memory, {
    name: WASM_MEMORY,
    fields: [{ name: "bytes", type: binary("Uint8Array"), get: bytesIn, set: () => undefined }],
    graph: {},
  }) as Description;
  return state({ name: WASM_MEMORY });
}
