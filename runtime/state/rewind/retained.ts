// A moment keeps alive what the machine has since let go of: its objects, their buffers and their strings. That counts as the moment's.

import type { Binary } from "../../values/data.js";
import { bufferOf } from "./memory.js";
import { BINARY } from "./shapes.js";
import type { State } from "./state.js";

/** What a view and its buffer take beside the bytes, and what a function takes with its variables. */
const BINARY_SIZE = 200;
const FUNCTION_SIZE = 160;

/** About how many bytes the states of one moment refer to, and those of the machine as it is now do not. They differ at `moved`. */
export function retainedBytes(then: readonly State[], now: readonly State[], moved: readonly number[]): number {
  const gone = moved.filter((at) => at < then.length).map((at) => then[at]!);
  const come = moved.filter((at) => at < now.length).map((at) => now[at]!);
  const alive = new Set(come.map(({ object }) => object));
  let bytes = 0;
  let buffers: Set<unknown> | undefined;
  for (const state of gone) {
    if (alive.has(state.object)) continue;
    bytes += ownSize(state);
    if (state.shape !== BINARY) continue;
    buffers ??= new Set(now.filter(({ shape }) => shape === BINARY).map(({ object }) => bufferOf(object as Binary)));
    const buffer = bufferOf(state.object as Binary);
    if (buffers.size < buffers.add(buffer).size) bytes += buffer.byteLength;
  }
  const texts = new Set<string>();
  for (const { values } of gone)
    for (const value of values) if (typeof value === "string" && value.length > 1) texts.add(value);
  if (texts.size > 0)
    for (const { values } of come) for (const value of values) if (typeof value === "string") texts.delete(value);
  for (const text of texts) bytes += 24 + text.length * (/[^\0-\xff]/.test(text.slice(0, 256)) ? 2 : 1);
  return bytes;
}

/** An object takes about what the list of its values does. */
function ownSize({ object, shape, size }: State): number {
  return shape === BINARY ? BINARY_SIZE : typeof object === "function" ? FUNCTION_SIZE : size - 80;
}
