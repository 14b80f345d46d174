// Reads the state of each object that a root reaches, nearest first.

import type { Binary } from "../../values/data.js";
import { subjectOf } from "../description.js";
import { isReference } from "../engine/kinds.js";
import { romsIn } from "../memory/roms.js";
import type { Saver } from "../saver.js";
import type { Place } from "../walk.js";
import type { WasmMemory } from "../memory/wasm.js";
import type { Latest } from "./latest.js";
import type { Memories } from "./memory.js";
import type { Changes } from "./rows.js";
import { isBinary, shapeOf, WASM } from "./shapes.js";
import { readState, seemsCurrent, shape, type Shape, type State } from "./state.js";

/** For an object that is reached and not entered: the platform's, and one that `leave` names. */
const OPAQUE = /* @__PURE__ */ shape({});
const LEFT = /* @__PURE__ */ shape({});

/**
 * Most moments have the objects of the last, in the same order. So the reader follows the last list, and searches the graph only from
 * the first object whose references have changed. An owner comes before its parts, so no hook runs for an object that has gone.
 */
export function readGraph(
  saver: Saver,
  leave: ((object: object) => boolean) | undefined,
  latest: Latest,
): Changes & Memories {
  const last = latest.states;
  const come: [number, State][] = [];
  let states: State[] | undefined;
  const memories: Memories = { binaries: [], roms: [], wasm: [] };
  let current = saver.root;

  /** Starts on an object, and gives its shape. `known` is the one that it had. */
  function open(object: object, known: Shape | undefined): Shape {
    current = object;
    const isLeft = leave !== undefined && object !== saver.root && typeof object !== "function" && leave(object);
    const kind = isLeft ? LEFT : known && known !== LEFT ? known : (shapeOf(object) ?? OPAQUE);
    const { description } = kind;
    if (isBinary(kind)) memories.binaries.push(object as Binary);
    if (kind === WASM) memories.wasm.push(object as WasmMemory);
    if (description?.allFields.some(({ rom }) => rom)) memories.roms.push(...romsIn(object));
    if (description && !description.save) saver.open(subjectOf(object), description);
    return kind;
  }

  function stateOf(object: object, before: State | undefined): State {
    const kind = open(object, before?.shape);
    return before?.shape === kind && seemsCurrent(before) ? before : readState(object, kind, before);
  }

  /** Goes through the last moment's objects. Gives the index of the first that has other references by now. */
  function follow(): number {
    // What `leave` says of an object may change.
    const next = (from: number): number => (leave ? from : latest.nextToRead(from, false));
    let at = next(0);
    for (; at < last.length; at = next(at + 1)) {
      const state = stateOf(last[at]!.object, last[at]);
      if (state === last[at]) continue;
      come.push([at, state]);
      if (!hasSameReferences(state, last[at]!)) break;
    }
    return at;
  }

  /** Adds the states of all further objects to the first ones. */
  function search(first: State[]): void {
    const objects = [saver.root];
    const found = new Set(objects);
    const earlier = new Earlier(last, first.length);
    for (let at = 0; at < objects.length; at++) {
      if (at === first.length) {
        const state = (first[at] = stateOf(objects[at]!, earlier.find(objects[at]!)));
        if (state !== last[at]) come.push([at, state]);
      }
      const { values } = first[at]!;
      for (let index = 0; index < values.length; index++) {
        const value = values[index];
        if (isReference(value) && found.size < found.add(value).size) objects.push(value);
      }
    }
  }

  try {
    const changed = follow();
    if (changed < last.length || last.length === 0) search((states = latest.after({ length: changed + 1, come })));
    return { length: (states ?? last).length, come, ...memories };
  } catch (error) {
    saver.place = placeOf(current, states ?? latest.after({ length: last.length, come }));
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
