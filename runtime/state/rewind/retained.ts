// A moment keeps alive what the machine has since let go of: its objects, their buffers, strings and bigints. That counts as the moment's.

import type { Binary } from "../../values/data.js";
import { bufferOf } from "./memory.js";
import { BINARY } from "./shapes.js";
import type { State } from "./state.js";

/** What a view and its buffer take beside the bytes, and what a function takes with its variables. */
const BINARY_SIZE = 200;
const FUNCTION_SIZE = 160;

/** About how many bytes the states that have `gone` refer to, and the machine as it is `now` does not. Some states have `come` in their place. */
export function retainedBytes(gone: readonly State[], come: readonly State[], now: readonly State[]): number {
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
  const large = new Set<unknown>();
  for (const { keys, values } of gone)
    for (const list of [keys, values]) for (const value of list) if (isLarge(value)) large.add(value);
  if (large.size > 0)
    for (const { keys, values } of come)
      for (const list of [keys, values]) for (const value of list) if (isLarge(value)) large.delete(value);
  for (const value of large as Set<string | bigint>) bytes += primitiveSize(value);
  return bytes;
}

/** Whether a primitive takes more room than the state that has it has counted. */
function isLarge(value: unknown): boolean {
  return typeof value === "string" ? value.length > 1 : typeof value === "bigint" && BigInt.asIntN(65, value) !== value;
}

function primitiveSize(value: string | bigint): number {
  if (typeof value === "bigint") return value.toString(16).length >> 1;
  return 24 + value.length * (/[^\0-\xff]/.test(value.slice(0, 256)) ? 2 : 1);
}

/** An object takes about what the list of its values does. One with many keys is a hash table too. */
function ownSize({ object, shape, size, keys }: State): number {
  return shape === BINARY
    ? BINARY_SIZE
    : typeof object === "function"
      ? FUNCTION_SIZE
      : size - 80 + (keys.length > 128 ? 64 * keys.length : 0);
}
