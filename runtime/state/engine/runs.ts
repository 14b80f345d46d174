// Memory as a file holds it: stretches of one repeated byte take almost no room.

import type { Memory } from "./graph.js";

/** Runs are made of whole blocks, counted from the start of the memory, so that the same bytes always give the same runs. */
const BLOCK = 64;

/** Cuts bytes into runs and what is between them. Nothing is copied. */
export function piecesOf(bytes: Uint8Array): Memory["pieces"] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = bytes.length - (bytes.length % BLOCK);
  const pieces: Memory["pieces"][number][] = [];
  let copied = 0;
  for (let at = nextRun(view, 0, end); at < end; at = nextRun(view, at, end)) {
    const stop = endOfRun(view, at, end);
    if (stop > at) {
      if (at > copied) pieces.push(bytes.subarray(copied, at));
      pieces.push([stop - at, bytes[at]!]);
      copied = stop;
    }
    at = Math.max(stop, at + BLOCK);
  }
  if (copied < bytes.length) pieces.push(bytes.subarray(copied));
  return pieces;
}

/** The first block from `from` on that starts with four bytes alike. */
function nextRun(view: DataView, from: number, end: number): number {
  let at = from;
  for (let word; at < end && (word = view.getInt32(at, true)) !== ((word << 8) | (word >>> 24));) at += BLOCK;
  return at;
}

function endOfRun(view: DataView, from: number, end: number): number {
  const word = view.getInt32(from, true);
  let at = from;
  while (at < end && view.getInt32(at, true) === word) at += 4;
  return at - (at % BLOCK);
}

/** Calls `visit` with each piece that lies in `size` bytes from `at` on, cut to fit, and with its offset from `at`. */
function forEachPiece(
  { pieces }: Memory,
  at: number,
  size: number,
  visit: (piece: Uint8Array | number, start: number, end: number) => void,
): void {
  let offset = 0;
  for (const piece of pieces) {
    const length = ArrayBuffer.isView(piece) ? piece.length : piece[0];
    const [start, end] = [Math.max(offset, at), Math.min(offset + length, at + size)];
    if (start < end)
      visit(ArrayBuffer.isView(piece) ? piece.subarray(start - offset, end - offset) : piece[1], start - at, end - at);
    if ((offset += length) >= at + size) break;
  }
}

/** Fills `target` from the memory's byte `at` on. With `isNew` the target is all zeros already. */
export function copyOut(memory: Memory, at: number, target: Uint8Array, isNew = false): Uint8Array {
  forEachPiece(memory, at, target.length, (piece, start, end) => {
    if (typeof piece !== "number") target.set(piece, start);
    else if (piece !== 0 || !isNew) target.fill(piece, start, end);
  });
  return target;
}

/** Whether `bytes` are what the memory has from its byte `at` on. */
export function holdsBytes(memory: Memory, at: number, bytes: Uint8Array): boolean {
  let same = true;
  forEachPiece(memory, at, bytes.length, (piece, start, end) => {
    for (let index = start; same && index < end; index++)
      same = bytes[index] === (typeof piece === "number" ? piece : piece[index - start]);
  });
  return same;
}

/** How many of a memory's bytes the file does not spell out. */
export function repeatedSize({ pieces }: Memory): number {
  return pieces.reduce((sum: number, piece) => sum + (ArrayBuffer.isView(piece) ? 0 : piece[0]), 0);
}
