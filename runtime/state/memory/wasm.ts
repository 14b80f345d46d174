// Loads a WebAssembly memory, and the views of it. A module is bound to its memory, so that is never replaced.

import { isObject, tagOf } from "../../values/data.js";
import { platform } from "../description.js";
import { refuse } from "../invalid-error.js";
import { binaryOver } from "../wire/buffers.js";
import type { Graph, Memory, View } from "../engine/graph.js";
import { tagOfView } from "../engine/kinds.js";
import type { Load } from "../engine/load.js";
import { copyOut } from "./runs.js";

/** As much of a `WebAssembly.Memory` as is used here. The runtime is built without the platform's types. */
export interface WasmMemory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}

const PAGE_SIZE = 0x10000;

/** For each view that a load has detached by growing its memory, its bytes in the new buffer. A payload has no other sign of them. */
export const successors = /* @__PURE__ */ new WeakMap<object, Uint8Array>();

/** The live memory whose bytes a binary is, if it is that. */
export function wasmMemoryOf({ holders, kinds, lives }: Graph, node: number): WasmMemory | undefined {
  const owner = kinds[holders[node]!] === "instance" ? lives[holders[node]!] : undefined;
  return owner && platform.memory?.type === owner.constructor ? (owner as WasmMemory) : undefined;
}

/**
 * Puts saved bytes into a live memory, and gives each of their views its object. A memory cannot shrink, so a larger one gets zeros
 * after them. To grow one cannot be undone and detaches its views: the load is then only a trial, and is run again afterwards.
 */
export function placeInWasm(load: Load, live: WasmMemory, saved: Memory, nodes: readonly number[]): void {
  const { graph, owners } = load;
  if (saved.size % PAGE_SIZE !== 0) refuse(`a WebAssembly memory cannot have ${saved.size} bytes`);
  const lacking = saved.size - live.buffer.byteLength;
  const buffer = lacking > 0 ? new ArrayBuffer(saved.size) : live.buffer;
  if (lacking > 0) (load.growth ??= []).push(() => grow(live, lacking, graph, nodes));
  for (const node of nodes) {
    const { name, at, size } = graph.heads[node] as View;
    const old = graph.olds[node] as ArrayBufferView;
    const isThere = tagOf(old) === tagOfView(name) && old.buffer === buffer && old.byteOffset === at;
    const view =
      name === "ArrayBuffer"
        ? buffer
        : isThere && old.byteLength === size && !owners.isTakenByOther(old, node)
          ? old
          : binaryOver(name, new Uint8Array(buffer, at, size));
    owners.take((graph.lives[node] = view), node);
  }
  load.writes.push(() => {
    const bytes = new Uint8Array(buffer);
    copyOut(saved, 0, bytes.subarray(0, saved.size));
    bytes.fill(0, saved.size);
  });
}

function grow(memory: WasmMemory, bytes: number, { olds, heads }: Graph, nodes: readonly number[]): void {
  try {
    memory.grow(bytes / PAGE_SIZE);
  } catch {
    refuse(
      `the save has a WebAssembly memory of ${memory.buffer.byteLength + bytes} bytes, and this one cannot grow so large`,
    );
  }
  for (const node of nodes) {
    const { at, size } = heads[node] as View;
    if (isObject(olds[node])) successors.set(olds[node], new Uint8Array(memory.buffer, at, size));
  }
}
