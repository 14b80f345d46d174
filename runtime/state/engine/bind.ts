// The first part of a load: checks each saved value against its declared type, and decides which live object each node is. It
// makes the objects that the live state lacks, and writes to none that it has. Nothing here recurses.

import { own, type Data } from "../../values/data.js";
import { readField, subjectOf, type MigrationHooks } from "../description.js";
import { mismatch, refuse } from "../invalid-error.js";
import type { Form, WireType } from "../wire-type.js";
import { untyped } from "../wire/code.js";
import { countOf, prefixOf } from "../wire/counted.js";
import { isSurely } from "../wire/define.js";
import type { SavedAs } from "../wire/transparent.js";
import {
  checkHasProperties,
  checkLacking,
  checkPrimitive,
  elementType,
  fitsKind,
  isUntyped,
  memberFor,
  memberForNode,
  propertyType,
  refuseKind,
  standInFor,
} from "./checks.js";
import {
  ABSENT,
  BOUND,
  FOREIGN,
  HOST,
  KEPT,
  LOCKED,
  LOOSE,
  MADE,
  OFFERED,
  PARTIAL,
  SHARED,
  type Graph,
} from "./graph.js";
import { isAlike, isData, isReference } from "./kinds.js";
import { exactLayoutOf, layoutFor, selfOf, type Step, type ClassHead } from "./layout.js";
import type { Load } from "./load.js";
import { make, refuseToMake } from "./make.js";

/**
 * The order in which slots have their say. What the live state has comes before what has to be made, and an instance is made
 * before plain data, since its constructor may bring that data along.
 */
const FIXED = 0;
const TYPED = 1;
const UNTYPED = 2;
const MAKE_INSTANCE = 3;
const MAKE_DATA = 4;
const LAST = 5;
const UNMADE = 6;

/**
 * An *offer* is a slot that holds a node, with its declared type and what the live state has there. The one that a node is
 * judged by stands in the node's own columns. A node's only offer waits there, with the node's number in a queue. Any other waits in
 * the queue itself, after a -1.
 */
export class Binder {
  readonly #graph: Graph;
  readonly #heads = [0, 0, 0, 0, 0, 0, 0];
  readonly #tails = [0, 0, 0, 0, 0, 0, 0];
  readonly #binaries: number[] = [];
  /** The slots whose offers are for the start of a live sequence. */
  #partial: Set<number> | undefined;

  constructor(readonly load: Load) {
    this.#graph = load.graph;
    while (load.graph.queues.length <= UNMADE) load.graph.queues.push([]);
  }

  run(type: WireType, live: unknown): void {
    const { load } = this;
    const graph = this.#graph;
    if (live === undefined) this.#value(-1, 0, type, live, undefined);
    else {
      graph.types[0] = type;
      graph.steps[0] = undefined;
      this.#bind(0, live as object);
    }
    this.#drain();
    if (this.#binaries.length > 0) load.reader.placeBinaries(this.#binaries);
  }

  #drain(): void {
    const graph = this.#graph;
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
      if (node >= 0) this.#decide(rank, node);
      else this.#take(rank, queue, at + 1);
      rank = -1;
    }
  }

  #offer(rank: number, holder: number, slot: number, type: WireType, step: Step | undefined, old: unknown): void {
    const graph = this.#graph;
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
    if (isLeafList(type.form) && (rank === FIXED || this.load.owners.knowsSharing)) this.#find(node);
    else queue[this.#tails[rank]!++] = node;
  }

  #note(node: number, holder: number, slot: number, type: WireType, step: Step | undefined, old: unknown): void {
    const graph = this.#graph;
    if (!graph.has(node, BOUND)) graph.types[node] = type;
    graph.holders[node] = holder;
    graph.vias[node] = slot;
    graph.steps[node] = step;
    graph.olds[node] = old;
    graph.flags[node] =
      (graph.flags[node]! & ~(PARTIAL | FOREIGN)) | OFFERED | (this.#partial?.has(slot) ? PARTIAL : 0);
  }

  /** Takes an offer out of a queue. */
  #take(rank: number, queue: unknown[], at: number): void {
    const graph = this.#graph;
    const holder = queue[at] as number;
    const slot = queue[at + 1] as number;
    const type = queue[at + 2] as WireType;
    const step = queue[at + 3] as Step | undefined;
    const old = queue[at + 4];
    const node = graph.refs[slot]!;
    queue[at + 4] = undefined;
    if (!graph.has(node, BOUND)) {
      this.#note(node, holder, slot, type, step, old);
      return this.#decide(rank, node);
    }
    this.load.lookAt(holder, slot);
    this.#meetAgain(node, type, old);
    // A binary goes where its most settled place has it.
    if (step?.fixed && graph.kinds[node] === "binary" && !graph.steps[node]?.fixed)
      this.#note(node, holder, slot, type, step, old);
  }

  #decide(rank: number, node: number): void {
    const { load } = this;
    const graph = this.#graph;
    // A holder that is checked against a further type makes its offers again.
    if (graph.has(node, BOUND)) return;
    load.lookAt(node);
    if (rank < MAKE_INSTANCE) return this.#find(node);
    if (rank === LAST) return this.#bind(node, undefined, MADE);
    const object = rank === UNMADE ? (load.owners.lastResort(node) ?? refuseToMake(graph, node)) : make(load, node);
    if (object !== false) this.#bind(node, object);
    else this.#wait(UNMADE, node);
  }

  #wait(rank: number, node: number): void {
    const { holders, vias, types, steps, olds } = this.#graph;
    this.#offer(rank, holders[node]!, vias[node]!, types[node]!, steps[node], olds[node]);
  }

  /** Checks one saved value. */
  #value(holder: number, slot: number, declared: WireType, held: unknown, step: Step | undefined): void {
    const { load } = this;
    const graph = this.#graph;
    const node = graph.refs[slot]!;
    const value = graph.values[slot];
    load.lookAt(holder, slot);
    if (
      node < 0 &&
      (value === null || value === undefined) &&
      holder >= 0 &&
      graph.has(holder, LOOSE) &&
      declared.form.kind !== "converted"
    )
      return;
    let type = !declared.pick
      ? declared
      : node < 0
        ? memberFor(declared, value === HOST ? standInFor : value)
        : memberForNode(declared, graph, node);
    let live = held;
    if (type.form.kind === "counted") {
      const count = countOf(load);
      if (type.form.partial) {
        live = prefixOf(live, count);
        (this.#partial ??= new Set()).add(slot);
      }
      type = type.form.ofLength(count);
    }
    const { form } = type;
    if (form.kind === "converted") {
      const saved = node < 0 && form.type.check ? this.#leaf(form.type, value) : load.reader.valueAt(slot, form.type);
      (load.converted ??= new Map()).set(slot, form.from(saved));
    } else if (node < 0) {
      graph.values[slot] = type.check ? this.#leaf(type, value) : checkPrimitive(type, value);
    } else {
      if (!fitsKind(type, graph.kinds[node]!)) refuseKind(type, standInFor(graph, node));
      const rank = isUntyped(type) ? UNTYPED : load.owners.isSettled(node, holder, step) ? FIXED : TYPED;
      // A node that has its object cannot change its mind, so nothing is gained by waiting.
      if (form.kind === "state" && graph.has(node, BOUND)) this.#checkClass(node, form);
      else this.#offer(rank, holder, slot, type, step, live);
    }
  }

  #leaf(type: WireType, value: unknown): unknown {
    return type.check!(
      type.isBig && this.load.reader.widens && Number.isInteger(value) ? BigInt(value as number) : value,
    );
  }

  /** Looks for a node's object in the live state. */
  #find(node: number): void {
    const { load } = this;
    const graph = this.#graph;
    const kind = graph.kinds[node];
    // The class of a closure may be known only once an instance of it has been made.
    if (kind === "closure")
      return load.owners.knowsClassOf(node) ? this.#bind(node, undefined, MADE) : this.#wait(LAST, node);
    if (kind === "binary") this.#binaries.push(node);
    if (kind === "binary" || kind === "named" || kind === "value") return this.#bind(node, undefined, MADE);
    if (graph.has(node, PARTIAL)) return this.#bind(node, [], MADE);
    const found = load.owners.objectFor(node);
    if (typeof found === "number") {
      graph.refs[graph.vias[node]!] = found;
      graph.mark(found, SHARED);
    } else if (found) this.#bind(node, found);
    // No other slot will offer anything better.
    else if (isData(kind) && !graph.has(node, SHARED)) this.#bind(node, make(load, node) as object);
    else this.#wait(isData(kind) ? MAKE_DATA : MAKE_INSTANCE, node);
  }

  #bind(node: number, object: object | undefined, flag = 0): void {
    const graph = this.#graph;
    const holder = graph.holders[node]!;
    graph.mark(node, BOUND | flag | (holder < 0 ? 0 : graph.flags[holder]! & LOOSE));
    graph.lives[node] = object;
    // What has just been made can be in no other place.
    if (object && !graph.has(node, MADE)) {
      this.load.owners.take(object, node);
      if (!this.load.owners.isExtensible(object)) graph.mark(node, LOCKED);
    }
    graph.order[this.load.bound++] = node;
    const { form } = graph.types[node]!;
    if (graph.kinds[node] === "instance") return this.#instance(node, object!, form);
    if (graph.kinds[node] === "holder" && object) this.load.ordered.push(node);
    this.#checkValues(node, form, graph.olds[node], true);
  }

  #meetAgain(node: number, type: WireType, old: unknown): void {
    const graph = this.#graph;
    if (isUntyped(type)) return;
    if (graph.kinds[node] === "instance") this.#checkClass(node, type.form);
    else if (graph.isNewTo(node, type)) this.#checkValues(node, type.form, old, false);
  }

  #checkValues(node: number, form: Form, offered: unknown, isFirst: boolean): void {
    const graph = this.#graph;
    const kind = graph.kinds[node];
    const keys = graph.keys[node];
    const live = graph.lives[node];
    const start = graph.starts[node]!;
    const size = graph.sizes[node]!;
    if (form.kind === "array" && form.length !== undefined && graph.lengthOf(node) !== form.length)
      mismatch(form.length, graph.lengthOf(node), "length");
    if (form.kind === "array" && form.element?.check) return this.#leaves(node, start, start + size, form.element);
    // What a new object replaces may still have parts to restore in place.
    const old = !graph.has(node, MADE)
      ? live
      : (!graph.has(node, PARTIAL) && this.load.owners.wiredOf(node)) || offered;
    const held = isReference(old) && isAlike(graph, node, old) ? (old as Data) : undefined;
    if (kind === "object") {
      if (form.kind === "object" && !graph.has(node, LOOSE)) checkLacking(form, keys!, live!);
      for (let index = 0; index < size; index++) {
        const key = keys![index] as string;
        const type = propertyType(form, key, index);
        this.#value(node, start + index, type, held && !type.check ? own(held, key) : undefined, undefined);
      }
    } else if (kind === "array") {
      for (let index = 0; index < size; index++) {
        const at = keys ? (keys[index] as number) : index;
        this.#value(node, start + index, elementType(form, at), held?.[at], undefined);
      }
    } else if (kind === "set" || kind === "map") {
      const entries = held as Map<unknown, unknown> | undefined;
      const elements = kind === "set" && entries ? [...entries] : [];
      for (let index = 0, slot = start; index < size; index++, slot++) {
        const each =
          kind === "set"
            ? elements[index]
            : index % 2 && graph.refs[slot - 1]! < 0 && graph.refs[slot]! >= 0 && !graph.has(graph.refs[slot]!, OFFERED)
              ? entries?.get(graph.values[slot - 1])
              : undefined;
        this.#value(node, slot, elementType(form, index), each, undefined);
      }
    } else if (kind === "holder") {
      this.#value(
        node,
        start,
        form.kind === "holder" ? form.inner : untyped,
        (live as SavedAs<unknown> | undefined)?.toSavedValue(true),
        undefined,
      );
    } else if (kind === "closure" && isFirst) {
      for (const [slot, captured] of this.load.owners.capturesFor(node))
        this.#value(node, slot, untyped, captured, undefined);
    }
  }

  #leaves(node: number, start: number, end: number, type: WireType): void {
    const { values, refs } = this.#graph;
    for (let slot = start; slot < end; slot++) {
      const value = values[slot];
      if (!isSurely(type.quick, value) || refs[slot]! >= 0) this.#value(node, slot, type, undefined, undefined);
    }
  }

  #checkClass(node: number, form: Form): void {
    const graph = this.#graph;
    if (form.kind === "object") checkHasProperties(graph.lives[node]!, form);
    const { names, isGuessed } = graph.heads[node] as ClassHead;
    const name = form.kind === "state" ? form.options.name : undefined;
    if (name !== undefined && !isGuessed && names[0] !== name && !names.includes(name))
      refuse(`the save has another type here: "${names.at(-1)!}", not "${name}"`);
  }

  #instance(node: number, live: object, form: Form): void {
    const { load } = this;
    const graph = this.#graph;
    const options = form.kind === "state" ? form.options : undefined;
    const known = options?.typeArguments ? undefined : exactLayoutOf(live);
    const layout = known ?? layoutFor(live, options);
    const { steps, description } = layout;
    const { isGuessed } = graph.heads[node] as ClassHead;
    load.reader.layOut(node, layout, live);
    load.lookAt(node);
    if (!isGuessed) this.#checkClass(node, form);
    const self = known ? (live as Data) : selfOf(live, layout);
    if (self !== live) (load.selves ??= new Map()).set(node, self);
    const hooks: MigrationHooks = description.hooks ?? (known ? live : subjectOf(live));
    if (
      (hooks.postLoad ?? hooks.preLoad ?? hooks.validateMigratedState ?? description.restore) &&
      !graph.has(node, KEPT)
    )
      load.ordered.push(node);
    graph.flags[node] = (graph.flags[node]! & ~LOOSE) | (layout.loose ? LOOSE : 0);
    load.owners.names.add(description);

    const { values, refs } = graph;
    for (let index = 0, slot = graph.starts[node]!; index < steps.length; index++, slot++) {
      const step = steps[index]!;
      const value = values[slot];
      if (refs[slot]! < 0 && (isSurely(step.quick, value) || (typeof value === "symbol" && value === ABSENT))) continue;
      load.lookAt(node, slot);
      if (!step.isSimple && step.field.lengthField !== undefined)
        load.count = this.#lengthIn(node, step.field.lengthField, self);
      // What the live state has matters only where the save has an object, or the start of one.
      this.#value(node, slot, step.type, refs[slot]! < 0 && step.isSimple ? undefined : readField(self, step), step);
    }
  }

  /** The saved value of a field that holds another's length. */
  #lengthIn(node: number, name: string, self: Data): unknown {
    const { keys, byName } = this.#graph.layoutOf(node);
    const value = this.#graph.values[this.#graph.starts[node]! + keys.indexOf(name)];
    return value === ABSENT ? readField(self, byName.get(name)!) : value;
  }
}

function isLeafList(form: Form): boolean {
  return form.kind === "array" && form.element?.check !== undefined;
}
