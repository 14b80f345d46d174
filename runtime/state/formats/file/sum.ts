// The checksums of a file and of its ROMs. Each of XXH32's rounds waits for the one before, so many bytes have a *wide* sum, which
// has eight times the lanes. docs/save-states/save-files.md defines it.
import { checksum } from "../../checksum.js";
import { viewOf } from "../payload/output.js";
import { LANES, makeSummer, WINDOW, windowOf, type Summer } from "./lanes.js";

/** The first format that has wide sums. */
export const WIDE_FORMAT = 4;

let summer: Summer | undefined;

export function isWide(size: number, format = WIDE_FORMAT): boolean {
  return size >= 4 << 20 && format >= WIDE_FORMAT;
}

/** Of the first `size` bytes. */
export function sumOf(bytes: Uint8Array, size: number, format?: number): number {
  return isWide(size, format) ? wideSum([bytes.subarray(0, size)]) : checksum(viewOf(bytes), size);
}

/** Puts some pieces into a file, and gives their sum. What is summed is always the copy, since another thread may change a piece. */
export function fill(file: Uint8Array, size: number, pieces: readonly Uint8Array[]): number {
  if (isWide(size)) return wideSum(pieces, file);
  let at = 0;
  for (const piece of pieces) {
    file.set(piece, at);
    at += piece.length;
  }
  return sumOf(file, size);
}

function wideSum(pieces: readonly Uint8Array[], copy?: Uint8Array): number {
  const { memory, add } = (summer ??= makeSummer());
  const window = windowOf(summer);
  const lanes = new Int32Array(memory, 0, LANES);
  let [done, used] = [0, 0];
  for (let lane = 0; lane < LANES; lane++) lanes[lane] = lane + 1;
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
  window.fill(0, used);
  if (used > 0) add();
  return checksum(new DataView(memory, 0, 4 * LANES));
}
