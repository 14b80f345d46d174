import type { Input } from "../formats/payload/input.js";
import type { Output } from "../formats/payload/output.js";
import type { LeafType, LiveLayout, WireType } from "../wire-type.js";

/** The methods of a wire type, each with the walk that calls it. `WireType` cannot name those walks, which are built on it. */
interface Methods {
  encode(output: Output, value: unknown): void;
  read(input: Input, live: unknown): unknown;
}

/** A wire type as its maker writes it. */
export type WireParts = Omit<WireType, "isWireType" | keyof Methods> & Methods;

/** Makes a wire type. All have the same keys in the same order, which keeps the walks' reads of them fast. */
export function wireType<Parts extends WireParts>(parts: Parts): Parts & WireType {
  const none = undefined;
  const keys = { layout: none, form: none, check: none, pick: none, present: none, preview: none, isLink: none };
  const isBig = parts.layout === "u64" || parts.layout === "i64" || parts.layout === "bigint";
  return Object.assign({ ...keys, encode: none, read: none, isBig, isWireType: true }, parts);
}

/** Makes the wire type of a primitive. */
export function leafType<Value>(
  layout: LiveLayout,
  check: LeafType<Value>["check"],
  write: (output: Output, value: Value) => void,
  read: (input: Input) => unknown,
): LeafType<Value> {
  return wireType<WireParts & Pick<LeafType<Value>, "check">>({
    layout,
    check,
    read,
    encode: (output, value) => write(output, check(value)),
  });
}
