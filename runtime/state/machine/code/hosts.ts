// Takes the host's own functions and objects out of a gathered graph, and refuses those that a load could not put back.

import { inheritedProperty, tagOf } from "../../../values/data.js";
import { HOST, SPECIAL, type Graph } from "../../engine/graph.js";
import { isData, kindOf } from "../../engine/kinds.js";
import { untyped } from "../../wire/code.js";
import { BY_FACTORY, HOSTS, SERVICE, UNEXPECTED } from "../gather.js";
import { nameOf, Survey } from "../survey.js";
import { Variable } from "../variables.js";
import type { Wiring } from "../wiring.js";

/** How the elements of an array are told apart: a table's by their indexes, and a list's by their order. */
export function isTable(graph: Graph, node: number, wiring: Wiring): boolean {
  if (graph.stepOf(node)?.field.list) return false;
  const length = graph.lengthOf(node);
  const isRecord = graph.typesOf(node).some(({ form }) => form.kind === "record");
  const isAsBuilt = length > 1 && length === wiring.homeOf(graph.lives[node])?.inner?.size;
  return (
    isRecord ||
    isAsBuilt ||
    graph.sizes[node]! < length ||
    graph.entriesOf(node).some(([value, ref]) => ref < 0 && (value === undefined || value === null))
  );
}

export class HostRemover extends Survey {
  #hasHosts = false;

  protected override findHosts(nodes: readonly number[]): void {
    const graph = this.graph;
    const { kinds, lives, holders } = graph;
    const later: number[] = [];
    for (const node of nodes) {
      const kind = kinds[node];
      const live = lives[node]!;
      if (kind === "named") {
        if (
          graph.has(node, UNEXPECTED) &&
          typeof live !== "function" &&
          !(this.wiring.homeOf(live) && kindOf(live) === "value")
        )
          this.refuse(
            `a ${nameOf(live)} cannot be saved: derive ToMigrationState on its class, unless it is the host's own`,
            node,
          );
        if (!this.wiring.homeOf(live)) this.#markHosts(this.#checkHosts(node));
      } else if ((kind === "closure" || graph.has(node, SERVICE)) && !this.wiring.homeOf(live)) later.push(node);
    }
    // What only wraps the host's functions is the host's too. Inner ones were found later, so they are asked first.
    for (const node of this.#hasHosts ? later.reverse() : []) {
      const inner = graph.refsOf(node).flatMap((each) => (lives[each] instanceof Variable ? graph.refsOf(each) : each));
      const functions = inner.filter((each) => typeof lives[each] === "function");
      // In a field, that is so of a closure over any object of the host's, such as a canvas.
      const wrapped = kinds[holders[node]!] === "instance" ? inner : functions;
      if (
        kinds[node] === "closure"
          ? wrapped.some((each) => this.#isHosts(each))
          : functions.length > 0 && functions.every((each) => this.#isHosts(each))
      )
        this.#markHosts(node);
    }
  }

  #markHosts(node: number): void {
    this.graph.mark(node, HOSTS);
    this.#hasHosts = true;
  }

  #isHosts(node: number | undefined): boolean {
    return node !== undefined && node >= 0 && this.graph.has(node, HOSTS);
  }

  /** Refuses what a later closure has captured, where that is plainly no object of the host's. */
  #checkHosts(node: number): number {
    const { lives, holders, kinds } = this.graph;
    const [live, holder] = [lives[node] as unknown, holders[node]!];
    if (kinds[holder] !== "closure" || this.wiring.homeOf(lives[holder])) return node;
    if (typeof live === "symbol")
      this.refuse("a symbol can be saved only where it is a constant that the class names", node);
    if (/(?:Iterator|Generator)$/.test(tagOf(live)))
      this.refuse("the position of an iterator cannot be saved: keep an index in its place", node);
    return node;
  }

  protected override clean(node: number): void {
    if (!this.#hasHosts) return;
    const graph = this.graph;
    let slot = graph.starts[node]!;
    const end = slot + graph.sizes[node]!;
    while (slot < end && !this.#isHosts(graph.refs[slot])) slot++;
    if (slot === end) return;
    const [kind, start, entries] = [graph.kinds[node], graph.starts[node]!, graph.entriesOf(node)];
    const isHost = (index: number): boolean => this.#isHosts(entries[index]?.[1]);
    for (const [index, [, host]] of entries.entries()) {
      if (!isHost(index) || this.#mayHold(node, host)) continue;
      const live = graph.lives[host]!;
      const what =
        typeof live === "function"
          ? "a function that no derived class has made"
          : `a ${nameOf(live)}, whose class does not derive ToMigrationState,`;
      this.refuse(
        `${what} is in data that a load would have to make: make it in a derived class, or give the field a \`factory\``,
        node,
        start + index,
      );
    }
    if (kind === "set" || kind === "map")
      this.#keep(
        node,
        entries.filter((_, index) => !isHost(index) && !(kind === "map" && isHost(index ^ 1))),
      );
    else if (kind === "array" && !graph.keys[node] && !isTable(graph, node, this.wiring)) {
      while (isHost(entries.length - 1)) entries.pop();
      this.#keep(
        node,
        entries.map((entry, index) => (isHost(index) ? [HOST, -1] : entry)),
      );
    } else entries.forEach((_, index) => isHost(index) && this.#replace(node, start + index));
  }

  /** The slots stay where they are, since the nodes in them know them by their numbers. */
  #keep(node: number, entries: readonly (readonly [unknown, number])[]): void {
    const { values, refs, starts, sizes, holders, vias } = this.graph;
    for (const [index, [value, ref]] of entries.entries()) {
      [values[starts[node]! + index], refs[starts[node]! + index]] = [value, ref];
      if (holders[ref] === node) vias[ref] = starts[node]! + index;
    }
    sizes[node] = entries.length;
  }

  /** Saves a place as it would be without the host: with what the constructor put there, or with nothing. */
  #replace(node: number, slot: number): void {
    const graph = this.graph;
    const wired =
      graph.kinds[node] === "closure" ? undefined : this.wiring.homeAt(graph.lives[node], graph.keyAt(node, slot));
    const step = graph.stepAt(node, slot);
    const isCode = step?.role === "code" && !wired;
    graph.set(slot, isCode ? (step.field.nullable ? null : undefined) : HOST);
    // A field that the class assigns may be one of its methods.
    const own: unknown = isCode
      ? inheritedProperty(Object.getPrototypeOf(graph.lives[node]) as object, step.name)?.value
      : !wired?.omitted && wired?.value;
    if (typeof own !== "function") return;
    this.gatherer.gather(node, slot, untyped, own);
    this.judgeNew();
  }

  /** Whether a load will find `host` in `node`, or have it made there. */
  #mayHold(node: number, host: number): boolean {
    const [graph, wiring] = [this.graph, this.wiring];
    const { kinds, lives, holders } = graph;
    if (this.constants.has(node) || wiring.homeOf(lives[node]) || lives[node] instanceof Variable) return true;
    const parent = holders[node]!;
    // A collection that has taken the place of the constructor's stands for it.
    if (
      isData(kinds[node]) &&
      wiring.homeAt(lives[parent], graph.placeOf(node)?.key)?.fresh &&
      (kinds[node] !== "object" || graph.has(node, SERVICE))
    )
      return true;
    let isInFields = true;
    for (let each = node, depth = 0; each >= 0 && depth < 64; each = holders[each]!, depth++) {
      if (wiring.homeOf(lives[each])) return false;
      if (graph.has(each, BY_FACTORY)) return true;
      if (kinds[each] !== "instance") {
        isInFields &&= depth === 0 && kinds[each] !== "object" && kinds[each] !== "closure";
        continue;
      }
      const { description, complete } = graph.layoutOf(each);
      if (description.constructible && this.partsOf(each).has(lives[host]!)) return (graph.mark(each, SPECIAL), true);
      // No load can make this one, so it is restored in place or not at all.
      if (
        isInFields &&
        !description.constructible &&
        !complete &&
        kinds[holders[each]!] === "instance" &&
        wiring.homeOf(lives[holders[each]!])
      )
        return true;
    }
    return false;
  }
}
