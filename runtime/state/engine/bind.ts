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
  CHANGED,
  CONSTRUCTED,
  HOST,
  KEPT,
  LOCKED,
  LOOSE,
  MADE,
  OFFERED,
  PARTIAL,
  PENDING,
  READY,
  SHARED,
  WIRED,
} from "./graph.js";
import { isAlike, isData, isReference } from "./kinds.js";
import { exactLayoutOf, layoutFor, meetLayout, selfOf, type Step, type ClassHead, type Layout } from "./layout.js";
import { make, refuseToMake } from "./make.js";
import { FIXED, LAST, MAKE_DATA, MAKE_INSTANCE, Offers, TYPED, UNMADE, UNTYPED } from "./offers.js";

export class Binder extends Offers {
  readonly #binaries: number[] = [];

  run(type: WireType, live: unknown): void {
    const { load } = this;
    const graph = this.graph;
    if (live === undefined) this.#value(-1, 0, type, live, undefined);
    else {
      graph.types[0] = type;
      graph.steps[0] = undefined;
      this.#bind(0, live as object);
    }
    this.drain();
    if (this.#binaries.length > 0) load.reader.placeBinaries(this.#binaries);
  }

  protected decide(rank: number, node: number): void {
    const { load } = this;
    const graph = this.graph;
    // A holder that is checked against a further type makes its offers again.
    if (graph.flags[node]! & BOUND) return;
    load.lookAt(node);
    const layout = rank < MAKE_INSTANCE && graph.kinds[node] === "instance" ? load.owners.takeLike(node) : undefined;
    if (layout === undefined) return this.#search(rank, node);
    graph.flags[node]! |= layout.isOrdinary ? BOUND | READY | CHANGED : BOUND;
    graph.order[load.bound++] = node;
    this.#instance(node, (graph.lives[node] = graph.olds[node] as object), graph.types[node]!.form, layout);
  }

  #search(rank: number, node: number): void {
    const { load } = this;
    const graph = this.graph;
    if (rank < MAKE_INSTANCE) return this.find(node);
    if (rank === LAST) return this.#bind(node, undefined, MADE);
    const object = rank === UNMADE ? (load.owners.lastResort(node) ?? refuseToMake(graph, node)) : make(load, node);
    if (object !== false) this.#bind(node, object, rank === UNMADE ? 0 : CONSTRUCTED);
    else this.wait(UNMADE, node);
  }

  /** Checks one saved value. */
  #value(holder: number, slot: number, declared: WireType, held: unknown, step: Step | undefined): void {
    const graph = this.graph;
    const node = graph.refs[slot]!;
    const { ordinary } = declared;
    if (node < 0 && isSurely(declared.quick, graph.values[slot])) return;
    if (
      node >= 0 &&
      ordinary !== undefined &&
      graph.kinds[node] === (ordinary.form.kind === "state" ? "instance" : "array")
    )
      this.#place(holder, slot, ordinary, held, step);
    else this.#anyValue(holder, slot, declared, held, step);
  }

  /** Takes up a slot that holds a node of its type's kind. */
  #place(holder: number, slot: number, type: WireType, held: unknown, step: Step | undefined): void {
    const { load } = this;
    const graph = this.graph;
    const node = graph.refs[slot]!;
    const { form } = type;
    const rank = form.kind === "any" ? UNTYPED : load.owners.isSettled(node, holder, step) ? FIXED : TYPED;
    load.lookAt(holder, slot);
    if (!this.#meetsBound(holder, slot, type)) this.offer(rank, holder, slot, type, step, held);
  }

  /** Checks a slot that holds an instance which has its object. That cannot change its mind, so nothing is gained by waiting. */
  #meetsBound(holder: number, slot: number, type: WireType | undefined): boolean {
    const { refs, flags, kinds } = this.graph;
    const node = refs[slot]!;
    if ((flags[node]! & BOUND) === 0 || type === undefined || type.form.kind !== "state" || kinds[node] !== "instance")
      return false;
    this.load.lookAt(holder, slot);
    this.#checkClass(node, type.form);
    return true;
  }

  /** Binds a list of primitives to the one that its owner's constructor made, where nothing else is known of either. */
  #takesOwnList(holder: number, slot: number, step: Step, self: Data): boolean {
    const { load } = this;
    const graph = this.graph;
    const { flags } = graph;
    const node = graph.refs[slot]!;
    if (graph.kinds[node] !== "array" || graph.heads[node] !== undefined) return false;
    const live = step.get ? step.get(self) : self[step.name];
    if (!load.owners.takeOwnList(node, holder, step, live)) return false;
    const start = graph.starts[node]!;
    graph.types[node] = step.type;
    graph.lives[node] = live as object;
    flags[node]! |= BOUND | OFFERED | READY | CHANGED | (flags[holder]! & LOOSE);
    graph.order[load.bound++] = node;
    this.#leaves(node, start, start + graph.sizes[node]!, (step.type.form as ArrayForm).element!);
    return true;
  }

  #anyValue(holder: number, slot: number, declared: WireType, held: unknown, step: Step | undefined): void {
    const { load } = this;
    const graph = this.graph;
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
        (this.partial ??= new Set()).add(slot);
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
      this.#place(holder, slot, type, live, step);
    }
  }

  #leaf(type: WireType, value: unknown): unknown {
    return type.check!(
      type.isBig && this.load.reader.widens && Number.isInteger(value) ? BigInt(value as number) : value,
    );
  }

  protected find(node: number): void {
    const { load } = this;
    const graph = this.graph;
    const kind = graph.kinds[node];
    // The class of a closure may be known only once an instance of it has been made.
    if (kind === "closure")
      return load.owners.knowsClassOf(node) ? this.#bind(node, undefined, MADE) : this.wait(LAST, node);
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
    else this.wait(isData(kind) ? MAKE_DATA : MAKE_INSTANCE, node);
  }

  #bind(node: number, object: object | undefined, flag = 0): void {
    const graph = this.graph;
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
    if (graph.kinds[node] === "instance") return this.#instance(node, object!, form, exactLayoutOf(object!));
    if (graph.kinds[node] === "holder" && object) this.load.ordered.push(node);
    this.#checkValues(node, form, graph.olds[node], true);
  }

  protected meetAgain(node: number, type: WireType, old: unknown): void {
    const graph = this.graph;
    if (isUntyped(type)) return;
    if (graph.kinds[node] === "instance") this.#checkClass(node, type.form);
    else if (graph.isNewTo(node, type)) this.#checkValues(node, type.form, old, false);
  }

  #checkValues(node: number, form: Form, offered: unknown, isFirst: boolean): void {
    const graph = this.graph;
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
      this.#elements(node, form, held as unknown[] | undefined);
    } else if (kind === "set" || kind === "map") {
      const entries = held as Map<unknown, unknown> | undefined;
      const elements = kind === "set" && entries ? [...entries] : [];
      for (let index = 0, slot = start; index < size; index++, slot++) {
        const each =
          kind === "set"
            ? elements[index]
            : index % 2 && graph.refs[slot - 1]! < 0 && graph.refs[slot]! >= 0
              ? entries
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

  #elements(node: number, form: Form, held: readonly unknown[] | undefined): void {
    const graph = this.graph;
    const { refs, kinds, flags, types, steps, olds } = graph;
    const keys = graph.keys[node] as readonly number[] | undefined;
    const start = graph.starts[node]!;
    const type = form.kind === "array" ? form.element?.ordinary : undefined;
    const isOfInstances = type?.form.kind === "state";
    // In a snapshot, what wiring holds counts as wiring.
    const isHome = !this.load.owners.knowsSharing && graph.has(node, WIRED);
    const rank = isHome ? FIXED : TYPED;
    for (let index = 0, size = graph.sizes[node]!; index < size; index++) {
      const at = keys ? keys[index]! : index;
      const inner = refs[start + index]!;
      const old = held !== undefined && at < held.length ? held[at] : undefined;
      // The first offer for an instance of which nothing is known. Its holder and its slot are noted already.
      if (
        isOfInstances &&
        inner >= 0 &&
        (flags[inner] === 0 || (flags[inner] === SHARED && !isHome)) &&
        kinds[inner] === "instance" &&
        graph.vias[inner] === start + index
      ) {
        types[inner] = type;
        steps[inner] = undefined;
        olds[inner] = old;
        flags[inner] |= OFFERED | (isHome ? WIRED : flags[inner] === 0 ? 0 : PENDING);
        this.enqueue(rank, inner);
      } else this.#value(node, start + index, elementType(form, at), old, undefined);
    }
  }

  #leaves(node: number, start: number, end: number, type: WireType): void {
    const { values, refs } = this.graph;
    for (let slot = start; slot < end; slot++) {
      const value = values[slot];
      if (!isSurely(type.quick, value) || refs[slot]! >= 0) this.#value(node, slot, type, undefined, undefined);
    }
  }

  #checkClass(node: number, form: Form): void {
    const graph = this.graph;
    if (form.kind === "object") checkHasProperties(graph.lives[node]!, form);
    const { names, isGuessed } = graph.heads[node] as ClassHead;
    const name = form.kind === "state" ? form.options.name : undefined;
    if (name !== undefined && !isGuessed && names[0] !== name && !names.includes(name))
      refuse(`the save has another type here: "${names.at(-1)!}", not "${name}"`);
  }

  #instance(node: number, live: object, form: Form, exact: Layout | undefined): void {
    const graph = this.graph;
    const { heads, flags, values, refs } = graph;
    const head = heads[node] as ClassHead;
    // Most instances are as the last of their class was, and have nothing to be told.
    const isAsBefore =
      exact !== undefined &&
      head.sameAs === exact &&
      exact.walk === graph.walk &&
      !exact.mayHaveHooks &&
      form.kind === "state" &&
      form.options.typeArguments === undefined;
    let self = live as Data;
    if (isAsBefore) {
      heads[node] = exact;
      graph.keys[node] = exact.keys;
      if (form.options.name !== exact.names[0]) this.#checkClass(node, form);
    } else self = this.#layOut(node, live, form, exact);
    const { steps, loose } = heads[node] as Layout;
    flags[node] = (flags[node]! & ~LOOSE) | (loose ? LOOSE : 0);

    for (let index = 0, slot = graph.starts[node]!; index < steps.length; index++, slot++) {
      const step = steps[index]!;
      if (
        refs[slot]! < 0
          ? !isSurely(step.quick, values[slot])
          : !(step.isOwnList
              ? this.#takesOwnList(node, slot, step, self)
              : this.#meetsBound(node, slot, step.type.ordinary))
      )
        this.#field(node, slot, step, self);
    }
  }

  /** Gives an instance the slots of today's class. Gives what holds its fields. */
  #layOut(node: number, live: object, form: Form, exact: Layout | undefined): Data {
    const { load } = this;
    const graph = this.graph;
    const options = form.kind === "state" ? form.options : undefined;
    const known = options?.typeArguments ? undefined : exact;
    const layout = known ?? layoutFor(live, options);
    const { description } = layout;
    const { isGuessed } = graph.heads[node] as ClassHead;
    load.reader.layOut(node, layout, live);
    load.lookAt(node);
    if (!isGuessed) this.#checkClass(node, form);
    if (layout.walk !== graph.walk) {
      meetLayout(layout, graph.walk);
      load.owners.names.add(description);
      load.hasRemovable ||= layout.hasRemovable;
    }
    const self = known ? (live as Data) : selfOf(live, layout);
    if (self !== live) (load.selves ??= new Map()).set(node, self);
    if ((!known || layout.mayHaveHooks) && !graph.has(node, KEPT)) {
      const hooks: MigrationHooks = description.hooks ?? subjectOf(live);
      if (hooks.postLoad ?? hooks.preLoad ?? hooks.validateMigratedState ?? description.restore)
        load.ordered.push(node);
    }
    return self;
  }

  #field(node: number, slot: number, step: Step, self: Data): void {
    const { refs, values } = this.graph;
    if (refs[slot]! < 0 && values[slot] === ABSENT) return;
    if (!step.isSimple && step.field.lengthField !== undefined) {
      this.load.lookAt(node, slot);
      this.load.count = this.#lengthIn(node, step.field.lengthField, self);
    }
    // What the live state has matters only where the save has an object, or the start of one.
    const isNeeded = refs[slot]! >= 0 || !step.isSimple;
    this.#value(node, slot, step.type, isNeeded ? readField(self, step) : undefined, step);
  }

  /** The saved value of a field that holds another's length. */
  #lengthIn(node: number, name: string, self: Data): unknown {
    const { keys, byName } = this.graph.layoutOf(node);
    const value = this.graph.values[this.graph.starts[node]! + keys.indexOf(name)];
    return value === ABSENT ? readField(self, byName.get(name)!) : value;
  }
}

type ArrayForm = Form & { kind: "array" };
