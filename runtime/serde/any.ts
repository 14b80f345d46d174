import { isObject } from "../values/data.js";
import { asList, asRecord } from "./collections.js";
import { unexpected, type Key } from "./error.js";
import { asF64, readBigInt } from "./leaves.js";
import type { QObject } from "./qobject.js";

/** A checked copy of any QObject. */
export function asQObject(value: unknown, key?: Key, depth = 0): QObject {
  if (value === null || typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number") return asF64(value, key);
  if (typeof value === "bigint") return readBigInt(value, key);
  if (typeof value !== "object") unexpected("a value that JSON can hold", value, key);
  return Array.isArray(value) ? asList(value, key, depth, asQObject) : asRecord(value, key, depth, asQObject);
}

/** A value of the type `{}`. */
export function asPresent(value: unknown, key: Key, depth: number): QObject {
  return value === null ? unexpected("a value other than null", value, key) : asQObject(value, key, depth);
}

/** A value of the type `object`. */
export function asCompound(value: unknown, key: Key, depth: number): QObject & object {
  return isObject(value)
    ? (asQObject(value, key, depth) as QObject & object)
    : unexpected("a dictionary or a list", value, key);
}
