// The numbers that the body of a file of format 2 uses. docs/save-states/save-files.md has the format.

import { ABSENT, HOST, type Kind } from "../../engine/graph.js";
import { BINARY_NAMES } from "../../wire/buffers.js";

/** A file holds the position of each kind, so the list can only grow at its end. */
export const KINDS: readonly Kind[] = [
  "instance",
  "object",
  "array",
  "map",
  "set",
  "date",
  "binary",
  "holder",
  "closure",
  "named",
  "value",
];
/** The values that are a byte alone, by that byte. */
export const FIXED_VALUES: readonly unknown[] = [undefined, null, false, true, HOST, ABSENT];
/** That of `ABSENT`. */
export const MISSING = 5;
// The byte before each other value.
export const NEW = 6;
export const EARLIER = 7;
export const WHOLE = 8;
export const NEGATIVE = 9;
export const DOUBLE = 10;
export const ASCII = 11;
export const TEXT = 12;
export const BIG = 13;
/** From here on, a byte is a whole number by itself. */
export const SMALL = 32;
// The bits of a node's first byte, above its kind.
export const IS_SPECIAL = 0x40;
export const IS_CONSTANT = 0x80;
export const VIEW_NAMES: readonly string[] = /* @__PURE__ */ BINARY_NAMES.concat("Buffer");
