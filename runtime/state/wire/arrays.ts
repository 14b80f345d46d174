import type { Input } from "../formats/payload/input.js";
import { mismatch, refuse } from "../invalid-error.js";
import type { Output } from "../formats/payload/output.js";
import type { WireType } from "../wire-type.js";
import { wireType } from "./define.js";

/** How an array is saved. */
export interface ArrayOptions {
  /** Its fixed length, which is then not written. */
  readonly length?: number | undefined;
  /** Its type is `readonly`, so it may be a constant that others share: a load replaces it rather than change it. */
  readonly immutable?: boolean;
  /** Its type has further properties. An array that has one of them is refused. */
  readonly mayHaveKeys?: boolean;
}

export function checkArray(value: unknown, length: number | undefined): unknown[] {
  if (!Array.isArray(value)) mismatch("an array", value);
  if (length !== undefined && value.length !== length) mismatch(length, value.length, "length");
  return value;
}

/** An element of what may be an array. */
export function elementOf(value: unknown, index: number): unknown {
  return Array.isArray(value) ? value[index] : undefined;
}

/**
 * Each element of a counted sequence takes at least one byte, so that a count which the bytes cannot fill is refused
 * before anything is made.
 */
export function padElement(stream: Input | Output, start: number): void {
  if ("take" in stream) stream.take(stream.at === start ? 1 : 0);
  else if (stream.length === start) stream.byte(0);
}

/** Reads the count of a sequence. */
export function readCount(input: Input): number {
  const count = input.uint32();
  const left = input.bytes.length - input.at;
  return count > left ? refuse(`truncated: ${count} elements cannot fit in the ${left} bytes that are left`) : count;
}

function sequence(
  layout: WireType["layout"],
  typeAt: (index: number) => WireType,
  { length, immutable, mayHaveKeys }: ArrayOptions,
  element?: WireType,
): WireType {
  return wireType({
    layout,
    form: { kind: "array", typeAt, element, mayHaveKeys, length, immutable },
    encode(output, value) {
      const values = checkArray(value, length);
      if (length === undefined) output.uint32(values.length);
      for (let index = 0; index < values.length; index++) {
        const start = output.length;
        output.value(index, typeAt(index), values[index]);
        if (length === undefined) padElement(output, start);
      }
    },
    read(input, live) {
      const { owner } = input;
      const sources: unknown[] = [];
      for (let index = 0, count = length ?? readCount(input); index < count; index++) {
        const start = input.at;
        input.owner = owner;
        sources.push(input.read(index, typeAt(index), elementOf(live, index)));
        if (length === undefined) padElement(input, start);
      }
      return sources;
    },
  });
}

/** An array: a `u32` length, unless it is fixed, and the elements. */
export function array(element: WireType, options: ArrayOptions = {}): WireType {
  return sequence(["array", element.layout], () => element, options, element);
}

/** A tuple: its elements alone. */
export function tuple(elements: readonly WireType[], options: Omit<ArrayOptions, "length"> = {}): WireType {
  return sequence(["tuple", elements.map(({ layout }) => layout)], (index) => elements[index]!, {
    ...options,
    length: elements.length,
  });
}
