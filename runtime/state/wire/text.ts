import { mismatch, refuse } from "../invalid-error.js";
import type { LeafType } from "../wire-type.js";
import { ANY_STRING, leafType } from "./define.js";

/** Set in a string's length where it is UTF-16. UTF-8 cannot hold a lone surrogate. */
const UTF16 = 0x80000000;

let encoder: InstanceType<typeof TextEncoder> | undefined;
let decoder: InstanceType<typeof TextDecoder> | undefined;

/** A `u32` count of bytes, and UTF-8. */
export const text: LeafType<string> = /* @__PURE__ */ leafType(
  "string",
  (value, path) => (typeof value === "string" ? value : mismatch("a string", value, path)),
  (output, value) => {
    if (/\p{Surrogate}/u.test(value)) {
      output.uint32(UTF16 + value.length);
      const at = output.reserve(2 * value.length);
      for (let index = 0; index < value.length; index++) output.view.setUint16(at + 2 * index, value.charCodeAt(index));
    } else {
      const bytes = (encoder ??= new TextEncoder()).encode(value);
      output.uint32(bytes.length);
      output.append(bytes);
    }
  },
  (input) => {
    const length = input.uint32();
    if (length >= UTF16) {
      const at = input.take(2 * (length - UTF16));
      return Array.from({ length: length - UTF16 }, (_, index) =>
        String.fromCharCode(input.view.getUint16(at + 2 * index)),
      ).join("");
    }
    const bytes = input.borrow(length);
    try {
      return (decoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })).decode(bytes);
    } catch {
      return refuse("a string is not UTF-8");
    }
  },
  ANY_STRING,
);

/** A `bigint` of any size, as a string of its sign and its hexadecimal digits. */
export const bigInt: LeafType<bigint> = /* @__PURE__ */ leafType(
  "bigint",
  (value, path) => (typeof value === "bigint" ? value : mismatch("a bigint", value, path)),
  (output, value) => text.encode(output, value.toString(16)),
  (input) => {
    const digits = text.read(input, undefined) as string;
    if (!/^-?[\da-f]+$/.test(digits)) mismatch("the digits of a bigint", digits);
    return digits[0] === "-" ? -BigInt(`0x${digits.slice(1)}`) : BigInt(`0x${digits}`);
  },
);
