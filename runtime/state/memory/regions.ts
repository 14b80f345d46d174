// Which of some binaries overlap.

import { isBuffer } from "../../values/classes.js";
import { tagOf, type Binary } from "../../values/data.js";
import { untyped } from "../wire/code.js";

/** Some bytes of a buffer, as a `Uint8Array` has them. */
export interface Extent<Buffer = ArrayBufferLike> {
  readonly buffer: Buffer;
  readonly byteOffset: number;
  readonly length: number;
}

/** A stretch of one buffer, and the items that cover it, by their offsets. */
export interface Region<Item, Buffer = ArrayBufferLike> {
  readonly buffer: Buffer;
  readonly start: number;
  end: number;
  readonly items: Item[];
}

/** `gapFor` gives the bytes that may lie between an item and the region before it. An empty item is a region by itself. */
export function regionsOf<Item, Buffer>(
  items: readonly Item[],
  extentOf: (item: Item) => Extent<Buffer>,
  gapFor?: (buffer: Buffer) => number,
): Region<Item, Buffer>[] {
  const regions: Region<Item, Buffer>[] = [];
  const last = new Map<Buffer, Region<Item, Buffer>>();
  const extents = items
    .map((item) => [item, extentOf(item)] as const)
    .sort(([, a], [, b]) => a.byteOffset - b.byteOffset);
  for (const [item, { buffer, byteOffset, length }] of extents) {
    let region = last.get(buffer);
    if (!region || byteOffset >= region.end + (gapFor?.(buffer) ?? 0) || length === 0)
      regions.push((region = { buffer, start: byteOffset, end: byteOffset, items: [] }));
    region.end = Math.max(region.end, byteOffset + length);
    region.items.push(item);
    if (length > 0) last.set(buffer, region);
  }
  return regions;
}

/** What a live binary is saved as. A `Buffer` stays one, unless its type says only that it is a `Uint8Array`. */
export function viewNameOf(binary: Binary, form = untyped.form): string {
  return (form.kind === "binary" ? form.isBuffer : isBuffer(binary)) ? "Buffer" : tagOf(binary);
}
