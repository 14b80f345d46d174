// The checksum of a file.

import { checksum, SEEDS } from "../../checksum.js";
import { viewOf } from "../payload/output.js";
import { makeSummer, WINDOW, type Summer } from "./lanes.js";

/** For fewer bytes, to compile the WebAssembly would take longer than it saves. */
const MIN_SIZE = 1 << 20;

let summer: Summer | undefined | null = null;

/**
 * Of the first `size` bytes of a file. With `pieces`, those are first put into it, one after the other. What is summed is always the
 * copy, since another thread may change a piece.
 */
export function sumOf(file: Uint8Array, size: number, pieces?: readonly Uint8Array[]): number {
  if (summer === null && size >= MIN_SIZE) summer = makeSummer();
  if (summer && size >= MIN_SIZE) return inWindows(summer, pieces ?? [file.subarray(0, size)], pieces && file);
  let at = 0;
  for (const piece of pieces ?? []) {
    file.set(piece, at);
    at += piece.length;
  }
  return checksum(viewOf(file), size);
}

function inWindows(
  { window, lanes, add }: Summer,
  pieces: readonly Uint8Array[],
  copy: Uint8Array | undefined,
): number {
  let [done, used] = [0, 0];
  lanes.set(SEEDS);
  for (const piece of pieces) {
    for (let at = 0; at < piece.length;) {
      const part = piece.subarray(at, at + WINDOW - used);
      window.set(part, used);
      at += part.length;
      if ((used += part.length) < WINDOW) continue;
      add();
      copy?.set(window, done);
      [done, used] = [done + WINDOW, 0];
    }
  }
  copy?.set(window.subarray(0, used), done);
  return checksum(viewOf(window), used, lanes, done);
}
