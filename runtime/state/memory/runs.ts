// Memory as a file holds it: stretches of one repeated byte take almost no room.

import type { Memory } from "../engine/graph.js";

/** Runs are made of whole blocks, counted from the start of the memory, so that the same bytes always give the same runs. */
const BLOCK = 64;

/** Cuts bytes into runs and what is between them. Nothing is copied. */
export function piecesOf(bytes: Uint8Array): Memory["pieces"] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = bytes.length - (bytes.length % BLOCK);
  const pieces: Memory["pieces"][number][] = [];
  let copied = 0;
  for (let at = 0; (at = nextRun(view, at, end)) < end; at = copied) {
    if (at > copied) pieces.push(bytes.subarray(copied, at));
    copied = endOfRun(view, at, end);
    pieces.push([copied - at, bytes[at]!]);
  }
  if (copied < bytes.length) pieces.push(bytes.subarray(copied));
  return pieces;
}

/** After so many bytes with no run, the search takes strides. It then reads a fraction of a memory of noise, and may miss a run of under 2 KiB. */
const NOISE = 1 << 18;
const STRIDE = 31 * BLOCK;

/** The start of the first run from `from` on, or else `end`. */
function nextRun(view: DataView, from: number, end: number): number {
  let at = from;
  while (at < end && !isRun(view, at)) at += at - from < NOISE ? BLOCK : STRIDE;
  if (at - from <= NOISE || at >= end) return Math.min(at, end);
  // The last stride may have passed the start, and other runs too.
  return nextRun(view, at - STRIDE, end);
}

function isRun(view: DataView, at: number): boolean {
  const word = view.getInt32(at, true);
  return word === ((word << 8) | (word >>> 24)) && endOfRun(view, at, at + BLOCK) > at;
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
  const offsets = pieces.length > FEW ? offsetsOf(pieces) : undefined;
  let index = offsets ? firstWhere(pieces.length, (each) => offsets[each + 1]! > at) : 0;
  for (let offset = offsets?.[index] ?? 0; index < pieces.length && offset < at + size; index++) {
    const piece = pieces[index]!;
    const [start, end] = [Math.max(offset, at), Math.min(offset + lengthOf(piece), at + size)];
    if (start < end)
      visit(ArrayBuffer.isView(piece) ? cut(piece, start - offset, end - offset) : piece[1], start - at, end - at);
    offset += lengthOf(piece);
  }
}

const FEW = 8;
const offsetLists = /* @__PURE__ */ new WeakMap<object, number[]>();

/** Where each piece starts, and then the end of all. One memory may have thousands of pieces, and as many views. */
function offsetsOf(pieces: Memory["pieces"]): number[] {
  if (!offsetLists.has(pieces)) {
    let offset = 0;
    offsetLists.set(pieces, [0, ...pieces.map((piece) => (offset += lengthOf(piece)))]);
  }
  return offsetLists.get(pieces)!;
}

function lengthOf(piece: Memory["pieces"][number]): number {
  return ArrayBuffer.isView(piece) ? piece.length : piece[0];
}

/** The first index below `count` that passes a test which all later ones pass too, or else `count`. */
export function firstWhere(count: number, test: (index: number) => boolean): number {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

function cut(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return end - start === bytes.length ? bytes : bytes.subarray(start, end);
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
