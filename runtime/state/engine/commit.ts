// The last part of a load: the hooks and the writes. Nothing before it has changed a live object.

import { withBql } from "../../cells/bql.js";
import { isSame, type Data } from "../../values/data.js";
import { subjectOf } from "../description.js";
import { refuse } from "../invalid-error.js";
import { DROP, ranked, type Ranked, type SavedAs } from "../wire/transparent.js";
import { writeData } from "./data.js";
import { ABSENT, BOUND, CHANGED, HOST, type Graph } from "./graph.js";
import type { Load } from "./load.js";

/** What the graph's `numbers` say of a node while the order of the hooks is worked out. */
const WANTED = 1;
const SEEN = 2;

type HookName = "validateMigratedState" | "preLoad" | "postLoad";
type Hook = (...values: unknown[]) => void;
type Hooks = Partial<Record<HookName, Hook>>;

/** `sources` has what each `validateMigratedState` is shown. */
export function commit(load: Load, sources: ReadonlyMap<number, Data> | undefined): void {
  const { graph } = load;
  const [entered, left] = load.ordered.length > 1 ? inOwnersOrder(load) : [load.ordered, load.ordered];
  if (sources) callHooks(load, left, "validateMigratedState", sources);
  if (load.growth) return load.growth.forEach((grow) => grow());
  const droppable = ranked.exist && graph.lives[0] === load.root ? unloadedRanked(load) : [];
  callHooks(load, entered, "preLoad");

  const hasSetter = writeAll(load);
  for (const write of load.writes) write();
  for (const node of hasSetter) callSetters(load, node);
  let isRanked = false;
  for (const node of left) {
    if (graph.kinds[node] !== "instance") isRanked ||= Boolean(graph.heads[node]);
    else if (graph.layoutOf(node).hasOwnSetter) callSetters(load, node);
  }
  for (const node of isRanked ? byRank(graph, left) : left) finish(load, node);
  load.owners.afterWrites?.();
  const kept = droppable.length > 0 ? load.owners.reachable() : undefined;
  for (const each of droppable) if (!kept!.has(each)) (each as Ranked)[DROP]();
  callHooks(load, left, "postLoad");
}

function byRank({ kinds, heads }: Graph, nodes: readonly number[]): number[] {
  const rankOf = (node: number): number => (kinds[node] === "holder" && (heads[node] as number | undefined)) || 0;
  return nodes.toSorted((a, b) => rankOf(a) - rankOf(b));
}

/** The machine's timers that take no saved state. The load drops those that it then no longer has. */
function unloadedRanked({ graph, owners }: Load): object[] {
  const isLoaded = (each: object): boolean => graph.lives[graph.identity.find(each)] === each;
  return [...owners.reachable()].filter((each) => DROP in each && !isLoaded(each));
}

/** Writes the instances' plain fields and the arrays' elements, and then the other data. Gives the instances whose setters may run in any order. */
function writeAll(load: Load): number[] {
  const { graph, bound } = load;
  const { kinds, order, flags, numbers } = graph;
  const hasSetter: number[] = [];
  let [at, others] = [0, 0];
  try {
    for (; at < bound; at++) {
      const node = order[at]!;
      if ((flags[node]! & CHANGED) === 0) continue;
      if (!swap(load, node)) continue;
      if (kinds[node] === "instance") hasSetter.push(node);
      else numbers[others++] = node;
    }
  } catch (error) {
    // To ask of each property whether it can be written would take longer than all of the load.
    while (at-- > 0) if (flags[order[at]!]! & CHANGED) swap(load, order[at]!);
    throw error;
  }
  writeOthers(graph, others);
  return hasSetter.reverse();
}

function writeOthers(graph: Graph, count: number): void {
  for (let at = count - 1; at >= 0; at--) writeData(graph, graph.numbers[at]!);
}

/**
 * Writes what may turn out to be read-only, and leaves what that had in the slots. So a second call takes the writes back. Gives whether
 * more is left to write.
 */
function swap(load: Load, node: number): boolean {
  const { kinds, heads, lives, sizes } = load.graph;
  if (kinds[node] === "instance") return swapFields(load, node);
  if (kinds[node] !== "array" || heads[node] !== undefined) return true;
  const array = lives[node] as unknown[];
  const { length } = array;
  if (length !== sizes[node] && !Reflect.set(array, "length", length)) {
    load.lookAt(node);
    refuse("the length of this array cannot be written, and the save has another");
  }
  swapElements(load, node, Math.min(length, sizes[node]!));
  return length !== sizes[node];
}

/** `ABSENT` stands for a hole that has been filled. */
function swapElements(load: Load, node: number, count: number): void {
  const { graph } = load;
  const array = graph.lives[node] as unknown[];
  const start = graph.starts[node]!;
  let index = 0;
  try {
    for (; index < count; index++) {
      const old = array[index];
      const value = graph.loaded(start + index);
      const isHole = old === undefined && !(index in array);
      if (!isHole && isSame(old, value)) continue;
      if (typeof value === "symbol" && value === ABSENT) Reflect.deleteProperty(array, index);
      else array[index] = value;
      graph.set(start + index, isHole ? ABSENT : old);
    }
  } catch (error) {
    swapElements(load, node, index);
    load.lookAt(node, start + index);
    throw error;
  }
}

function swapFields(load: Load, node: number): boolean {
  const { values, starts, refs, lives } = load.graph;
  const { steps, listed, hasSetter, hasOwnSetter } = load.graph.layoutOf(node);
  const self = load.selfOf(node);
  const start = starts[node]!;
  let index = 0;
  try {
    // V8 reads a property fastest in a loop over the object's own keys.
    for (const key in self) {
      if (index === listed.length || key !== listed[index]) break;
      const old = self[key];
      const inner = refs[start + index]!;
      const value = inner < 0 ? values[start + index] : lives[inner];
      if (inner < 0 ? !isSame(old, value) && (typeof value !== "symbol" || value !== ABSENT) : old !== value) {
        self[key] = value;
        values[start + index] = old;
        if (inner >= 0) refs[start + index] = -1;
      }
      index++;
    }
    for (; index < steps.length; index++) {
      const { name, set, get, role } = steps[index]!;
      const value = load.graph.loaded(start + index);
      if (set !== undefined || role === "presence" || (typeof value === "symbol" && value === ABSENT)) continue;
      const old = get ? get(self) : self[name];
      if (!isSame(old, value)) self[name] = value;
      load.graph.set(start + index, old);
    }
  } catch (error) {
    for (let rest = index; rest < steps.length; rest++) load.graph.set(start + rest, ABSENT);
    swapFields(load, node);
    load.lookAt(node, start + index);
    throw error;
  }
  return hasSetter && !hasOwnSetter;
}

function callSetters(load: Load, node: number): void {
  const { graph } = load;
  if (!graph.has(node, CHANGED)) return;
  const self = load.selfOf(node);
  for (const [index, { name, get, set }] of graph.layoutOf(node).steps.entries()) {
    const value = graph.loaded(graph.starts[node]! + index);
    load.lookAt(node, graph.starts[node]! + index);
    if (set && value !== ABSENT && !Object.is(get ? get(self) : self[name], value)) set(self, value as never);
  }
}

/** Hands an object that takes its state through a method that state. */
function finish(load: Load, node: number): void {
  const { graph } = load;
  const live = graph.lives[node];
  load.lookAt(node);
  if (graph.kinds[node] === "holder") {
    const value = graph.loaded(graph.starts[node]!);
    if (value !== HOST) withBql(() => (live as SavedAs<unknown>).loadSavedValue(value));
    return;
  }
  const { description } = graph.layoutOf(node);
  description.restore?.(
    subjectOf(live),
    load.selfOf(node),
    load.reader.versionsOf(node)?.get(description) ?? description.version,
  );
}

function callHooks(load: Load, nodes: readonly number[], name: HookName, sources?: ReadonlyMap<number, Data>): void {
  const { graph } = load;
  for (let at = 0; at < nodes.length; at++) {
    const node = nodes[at]!;
    if (graph.kinds[node] !== "instance") continue;
    const hooks = (graph.layoutOf(node).description.hooks ?? subjectOf(graph.lives[node])) as Hooks;
    const hook =
      name === "postLoad" ? hooks.postLoad : name === "preLoad" ? hooks.preLoad : hooks.validateMigratedState;
    if (hook) callHook(load, node, name, hook, sources?.get(node));
  }
}

function callHook(load: Load, node: number, name: HookName, hook: Hook, source: Data | undefined): void {
  const { description } = load.graph.layoutOf(node);
  const object = subjectOf(load.graph.lives[node]);
  const { levels } = description;
  // The version is that of the class that declares the hook.
  let at = 0;
  while (at < levels.length - 1 && (levels[at]!.type.prototype as Data)[name] !== hook) at++;
  const version = load.reader.versionsOf(node)?.get(levels[at]!) ?? levels[at]!.version;
  load.lookAt(node);
  withBql(() =>
    name === "postLoad" ? hook.call(object, version) : source ? hook.call(object, source, version) : hook.call(object),
  );
}

/** The ordered nodes with each owner before its parts, and with each after them. */
function inOwnersOrder({ graph, owners, bound, ordered }: Load): [entered: number[], left: number[]] {
  const { starts, sizes, refs, order, numbers } = graph;
  const entered: number[] = [];
  const left: number[] = [];
  /** Two entries for each: the node, and its next slot. */
  const stack: number[] = [];
  let top = -2;
  for (let node = 0; node < graph.count; node++) numbers[node] = 0;
  for (const node of ordered) numbers[node] = WANTED;
  for (let next = order[0]!, stray = 1; next >= 0 || top >= 0;) {
    if (next >= 0) {
      if (numbers[next] === WANTED) entered.push(next);
      numbers[next]! |= SEEN;
      stack[(top += 2)] = next;
      stack[top + 1] = starts[next]!;
      next = -1;
    }
    const node = stack[top]!;
    if (stack[top + 1]! < starts[node]! + sizes[node]!) {
      const inner = refs[stack[top + 1]!++]!;
      if (inner >= 0 && numbers[inner]! < SEEN && graph.has(inner, BOUND) && owners.isOwner(node, inner)) next = inner;
    } else if (top === 0 && stray < bound) {
      // Wiring that has left its home is no longer among its owner's values.
      if (numbers[order[stray++]!]! < SEEN) next = order[stray - 1]!;
    } else {
      if (numbers[node]! & WANTED) left.push(node);
      top -= 2;
    }
  }
  return [entered, left];
}
