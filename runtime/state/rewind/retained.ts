// A moment keeps alive what the machine has since let go of: its objects, their buffers, strings and bigints. That counts as the moment's.

import { bufferOf, tagOf, type Binary } from "../../values/data.js";
import type { States } from "./rows.js";
import { isBinary } from "./shapes.js";
import type { State } from "./state.js";

/** What a view and its buffer take beside the bytes, and what a function takes with its variables. */
const BINARY_SIZE = 200;
const FUNCTION_SIZE = 160;

/** About how many bytes the states that have `gone` refer to, and the machine as it is `now` does not. Some states have `come` in their place. */
export function retainedBytes(gone: readonly State[], come: readonly State[], now: States): number {
  const alive = new Map<object, State>();
  for (const state of come) alive.set(state.object, state);
  let bytes = 0;
  let buffers: Set<unknown> | undefined;
  for (const state of gone) {
    if (alive.has(state.object)) continue;
    bytes += ownSize(state);
    if (!isBinary(state.shape)) continue;
    buffers ??= new Set(
      now.filter((each) => each && isBinary(each.shape)).map((each) => bufferOf(each!.object as Binary)),
    );
    const buffer = bufferOf(state.object as Binary);
    if (buffers.size < buffers.add(buffer).size) bytes += buffer.byteLength;
  }
  const large = new Map<unknown, unknown>();
  const add = (value: unknown): void => {
    if (large.has(value) || (value as string).length < SHORT) merge(large.get(value) ?? value, value);
    large.set(value, value);
  };
  const remove = (value: unknown): void => {
    if (large.has(value)) merge(large.get(value), value);
    large.delete(value);
  };
  for (const state of gone) forEachLarge(state, alive.get(state.object), add);
  for (const state of large.size > 0 ? come : []) forEachLarge(state, undefined, remove);
  for (const value of large.keys()) bytes += primitiveSize(value as string | bigint);
  return bytes;
}

/** It leaves out what the object's `next` state has taken over. */
function forEachLarge({ keys, values }: State, next: State | undefined, visit: (value: unknown) => void): void {
  if (keys !== next?.keys) for (const key of keys) if (isLarge(key)) visit(key);
  const kept = keys === next?.keys ? next.values : [];
  for (let at = 0; at < values.length; at++) if (isLarge(values[at]) && values[at] !== kept[at]) visit(values[at]);
}

/** V8 hashes a longer string by its length alone, so many of those would make its table of keys slow. */
const SHORT = 1 << 14;

/**
 * Nothing tells whether two equal strings are one, or whether a short one is a slice that keeps a long one alive. But V8 keeps one
 * bare copy of all the strings that have been a key, so afterwards they take just what is counted.
 */
function merge(first: unknown, second: unknown): void {
  if (typeof first !== "string") return;
  const table = Object.create(null) as Record<string, boolean>;
  table[first] = table[second as string] = true;
}

/** Whether a primitive takes more room than the state that has it has counted. */
function isLarge(value: unknown): boolean {
  return typeof value === "string" ? value.length > 1 : typeof value === "bigint" && BigInt.asIntN(65, value) !== value;
}

function primitiveSize(value: string | bigint): number {
  if (typeof value === "bigint") return value.toString(16).length >> 1;
  return 24 + value.length * (/[^\0-\xff]/.test(value.slice(0, 256)) ? 2 : 1);
}

/** An object takes about what the list of its values does, and some kinds more. */
function ownSize(state: State): number {
  if (isBinary(state.shape)) return BINARY_SIZE;
  return typeof state.object === "function" ? FUNCTION_SIZE : state.size - 80 + furtherSize(state);
}

/** V8 gives an array of up to so many elements a slot for each hole. */
const MAX_DENSE = 1 << 25;

function furtherSize({ object, keys, values }: State): number {
  const { length } = values;
  // A state has no box for a fraction where it has only numbers. An array may have one, and a hash table does.
  const isPacked = !Array.isArray(values);
  const tag = Array.isArray(object) ? "Array" : tagOf(object);
  if (tag === "Map" || tag === "Set") return length * ((tag === "Map" ? 13 : 22) + (isPacked ? 16 : 0));
  if (tag === "RegExp") return (object as RegExp).source.length;
  if (tag === "URLSearchParams") return (values[0] as string).length;
  const slots = tag === "Array" && keys.length > 0 ? (values[0] as number) : 0;
  return (isPacked ? 8 * length : 0) + (slots < MAX_DENSE ? 8 * slots : 0) + (keys.length > 128 ? 64 * keys.length : 0);
}
