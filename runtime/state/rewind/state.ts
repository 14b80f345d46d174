// What one live object holds at a moment, whether it still does, and how to put that back.

import type { Data } from "../../values/data.js";
import type { Description } from "../description.js";
import type { Kept } from "./pages.js";

export type QuickLook = (
  object: object,
  keys: readonly PropertyKey[],
  values: readonly unknown[],
  start: number,
  count: number,
) => boolean;

/** One kind of object. What it has in it is its properties, and whatever else `held` gives. */
export interface Shape {
  /** The keys of the properties that count. */
  readonly keysOf: (object: object) => readonly PropertyKey[];
  readonly omitted: ReadonlySet<PropertyKey> | undefined;
  readonly held: ((object: object) => unknown[]) | undefined;
  /** A quick look, which copies nothing. It is true only where an object has these keys, and the `count` values from `start` on. */
  readonly seemsSame: QuickLook | undefined;
  readonly putBack: ((object: object, held: readonly unknown[]) => void) | undefined;
  /** Why what `held` gave cannot be put back, if it cannot. */
  readonly obstacle: ((object: object, held: readonly unknown[]) => string | undefined) | undefined;
  /** For an instance of a derived class. */
  readonly description: Description | undefined;
}

export const NO_KEYS: readonly PropertyKey[] = [];

/** All shapes have the same keys in the same order, which keeps the loops over them fast. */
export function shape({
  keysOf = () => NO_KEYS,
  omitted,
  held,
  seemsSame,
  putBack,
  obstacle,
  description,
}: Partial<Shape>): Shape {
  return { keysOf, omitted, held, seemsSame, putBack, obstacle, description };
}

export interface State extends Kept {
  readonly object: object;
  readonly shape: Shape;
  readonly keys: readonly PropertyKey[];
  /** One for each key, and then what is held. */
  readonly values: readonly unknown[];
}

/** Stands for the value of an accessor, which is code and is never run, and for that of an omitted field. */
const LEFT = /* @__PURE__ */ Symbol("left");

/** The lists of keys that were last seen. Objects of one layout share theirs. */
const layouts: (readonly PropertyKey[])[] = [];
let nextLayout = 0;

function isSameKeys(a: readonly PropertyKey[], b: readonly PropertyKey[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

function valueAt(object: object, key: PropertyKey, { omitted }: Shape): unknown {
  const property = Object.getOwnPropertyDescriptor(object, key)!;
  return "value" in property && !omitted?.has(key) ? property.value : LEFT;
}

/** `before` is the object's last state, if it has one. It is given back where nothing has changed. */
export function readState(object: object, shape: Shape, before: State | undefined): State {
  const own = shape.keysOf(object);
  const held = shape.held?.(object);
  const last = before?.shape === shape && isSameKeys(before.keys, own) ? before : undefined;
  if (last && hasValues(last, held)) return last;
  const shared = own.length === 0 ? NO_KEYS : (last?.keys ?? layouts.find((each) => isSameKeys(each, own)));
  if (!shared && own.length <= 256) layouts[nextLayout++ & 15] = own;
  const keys = shared ?? own;
  // Two equal strings may be two copies, so a value that has not changed is taken from the last state.
  const properties = keys.map((key, at) =>
    last && hasProperty(last, at) ? last.values[at] : valueAt(object, key, shape),
  );
  if (held && before) shareValues(held, before.values, keys.length);
  const values = !held ? properties : keys.length === 0 ? packed(held) : properties.concat(held);
  return {
    holders: 0,
    size: sizeOf(values) + (shared ? 0 : 64 + 8 * keys.length),
    parts: undefined,
    object,
    shape,
    keys,
    values,
  };
}

/** V8 may at any time give each fraction in a list a box, which triples its size. A typed array has all that a state needs of a list. */
function packed(list: unknown[]): readonly unknown[] {
  const isPacked =
    list.length >= 32 && list.every((each) => typeof each === "number") && !list.every((each) => (each | 0) === each);
  return isPacked ? (Float64Array.from(list) as unknown as number[]) : list;
}

/** A state and its list, in bytes. A fraction takes a box of its own, unless all in the list are numbers, and so does a bigint. */
function sizeOf(values: readonly unknown[]): number {
  let fractions = 0;
  let others = 0;
  let bigints = 0;
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (typeof value === "bigint") bigints++;
    if (typeof value !== "number") others++;
    else if ((value | 0) !== value) fractions++;
  }
  return 128 + 8 * values.length + 24 * bigints + (others > 0 ? 16 * fractions : 0);
}

/** Whether an object is still as a state has it. */
export function isCurrent(state: State): boolean {
  const { object, shape, keys } = state;
  return seemsCurrent(state) || (isSameKeys(shape.keysOf(object), keys) && hasValues(state, shape.held?.(object)));
}

export function seemsCurrent({ object, shape, keys, values }: State): boolean {
  return shape.seemsSame?.(object, keys, values, 0, values.length) === true;
}

/** The quick look for an object that has only listed properties. It does not notice a new one that is hidden, or has a symbol as its key. */
export const hasSameListed: QuickLook = (object, keys, values, start, count) => {
  let at = 0;
  for (const key in object) {
    const value = values[start + at];
    if (key !== keys[at] || (value !== LEFT && !Object.is((object as Data)[key], value))) return false;
    at++;
  }
  return at === count;
};

function hasProperty({ object, keys, values }: State, at: number): boolean {
  return values[at] !== LEFT && Object.is((object as Data)[keys[at] as string], values[at]);
}

/** Whether an object that has a state's keys has its values too. `held` is what it holds now. */
function hasValues(state: State, held: readonly unknown[] = NO_KEYS): boolean {
  const { keys, values } = state;
  if (keys.length + held.length !== values.length) return false;
  for (let at = 0; at < keys.length; at++) if (values[at] !== LEFT && !hasProperty(state, at)) return false;
  for (let at = 0; at < held.length; at++) if (!Object.is(held[at], values[keys.length + at])) return false;
  return true;
}

function shareValues(held: unknown[], last: readonly unknown[], start: number): void {
  for (let at = 0; at < held.length && start + at < last.length; at++)
    if (typeof held[at] !== "number" && held[at] === last[start + at]) held[at] = last[start + at];
}

/** The properties to take out of an object, and then those to define. One that has to come back in the middle takes those after it along. */
function changesFor({
  object,
  shape,
  keys,
  values,
}: State): [removed: PropertyKey[], defined: [PropertyKey, unknown][]] {
  const now = shape.keysOf(object).filter((key) => valueAt(object, key, shape) !== LEFT);
  const defined: [PropertyKey, unknown][] = [];
  let [same, isInOrder] = [0, true];
  for (let at = 0; at < keys.length; at++) {
    if (values[at] === LEFT) continue;
    isInOrder &&= now[same] === keys[at];
    if (isInOrder) same++;
    if (!isInOrder || !Object.is((object as Data)[keys[at] as string], values[at]))
      defined.push([keys[at]!, values[at]]);
  }
  return [now.slice(same), defined];
}

/** Why a state cannot be put back, if it cannot. */
export function obstacleTo(state: State): string | undefined {
  const { object, shape, keys, values } = state;
  const own = shape.obstacle?.(object, values.slice(keys.length));
  if (own !== undefined || Array.isArray(object)) return own;
  const [removed, defined] = changesFor(state);
  const canDefine = ([key]: [PropertyKey, unknown]): boolean => {
    const property = removed.includes(key) ? undefined : Object.getOwnPropertyDescriptor(object, key);
    return property ? property.writable === true || property.configurable === true : Object.isExtensible(object);
  };
  const canRemove = (key: PropertyKey): boolean => Object.getOwnPropertyDescriptor(object, key)!.configurable === true;
  return removed.every(canRemove) && defined.every(canDefine) ? undefined : FROZEN;
}

export const FROZEN = "an object has been changed and frozen since this moment";

export function writeState(state: State): void {
  const { object, shape, keys, values } = state;
  shape.putBack?.(object, keys.length > 0 ? values.slice(keys.length) : values);
  const [removed, defined] = changesFor(state);
  for (const key of removed) Reflect.deleteProperty(object, key);
  for (const [key, value] of defined) {
    const isThere = Object.hasOwn(object, key);
    Reflect.defineProperty(
      object,
      key,
      isThere ? { value } : { value, writable: true, enumerable: true, configurable: true },
    );
  }
}
