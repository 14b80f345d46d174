// What the code that writes JSON directly calls. Its failures need no path, as `toJson` then goes the long way.

import { writeInstance } from "./classes.js";
import { asF64, asString } from "./leaves.js";
import type { QObject } from "./qobject.js";
import { printQObject } from "./stringify.js";

/** What `Serialize` writes beside `serialize`, for a type whose JSON it can write directly. */
export interface JsonWriter {
  serializeJson(value: unknown, depth: number): string;
}

// eslint-disable-next-line no-control-regex
const ESCAPED = /["\\\0-\x1f\ud800-\udfff]/;

/** What stands between a string's quotes. */
export function jsonString(value: unknown): string {
  const text = asString(value);
  if (text.length > 32) return ESCAPED.test(text) ? JSON.stringify(text).slice(1, -1) : text;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code < 0x20 || code === 0x22 || code === 0x5c || code >= 0xd800) return JSON.stringify(text).slice(1, -1);
  }
  return text;
}

/** What follows the whole part of a number, for each count of hundredths. */
const HUNDREDTHS = /* @__PURE__ */ Array.from({ length: 100 }, (_, count) => String(count / 100).slice(1));

/** The engine is slow to print a fraction. Most have two digits at most, and below 2^31 no shorter text means the same number. */
export function jsonNumber(value: unknown): string {
  if (typeof value !== "number" || Object.is(value, -0)) return printQObject(asF64(value));
  if ((value | 0) === value) return `${value}`;
  const count = Math.round(value * 100) | 0;
  if (count > 0 && count / 100 === value) return `${(count / 100) | 0}` + HUNDREDTHS[count % 100]!;
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? `${value}` : printQObject(asF64(value));
}

/** A value of an interface or an alias. One from an earlier release, or from another derive, has only `serialize`. */
export function jsonOf(
  type: { serialize(value: never, key: undefined, depth: number): QObject } & Partial<JsonWriter>,
  value: unknown,
  depth: number,
): string {
  return type.serializeJson
    ? type.serializeJson(value, depth)
    : printQObject(type.serialize(value as never, undefined, depth));
}

/** An instance of the class that is named `declared`. */
export function jsonOfInstance(value: unknown, depth: number, declared: string): string {
  const type = value?.constructor as (Partial<JsonWriter> & { readonly name: string }) | undefined;
  return type?.serializeJson && type.name === declared && Object.hasOwn(type, "serializeJson")
    ? type.serializeJson(value, depth)
    : printQObject(writeInstance(value, undefined, depth, declared));
}

/** A long list, some elements at a time. Each part is joined at once, so that its many small strings die young. */
export function jsonInParts(list: readonly unknown[], size: number, print: (part: unknown[]) => string): string {
  let text = "[";
  for (let at = 0; at < list.length; at += size)
    text += (at > 0 ? "," : "") + print(Array.prototype.slice.call(list, at, at + size)).slice(1, -1);
  return `${text}]`;
}
