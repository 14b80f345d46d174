// Reads the state of each object that a root reaches, nearest first.

import type { Binary } from "../../values/data.js";
import { subjectOf } from "../description.js";
import { isReference } from "../engine/kinds.js";
import { romsIn } from "../memory/roms.js";
import type { Saver } from "../saver.js";
import type { Place } from "../walk.js";
import type { WasmMemory } from "../memory/wasm.js";
import { follow, visit, type Latest } from "./latest.js";
import type { Memories } from "./memory.js";
import type { Changes } from "./rows.js";
import { isBinary, shapeOf, WASM } from "./shapes.js";
import { readState, seemsCurrent, shape, type Shape, type State } from "./state.js";

/** For an object that is reached and not entered: the platform's, and one that `leave` names. */
const OPAQUE = /* @__PURE__ */ shape({});
const LEFT = /* @__PURE__ */ shape({});

/**
 * Most moments have the objects of the last, in the same order. So the reader follows the last order, and searches the graph only from
 * the first object whose references have changed. An owner comes before its parts, so no hook runs for an object that has gone.
 */
export function readGraph(
  saver: Saver,
  leave: ((object: object) => boolean) | undefined,
  latest: Latest,
): { readonly changes: Changes } & Memories {
  const { states: last } = latest;
  const changes = new Map<number, State | undefined>();
  let { order } = latest;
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

  /** Gives the object's new state, if it has changed. */
  function read(index: number, object = last[index]!.object): State | undefined {
    const before = last[index];
    const kind = open(object, before?.shape);
    const state = before?.shape === kind && seemsCurrent(before) ? before : readState(object, kind, before);
    if (state === before) return undefined;
    changes.set(index, state);
    return state;
  }

  /** Goes through the last moment's objects. Gives the place of the first that has other references by now. */
  function goThroughLast(): number {
    // What `leave` says of an object may change.
    const next = (from: number): number => (leave ? from : latest.nextToRead(from, false));
    let place = next(0);
    for (; place < order.length; place = next(place + 1)) {
      const state = read(order[place]!);
      if (state && !hasSameReferences(state, last[order[place]!]!)) break;
    }
    return place;
  }

  /** Finds the order again, and reads the objects in it from a place on. */
  function search(from: number): void {
    const isFound = new Uint8Array(last.length);
    const newcomers = new Set<object>();
    const waiting: object[] = [];
    let [free, taken] = [-1, 0];
    const meet = (object: object): void => {
      const index = latest.indexOf(object);
      if (index !== undefined) visit(index, isFound, order);
      else if (newcomers.size < newcomers.add(object).size) {
        while (last[++free]);
        order.push(free);
        waiting.push(object);
      }
    };
    order = [];
    meet(saver.root);
    for (let place = 0; place < order.length; place++) {
      const index = order[place]!;
      let state: State | undefined;
      if (last[index] === undefined) state = read(index, waiting[taken++]);
      else if (place < from) state = changes.get(index);
      else if (leave ?? latest.needsReading(index, false)) state = read(index);
      if (state === undefined) follow(latest.links[index]!, isFound, order);
      else for (const value of state.values) if (isReference(value)) meet(value);
    }
    for (const index of latest.order) if (isFound[index] === 0) changes.set(index, undefined);
  }

  try {
    const place = goThroughLast();
    if (place < order.length || order.length === 0) search(place + 1);
    return { changes, ...memories };
  } catch (error) {
    const states = latest.after(changes);
    saver.place = placeOf(
      current,
      order.flatMap((index) => states[index] ?? []),
    );
    throw error;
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
