import { mismatch, refuse } from "../invalid-error.js";
import type { Walk } from "../walk.js";
import type { WireType } from "../wire-type.js";
import { wireType } from "./define.js";

type Sequence = unknown[] | Uint8Array;

export function countOf(walk: Pick<Walk, "count">): number {
  const count = Number(walk.count);
  return Number.isSafeInteger(count) && count >= 0
    ? count
    : mismatch("a length in its length field", walk.count, "length");
}

export function prefixOf(value: unknown, count: number): Sequence {
  const sequence =
    Array.isArray(value) || ArrayBuffer.isView(value) ? (value as Sequence) : mismatch("an array", value);
  if (count > sequence.length)
    refuse(`its length field says ${count}, and it has room for ${sequence.length}`, "length");
  return Array.isArray(sequence) ? sequence.slice(0, count) : sequence.subarray(0, count);
}

/**
 * An array or a typed array whose length is the value of the field's `lengthField`, and so is not written. With `partial`
 * it keeps its size, and only that many elements at its start are saved and loaded.
 */
export function counted(ofLength: (length: number | undefined) => WireType, partial = false): WireType {
  const used = (value: unknown, count: number): unknown => (partial ? prefixOf(value, count) : value);
  return wireType({
    layout: ofLength(undefined).layout,
    form: { kind: "counted", ofLength, partial },
    encode(output, value) {
      const count = countOf(output);
      ofLength(count).encode(output, used(value, count));
    },
    read(input, live) {
      const count = countOf(input);
      if (!partial && count > input.bytes.length - input.at)
        refuse(`truncated: ${count} elements cannot fit in the bytes that are left`);
      return ofLength(count).read(input, used(live, count));
    },
  });
}
