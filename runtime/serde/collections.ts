// Lists and dictionaries. `depth` is the number of them around the value.

import { isPlain, bytesOf, put, tagOf, type Data } from "../values/data.js";
import { giveUp, unexpected, mismatchAt, within, type Key } from "./error.js";
import { member, type Converter } from "./member.js";
import { MAX_NESTING, type QObject } from "./qobject.js";

export function checkDepth(key: Key, depth: number): void {
  if (depth >= MAX_NESTING) giveUp(`at most ${MAX_NESTING} levels of nesting`, "more, or a cycle", key);
}

/**
 * What holds the members of a struct: any object that is no collection, date or buffer. The caller reads the value's `constructor`,
 * because that read is fast only in a place that sees few shapes of object.
 */
export function asDict(value: unknown, key: Key, depth: number, constructor: unknown = value?.constructor): Data {
  return typeof value === "object" && constructor === Object && depth < MAX_NESTING
    ? (value as Data)
    : otherDict(value, key, depth);
}

/** The rare cases are apart, so that the common one is small enough to be inlined. */
function otherDict(value: unknown, key: Key, depth: number): Data {
  if (tagOf(value) !== "Object") unexpected("a dictionary", value, key);
  checkDepth(key, depth);
  return value as Data;
}

/** What holds the elements of a list. */
export function asArray(value: unknown, key: Key, depth: number): readonly unknown[] {
  if (!Array.isArray(value)) unexpected("a list", value, key);
  if (depth >= MAX_NESTING) checkDepth(key, depth);
  return value;
}

export function asList<Item>(value: unknown, key: Key, depth: number, item: Converter<Item>): Item[] {
  const list = asArray(value, key, depth);
  const result = new Array<Item>(list.length);
  try {
    for (let index = 0; index < list.length; index++) result[index] = member(item, list[index], index, depth + 1);
  } catch (error) {
    throw within(error, key);
  }
  return result;
}

export function asTuple<Tuple = never>(
  value: unknown,
  key: Key,
  depth: number,
  items: readonly Converter<unknown>[],
): Tuple {
  if (!Array.isArray(value) || value.length !== items.length) unexpected(`a list of ${items.length}`, value, key);
  return asList(value, key, depth, (each, index, inner) => items[index as number]!(each, index, inner)) as Tuple;
}

/** A tuple that may lack the elements from `required` on, or have any number of `rest` after all of them. */
export function asOpenTuple<Tuple = never>(
  value: unknown,
  key: Key,
  depth: number,
  items: readonly Converter<unknown>[],
  required: number,
  rest?: Converter<unknown>,
): Tuple {
  if (!Array.isArray(value)) unexpected("a list", value, key);
  let { length } = value;
  while (!rest && length > required && value[length - 1] === undefined) length--;
  if (length < required || (!rest && length > items.length))
    unexpected(`a list of ${required} ${rest ? "or more" : `to ${items.length}`}`, value, key);
  return asList(value.slice(0, length), key, depth, (each, index, inner) =>
    (items[index as number] ?? rest!)(each, index, inner),
  ) as Tuple;
}

/** The number that is the key of a `Map`, from its digits. */
export function numberFromKey(value: unknown, key?: Key): number | bigint {
  const isLarge = /^-?[1-9]\d{15,19}$/.test(value as string) && !Number.isSafeInteger(Number(value));
  return isLarge ? BigInt(value as string) : Number(asNumberKey(value, key));
}

/** A dictionary whose values all have one type. `name` checks each key. */
export function asRecord<Result = never>(
  value: unknown,
  key: Key,
  depth: number,
  item: Converter<unknown>,
  name?: Converter<unknown>,
): Result {
  const dict = asDict(value, key, depth);
  if (!isPlain(dict)) unexpected("a dictionary", value, key);
  const result: Data = {};
  try {
    const symbol = Object.getOwnPropertySymbols(dict).find((each) =>
      Object.prototype.propertyIsEnumerable.call(dict, each),
    );
    if (symbol) unexpected("a string as a key", symbol, undefined);
    for (const each of Object.keys(dict)) {
      if (name) member(name, each, each, depth + 1);
      const converted = member(item, dict[each], each, depth + 1);
      if (converted !== undefined) put(result, each, converted);
    }
  } catch (error) {
    throw within(error, key);
  }
  return result as Result;
}

/** The key of a `Record<number, …>`. */
export function asNumberKey(value: unknown, key?: Key): string {
  return String(Number(value)) === value ? value : unexpected("a number as a key", value, key);
}

export function readMap<Name, Item>(
  value: unknown,
  key: Key,
  depth: number,
  item: Converter<Item>,
  name: Converter<Name>,
): Map<Name, Item> {
  const entries = asRecord<Record<string, [Name, Item]>>(value, key, depth, (each, at, inner) => [
    name(at, at, inner),
    item(each, at, inner),
  ]);
  return new Map(Object.values(entries));
}

export function writeMap(
  value: unknown,
  key: Key,
  depth: number,
  item: Converter<QObject>,
  name: Converter<unknown>,
): QObject {
  if (tagOf(value) !== "Map") unexpected("a Map", value, key);
  const dict: Data = {};
  try {
    for (const [each, part] of value as Map<unknown, unknown>) put(dict, name(each, undefined, depth) as string, part);
  } catch (error) {
    const mismatch = mismatchAt(error, key);
    throw Object.assign(mismatch, { expected: `${mismatch.expected} as a key` });
  }
  return asRecord(dict, key, depth, item);
}

/** An element that comes twice would be dropped, so it is refused. */
export function readSet<Item>(value: unknown, key: Key, depth: number, item: Converter<Item>): Set<Item> {
  const result = new Set<Item>();
  asList(value, key, depth, (each, index, inner) => {
    if (result.size === result.add(item(each, index, inner)).size)
      unexpected("an element that the set does not have yet", each, index, "duplicate");
  });
  return result;
}

export function writeSet(value: unknown, key: Key, depth: number, item: Converter<QObject>): QObject {
  return asList(
    tagOf(value) === "Set" ? [...(value as Set<unknown>)] : unexpected("a Set", value, key),
    key,
    depth,
    item,
  );
}

/** A typed array as its elements, or an `ArrayBuffer` or a `DataView` as its bytes. `type` is the name of its class. */
export function writeBinary(value: unknown, key: Key, depth: number, item: Converter<QObject>, type: string): QObject {
  if (tagOf(value) !== type) unexpected(`an instance of ${type}`, value, key);
  return asList(
    [...(type.endsWith("Array") ? (value as Uint8Array) : bytesOf(value as ArrayBuffer))],
    key,
    depth,
    item,
  );
}
