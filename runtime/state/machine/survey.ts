// Numbers the nodes that a save file is to have, finds those that are the program's, and refuses data that a load could not make.

import { isObject, tagOf } from "../../values/data.js";
import type { ConstantPath } from "../class-spec.js";
import { checkNoExtras } from "../engine/checks.js";
import { SPECIAL, type Graph } from "../engine/graph.js";
import { refuse } from "../invalid-error.js";
import { UNMAKEABLE, type MachineGatherer } from "./gather.js";
import { ownPartsOf } from "./own-parts.js";
import type { Wiring } from "./wiring.js";

export class Survey {
  protected readonly graph: Graph;
  protected readonly wiring: Wiring;
  readonly constants = new Map<number, ConstantPath>();
  /** For each later instance that has been asked about, what its constructor made. */
  #ownParts: Map<number, Map<object, boolean>> | undefined;
  /** How many nodes have been looked at, and how many of the doubtful ones. */
  #known = 0;
  #doubted = 0;

  constructor(readonly gatherer: MachineGatherer) {
    this.graph = gatherer.graph;
    this.wiring = gatherer.wiring;
  }

  /** Is told of the functions, the services and the objects with no state that are not the program's. */
  protected findHosts?(nodes: readonly number[]): void;
  /** Takes those that are the host's out of a node's slots. */
  protected clean?(node: number): void;

  /**
   * Puts the nodes that are left into the graph's `order`, as they are first referred to, and gives their count. Its `numbers` get
   * the place of each, plus one.
   */
  run(): number {
    const graph = this.graph;
    let count = 1;
    this.judgeNew();
    graph.order[0] = 0;
    graph.numbers[0] = 1;
    for (let at = 0; at < count; at++) {
      const node = graph.order[at]!;
      const kind = graph.kinds[node];
      this.clean?.(node);
      if (kind === "object" || kind === "closure" || graph.has(node, UNMAKEABLE)) this.#checkLater(node);
      const { starts, sizes, refs, order, numbers } = graph;
      for (let slot = starts[node]!, end = slot + sizes[node]!; slot < end; slot++) {
        const inner = refs[slot]!;
        if (inner < 0 || numbers[inner] !== 0) continue;
        order[count++] = inner;
        numbers[inner] = count;
      }
    }
    return count;
  }

  protected refuse(reason: string, node: number, slot?: number): never {
    this.gatherer.place = this.graph.placeOf(node, slot);
    refuse(reason);
  }

  /** Refuses data that a load may have to make, and could not make as it is. A constant or wiring is often of a wider type. */
  #checkLater(node: number): void {
    const graph = this.graph;
    const live = graph.lives[node]!;
    if (this.constants.has(node) || this.wiring.homeOf(live)) return;
    if (graph.kinds[node] === "object") {
      if (graph.has(node, UNMAKEABLE))
        this.refuse(
          "this object has a getter or inherits properties, which a load could not make: make it an instance of a derived class",
          node,
        );
      try {
        checkNoExtras(graph, node);
      } catch (error) {
        this.gatherer.place = graph.placeOf(node);
        throw error;
      }
    } else if (graph.kinds[node] === "closure") {
      const [key] = Object.keys(live);
      if (key !== undefined)
        this.refuse(`a load would make this function without its property \`${key}\`: keep the two in an object`, node);
    } else if (graph.has(node, UNMAKEABLE)) {
      const holder = graph.holders[node]!;
      const home = this.wiring.homeAt(graph.lives[holder], graph.keyAt(holder, graph.vias[node]!));
      if (
        home?.fresh
          ? home.value.constructor !== live.constructor
          : !(graph.kinds[holder] === "instance" && this.partsOf(holder).has(live))
      )
        this.refuse(
          `a load would make this ${nameOf(live)} as a plain ${tagOf(live)}: make it in a constructor, or hold a ${tagOf(live)} in a derived class`,
          node,
        );
      if (!home) graph.mark(holder, SPECIAL);
    }
  }

  /** The nodes that are new since the last call, and may be the program's or the host's. */
  #candidates(): number[] {
    const { names, doubtful } = this.gatherer;
    const { count, identity, lives } = this.graph;
    const [from, found] = [this.#known, doubtful.slice(this.#doubted)];
    [this.#known, this.#doubted] = [count, doubtful.length];
    if (names.size < count - from) {
      for (const value of names.values())
        if (isObject(value) && identity.find(value) >= from) found.push(identity.find(value));
    } else {
      for (let node = from; node < count; node++)
        if (isObject(lives[node]) && names.has(lives[node]!)) found.push(node);
    }
    return found.length < 2 ? found : [...new Set(found)].sort((a, b) => a - b);
  }

  protected judgeNew(): void {
    const { names } = this.gatherer;
    const { kinds, lives } = this.graph;
    const others: number[] = [];
    for (const node of this.#candidates()) {
      const [kind, live] = [kinds[node], lives[node]!];
      if (kind === "closure" || !names.has(live) || (kind === "instance" && this.wiring.homeOf(live)))
        others.push(node);
      else this.constants.set(node, names.pathOf(live)!);
    }
    this.findHosts?.(others);
  }

  protected partsOf(instance: number): ReadonlyMap<object, boolean> {
    if (!(this.#ownParts ??= new Map()).has(instance))
      this.#ownParts.set(instance, ownPartsOf(this.graph.lives[instance]!));
    return this.#ownParts.get(instance)!;
  }
}

export function nameOf(object: object): string {
  return (object.constructor as { name?: string } | undefined)?.name ?? "object";
}
