import { isObject, isPlain, own, put, type Data } from "../values/data.js";
import { asDict } from "./collections.js";
import { giveUp, Mismatch, unexpected, within, type Key } from "./error.js";
import { listOf } from "./leaves.js";
import { member, reporting, REPORTING, type Converter } from "./member.js";
import { ABSENT, reading } from "./mode.js";
import type { QDict, QObject } from "./qobject.js";
import { converting, flatten } from "./structs.js";

/** How often one object may be tried. In a recursive union, trials can otherwise double with each level. */
const MAX_TRIALS = 256;

/** Past this many trials of one object, the first member that fits is taken without a look at the others. */
const MAX_COMPARED = 16;

/** For the outermost union that is being tried: how often each object inside it has been. */
let trials: Map<unknown, number> | undefined;

/** A member of a union, the keys that a dictionary has to have for it, and all that it takes where those are fixed. */
export type Candidate = readonly [convert: Converter<unknown>, required?: readonly string[], known?: readonly string[]];

/** What the members that fit make of a value. Nothing that one of them keeps is lost to another that comes before it. */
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
  // One that has all the keys comes before one that would leave some out.
  const keys = isObject(value) && isPlain(value) ? Object.keys(value).filter((name) => value[name] !== undefined) : [];
  const lacks = ([, , known]: Candidate): number => (known ? keys.filter((name) => !known.includes(name)).length : 0);
  if (possible.every(([, , known]) => known)) possible.sort((a, b) => lacks(a) - lacks(b));
  const outer = trials;
  const { mode } = reading;
  trials ??= new Map();
  // A member that does not fit has to throw.
  if (mode === "probing") reading.mode = "exact";
  try {
    const count = isObject(value) ? (trials.get(value) ?? 0) + 1 : 0;
    if (count > 0) trials.set(value, count);
    if (count > MAX_TRIALS)
      giveUp("a value that tells its member of the union", "one that is too ambiguous: give the union a tag", key);
    let result: unknown;
    const [winners, failures]: [Candidate[], Mismatch[]] = [[], []];
    for (const candidate of possible) {
      try {
        const converted =
          depth === REPORTING ? reporting.report!.trial(candidate[0], value, key) : candidate[0](value, key, depth);
        result = winners.push(candidate) === 1 ? converted : merged(result, converted);
        if (count > MAX_COMPARED || sizeOf(result) >= sizeOf(value)) return result as Value;
      } catch (error) {
        if (!(error instanceof Mismatch) || error.code === "limit") throw error;
        failures.push(error);
      }
    }
    // A member that has a key, and refused its value, is not got round by one that does not know the key.
    const refusal = failures.find(({ keys: path }) =>
      winners.every(
        ([, , known]) =>
          typeof path.at(-2) === "string" &&
          known?.includes(path.at(-2) as string) === false &&
          own(value as Data, path.at(-2) as string) !== undefined,
      ),
    );
    if (refusal && winners.length > 0) throw refusal;
    if (winners.length > 0) return result as Value;
  } finally {
    trials = outer;
    reading.mode = mode;
  }
  return unexpected(expected, value, key, "union");
}

/** How many values there are in one, itself included. */
function sizeOf(value: unknown): number {
  // A member that no type has may hold a cycle.
  const seen = new Set<unknown>();
  const parts = [value];
  for (const part of parts) {
    if (!isObject(part) || seen.has(part)) continue;
    seen.add(part);
    const isCollection = "size" in part && Symbol.iterator in part;
    for (const each of isCollection ? (part as unknown as Set<unknown>).values() : Object.values(part))
      if (each !== undefined) parts.push(each);
  }
  return parts.length;
}

/** All that two members of a union have made of one value. */
function merged(first: unknown, second: unknown): unknown {
  if (!isObject(first) || !isObject(second)) return first === undefined ? second : first;
  if (Array.isArray(first) && Array.isArray(second)) return first.map((each, index) => merged(each, second[index]));
  if (!isPlain(first) || !isPlain(second)) return sizeOf(second) > sizeOf(first) ? second : first;
  for (const name of Object.keys(second)) put(first, name, merged(own(first, name), second[name]));
  return first;
}

/** Refuses a dictionary whose `tag` is none of `known`. A newer program's is passed on as it is. */
export function unknownTag<Value = never>(dict: Data, key: Key, tag: string, known: readonly unknown[]): Value {
  if (reading.mode === "open" && typeof own(dict, tag) === "string") return dict as Value;
  if (reading.mode === "open" && own(dict, tag) === undefined) return { ...dict, [tag]: ABSENT } as Value;
  return converting(key, () => unexpected(listOf(known), own(dict, tag), tag, "choice"));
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
  convert: Converter<Value>,
): Value {
  const dict = asDict(value, key, depth);
  try {
    return member(convert, own(dict, content), content, depth + 1);
  } catch (error) {
    throw within(error, key);
  }
}
