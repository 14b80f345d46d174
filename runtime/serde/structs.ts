// What the members of a struct need beyond their own types.

import { haveSameContents } from "../values/contents.js";
import { isObject, own, put, type Data } from "../values/data.js";
import { asDict } from "./collections.js";
import { describe, Mismatch, mismatchAt, unexpected, within, type Key } from "./error.js";
import { listOf } from "./leaves.js";
import { member, reporting, REPORTING, type Converter } from "./member.js";
import type { QDict, QObject } from "./qobject.js";

/** Refuses a member whose name is not among `known`. */
export function denyUnknown(dict: Data, known: readonly string[], depth = 0): void {
  for (const name of Object.keys(dict)) {
    if (known.includes(name)) continue;
    const expected = known.length > 0 ? `only the members ${listOf(known).replace(/^one of /, "")}` : "no members";
    const fault = mismatchAt(new Mismatch(expected, `the member ${describe(name)}`, "unknown"), name);
    if (depth !== REPORTING) throw fault;
    if (!reporting.report!.defer(fault)) return;
  }
}

/** The members whose names are not among `taken`. */
export function restOf(dict: Data, taken: readonly string[]): Data {
  const rest: Data = {};
  for (const name of Object.keys(dict)) if (!taken.includes(name)) put(rest, name, dict[name]);
  return rest;
}

/** Converts the members that are not among `taken`, each by the first index signature that has its key. */
export function copyOthers(
  from: Data,
  into: Data,
  taken: readonly string[],
  depth: number,
  signatures: readonly (readonly [item: Converter<unknown>, name?: Converter<unknown>])[],
): void {
  for (const name of Object.keys(from)) {
    const [item] =
      (taken.includes(name) ? undefined : signatures.find(([, check]) => !check || passes(check, name))) ?? [];
    const converted = item && member(item, from[name], name, depth);
    if (converted !== undefined) put(into, name, converted);
  }
}

function passes(check: Converter<unknown>, name: string): boolean {
  try {
    check(name, name, 0);
    return true;
  } catch {
    return false;
  }
}

/** Whether a dictionary has any of these members. */
export function hasAny(dict: Data, names: readonly string[]): boolean {
  return names.some((name) => own(dict, name) !== undefined);
}

/** Adds the members of a flattened field to its holder's. One of `taken` would be read back as another field, so it is refused. */
export function flatten(dict: QDict, part: QObject, taken: readonly string[]): void {
  for (const [name, value] of Object.entries(asDict(part, undefined, 0))) {
    if (taken.includes(name) || Object.hasOwn(dict, name)) unexpected("a name that no other field has", name, name);
    put(dict, name, value);
  }
}

/** Runs a user's conversion, whose failure then has the path. */
export function converting<Result>(key: Key, convert: () => Result): Result {
  try {
    return convert();
  } catch (error) {
    throw within(error, key);
  }
}

/** What a bitfield, a wrapper or a cell holds. */
export function heldValue(holder: unknown, key: Key): unknown {
  const method = isObject(holder) && holder["toSavedValue"];
  return typeof method === "function"
    ? converting(key, () => method.call(holder) as unknown)
    : unexpected("an instance of its class", holder, key);
}

/** Assigns a field of an instance that its constructor may have frozen. There, it has to hold that value already. */
export function assignField(instance: object, name: string, value: unknown): void {
  const held = (instance as Data)[name];
  if (!Reflect.set(instance, name, value) && held !== value && !haveSameContents(held, value) && !reporting.isSpoiled)
    unexpected(`${describe(held)}, which the constructor has stored and frozen`, value, name, "invalid");
}
