// Several slots may hold one node, and each may have another live object for it. This says which has its say first.

import type { Form, WireType } from "../wire-type.js";
import { BOUND, FOREIGN, OFFERED, PARTIAL, PENDING, SHARED, type Graph } from "./graph.js";
import type { Step } from "./layout.js";
import type { Load } from "./load.js";

/**
 * The order in which slots have their say. What the live state has comes before what has to be made, and an instance is made
 * before plain data, since its constructor may bring that data along.
 */
export const FIXED = 0;
export const TYPED = 1;
export const UNTYPED = 2;
export const MAKE_INSTANCE = 3;
export const MAKE_DATA = 4;
export const LAST = 5;
export const UNMADE = 6;

/**
 * An *offer* is a slot that holds a node, with its declared type and what the live state has there. The one that a node is
 * judged by stands in the node's own columns. A node's first offer may wait there, with the node's number in a queue. Any other waits in
 * the queue itself, after a -1.
 */
export abstract class Offers {
  protected readonly graph: Graph;
  readonly #heads = [0, 0, 0, 0, 0, 0, 0];
  readonly #tails = [0, 0, 0, 0, 0, 0, 0];
  /** The slots whose offers are for the start of a live sequence. */
  protected partial: Set<number> | undefined;

  constructor(readonly load: Load) {
    this.graph = load.graph;
    // A list that has had only numbers is of another kind to V8, and then all would be slower.
    while (load.graph.queues.length <= UNMADE) load.graph.queues.push([undefined]);
  }

  /** Binds a node by the offer in its columns, or lets it wait for a later rank. */
  protected abstract decide(rank: number, node: number): void;
  /** Looks for a node's object in the live state. */
  protected abstract find(node: number): void;
  /** Is told of an offer for a node that is bound already. */
  protected abstract meetAgain(node: number, type: WireType, old: unknown): void;

  protected drain(): void {
    const graph = this.graph;
    const heads = this.#heads;
    const tails = this.#tails;
    for (let rank = 0; rank <= UNMADE; rank++) {
      const at = heads[rank]!;
      if (at === tails[rank]) continue;
      const queue = graph.queues[rank]!;
      const node = queue[at] as number;
      const next = at + (node < 0 ? 6 : 1);
      if (next === tails[rank]) heads[rank] = tails[rank] = 0;
      else heads[rank] = next;
      if (node >= 0) this.decide(rank, node);
      else this.#take(rank, queue, at + 1);
      rank = -1;
    }
  }

  protected offer(
    rank: number,
    holder: number,
    slot: number,
    type: WireType,
    step: Step | undefined,
    old: unknown,
  ): void {
    const graph = this.graph;
    const node = graph.refs[slot]!;
    const queue = graph.queues[rank]!;
    if (graph.has(node, SHARED | OFFERED)) {
      let at = this.#tails[rank]!;
      queue[at++] = -1;
      queue[at++] = holder;
      queue[at++] = slot;
      queue[at++] = type;
      queue[at++] = step;
      queue[at++] = old;
      this.#tails[rank] = at;
      return;
    }
    this.#note(node, holder, slot, type, step, old);
    // Nothing is gained by waiting for a list that has no rival and leads nowhere.
    if (isLeafList(type.form) && (rank === FIXED || this.load.owners.knowsSharing)) this.find(node);
    else this.enqueue(rank, node);
  }

  /** Lets an offer wait that stands in its node's columns. */
  protected enqueue(rank: number, node: number): void {
    this.graph.queues[rank]![this.#tails[rank]!++] = node;
  }

  #note(node: number, holder: number, slot: number, type: WireType, step: Step | undefined, old: unknown): void {
    const graph = this.graph;
    if (!graph.has(node, BOUND)) graph.types[node] = type;
    graph.holders[node] = holder;
    graph.vias[node] = slot;
    graph.steps[node] = step;
    // What a live map has at a key is looked up only for an offer that has its say.
    graph.olds[node] =
      old !== undefined && step === undefined && graph.kinds[holder] === "map"
        ? (old as Map<unknown, unknown>).get(graph.values[slot - 1])
        : old;
    graph.flags[node] = (graph.flags[node]! & ~(PARTIAL | FOREIGN)) | OFFERED | (this.partial?.has(slot) ? PARTIAL : 0);
  }

  /** Takes an offer out of a queue. */
  #take(rank: number, queue: unknown[], at: number): void {
    const graph = this.graph;
    const holder = queue[at] as number;
    const slot = queue[at + 1] as number;
    const type = queue[at + 2] as WireType;
    const step = queue[at + 3] as Step | undefined;
    const old = queue[at + 4];
    const node = graph.refs[slot]!;
    queue[at + 4] = undefined;
    if (!graph.has(node, BOUND)) {
      // The offer that this one has overtaken keeps its turn, in case this one comes to nothing.
      if (rank === FIXED && graph.has(node, PENDING)) this.wait(TYPED, node);
      graph.flags[node]! &= ~PENDING;
      this.#note(node, holder, slot, type, step, old);
      return this.decide(rank, node);
    }
    this.load.lookAt(holder, slot);
    this.meetAgain(node, type, graph.kinds[holder] === "map" ? undefined : old);
    // A binary goes where its most settled place has it.
    if (step?.fixed && graph.kinds[node] === "binary" && !graph.steps[node]?.fixed)
      this.#note(node, holder, slot, type, step, old);
  }

  protected wait(rank: number, node: number): void {
    const { holders, vias, types, steps, olds, kinds, values } = this.graph;
    const old = kinds[holders[node]!] === "map" ? new Map([[values[vias[node]! - 1], olds[node]]]) : olds[node];
    this.offer(rank, holders[node]!, vias[node]!, types[node]!, steps[node], old);
  }
}

function isLeafList(form: Form): boolean {
  return form.kind === "array" && form.element?.check !== undefined;
}
