// The checksum of a file. Each round waits for the one before, so a large file also has *checkpoints*: the lanes after each window.
// With those, a load sums many windows side by side. They change no result: where one is wrong, all is summed from the start.

import { checksum, SEEDS } from "../../checksum.js";
import { viewOf } from "../payload/output.js";
import { ABREAST, makeSummer, PITCH, SLICE, WINDOW, type Summer } from "./lanes.js";

/** For fewer bytes, to compile the WebAssembly would take longer than it saves. */
const MIN_SIZE = 1 << 20;

let summer: Summer | undefined;

/** How many checkpoints a file has whose body ends at an offset. */
export function checkpointsBefore(end: number): number {
  return end < ABREAST * WINDOW ? 0 : Math.floor(end / WINDOW);
}

/** Is told of the lanes after each window, before any later byte is read. */
export type Checkpoint = (index: number, lanes: Int32Array) => void;

/** Puts some pieces into a file, and gives their sum. What is summed is always the copy, since another thread may change a piece. */
export function fill(file: Uint8Array, size: number, pieces: readonly Uint8Array[], checkpoint?: Checkpoint): number {
  if (size >= MIN_SIZE) return inWindows(pieces, SEEDS, 0, file, checkpoint);
  let at = 0;
  for (const piece of pieces) {
    file.set(piece, at);
    at += piece.length;
  }
  return checksum(viewOf(file), size);
}

/** Of the first `size` bytes of a file. `checkpoints` has four lanes for each. */
export function sumOf(file: Uint8Array, size: number, checkpoints?: readonly number[]): number {
  if (size < MIN_SIZE) return checksum(viewOf(file), size);
  const done = checkpoints && areRight(checkpoints, file) ? (checkpoints.length / 4) * WINDOW : 0;
  return inWindows([file.subarray(done, size)], done > 0 ? checkpoints!.slice(-4) : SEEDS, done);
}

/** Whether each window leads from the checkpoint before it to its own. */
export function areRight(checkpoints: readonly number[], file: Uint8Array): boolean {
  const { window, lanes, addAbreast } = (summer ??= makeSummer());
  if (!addAbreast) return false;
  // A file that has just been read has its end in the cache, and the load goes on with its start.
  for (let end = checkpoints.length / 4; end > 0; end -= ABREAST) {
    const count = Math.min(ABREAST, end);
    const first = end - count;
    lanes.set(first > 0 ? checkpoints.slice(4 * first - 4, 4 * first) : SEEDS);
    lanes.set(checkpoints.slice(4 * first, 4 * (first + count - 1)), 4);
    for (let start = first * WINDOW; start < (first + 1) * WINDOW; start += SLICE) {
      for (let each = 0, at = start; each < count; each++, at += WINDOW)
        window.set(file.subarray(at, at + SLICE), each * PITCH);
      addAbreast();
    }
    for (let lane = 0; lane < 4 * count; lane++) if (lanes[lane] !== checkpoints[4 * first + lane]) return false;
  }
  return true;
}

/** Goes on from the lanes after `before` bytes. */
function inWindows(
  pieces: readonly Uint8Array[],
  start: ArrayLike<number>,
  before: number,
  copy?: Uint8Array,
  checkpoint?: Checkpoint,
): number {
  const { window: room, lanes, add } = (summer ??= makeSummer());
  const window = room.subarray(0, WINDOW);
  let [done, used] = [before, 0];
  lanes.set(start);
  for (const piece of pieces) {
    for (let at = 0; at < piece.length;) {
      const part = piece.subarray(at, at + WINDOW - used);
      window.set(part, used);
      at += part.length;
      if ((used += part.length) < WINDOW) continue;
      add();
      copy?.set(window, done);
      checkpoint?.(done / WINDOW, lanes);
      [done, used] = [done + WINDOW, 0];
    }
  }
  copy?.set(window.subarray(0, used), done);
  return checksum(viewOf(window), used, lanes, done);
}
