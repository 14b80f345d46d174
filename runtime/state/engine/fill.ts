// The second part of a load: makes what is made from its values, and fills each new object. A live one is only looked at, so that
// nothing can stop the writes later.

import { indexesOf, type Data } from "../../values/data.js";
import { readField, subjectOf, writeField } from "../description.js";
import { refuse } from "../invalid-error.js";
import { checkNoExtras } from "./checks.js";
import { hasKeys, hasValues, writeData } from "./data.js";
import { ABSENT, BARE, CHANGED, KEPT, LACKING, LOCKED, MADE, NAMED, PARTIAL, TO_FREEZE, type Graph } from "./graph.js";
import { dataKeysOf, isData } from "./kinds.js";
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
    for (let at = load.bound - 1; at >= 0; at--) {
      const node = graph.order[at]!;
      if ((graph.flags[node]! & (CHANGED | LACKING)) === CHANGED) continue;
      if (this.#isPlain(node)) graph.mark(node, CHANGED);
      else this.#prepare(node);
    }
  }

  /** Whether a node is a live instance or a live array that takes any value, and has nothing of the host's. */
  #isPlain(node: number): boolean {
    const graph = this.#graph;
    if (graph.has(node, KEPT | MADE | LOCKED | LACKING)) return false;
    if (graph.kinds[node] === "instance")
      return graph.layoutOf(node).hasOpen === false && this.load.selves === undefined;
    const { form } = graph.types[node]!;
    return form.kind === "array" && form.element?.mayBeHosts === false && graph.keys[node] === undefined;
  }

  #prepare(node: number): void {
    const { load } = this;
    const graph = this.#graph;
    const kind = graph.kinds[node];
    // A closure or a new holder is made from its values when some slot needs it, and a binary has no slots.
    const hasSlots = kind === "instance" || isData(kind) || (kind === "holder" && !graph.has(node, MADE));
    if (!hasSlots || graph.has(node, KEPT)) return;
    for (
      let slot = graph.starts[node]!, end = graph.has(node, LACKING) ? slot + graph.sizes[node]! : 0;
      slot < end;
      slot++
    ) {
      const value = this.resolve(node, slot);
      if (value !== graph.loaded(slot)) graph.set(slot, value);
    }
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
    const live = readField(this.load.selfOf(holder), this.#graph.stepOf(node)!);
    if (Array.isArray(live) && Object.isFrozen(live)) refuse(FROZEN);
    if (Array.isArray(live)) this.load.writes.push(() => void Object.assign(live, this.#graph.lives[node]));
    return ABSENT;
  }

  #checkKeys(node: number): void {
    const { starts, sizes, kinds } = this.#graph;
    const width = kinds[node] === "map" ? 2 : 1;
    const keys = new Set();
    for (let slot = starts[node]!; slot < starts[node]! + sizes[node]!; slot += width)
      keys.add(this.#graph.loaded(slot));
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
      const value = graph.loaded(slot);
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
    if (graph.has(node, TO_FREEZE)) Object.freeze(self);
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
      const value = graph.loaded(graph.starts[node]! + index);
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
    for (const key of isChanged ? dataKeysOf(live) : [])
      if (!Object.getOwnPropertyDescriptor(live, key)!.configurable && !keys.includes(key))
        refuse("this property cannot be deleted, and the save does not have it", key);
    for (let index = 0; index < keys.length; index++) {
      if (Object.is(live[keys[index]!], graph.loaded(graph.starts[node]! + index))) continue;
      const property = Object.getOwnPropertyDescriptor(live, keys[index]!);
      isChanged = true;
      if (property && !property.writable && !property.set && !property.get)
        refuse("this property cannot be written, and the save has another value for it", keys[index]);
    }
    return isChanged;
  }
}
