// Takes the host's own functions and objects out of a gathered graph, and refuses those that a load could not put back.

import { refuse } from "../invalid-error.js";
import { anyData } from "../wire/any-data.js";
import type { Gatherer } from "../engine/gather.js";
import { classDescription, isData } from "../engine/kinds.js";
import type { Names } from "../engine/names.js";
import { HOST, Node, placeIn } from "../engine/graph.js";
import { slotsOf, type Slot } from "./marks.js";
import { forEachOwnPart, type Wiring } from "./wiring.js";

/** How the elements of an array are told apart: a table's by their indexes, and a list's by their order. */
export function isTable(node: Node, wiring: Wiring): boolean {
  const { length, values, parent, checked } = node;
  const field = parent?.kind === "instance" ? fieldOf(parent, node.place?.key) : undefined;
  if (field?.list) return false;
  const isRecord = [checked].flat().some((type) => type?.form?.kind === "record");
  const isAsBuilt = length > 1 && length === wiring.homeOf(node.live)?.inner.size;
  return (
    isRecord || isAsBuilt || values.length < length || values.some((value) => value === undefined || value === null)
  );
}

function fieldOf(instance: Node, key: unknown): Slot | undefined {
  return slotsOf(classDescription(instance.live!)!).find(({ name }) => name === key);
}

export class HostRemover {
  readonly #gatherer: Gatherer;
  readonly #wiring: Wiring;
  readonly #names: Names;
  readonly #hosts = new Set<Node>();
  /** For each later instance that has been asked about, what its constructor made. */
  readonly #ownParts = new Map<Node, Set<object>>();

  constructor(gatherer: Gatherer, wiring: Wiring, names: Names) {
    this.#gatherer = gatherer;
    this.#wiring = wiring;
    this.#names = names;
  }

  /** Gives the nodes that are left, and numbers them in the order in which they are first referred to. */
  run(root: Node): Node[] {
    let known = 0;
    const reached = [root];
    root.number = 0;
    for (const node of reached) {
      if (known < this.#gatherer.nodes.size) known = this.#findHosts();
      if (this.#hosts.size > 0 && node.values.some((value) => this.#hosts.has(value as Node))) this.#clean(node);
      if (
        node.kind === "object" &&
        this.#gatherer.withGetters.has(node) &&
        !node.constant &&
        !this.#wiring.homeOf(node.live)
      ) {
        this.#gatherer.place = node.place;
        refuse("this object has a getter, which a load could not make: make it an instance of a derived class");
      }
      for (const value of node.values)
        if (value instanceof Node && value.number < 0) value.number = reached.push(value) - 1;
    }
    return reached;
  }

  #findHosts(): number {
    const { nodes, services, untyped } = this.#gatherer;
    const hosts = this.#hosts;
    const isHost = (value: unknown): boolean => hosts.has(value as Node);
    const later: Node[] = [];
    for (const node of nodes.values()) {
      const live = node.live!;
      const path = node.kind === "closure" ? undefined : this.#names.pathOf(live);
      node.constant = path && node.kind === "instance" && this.#wiring.homeOf(live) ? undefined : path;
      if (node.constant) continue;
      if (node.kind === "named" && untyped.has(node) && typeof live !== "function") {
        this.#gatherer.place = node.place;
        refuse(`a ${nameOf(live)} cannot be saved: derive ToMigrationState on its class, unless it is the host's own`);
      }
      if (node.kind !== "named" && node.kind !== "closure" && !(node.kind === "object" && services.has(node))) continue;
      if (this.#wiring.homeOf(live)) continue;
      if (node.kind === "named") hosts.add(node);
      else later.push(node);
    }
    // What only wraps the host's functions is the host's too. Inner ones were found later, so they are asked first.
    for (const node of later.reverse()) {
      const functions = node.values.filter((value) => value instanceof Node && typeof value.live === "function");
      // In a field, that is so of a closure over any object of the host's, such as a canvas.
      const wrapped = node.parent?.kind === "instance" ? node.values : functions;
      if (node.kind === "closure" ? wrapped.some(isHost) : functions.length > 0 && functions.every(isHost))
        hosts.add(node);
    }
    return nodes.size;
  }

  #clean(node: Node): void {
    const isHost = (value: unknown): boolean => this.#hosts.has(value as Node);
    for (const [index, value] of node.values.entries()) {
      if (isHost(value) && !this.#mayHold(node, value as Node)) {
        this.#gatherer.place = placeIn(node, index);
        const { live } = value as Node;
        const what =
          typeof live === "function"
            ? "a function that no derived class has made"
            : `a ${nameOf(live!)}, whose class does not derive ToMigrationState,`;
        refuse(
          `${what} is in data that a load would have to make: make it in a derived class, or give the field a \`factory\``,
        );
      }
    }
    const { values } = node;
    if (node.kind === "set") node.values = values.filter((value) => !isHost(value));
    else if (node.kind === "map")
      node.values = values.filter((_, index) => !isHost(values[index]) && !isHost(values[index ^ 1]));
    else if (node.kind === "array" && !isTable(node, this.#wiring)) {
      while (isHost(values.at(-1))) values.pop();
      node.length = values.length;
      node.values = values.map((value) => (isHost(value) ? HOST : value));
    } else values.forEach((value, index) => isHost(value) && this.#replace(node, index));
  }

  /** Saves a place as it would be without the host: with what the constructor put there, or with nothing. */
  #replace(node: Node, index: number): void {
    const key = node.keyAt(index);
    const wired = node.kind === "closure" ? undefined : this.#wiring.homeAt(node.live, key);
    const field = node.kind === "instance" ? fieldOf(node, key) : undefined;
    node.values[index] = field && !field.type && !wired ? (field.nullable ? null : undefined) : HOST;
    if (typeof wired?.value === "function" && !wired.omitted) this.#gatherer.gather(node, index, anyData, wired.value);
  }

  /** Whether a load will find `host` in `node`, or have it made there. */
  #mayHold(node: Node, host: Node): boolean {
    const { byFactory } = this.#gatherer;
    if (node.constant ?? this.#wiring.homeOf(node.live)) return true;
    const { parent } = node;
    // A collection that has taken the place of the constructor's stands for it.
    if (isData(node.kind) && parent && this.#wiring.homeAt(parent.live, node.place?.key)?.fresh) {
      if (node.kind !== "object" || this.#gatherer.services.has(node)) return true;
    }
    let isInFields = true;
    for (let each: Node | undefined = node, depth = 0; each?.live && depth < 64; each = each.parent, depth++) {
      if (this.#wiring.homeOf(each.live)) return false;
      if (byFactory.has(each)) return true;
      if (each.kind !== "instance") {
        isInFields &&= depth === 0 && each.kind !== "object" && each.kind !== "closure";
        continue;
      }
      const { constructible, levels } = classDescription(each.live)!;
      if (constructible && this.#partsOf(each).has(host.live!)) return (each.special = true);
      // No load can make this one, so it is restored in place or not at all.
      const isNeverMade = !constructible && !levels.every(({ graph }) => graph?.complete);
      if (isInFields && isNeverMade && each.parent?.kind === "instance" && this.#wiring.homeOf(each.parent.live))
        return true;
    }
    return false;
  }

  #partsOf(instance: Node): Set<object> {
    if (!this.#ownParts.has(instance)) {
      const parts = new Set<object>();
      forEachOwnPart(instance.live!, (value) => parts.add(value));
      this.#ownParts.set(instance, parts);
    }
    return this.#ownParts.get(instance)!;
  }
}

function nameOf(object: object): string {
  return (object.constructor as { name?: string } | undefined)?.name ?? "object";
}
