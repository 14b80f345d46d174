// Typed arrays, views and buffers can share memory. A file holds each stretch of it once, and a load keeps the sharing.

import { isBuffer } from "../../values/classes.js";
import { bytesOf, tagOf, type Binary, type Data } from "../../values/data.js";
import { refuse } from "../invalid-error.js";
import { untyped } from "../wire/code.js";
import type { Load } from "../engine/load.js";

/** A stretch of one buffer that some binaries cover without a gap. */
export interface Region {
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  end: number;
}

/** The region of each binary. `gapFor` gives the bytes that may lie between one and the region before it. */
export function regionsOf(binaries: readonly Binary[], gapFor?: (binary: Binary) => number): Map<Binary, Region> {
  const regions = new Map<Binary, Region>();
  const last = new Map<ArrayBufferLike, Region>();
  const ranges = binaries
    .map((binary) => [binary, bytesOf(binary)] as const)
    .sort(([, a], [, b]) => a.byteOffset - b.byteOffset);
  for (const [binary, { buffer, byteOffset, length }] of ranges) {
    let region = last.get(buffer);
    if (!region || byteOffset >= region.end + (gapFor?.(binary) ?? 0) || length === 0)
      region = { buffer, start: byteOffset, end: byteOffset };
    region.end = Math.max(region.end, byteOffset + length);
    if (length > 0) last.set(buffer, region);
    regions.set(binary, region);
  }
  return regions;
}

/** What a live binary is saved as. A `Buffer` stays one, unless its type says only that it is a `Uint8Array`. */
export function viewNameOf(binary: Binary, form = untyped.form): string {
  return (form.kind === "binary" ? form.isBuffer : isBuffer(binary)) ? "Buffer" : tagOf(binary);
}

/** Refuses to replace a view of WebAssembly's memory, which the module would not follow. */
export function checkMayReplace({ graph, bound }: Load, { buffer }: Uint8Array): void {
  if (buffer.byteLength % 0x10000 !== 0) return;
  const isItsMemory = ({ value }: PropertyDescriptor): boolean =>
    tagOf(value) === "WebAssembly.Memory" && (value as Data)["buffer"] === buffer;
  if (
    graph.order
      .slice(0, bound)
      .some(
        (node) =>
          graph.kinds[node] === "instance" &&
          Object.values(Object.getOwnPropertyDescriptors(graph.lives[node])).some(isItsMemory),
      )
  )
    refuse("this is a view of a WebAssembly memory, which had another size when it was saved: grow it before the load");
}
