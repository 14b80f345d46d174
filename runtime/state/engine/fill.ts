// The second part of a load: puts into each slot the value that it is to have. A new object is filled at once. A live one is only
// looked at, so that nothing can stop the writes later.

import { indexesOf, isSame, isSameList, put, type Data } from "../../values/data.js";
import { readField, subjectOf, writeField } from "../description.js";
import { refuse } from "../invalid-error.js";
import { checkNoExtras } from "./checks.js";
import { ABSENT, BARE, CHANGED, KEPT, LOCKED, MADE, NAMED, PARTIAL, READY, type Graph, type Kind } from "./graph.js";
import { dataKeysOf, isData, isGetter } from "./kinds.js";
import type { Load } from "./load.js";

const FROZEN = "this object is frozen, and the save has another state for it";

export class Filler {
  readonly #graph: Graph;

  constructor(readonly load: Load) {
    this.#graph = load.graph;
  }

  /** Marks the nodes whose live objects are to be written. The parts of a node come before it, so what is made from them finds them whole. */
  run(): void {
    const { load } = this;
    const graph = this.#graph;
    for (const [slot, value] of load.converted ?? []) graph.set(slot, value);
    const { order, kinds, flags, refs, lives, values, starts, sizes } = graph;
    for (let at = load.bound - 1; at >= 0; at--) {
      const node = order[at]!;
      const kind = kinds[node]!;
      if (flags[node]! & (KEPT | READY) || (kind !== "instance" && !hasSlotsToFill(graph, node))) continue;
      for (let slot = starts[node]!, end = slot + sizes[node]!; slot < end; slot++) {
        const inner = refs[slot]!;
        if (inner >= 0) values[slot] = (!(flags[inner]! & PARTIAL) && lives[inner]) || this.resolve(node, slot);
      }
      if (kind !== "instance" || flags[node]! & (MADE | LOCKED) || graph.layoutOf(node).hasOpen || load.selves)
        this.#prepare(node, kind);
      else flags[node]! |= CHANGED;
    }
    for (const node of load.frozen ?? []) Object.freeze(graph.lives[node]);
  }

  #prepare(node: number, kind: Kind): void {
    const { load } = this;
    const graph = this.#graph;
    load.lookAt(node);
    if (kind === "object" && !load.owners.wiredOf(node) && !graph.has(node, NAMED)) checkNoExtras(graph, node);
    load.owners.keepHosts?.(node);
    if (graph.has(node, MADE)) this.#fillNew(node);
    else if (kind !== "holder" && this.#mayChange(node)) graph.mark(node, CHANGED);
    // A collection that has just these entries already has no key twice.
    if ((kind === "map" || kind === "set") && graph.has(node, MADE | CHANGED)) this.#checkKeys(node);
  }

  /** The loaded value of a slot. */
  resolve(holder: number, slot: number): unknown {
    const graph = this.#graph;
    const node = graph.refs[slot]!;
    if (node < 0) return graph.values[slot];
    if (graph.has(node, PARTIAL) && graph.kinds[holder] === "instance") return this.#partial(holder, node);
    return graph.lives[node] ?? this.#makeFor(holder, slot, node);
  }

  #makeFor(holder: number, slot: number, node: number): unknown {
    this.load.lookAt(holder, slot);
    return this.load.owners.valueOf(node, (at) => this.resolve(node, at));
  }

  /** The field keeps its sequence. A binary's start is written as all memory is. */
  #partial(holder: number, node: number): symbol {
    const live = readField(this.load.selfOf(holder), this.#graph.steps[node]!);
    if (Array.isArray(live) && Object.isFrozen(live)) refuse(FROZEN);
    if (Array.isArray(live)) this.load.writes.push(() => void Object.assign(live, this.#graph.lives[node]));
    return ABSENT;
  }

  #checkKeys(node: number): void {
    const { values, starts, sizes, kinds } = this.#graph;
    const width = kinds[node] === "map" ? 2 : 1;
    const keys = new Set();
    for (let slot = starts[node]!; slot < starts[node]! + sizes[node]!; slot += width) keys.add(values[slot]);
    if (keys.size * width < sizes[node]!) refuse("a key is repeated");
  }

  #fillNew(node: number): void {
    const graph = this.#graph;
    if (graph.has(node, BARE)) return this.#fillBare(node);
    writeData(graph, node);
    const live = this.load.keepable?.get(node);
    if (live && !this.load.owners.isTakenByOther(live, node) && hasValues(graph, node, live)) graph.lives[node] = live;
  }

  #fillBare(node: number): void {
    const graph = this.#graph;
    const self = this.load.selfOf(node);
    const { steps } = graph.layoutOf(node);
    for (let index = 0, slot = graph.starts[node]!; index < steps.length; index++, slot++) {
      const step = steps[index]!;
      const value = graph.values[slot];
      if (step.role === "presence" || (value === ABSENT && step.role === "rest")) continue;
      if (value === ABSENT)
        refuse(
          "the save lacks this field, and only a constructor can give it a value: give the field that holds this object a `factory`",
          step.name,
        );
      // A field that may hold a method needs no property of its own for that.
      const isNeeded =
        step.role === "field"
          ? value !== undefined || !step.field.optional
          : value !== readField(self, step) || !(step.name in self);
      if (isNeeded) writeField(self, step, value);
    }
  }

  /** Whether a live object may have to be written to. Refuses one that has to, and cannot be. */
  #mayChange(node: number): boolean {
    const graph = this.#graph;
    const kind = graph.kinds[node];
    const live = graph.lives[node]!;
    if (kind === "object") return this.#checkProperties(node, live as Data);
    if (kind === "instance")
      return !(graph.has(node, LOCKED) || this.load.selves?.has(node)) || this.#checkFields(node, live);
    if (kind === "array" && !graph.has(node, LOCKED) && !graph.keys[node]) return true;
    if (hasValues(graph, node, live)) return false;
    if (kind !== "array" || !graph.has(node, LOCKED)) return true;
    if (Object.isFrozen(live)) refuse(FROZEN);
    return (
      (!graph.keys[node] && (live as unknown[]).length === graph.sizes[node] && !indexesOf(live as unknown[])) ||
      refuse("this array is sealed, and the save has other elements for it")
    );
  }

  #checkFields(node: number, live: object): true {
    const graph = this.#graph;
    for (const [index, step] of Object.isFrozen(subjectOf(live)) ? graph.layoutOf(node).steps.entries() : []) {
      const value = graph.values[graph.starts[node]! + index];
      if (
        step.role !== "presence" &&
        !step.set &&
        value !== ABSENT &&
        !Object.is(value, readField(this.load.selfOf(node), step))
      )
        refuse(FROZEN);
    }
    return true;
  }

  #checkProperties(node: number, live: Data): boolean {
    const graph = this.#graph;
    const keys = graph.keys[node] as string[];
    let isChanged = !hasKeys(graph, node, live);
    if (isChanged && graph.has(node, LOCKED)) refuse("this object is sealed, and the save has other keys for it");
    for (let index = 0; index < keys.length; index++) {
      if (Object.is(live[keys[index]!], graph.values[graph.starts[node]! + index])) continue;
      const property = Object.getOwnPropertyDescriptor(live, keys[index]!);
      isChanged = true;
      if (property && !property.writable && !property.set && !property.get)
        refuse("this property cannot be written, and the save has another value for it", keys[index]);
    }
    return isChanged;
  }
}

/** The others are made from their values, or have none. */
function hasSlotsToFill(graph: Graph, node: number): boolean {
  return isData(graph.kinds[node]) || (graph.kinds[node] === "holder" && !graph.has(node, MADE));
}

/** Whether a plain object has a node's keys. Their order counts, unless they are only in the order of the declared type. */
function hasKeys(graph: Graph, node: number, live: object): boolean {
  const keys = graph.keys[node] as string[];
  if (isSameList(Object.keys(live), keys)) return true;
  const held = dataKeysOf(live);
  const wanted = keys.filter((key) => !isGetter(live, key));
  const isDeclared = graph.sources[node] !== undefined && graph.types[node]!.form.kind === "object";
  return isDeclared
    ? held.length === wanted.length && wanted.every((key) => Object.hasOwn(live, key))
    : isSameList(held, wanted);
}

/** Whether some live data has just the values of a node's slots. */
function hasValues(graph: Graph, node: number, live: object): boolean {
  const kind = graph.kinds[node]!;
  const keys = graph.keys[node];
  if (kind === "map" || kind === "set") return hasEntries(graph, node, live as Map<unknown, unknown>, kind === "map");
  const values = graph.valuesOf(node);
  if (kind === "date") return Object.is((live as Date).getTime(), values[0]);
  const array = live as unknown[];
  const isAlike =
    kind === "object"
      ? hasKeys(graph, node, live)
      : array.length === graph.lengthOf(node) && isSameList(indexesOf(array) ?? [], keys ?? []);
  return isAlike && values.every((value, index) => Object.is((live as Data)[keys?.[index] ?? index], value));
}

function hasEntries(
  { values, starts, sizes }: Graph,
  node: number,
  live: Map<unknown, unknown>,
  isMap: boolean,
): boolean {
  let slot = starts[node]!;
  let areSame = live.size * (isMap ? 2 : 1) === sizes[node];
  if (areSame)
    live.forEach(
      (value, key) => (areSame &&= (!isMap || isSame(key, values[slot++])) && isSame(value, values[slot++])),
    );
  return areSame;
}

/** Gives a node's plain object or collection the values of its slots. */
export function writeData(graph: Graph, node: number): void {
  const { values } = graph;
  const kind = graph.kinds[node];
  const keys = graph.keys[node];
  const start = graph.starts[node]!;
  const size = graph.sizes[node]!;
  const live = graph.lives[node]!;
  if (kind === "array" && !keys) {
    const array = live as unknown[];
    for (let index = 0; index < size; index++) array[index] = values[start + index];
    if (array.length !== size) array.length = size;
  } else if (kind === "array") {
    const array = live as unknown[];
    array.length = 0;
    for (let index = 0; index < size; index++) array[keys![index] as number] = values[start + index];
    array.length = graph.lengthOf(node);
  } else if (kind === "object") {
    const data = live as Data;
    const isNew = graph.has(node, MADE);
    // Taking the keys out puts them in the saved order. An accessor has to stay.
    if (!isNew && !hasKeys(graph, node, data))
      for (const key of Object.keys(data))
        if ("value" in Object.getOwnPropertyDescriptor(data, key)!) Reflect.deleteProperty(data, key);
    for (let index = 0; index < size; index++) {
      const key = keys![index] as string;
      const value = values[start + index];
      if (isNew || !Object.hasOwn(data, key) || (!Object.is(data[key], value) && !isGetter(data, key)))
        put(data, key, value);
    }
  } else if (kind === "date") {
    (live as Date).setTime(values[start] as number);
  } else {
    const collection = live as Map<unknown, unknown> & Set<unknown>;
    collection.clear();
    for (let slot = start; slot < start + size; slot++)
      void (kind === "map" ? collection.set(values[slot], values[++slot]) : collection.add(values[slot]));
  }
}
