// Leaves the host's own functions and objects where they are, beside what a load puts there.

import { indexesOf, own, type Data } from "../../../values/data.js";
import type { Site } from "../../class-spec.js";
import { readField } from "../../description.js";
import { elementType, propertyType } from "../../engine/checks.js";
import { ABSENT, HOST, MADE, WIRED, type Graph } from "../../engine/graph.js";
import { dataKeysOf, forEachInner, isReference, kindOf } from "../../engine/kinds.js";
import { dataOf } from "../../owners/reach.js";
import { refuse } from "../../invalid-error.js";
import type { WireType } from "../../wire-type.js";
import { isTable } from "./hosts.js";
import type { LiveMachine } from "../live.js";
import { capturesOf, matchSite, type Captured } from "../sites.js";

type Entry = readonly [value: unknown, ref: number];

export class HostKeeper {
  readonly #graph: Graph;
  #isNew: Map<Site, boolean> | undefined;
  #data: Set<object> | undefined;

  constructor(readonly machine: LiveMachine) {
    this.#graph = machine.graph;
  }

  keep(node: number): void {
    const graph = this.#graph;
    const kind = graph.kinds[node];
    if (kind === "instance") return graph.layoutOf(node).hasOpen ? this.#instance(node) : undefined;
    const { form } = graph.types[node]!;
    if (kind === "array")
      return form.kind === "array" && form.element && !form.element.mayBeHosts ? undefined : this.#array(node);
    if (kind === "object") return this.#object(node);
    if ((kind === "map" || kind === "set") && (elementType(form, 0).mayBeHosts || elementType(form, 1).mayBeHosts))
      this.#collection(node);
  }

  /** What is to be in a slot: the saved value, unless the host has put something there. */
  #settle(holder: number, slot: number, type: WireType, live: unknown): unknown {
    const graph = this.#graph;
    const { machine } = this;
    const value = graph.loaded(slot);
    if (value === HOST) {
      machine.load.lookAt(holder, slot);
      if (graph.has(holder, MADE) && live === undefined)
        refuse("the save had a function or an object of the host's here, which the live state lacks");
      machine.load.lookAt(holder);
      return live;
    }
    if (value === live || !isReference(live)) return value;
    const isNothing = value === undefined || value === null;
    if (!isNothing && !graph.has(holder, WIRED)) return value;
    // What the constructor was given by the host is not taken away because the saved machine had none.
    const home = isNothing && kindOf(live) === "named" ? machine.wiring.homeOf(live) : undefined;
    const isGiven =
      home !== undefined &&
      home.parent?.value === graph.lives[holder] &&
      home.key === graph.keyAt(holder, slot) &&
      !machine.names.has(live);
    const isLink =
      graph.kinds[holder] === "instance" &&
      typeof live === "function" &&
      machine.wiring.isAnothers(live, (each) => machine.isTaken(each)) &&
      !this.#isPart(live);
    return isGiven || isLink || this.#isHostsAs(live, type) ? live : value;
  }

  /** Whether the instance that made a closure is among the machine's data now, though the load may drop it. */
  #isPart(closure: object): boolean {
    this.#data ??= dataOf(this.machine.wiring.root);
    return capturesOf(closure)!.values.some((value) => this.#data!.has(value as object));
  }

  /** Whether a live value belongs to the host, in a place of some type. */
  #isHostsAs(live: unknown, declared: WireType): boolean {
    if (typeof live === "function") return this.#isHosts(live);
    if (!isReference(live) || !declared.mayBeHosts) return false;
    let type: WireType | undefined = declared;
    const kind = kindOf(live);
    while (type?.pick && (kind === "named" || kind === "object")) type = type.pick(live);
    const open = type?.form.kind === "object" ? type.form.open : undefined;
    return open !== undefined && (this.#isHosts(live) || (open === "service" && this.#isHostsService(live)));
  }

  /** A closure that leads to something of the host's, through any number of others, only wraps that. */
  #isHosts(value: unknown): boolean {
    const { machine } = this;
    const values = new Set([value]);
    for (const each of values) {
      if (!isReference(each) || machine.names.has(each)) continue;
      const home = machine.wiring.homeOf(each);
      const captured = capturesOf(each);
      if (!captured || machine.wiring.isOutside(each)) {
        if (!home && (typeof each === "function" || kindOf(each) === "named")) return true;
        continue;
      }
      machine.names.add(captured.description);
      // The saved machine never had this closure, so its lack in the save says nothing.
      if (home && !machine.isTaken(each) && this.#isNewSite(captured)) return true;
      if (!home) for (const inner of captured.values) values.add(inner);
    }
    return false;
  }

  /** Whether a live value is a plain object that only gathers functions of the host's. */
  #isHostsService(value: object): boolean {
    if (kindOf(value) !== "object" || this.machine.isWiring(value) || this.machine.names.has(value)) return false;
    const functions: unknown[] = [];
    forEachInner(value, "object", (each) => typeof each === "function" && functions.push(each));
    return functions.length > 0 && functions.every((each) => this.#isHosts(each));
  }

  #isNewSite({ description, site }: Captured): boolean {
    if (!(this.#isNew ??= new Map()).has(site)) {
      const { closures, types } = this.machine.table;
      const saved = closures.find(([name]) => name === description.name)?.[1] ?? [];
      const isSaved = types.some((type) => type.some(({ name }) => name === description.name));
      this.#isNew.set(
        site,
        isSaved && saved.every((_, index) => matchSite(saved, index, description.graph!.closures!) !== site),
      );
    }
    return this.#isNew.get(site)!;
  }

  #instance(node: number): void {
    const graph = this.#graph;
    const self = this.machine.load.selfOf(node);
    const { steps } = graph.layoutOf(node);
    for (let index = 0, slot = graph.starts[node]!; index < steps.length; index++, slot++) {
      const step = steps[index]!;
      if (!step.type.mayBeHosts || step.role === "rest" || graph.loaded(slot) === ABSENT) continue;
      const value = this.#settle(node, slot, step.type, readField(self, step));
      if (value !== graph.loaded(slot)) graph.set(slot, value);
    }
  }

  /** The live data whose entries of the host's a node takes over. */
  #oldOf(node: number): object | undefined {
    const graph = this.#graph;
    const old = graph.olds[node];
    // The host has put its entries into what the place holds now, which may no longer be what the constructor made.
    const isInWiring =
      graph.stepOf(node) !== undefined && (graph.has(graph.holders[node]!, WIRED) || graph.has(node, WIRED));
    const isReplaced =
      isInWiring && isReference(old) && kindOf(old) === graph.kinds[node] && !this.machine.isTaken(old);
    return isReplaced ? old : graph.has(node, MADE) ? undefined : graph.lives[node];
  }

  #hasHost(node: number): boolean {
    const { values, starts, sizes } = this.#graph;
    for (let slot = starts[node]!; slot < starts[node]! + sizes[node]!; slot++)
      if (typeof values[slot] === "symbol") return true;
    return false;
  }

  #object(node: number): void {
    const graph = this.#graph;
    const { form } = graph.types[node]!;
    const old = this.#oldOf(node) as Data | undefined;
    if (!this.#hasHost(node) && !(old && Object.values(old).some(isReference))) return;
    const saved = graph.keys[node] as string[];
    const [keys, entries]: [string[], Entry[]] = [[], []];
    for (const [index, key] of saved.entries()) {
      const slot = graph.starts[node]! + index;
      const value = this.#settle(node, slot, propertyType(form, key, index), old && own(old, key));
      if (value !== undefined || graph.values[slot] !== HOST)
        entries[keys.push(key) - 1] = [value, value === graph.loaded(slot) ? graph.refs[slot]! : -1];
    }
    const known = new Set(saved);
    for (const key of old ? dataKeysOf(old) : [])
      if (!known.has(key) && this.#isHostsAs(old![key], propertyType(form, key)))
        entries[keys.push(key) - 1] = [old![key], -1];
    graph.keys[node] = keys;
    graph.replace(node, entries);
  }

  #array(node: number): void {
    const graph = this.#graph;
    const type = elementType(graph.types[node]!.form, 0);
    const old = this.#oldOf(node);
    const hosts: [index: number, value: unknown][] = [];
    if (old)
      forEachInner(
        old,
        "array",
        (value, index) => this.#isHostsAs(value, type) && hosts.push([index as number, value]),
      );
    if (hosts.length === 0 && !this.#hasHost(node)) return;
    const keys = graph.keys[node] as number[] | undefined;
    const entries = graph.entriesOf(node);
    if (keys ?? (isTable(graph, node, this.machine.wiring) || (old && indexesOf(old as unknown[])))) {
      const table = new Map<number, Entry>(
        entries.flatMap((entry, index) => (entry[0] === HOST ? [] : [[keys?.[index] ?? index, entry]])),
      );
      for (const [index, value] of hosts) table.set(index, [value, -1]);
      const indexes = [...table.keys()].sort((a, b) => a - b);
      const length = Math.max(graph.lengthOf(node), (indexes.at(-1) ?? -1) + 1);
      [graph.keys[node], graph.heads[node]] = indexes.length < length ? [indexes, length] : [];
      return graph.replace(
        node,
        indexes.map((index) => table.get(index)!),
      );
    }
    // In a list, the host's entries take the places that the saved ones had, and then their own.
    let next = 0;
    const list = entries.flatMap((entry): Entry[] =>
      entry[0] !== HOST ? [entry] : next < hosts.length ? [[hosts[next++]![1], -1]] : [],
    );
    graph.replace(
      node,
      merged(
        list,
        hosts.slice(next).map(([index, value]) => [index, [value, -1]]),
      ),
    );
  }

  #collection(node: number): void {
    const graph = this.#graph;
    const { form } = graph.types[node]!;
    const hosts: [index: number, entry: Entry[]][] = [];
    let index = 0;
    for (const pair of (this.#oldOf(node) as Map<unknown, unknown> | undefined)?.entries() ?? []) {
      if (pair.some((each, at) => this.#isHostsAs(each, elementType(form, at))))
        hosts.push([index, pair.map((each) => [each, -1])]);
      index++;
    }
    if (hosts.length === 0 && !this.#hasHost(node)) return;
    const width = graph.kinds[node] === "map" ? 2 : 1;
    const taken = new Set(hosts.map(([, [key]]) => key![0]));
    const saved = graph.entriesOf(node).flatMap((_, at, all) => (at % width === 0 ? [all.slice(at, at + width)] : []));
    const kept = saved.filter(
      (pair) => !taken.has(graph.lives[pair[0]![1]] ?? pair[0]![0]) && pair.every(([value]) => value !== HOST),
    );
    graph.replace(
      node,
      merged(kept, hosts).flatMap((pair) => pair.slice(0, width)),
    );
  }
}

/** A list with some more items, each at its index or else at the end. They are in order. */
function merged<Item>(list: readonly Item[], more: readonly (readonly [index: number, item: Item])[]): Item[] {
  const all: Item[] = [];
  let at = 0;
  for (const [index, item] of more) {
    while (all.length < index && at < list.length) all.push(list[at++]!);
    all.push(item);
  }
  return all.concat(list.slice(at));
}
