// The primitives. `as…` serves both directions. Each gives its value back, or refuses it at `key`. A refusal may be given and not
// thrown, so nothing follows it here.

import { fromText } from "../values/classes.js";
import { tagOf } from "../values/data.js";
import { describe, giveUp, unexpected, type IssueCode, type Key } from "./error.js";
import { reading } from "./mode.js";
import { qInteger } from "./qobject.js";

const MAX_F32 = 3.4028235677973366e38;
const TIME =
  /^(?<day>(?:\d{4}|[+-]\d{6})-\d\d-\d\d)(?:[Tt ](?<time>\d\d:\d\d(?::\d\d(?:\.\d{1,3})?)?)(?:(?<=\.\d{3})\d*)?(?:[Zz]|(?<hours>[+-]\d\d)(?::?(?<minutes>\d\d))?))?$/;

export function asString(value: unknown, key?: Key): string {
  return typeof value === "string" ? value : unexpected("a string", value, key);
}

export function asBoolean(value: unknown, key?: Key): boolean {
  return typeof value === "boolean" ? value : unexpected("a boolean", value, key);
}

export function asNull(value: unknown, key?: Key): null {
  return value === null ? null : unexpected("null", value, key);
}

/** The slow way of the small integers: a bigint that fits, or a refusal. */
function smallInteger(value: unknown, key: Key, min: number, max: number): number {
  return typeof value === "bigint" && value >= min && value <= max && BigInt(Number(value)) === value
    ? Number(value)
    : unexpected(`an integer from ${min} to ${max}`, value, key, faultOfInteger(value, min, max));
}

function faultOfInteger(value: unknown, min: number | bigint, max: number | bigint): IssueCode {
  const isInteger = typeof value === "bigint" || Number.isInteger(value);
  return isInteger && (value as number) < min ? "min" : isInteger && (value as number) > max ? "max" : "type";
}

export function asU8(value: unknown, key?: Key): number {
  return typeof value === "number" && (value & 0xff) === value ? value | 0 : smallInteger(value, key, 0, 0xff);
}

export function asU16(value: unknown, key?: Key): number {
  return typeof value === "number" && (value & 0xffff) === value ? value | 0 : smallInteger(value, key, 0, 0xffff);
}

export function asU32(value: unknown, key?: Key): number {
  return typeof value === "number" && value >>> 0 === value ? value >>> 0 : smallInteger(value, key, 0, 0xffffffff);
}

export function asI8(value: unknown, key?: Key): number {
  return typeof value === "number" && (value << 24) >> 24 === value ? value | 0 : smallInteger(value, key, -0x80, 0x7f);
}

export function asI16(value: unknown, key?: Key): number {
  return typeof value === "number" && (value << 16) >> 16 === value
    ? value | 0
    : smallInteger(value, key, -0x8000, 0x7fff);
}

export function asI32(value: unknown, key?: Key): number {
  return typeof value === "number" && (value | 0) === value
    ? value | 0
    : smallInteger(value, key, -0x80000000, 0x7fffffff);
}

export function asF64(value: unknown, key?: Key): number {
  return typeof value === "number" && value < 9007199254740992 && value > -9007199254740992
    ? value
    : largeNumber(value, key);
}

function largeNumber(value: unknown, key: Key): number {
  if (typeof value === "bigint") {
    // `JSON.stringify` writes a large number as its first digits and some zeros, and that text means the number too.
    const number = Number(value);
    const isExact = Number.isFinite(number) && (BigInt(number) === value || String(number) === String(value));
    return isExact ? number : unexpected("a number that needs no rounding", value, key);
  }
  if (reading.mode === "rounded" && typeof value === "number") giveUp("an exact number", describe(value), key);
  return Number.isFinite(value)
    ? (value as number)
    : unexpected(typeof value === "number" ? "a finite number" : "a number", value, key);
}

export function asF32(value: unknown, key?: Key): number {
  const number = asF64(value, key);
  return Math.abs(number) >= MAX_F32 ? unexpected("a number that fits an f32", value, key) : number;
}

function wideInteger(value: unknown, key: Key, min: bigint, max: bigint): bigint {
  if (reading.mode === "rounded" && typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    giveUp("an exact number", describe(value), key);
  const integer = Number.isSafeInteger(value) ? BigInt(value as number) : value;
  return typeof integer === "bigint" && integer >= min && integer <= max
    ? integer
    : unexpected(`an exact integer from ${min} to ${max}`, value, key, faultOfInteger(value, min, max));
}

export function readU64(value: unknown, key?: Key): bigint {
  return wideInteger(value, key, 0n, 0xffff_ffff_ffff_ffffn);
}

export function readI64(value: unknown, key?: Key): bigint {
  return wideInteger(value, key, -0x8000_0000_0000_0000n, 0x7fff_ffff_ffff_ffffn);
}

/** A plain `bigint` has the range of a QObject's integers. */
export function readBigInt(value: unknown, key?: Key): bigint {
  return wideInteger(value, key, -0x8000_0000_0000_0000n, 0xffff_ffff_ffff_ffffn);
}

export function writeU64(value: unknown, key?: Key): number | bigint {
  return qInteger(readU64(value, key))!;
}

export function writeI64(value: unknown, key?: Key): number | bigint {
  return qInteger(readI64(value, key))!;
}

export function writeBigInt(value: unknown, key?: Key): number | bigint {
  return qInteger(readBigInt(value, key))!;
}

const patterns = /* @__PURE__ */ new Map<string, RegExp>();

/** A string of a template literal type. The generated code knows that type. */
export function asMatching<Value = never>(value: unknown, key: Key, pattern: string, type: string): Value {
  const whole = patterns.get(pattern) ?? patterns.set(pattern, new RegExp(`^(?:${pattern})$`, "u")).get(pattern)!;
  return typeof value === "string" && whole.test(value)
    ? (value as Value)
    : unexpected(`a string like ${type}`, value, key, typeof value === "string" ? "pattern" : "type");
}

/** An instance of a value class, such as a `URL`, from its text. */
export function readText(value: unknown, key: Key, type: string): unknown {
  if (typeof value !== "string") return asString(value, key);
  return fromText(type, value) ?? unexpected(`the text of a ${type}`, value, key, "format");
}

export function writeText(value: unknown, key: Key, type: string): string {
  return tagOf(value) === type ? String(value) : unexpected(`an instance of ${type}`, value, key);
}

/** A date, or a date and a time with its zone, in ISO 8601. Digits past the millisecond are dropped. */
export function readDate(value: unknown, key?: Key): Date {
  const { day, time, hours, minutes = "00" } = (typeof value === "string" ? TIME.exec(value)?.groups : undefined) ?? {};
  const standard = time ? `${day!}T${time}${hours ? `${hours}:${minutes}` : "Z"}` : day;
  // `Date` would take 30 February for a day in March.
  const date = day && (new Date(day).toJSON() as string | null)?.startsWith(day) ? new Date(standard!) : undefined;
  if (date && !Number.isNaN(+date)) return date;
  return unexpected("a time in ISO 8601, with a zone", value, key, typeof value === "string" ? "format" : "type");
}

export function writeDate(value: unknown, key?: Key): string {
  return (tagOf(value) === "Date" && (value as Date).toJSON()) || unexpected("a valid Date", value, key);
}

/** The values of an enum or of literal types, as a message lists them. */
export function listOf(values: readonly unknown[]): string {
  const shown = values.slice(0, 12).map(describe).join(", ");
  return values.length <= 1 ? shown || "no value" : `one of ${shown}${values.length > 12 ? ", …" : ""}`;
}

/** One of some constants. The generated code knows its type. */
export function asOneOf<Value = never>(value: unknown, key: Key, values: readonly unknown[]): Value {
  return (values.includes(value) ? value : otherChoice(value, key, values)) as Value;
}

function otherChoice(value: unknown, key: Key, values: readonly unknown[]): unknown {
  if (reading.mode === "open" && typeof value === "string") return value;
  const same = typeof value === "bigint" ? values.find((each) => each === qInteger(value)) : undefined;
  return same ?? unexpected(listOf(values), value, key, "choice");
}

/** The same where each of `from` stands for the one of `to` that has its index. */
export function asRenamed<Value = never>(
  value: unknown,
  key: Key,
  from: readonly unknown[],
  to: readonly unknown[],
): Value {
  const index = from.indexOf(value);
  return (index < 0 ? unexpected(listOf(from), value, key, "choice") : to[index]) as Value;
}

/** Any combination of an enum's flags. Bit 31 may come as a sign. */
export function asFlags(value: unknown, key: Key, max: number): number {
  if (reading.mode === "rounded" && (value as number) > Number.MAX_SAFE_INTEGER)
    giveUp("an exact number", describe(value), key);
  const bits = typeof value === "number" && (value | 0) === value ? value >>> 0 : value;
  return Number.isInteger(bits) && (bits as number) >= 0 && (bits as number) <= max
    ? (bits as number)
    : smallInteger(value, key, 0, max);
}
