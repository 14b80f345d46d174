// The bytes of the buffers that a moment has.

import { bufferOf, bytesOf, byteSizeOf, type Binary } from "../../values/data.js";
import { regionsOf } from "../memory/regions.js";
import type { WasmMemory } from "../memory/wasm.js";
import { noteViews } from "./grown.js";
import { OVERHEAD, restorePages, type Chapter, type Kept, type Pager } from "./pages.js";

/** What one stretch of a buffer held. */
export interface Stretch extends Kept {
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  readonly end: number;
  readonly parts: readonly Chapter[];
  /** The WebAssembly memory whose buffer it was. That has another buffer once it has grown. */
  readonly memory: WasmMemory | undefined;
}

/** The binaries that a moment has, those of them that never change, and its WebAssembly memories. */
export interface Memories {
  readonly binaries: Binary[];
  readonly roms: Binary[];
  readonly wasm: WasmMemory[];
}

interface Resizable {
  readonly resizable?: boolean;
  readonly growable?: boolean;
  resize(size: number): void;
}

/** A view of such a buffer may follow its size, so all of it is kept. */
function changesSize(buffer: ArrayBufferLike): boolean {
  const { resizable, growable } = buffer as unknown as Resizable;
  return resizable === true || growable === true;
}

export function readMemory({ binaries, roms, wasm }: Memories, last: readonly Stretch[], pager: Pager): Stretch[] {
  const before = new Map<ArrayBufferLike, Map<number, Stretch>>();
  for (const each of last)
    before.set(each.buffer, (before.get(each.buffer) ?? new Map<number, Stretch>()).set(each.start, each));
  const wholes = new Set(binaries.map(bufferOf).filter(changesSize));
  const memories = new Map<ArrayBufferLike, WasmMemory>(wasm.map((memory) => [memory.buffer, memory]));
  const fixed = regionsOf(roms.filter(byteSizeOf), bytesOf);
  const isInRom = ({ buffer, byteOffset, length }: Uint8Array): boolean =>
    fixed.some((rom) => rom.buffer === buffer && rom.start <= byteOffset && byteOffset + length <= rom.end);
  const views = binaries.filter(
    (each) => !wholes.has(bufferOf(each)) && byteSizeOf(each) > 0 && !isInRom(bytesOf(each)),
  );
  if (memories.size > 0) noteViews(views.filter((each) => memories.has(bufferOf(each))));
  const regions = [
    ...regionsOf(views, bytesOf),
    ...[...wholes].map((buffer) => ({ buffer, start: 0, end: buffer.byteLength })),
  ];
  return regions.map(({ buffer, start, end }) => {
    const old = before.get(buffer)?.get(start);
    const parts = pager.record(end > start ? new Uint8Array(buffer, start, end - start) : new Uint8Array(), old?.parts);
    return parts === old?.parts
      ? old
      : { holders: 0, size: 3 * OVERHEAD + 8 * parts.length, buffer, start, end, parts, memory: memories.get(buffer) };
  });
}

/** Why a stretch cannot be put back, if it cannot. */
export function obstacleIn({ buffer, end, memory }: Stretch): string | undefined {
  if (memory) return undefined;
  const { resizable, growable } = buffer as unknown as Resizable;
  if (growable && buffer.byteLength > end) return "shared memory has grown since this moment, and cannot shrink";
  const room = resizable ? (buffer as unknown as { maxByteLength: number }).maxByteLength : buffer.byteLength;
  return room < end ? "a buffer has been detached or has shrunk since this moment" : undefined;
}

export function writeMemory({ buffer, start, end, parts, memory }: Stretch): void {
  // A memory cannot shrink, and what it has gained since was zeros at first.
  if (memory) return restorePages(parts, new Uint8Array(memory.buffer).fill(0, end).subarray(start, end));
  const sized = buffer as unknown as Resizable;
  if (sized.resizable && buffer.byteLength !== end) sized.resize(end);
  if (end > start) restorePages(parts, bytesOf(buffer as ArrayBuffer).subarray(start, end));
}
