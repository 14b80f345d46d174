// When a WebAssembly memory grows, its old buffer is detached, and so are the views that earlier moments have.

import { bytesOf, isObject, type Binary } from "../../values/data.js";
import { viewNameOf } from "../memory/regions.js";
import { refuse } from "../invalid-error.js";
import { binaryOver } from "../wire/buffers.js";
import type { WasmMemory } from "../memory/wasm.js";
import { CLOSURE, isBinary } from "./shapes.js";
import type { State } from "./state.js";

/** Where a view was, which it no longer tells once it is detached; and the one that has last stood in for it. */
interface Window {
  readonly buffer: ArrayBufferLike;
  readonly offset: number;
  readonly size: number;
  standIn?: ArrayBufferView;
}

const windows = /* @__PURE__ */ new WeakMap<object, Window>();

export function noteViews(views: readonly Binary[]): void {
  for (const view of views) {
    const { buffer, byteOffset, length } = bytesOf(view);
    if (!windows.has(view)) windows.set(view, { buffer, offset: byteOffset, size: length });
  }
}

/**
 * Where a memory has grown since a moment: a function that gives each of its states with a view of today's buffer in the place of each
 * that is detached.
 */
export function todaysViews(
  stretches: readonly { readonly buffer: ArrayBufferLike; readonly memory: WasmMemory | undefined }[],
): ((state: State) => State) | undefined {
  const grown = new Map<ArrayBufferLike, ArrayBuffer>();
  for (const { buffer, memory } of stretches) if (memory && memory.buffer !== buffer) grown.set(buffer, memory.buffer);
  if (grown.size === 0) return undefined;

  function today(value: unknown): unknown {
    const window = isObject(value) ? windows.get(value) : undefined;
    const buffer = window && grown.get(window.buffer);
    if (!buffer) return value;
    if (value === window.buffer) return buffer;
    if (window.standIn?.buffer === buffer) return window.standIn;
    const bytes = new Uint8Array(buffer, window.offset, window.size);
    return (window.standIn = binaryOver(viewNameOf(value as Binary), bytes) as ArrayBufferView);
  }
  return (state) => {
    if (isBinary(state.shape) || state.values.every((value) => today(value) === value)) return state;
    if (state.shape === CLOSURE)
      refuse(
        "a closure has captured a view of a WebAssembly memory that has grown since this moment: keep the view in a field",
      );
    return { ...state, values: state.values.map(today) };
  };
}
