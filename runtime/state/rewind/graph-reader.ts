// Reads the state of each object that a root reaches, nearest first.

import type { Binary } from "../../values/data.js";
import { subjectOf } from "../description.js";
import type { Saver } from "../saver.js";
import type { Place } from "../walk.js";
import { BINARY, shapeOf } from "./shapes.js";
import { isCurrent, readState, shape, type State } from "./state.js";

/** For an object that is reached and not entered: the platform's, and one that `leave` names. */
const OPAQUE = /* @__PURE__ */ shape({});
const LEFT = /* @__PURE__ */ shape({});

export function isReference(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

/**
 * Most moments have the objects of the last, in the same order. So the reader follows the last list, and searches the graph only from
 * the first object whose references have changed. An owner comes before its parts, so no hook runs for an object that has gone.
 */
export function readGraph(
  saver: Saver,
  leave: ((object: object) => boolean) | undefined,
  last: readonly State[],
): { states: State[]; binaries: Binary[] } {
  const states = last.slice();
  const binaries: Binary[] = [];
  let current = saver.root;

  function stateOf(object: object, before: State | undefined): State {
    current = object;
    const isLeft = leave !== undefined && object !== saver.root && typeof object !== "function" && leave(object);
    const kind = isLeft ? LEFT : before && before.shape !== LEFT ? before.shape : (shapeOf(object) ?? OPAQUE);
    const { description } = kind;
    if (kind === BINARY) binaries.push(object as Binary);
    if (description && !description.save) saver.open(subjectOf(object), description);
    return before?.shape === kind && isCurrent(before) ? before : readState(object, kind, before);
  }

  try {
    for (let at = 0; at < states.length; at++) {
      const before = states[at]!;
      const state = stateOf(before.object, before);
      if (state !== before) states[at] = state;
      if (state !== before && !hasSameReferences(state, before)) states.length = at + 1;
      else if (at === last.length - 1) return { states, binaries };
    }
    const objects = [saver.root];
    const found = new Set(objects);
    const earlier = new Earlier(last, states.length);
    for (let at = 0; at < objects.length; at++) {
      const { values } = (states[at] ??= stateOf(objects[at]!, earlier.find(objects[at]!)));
      for (let index = 0; index < values.length; index++) {
        const value = values[index];
        if (isReference(value) && found.size < found.add(value).size) objects.push(value);
      }
    }
    return { states, binaries };
  } catch (error) {
    saver.place = placeOf(current, states);
    throw error;
  }
}

/** So many objects are read anew before all of the last moment's are put into a map. */
const MAX_MISSES = 32;

/** Finds an object's last state. That is most often just after the one that was found before it. */
class Earlier {
  #misses = 0;
  #places: Map<object, number> | undefined;

  constructor(
    private readonly states: readonly State[],
    private next: number,
  ) {}

  find(object: object): State | undefined {
    const { states, next } = this;
    let at = next;
    while (at < next + 4 && states[at]?.object !== object) at++;
    if (at === next + 4) at = ++this.#misses > MAX_MISSES ? this.#placeOf(object) : -1;
    if (at >= 0) this.next = at + 1;
    return states[at];
  }

  #placeOf(object: object): number {
    if (!this.#places) {
      this.#places = new Map();
      for (let at = 0; at < this.states.length; at++) this.#places.set(this.states[at]!.object, at);
    }
    return this.#places.get(object) ?? -1;
  }
}

function hasSameReferences({ values: a }: State, { values: b }: State): boolean {
  for (let at = 0; at < a.length || at < b.length; at++)
    if (a[at] !== b[at] && (isReference(a[at]) || isReference(b[at]))) return false;
  return true;
}

/** The way to an object, for a message. Its owner is the first state that has it. */
function placeOf(object: object, states: readonly State[]): Place | undefined {
  const owners = new Map<unknown, readonly [owner: State, index: number]>();
  for (const state of states)
    state.values.forEach((value, index) => owners.has(value) || owners.set(value, [state, index]));
  const steps: (string | number)[] = [];
  for (let inner = object; inner !== states[0]?.object && owners.has(inner);) {
    const [{ object: outer, keys }, index] = owners.get(inner)!;
    steps.push(Array.isArray(outer) && keys.length === 0 ? index : String(keys[index] ?? "…"));
    inner = outer;
  }
  return steps.reduceRight<Place | undefined>(
    (parent, key) => ({ key, parent, value: undefined, depth: 0 }),
    undefined,
  );
}
