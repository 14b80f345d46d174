import { isObject, own, put, type Data } from "../migration/values.js";
import { asDict, type Converter } from "./collections.js";
import { giveUp, Mismatch, unexpected, within, type Key } from "./error.js";
import { listOf } from "./leaves.js";
import { reading } from "./mode.js";
import type { QDict, QObject } from "./qobject.js";
import { converting, flatten } from "./structs.js";

/** How often one object may be tried. In a recursive union, trials can otherwise double with each level. */
const MAX_TRIALS = 256;

/** For the outermost union that is being tried: how often each object inside it has been. */
let trials: Map<unknown, number> | undefined;

/** A member of a union, and the keys that a dictionary has to have for it. */
export type Candidate = readonly [convert: Converter<unknown>, required?: readonly string[]];

/** What the first member that fits makes of a value. */
export function firstOf<Value = never>(
  value: unknown,
  key: Key,
  depth: number,
  expected: string,
  candidates: readonly Candidate[],
): Value {
  const possible = candidates.filter(([, required = []]) =>
    required.every((name) => isObject(value) && value[name] !== undefined),
  );
  // With one left, its own failure says the most.
  if (possible.length === 1) return possible[0]![0](value, key, depth) as Value;
  const outer = trials;
  trials ??= new Map();
  try {
    const count = isObject(value) ? (trials.get(value) ?? 0) + 1 : 0;
    if (count > 0) trials.set(value, count);
    if (count > MAX_TRIALS)
      giveUp("a value that tells its member of the union", "one that is too ambiguous: give the union a tag", key);
    for (const [convert] of possible) {
      try {
        return convert(value, key, depth) as Value;
      } catch (error) {
        if (!(error instanceof Mismatch) || error.final) throw error;
      }
    }
  } finally {
    trials = outer;
  }
  return unexpected(expected, value, key);
}

/** Refuses a dictionary whose `tag` is none of `known`. A newer program's is passed on as it is. */
export function unknownTag<Value = never>(dict: Data, key: Key, tag: string, known: readonly unknown[]): Value {
  if (reading.mode === "open" && typeof own(dict, tag) === "string") return dict as Value;
  return converting(key, () => unexpected(listOf(known), own(dict, tag), tag));
}

/** A member of a union, with its tag beside its own members, or beside its `content`. */
export function withTag(tag: string, name: unknown, member: QObject, content?: string): QDict {
  const dict: QDict = {};
  put(dict, tag, name);
  if (content === undefined) flatten(dict, member, []);
  else put(dict, content, member);
  return dict;
}

/** Reads the member that stands under `content`. */
export function readContent<Value>(
  value: unknown,
  key: Key,
  depth: number,
  content: string,
  member: Converter<Value>,
): Value {
  const dict = asDict(value, key, depth);
  try {
    return member(own(dict, content), content, depth + 1);
  } catch (error) {
    throw within(error, key);
  }
}
