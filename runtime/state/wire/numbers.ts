import { checkBoolean, mismatch } from "../invalid-error.js";
import type { LeafType } from "../wire-type.js";
import { ANY_BOOLEAN, ANY_NUMBER, leafType } from "./define.js";

type Accessors = Record<string, (at: number, value?: unknown) => unknown>;

/** `view` is the type's name in the methods of `DataView`. */
function scalar<Value>(name: string, view: string, size: number, check: LeafType<Value>["check"]): LeafType<Value> {
  const quick = name === "f64" ? ANY_NUMBER : name[0] === "u" && size < 8 ? 8 * size : 0;
  const [get, set] = [`get${view}`, `set${view}`];
  return leafType(
    name,
    check,
    (output, value) => {
      const at = output.reserve(size);
      (output.view as unknown as Accessors)[set]!(at, value);
    },
    name === "u32"
      ? (input) => input.uint32()
      : (input) => (input.view as unknown as Accessors)[get]!(input.take(size)),
    quick,
  );
}

function bigInteger(name: string, view: string, wrap: (bits: number, value: bigint) => bigint): LeafType<bigint> {
  return scalar(name, view, 8, (value, path) =>
    typeof value === "bigint" && wrap(64, value) === value ? value : mismatch(name, value, path),
  );
}

/** A `NaN` comes in many bit patterns, and the same state has to give the same bytes. */
function float(name: string, view: string, size: number, round: (value: number) => number): LeafType<number> {
  return scalar(name, view, size, (value, path) => {
    if (typeof value !== "number" || Number.isFinite(value) !== Number.isFinite(round(value)))
      mismatch(name, value, path);
    return Number.isNaN(value) ? NaN : round(value);
  });
}

// Each check is a function of its own, which the engine can reduce to a compare where generated code calls it.
export const uint8: LeafType<number> = /* @__PURE__ */ scalar("u8", "Uint8", 1, (value, path) =>
  typeof value === "number" && (value & 0xff) === value ? value : mismatch("u8", value, path),
);
export const uint16: LeafType<number> = /* @__PURE__ */ scalar("u16", "Uint16", 2, (value, path) =>
  typeof value === "number" && (value & 0xffff) === value ? value : mismatch("u16", value, path),
);
export const uint32: LeafType<number> = /* @__PURE__ */ scalar("u32", "Uint32", 4, (value, path) =>
  typeof value === "number" && value >>> 0 === value ? value : mismatch("u32", value, path),
);
export const uint64: LeafType<bigint> = /* @__PURE__ */ bigInteger("u64", "BigUint64", (bits, value) =>
  BigInt.asUintN(bits, value),
);
export const int8: LeafType<number> = /* @__PURE__ */ scalar("i8", "Int8", 1, (value, path) =>
  typeof value === "number" && (value << 24) >> 24 === value ? value : mismatch("i8", value, path),
);
export const int16: LeafType<number> = /* @__PURE__ */ scalar("i16", "Int16", 2, (value, path) =>
  typeof value === "number" && (value << 16) >> 16 === value ? value : mismatch("i16", value, path),
);
export const int32: LeafType<number> = /* @__PURE__ */ scalar("i32", "Int32", 4, (value, path) =>
  typeof value === "number" && (value | 0) === value ? value : mismatch("i32", value, path),
);
export const int64: LeafType<bigint> = /* @__PURE__ */ bigInteger("i64", "BigInt64", (bits, value) =>
  BigInt.asIntN(bits, value),
);
export const float32: LeafType<number> = /* @__PURE__ */ float("f32", "Float32", 4, (value) => Math.fround(value));
export const float64: LeafType<number> = /* @__PURE__ */ float("f64", "Float64", 8, (value) => value);

/** One byte, 0 or 1. */
export const bool: LeafType<boolean> = /* @__PURE__ */ leafType(
  "bool",
  (value, path) => (typeof value === "boolean" ? value : mismatch("a boolean", value, path)),
  (output, value) => output.byte(Number(value)),
  (input) => checkBoolean(input.bytes[input.take(1)]!),
  ANY_BOOLEAN,
);
