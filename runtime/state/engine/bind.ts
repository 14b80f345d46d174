// The first part of a load: decides which live object each node is. It makes the objects that the live state lacks, and writes to
// none that it has. Nothing here recurses.
//
// Each slot that holds a node makes an *offer* for it: the live value in that slot, which is called `old`. The offers take turns by
// their ranks, and the first that `Ownership` allows *binds* the node to its object. The node's own slots then make their offers.

import type { WireType } from "../wire-type.js";
import {
  BOUND,
  CHANGED,
  CONSTRUCTED,
  FOREIGN,
  LOCKED,
  LOOSE,
  MADE,
  PARTIAL,
  SHARED,
  VARIES,
  VARIES_GIVEN,
  VARIES_SHARED,
} from "./graph.js";
import { isData } from "./kinds.js";
import { exactLayoutOf, type ClassHead, type Step } from "./layout.js";
import { make, noteReplaced, refuseToMake, replaceFrozen } from "./make.js";
import { ELEMENTS, FIXED, LAST, MAKE_DATA, MAKE_INSTANCE, Offers, TYPED, UNMADE, UNTYPED } from "./offers.js";
import { isWritten } from "../owners/programs.js";
import { SlotChecker } from "./slots.js";

const VARYING = VARIES | VARIES_SHARED | VARIES_GIVEN;

export class Binder extends SlotChecker {
  readonly #offers = new Offers(this.graph);
  readonly #binaries: number[] = [];
  #frozen: number[] | undefined;

  run(type: WireType, live: unknown): void {
    if (live === undefined) this.checkSlot(-1, 0, type, live, undefined);
    else {
      this.#note(0, type, undefined, undefined);
      this.#bind(0, live as object, 0);
    }
    this.#offers.drain(this);
    if (this.#binaries.length > 0) this.load.reader.placeBinaries(this.#binaries);
    if (this.#frozen) replaceFrozen(this.load, this.#frozen);
  }

  protected offer(holder: number, slot: number, type: WireType, step: Step | undefined, old: unknown): void {
    const { graph } = this;
    const { owners } = this.load;
    const { form } = type;
    const node = graph.refs[slot]!;
    const rank = form.kind === "any" ? UNTYPED : owners.isSettled(node, holder, step) ? FIXED : TYPED;
    // A node that only this slot holds, and that holds no other, need not wait for its turn.
    const isLeaf =
      form.kind === "array"
        ? form.element?.check !== undefined && (rank === FIXED || owners.knowsSharing)
        : rank === FIXED && type.holds === "instance" && (graph.heads[node] as ClassHead).sameAs?.isFlat === true;
    if (isLeaf && !graph.has(node, SHARED)) this.take(rank, holder, slot, type, step, old);
    else this.#offers.add(rank, holder, slot, type, step, old);
  }

  protected offerElements(rank: number, holder: number, slot: number, type: WireType, old: unknown): void {
    this.#offers.add(rank, holder, slot, type, ELEMENTS, old);
  }

  takeElements(rank: number, holder: number, from: number, type: WireType, old: unknown): number {
    const { graph } = this;
    const start = graph.starts[holder]!;
    const end = start + graph.sizes[holder]!;
    const isMap = graph.kinds[holder] === "map";
    for (let slot = from; slot < end; slot += isMap ? 2 : 1) {
      if (this.#offers.hasBefore(rank)) return slot;
      if (this.rankInTurn(holder, slot) !== rank) continue;
      if (graph.has(graph.refs[slot]!, BOUND)) this.checkBound(holder, slot, type.form);
      else this.take(rank, holder, slot, type, undefined, this.elementIn(old, holder, slot));
    }
    return -1;
  }

  take(rank: number, holder: number, slot: number, type: WireType, step: Step | undefined, old: unknown): void {
    const { graph, load } = this;
    const node = graph.refs[slot]!;
    load.lookAt(holder, slot);
    if (graph.has(node, BOUND)) return this.#meetAgain(node, holder, slot, type, step, old);
    this.#place(node, holder, slot, step);
    const mayBeLike = rank < MAKE_INSTANCE && graph.kinds[node] === "instance";
    const layout = mayBeLike ? load.owners.takeLike(node, step, old) : undefined;
    if (layout !== undefined) {
      this.settle(node, old as object, layout.hasOpen ? 0 : CHANGED);
      return this.checkInstance(node, type.form, layout);
    }
    this.#note(node, type, step, old);
    if (rank >= MAKE_INSTANCE) this.#make(rank, node);
    else this.#find(node);
  }

  #meetAgain(node: number, holder: number, slot: number, type: WireType, step: Step | undefined, old: unknown): void {
    const { graph } = this;
    this.checkAgain(node, type, old);
    if (old !== graph.lives[node] && !this.load.owners.knowsSharing) noteReplaced(this.load, node, old);
    // A `readonly` field cannot take another buffer, so its offer replaces an earlier one for a binary.
    if (step?.fixed && graph.kinds[node] === "binary" && !graph.stepOf(node)?.fixed) {
      this.#place(node, holder, slot, step);
      this.#note(node, graph.types[node]!, step, old);
    }
  }

  /** Records the slot whose offer is to decide a node. */
  #place(node: number, holder: number, slot: number, step: Step | undefined): void {
    const { graph, partial } = this;
    graph.holders[node] = holder;
    graph.vias[node] = slot;
    let flags = holder >= 0 ? graph.flags[holder]! & VARYING : 0;
    if (flags !== 0 && step !== undefined)
      flags = step.hasGiven && !isWritten(this.load, step) ? flags | VARIES_GIVEN : 0;
    if (step !== undefined && step.varies !== false)
      flags = VARIES | (step.varies === "shared" ? VARIES_SHARED : step.varies === "given" ? VARIES_GIVEN : 0);
    if (partial?.has(slot) === true) flags |= PARTIAL;
    graph.flags[node] = (graph.flags[node]! & ~(PARTIAL | FOREIGN | VARYING)) | flags;
  }

  /** Records the rest of that offer. An instance that is plainly the live one needs none. */
  #note(node: number, type: WireType, step: Step | undefined, old: unknown): void {
    const { graph } = this;
    const holder = graph.holders[node]!;
    graph.types[node] = type;
    graph.olds[node] = old;
    graph.tops[node] =
      step === undefined && holder >= 0 && graph.kinds[holder] !== "closure" ? graph.tops[holder]! : node;
  }

  #wait(rank: number, node: number): void {
    const { holders, vias, types, olds } = this.graph;
    this.#offers.add(rank, holders[node]!, vias[node]!, types[node]!, this.graph.stepOf(node), olds[node]);
  }

  /** Looks for a node's object in the live state. */
  #find(node: number): void {
    const { load, graph } = this;
    const kind = graph.kinds[node];
    // The class of a closure may be known only once an instance of it has been made.
    if (kind === "closure" && !load.owners.knowsClassOf!(node)) return this.#wait(LAST, node);
    if (kind === "binary") this.#binaries.push(node);
    if (kind === "closure" || kind === "binary" || kind === "named" || kind === "value")
      return this.#bind(node, undefined, MADE);
    if (graph.has(node, PARTIAL)) return this.#bind(node, [], MADE);
    const old = graph.olds[node];
    const found = load.owners.objectFor(node);
    if (graph.olds[node] !== old) noteReplaced(load, node, old);
    if (typeof found === "number") {
      graph.refs[graph.vias[node]!] = found;
      graph.mark(found, SHARED);
    } else if (found) this.#bind(node, found, 0);
    // No other slot holds this node, so none can offer a live object for it.
    else if (isData(kind) && !graph.has(node, SHARED)) this.#bind(node, make(load, node) as object, 0);
    else this.#wait(isData(kind) ? MAKE_DATA : MAKE_INSTANCE, node);
  }

  #make(rank: number, node: number): void {
    const { load } = this;
    if (rank === LAST) return this.#bind(node, undefined, MADE);
    const object =
      rank === UNMADE ? (load.owners.lastResort(node) ?? refuseToMake(this.graph, node)) : make(load, node);
    if (object !== false) this.#bind(node, object, rank === UNMADE ? 0 : CONSTRUCTED);
    else this.#wait(UNMADE, node);
  }

  #lock(node: number, object: object): void {
    const kind = this.graph.kinds[node];
    this.graph.mark(node, LOCKED);
    if ((kind === "instance" || kind === "object" || kind === "array") && Object.isFrozen(object))
      (this.#frozen ??= []).push(node);
  }

  #bind(node: number, object: object | undefined, flag: number): void {
    const { graph, load } = this;
    const holder = graph.holders[node]!;
    const kind = graph.kinds[node];
    this.settle(node, object, flag | (holder < 0 ? 0 : graph.flags[holder]! & LOOSE));
    // No other slot can offer an object that has just been made, so that need not be marked as taken.
    if (object && !graph.has(node, MADE)) {
      load.owners.take(object, node);
      if (!load.owners.isExtensible(object)) this.#lock(node, object);
    }
    if (kind === "holder" && object) load.ordered.push(node);
    if (kind === "instance") this.checkInstance(node, graph.types[node]!.form, exactLayoutOf(object!));
    else this.checkOther(node);
  }
}
