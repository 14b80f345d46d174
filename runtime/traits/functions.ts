// A function that a constructor made belongs to its object, so a copy's own stands for the original's.

import { isObject, isPlain, type Data } from "../values/data.js";
import { kindOf } from "../values/kinds.js";

/** Where a constructor left a function. One that it was handed has `undefined`, and stands for no other. */
const places = /* @__PURE__ */ new WeakMap<object, string | undefined>();
/** For a copy's function, the one that it stands for, through any number of copies. */
const firsts = /* @__PURE__ */ new WeakMap<object, unknown>();
const calls = /* @__PURE__ */ new WeakMap<object, unknown[]>();

/** How far into a field its functions are looked for. */
const FUNCTION_DEPTH = 4;

export function partsOf(object: Data): Data {
  const kind = kindOf(object);
  if (kind === "binary") return {};
  return kind === "map" || kind === "set"
    ? { ...[...(object as unknown as Set<unknown>).values()], ...object }
    : object;
}

/** Calls `visit` with each object and function in some values, and the path to it. It gives whether to look inside. */
function eachPart(values: object, visit: (part: object, path: string) => boolean, path = "", depth = 1): void {
  const parts = partsOf(values as Data);
  for (const key of Object.keys(parts)) {
    const part: unknown = Object.getOwnPropertyDescriptor(parts, key)!.value;
    if (Object(part) !== part || !visit(part as object, `${path}.${key}`)) continue;
    if (isObject(part) && depth < FUNCTION_DEPTH && typeof part["clone"] !== "function")
      eachPart(part, visit, `${path}.${key}`, depth + 1);
  }
}

/** Gives each function in some values its place, unless it has one or is among `handed`. */
export function placeFunctions(
  values: object,
  placeOf: (fn: object, path: string) => string,
  handed?: ReadonlySet<object>,
): void {
  eachPart(values, (part, path) => {
    if (typeof part === "function" && places.get(part) === undefined)
      places.set(part, handed?.has(part) ? undefined : placeOf(part, path));
    return !handed?.has(part);
  });
}

/**
 * Ends a constructor that makes functions. `fields` has those that may hold any. `instance` is given where the arguments may decide
 * which functions are made: a copy is then constructed with the same ones.
 */
export function noteFunctions(fields: object, given: ArrayLike<unknown> = [], instance?: object): void {
  const [values, handed] = [Array.from(given), new Set<object>()];
  // An argument may be a whole machine, so only options are looked into any further.
  eachPart(values, (part) => handed.add(part) && (isPlain(part) || values.includes(part)));
  placeFunctions(fields, (_, path) => path, handed);
  if (instance) calls.set(instance, values.map(asOption));
}

/** A constructor may act on an instance, so it is never given the original's. */
function asOption(value: unknown): unknown {
  return !isObject(value) ? value : isPlain(value) ? { ...value } : undefined;
}

/** The arguments that an instance was constructed with, but for the objects among `values`, which are what its fields have now. */
export function argumentsOf(instance: object, values: readonly unknown[]): unknown[] {
  const given = calls.get(instance) ?? [];
  const known = values.map((value, at) => (isObject(value) || isObject(given[at]) ? value : (given[at] ?? value)));
  return [...known, ...given.slice(values.length).map(asOption)];
}

/**
 * Whether two constructors left two functions at the same place. They then count as equal. Those of a subclass that derives nothing
 * have no place, and go by their names.
 */
export function pairTwins(original: unknown, made: unknown): boolean {
  if (typeof original !== "function" || typeof made !== "function") return false;
  const place = places.get(original);
  if (place === undefined ? places.has(original) || places.has(made) : place !== places.get(made)) return false;
  if (original.name !== made.name || original.length !== made.length) return false;
  firsts.set(made, firsts.get(original) ?? original);
  return true;
}

/** Each function of an object, with the one that stands for it in a copy which has just been constructed. */
export function twinsIn(original: object, copy: object): [object, object][] {
  const pairs: [object, object][] = [];
  (function visit(theirs: unknown, own: unknown, depth: number): void {
    if (typeof theirs === "function" && typeof own === "function") pairs.push([theirs, own]);
    if (!isObject(theirs) || !isObject(own) || theirs === own || depth === FUNCTION_DEPTH) return;
    if (depth > 0 && typeof own["clone"] === "function") return;
    const [from, to] = [partsOf(theirs), partsOf(own)];
    for (const key of Object.keys(to)) visit(from[key], to[key], depth + 1);
  })(original, copy, 0);
  const byPlace = new Map(pairs.map(([, own]) => [places.get(own), own]));
  return pairs.flatMap(([theirs, own]) => {
    // It may have moved since its constructor ran.
    const twin = [own, places.get(theirs) && byPlace.get(places.get(theirs))].find((each) => pairTwins(theirs, each));
    return twin ? [[theirs, twin] as [object, object]] : [];
  });
}

/** Whether two values are one function, or stand for one. */
export function areTwins(a: unknown, b: unknown): boolean {
  return typeof a === "function" && typeof b === "function" && (firsts.get(a) ?? a) === (firsts.get(b) ?? b);
}
