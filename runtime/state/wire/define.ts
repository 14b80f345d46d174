import type { Input } from "../formats/payload/input.js";
import type { Loader } from "../engine/commit.js";
import type { Output } from "../formats/payload/output.js";
import type { Saver } from "../saver.js";
import type { LeafType, LiveLayout, WireType } from "../wire-type.js";

/** The methods of a wire type, each with the walk that calls it. `WireType` cannot name those walks, which are built on it. */
interface Methods {
  encode(output: Output, value: unknown): void;
  read(input: Input, live: unknown): unknown;
  snapshot(saver: Saver, value: unknown, reuse: unknown): unknown;
  restore(loader: Loader, live: unknown, source: unknown): unknown;
  decode?(input: Input, live: unknown): unknown;
}

/** A wire type as its maker writes it. */
export type WireParts = Omit<WireType, "isWireType" | keyof Methods> & Methods;

/** Makes a wire type. All have the same keys in the same order, which keeps the walks' reads of them fast. */
export function wireType<Parts extends WireParts>(parts: Parts): Parts & WireType {
  const none = undefined;
  const keys = { layout: none, form: none, check: none, pick: none, preview: none, isLink: none, decode: none };
  return Object.assign({ ...keys, encode: none, read: none, snapshot: none, restore: none, isWireType: true }, parts);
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
    snapshot: (_saver, value) => check(value),
    restore: (_loader, _live, source) => check(source),
  });
}
