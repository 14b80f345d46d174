import { float32, float64, int16, int32, int64, int8, uint16, uint32, uint64, uint8 } from "./state/wire/numbers.js";
import type { LeafType } from "./state/wire-type.js";

// Each is a type for fields and a value for options. The compiler knows them by where they come from.

/** An unsigned 8-bit integer. */
export type u8 = number;
/** An unsigned 8-bit integer. */
export const u8: LeafType<number> = uint8;

/** An unsigned 16-bit integer. */
export type u16 = number;
/** An unsigned 16-bit integer. */
export const u16: LeafType<number> = uint16;

/** An unsigned 32-bit integer. */
export type u32 = number;
/** An unsigned 32-bit integer. */
export const u32: LeafType<number> = uint32;

/** An unsigned 64-bit integer. */
export type u64 = bigint;
/** An unsigned 64-bit integer. */
export const u64: LeafType<bigint> = uint64;

/** A signed 8-bit integer. */
export type i8 = number;
/** A signed 8-bit integer. */
export const i8: LeafType<number> = int8;

/** A signed 16-bit integer. */
export type i16 = number;
/** A signed 16-bit integer. */
export const i16: LeafType<number> = int16;

/** A signed 32-bit integer. */
export type i32 = number;
/** A signed 32-bit integer. */
export const i32: LeafType<number> = int32;

/** A signed 64-bit integer. */
export type i64 = bigint;
/** A signed 64-bit integer. */
export const i64: LeafType<bigint> = int64;

/** A 32-bit float. A value is rounded to it when saved. */
export type f32 = number;
/** A 32-bit float. A value is rounded to it when saved. */
export const f32: LeafType<number> = float32;

/** A 64-bit float. */
export type f64 = number;
/** A 64-bit float. */
export const f64: LeafType<number> = float64;

/** A `u64` count of bytes. As a property it takes suffixes, as in `64k`. */
export type size = bigint;
/** A `u64` count of bytes. As a property it takes suffixes, as in `64k`. */
export const size: LeafType<bigint> = uint64;
