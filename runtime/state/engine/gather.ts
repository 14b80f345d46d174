// Reads live objects into a graph, and checks each value against its declared type. Nothing here recurses.

import { textOf } from "../../values/classes.js";
import { indexesOf, own, tagOf, type Data } from "../../values/data.js";
import { LONG } from "../../values/kinds.js";
import { readField, subjectOf, type Description } from "../description.js";
import { mismatch } from "../invalid-error.js";
import { lengthFor, Saver } from "../saver.js";
import type { Form, WireType } from "../wire-type.js";
import { checkBinary } from "../wire/buffers.js";
import { untyped } from "../wire/code.js";
import { countOf, prefixOf } from "../wire/counted.js";
import { isSurely } from "../wire/define.js";
import { checkKeys } from "../wire/keyed.js";
import { RANK, type Ranked, type SavedAs } from "../wire/transparent.js";
import {
  checkHasProperties,
  checkLacking,
  checkNothingHidden,
  checkPrimitive,
  elementType,
  fitsKind,
  isUntyped,
  memberFor,
  propertyType,
  refuseKind,
} from "./checks.js";
import { ABSENT, LOOSE, SHARED, SPECIAL, type Graph, type Kind } from "./graph.js";
import { entriesOf, isReference, kindOf } from "./kinds.js";
import { exactLayoutOf, layoutFor, meetLayout, type Layout, type Step } from "./layout.js";

/** A format says in its subclass what it can hold. */
export abstract class Gatherer extends Saver {
  /** The slot that is being looked at, or with -1 the node. */
  #holder = -1;
  #slot = -1;
  /** The first node whose values are yet to be read. */
  #next = 0;
  /** The nodes that are yet to be checked against a further type, each followed by that. */
  readonly #retyped: (number | WireType)[] = [];
  /** An untyped value waits, since another slot may declare its type. So does a function, until its owner has been seen. */
  readonly #waiting: [holder: number, slot: number, value: object, type: WireType][] = [];
  /** Off while a node that has been read already is checked against a further type. */
  #keeps = true;

  constructor(
    root: object,
    readonly graph: Graph,
  ) {
    super(root);
  }

  /** Whether a field of a value class has a copy of the object, and not its text. */
  protected abstract readonly keepsValues: boolean;
  /** Gives the kind that a new node is saved as, or refuses it. */
  protected abstract admit(kind: Kind, value: object, type: WireType, holder: number): Kind;
  /** Is told of each slot that holds a node, unless that is an ordinary one. */
  protected meet?(node: number, type: WireType, holder: number): void;
  /** Is told of each slot that holds a node. */
  protected reach?(node: number, type: WireType, declared: WireType): void;
  protected abstract keysOf(node: number, data: Data, form: Form): string[];
  /** Whether a step that may be left out is saved. */
  protected abstract saves(step: Step, self: Data): boolean;
  /** Is told of each class, at least once. */
  protected meetClass?(description: Description): void;
  /** Is told of each instance that may be of a subclass, or have a key beside its fields. */
  protected readIrregular?(node: number, subject: Data, layout: Layout): void;
  protected readClosure?(node: number): void;
  /** Whether a symbol can stand in a node's slot, by its name. */
  protected takesSymbol?(holder: number): boolean;

  /** Reads a value into a slot, and all that is in it. */
  gather(holder: number, slot: number, type: WireType, value: unknown): void {
    const { graph } = this;
    const retyped = this.#retyped;
    const waiting = this.#waiting;
    try {
      this.put(holder, slot, type, value);
      for (let [checked, waited] = [0, 0]; ;) {
        this.#expandAll();
        if (checked < retyped.length) {
          this.#keeps = false;
          this.#expand(retyped[checked++] as number, retyped[checked++] as WireType);
          this.#keeps = true;
        } else if (waited < waiting.length) {
          const [at, waitingSlot, waitingValue, waitingType] = waiting[waited++]!;
          [this.#holder, this.#slot] = [at, waitingSlot];
          this.#refer(at, waitingSlot, waitingValue, waitingType, waitingType);
        } else break;
      }
      retyped.length = waiting.length = 0;
    } catch (error) {
      this.place = graph.placeOf(this.#holder, this.#slot);
      throw error;
    }
  }

  #expandAll(): void {
    const { graph } = this;
    const { kinds, lives, types } = graph;
    for (let node = this.#next; node < graph.count; node = ++this.#next) {
      const { form } = types[node]!;
      this.#holder = node;
      this.#slot = -1;
      if (form.kind === "state") this.#instance(node, lives[node]!, form);
      else if (kinds[node] === "array") this.#array(node, lives[node] as unknown[], form);
      else this.#expand(node, types[node]!);
    }
  }

  protected put(holder: number, slot: number, declared: WireType, given: unknown): void {
    const { ordinary } = declared;
    this.#holder = holder;
    this.#slot = slot;
    if (ordinary !== undefined && typeof given === "object" && given !== null)
      this.#refer(holder, slot, given, ordinary, declared);
    else if (isSurely(declared.quick, given)) this.#set(slot, given);
    else this.#putAny(holder, slot, declared, given);
  }

  #putAny(holder: number, slot: number, declared: WireType, given: unknown): void {
    let type = declared;
    let value = given;
    if (given === null || given === undefined) {
      if (holder >= 0 && this.graph.has(holder, LOOSE) && declared.form.kind !== "converted")
        return this.#set(slot, given);
    }
    if (declared.check)
      return this.#set(slot, typeof given === "symbol" ? checkPrimitive(type, given) : declared.check(given));
    if (declared.pick) type = memberFor(declared, given);
    for (let { form } = type; form.kind === "converted" || form.kind === "counted"; form = type.form) {
      if (!this.#keeps) return;
      if (form.kind === "converted" && form.copy && this.keepsValues) return this.#set(slot, form.copy(value));
      if (form.kind === "converted") value = form.into(value);
      else if (form.partial) value = prefixOf(value, countOf(this));
      type = memberFor(form.kind === "converted" ? form.type : form.ofLength(countOf(this)), value);
    }
    if (typeof value === "symbol" && this.takesSymbol?.(holder)) {
      const kind = this.#keeps && this.admit("named", value as never, type, holder);
      if (kind) this.graph.refs[slot] = this.#add(kind, holder, slot, value as never, type, 0);
    } else if (!isReference(value)) {
      this.#set(slot, checkPrimitive(type, value));
    } else if (!isUntyped(type) && !(this.#keeps && typeof value === "function")) {
      this.#refer(holder, slot, value, type, declared);
    } else if (this.#keeps) {
      this.#waiting.push([holder, slot, value, type]);
    }
  }

  #set(slot: number, value: unknown): void {
    if (this.#keeps) this.graph.values[slot] = value;
  }

  #refer(holder: number, slot: number, value: object, type: WireType, declared: WireType): void {
    const { graph } = this;
    const { identity } = graph;
    const id = identity.idOf(value);
    let node = identity.claim(id, graph.count);
    const isNew = node < 0;
    let isOrdinary = false;
    if (isNew) {
      const layout = type.holds === "instance" ? exactLayoutOf(value) : undefined;
      isOrdinary =
        layout !== undefined || (type.holds === "array" && Array.isArray(value) && value.constructor === Array);
      const kind = isOrdinary ? type.holds! : this.#kindFor(value, type, holder);
      node = this.#add(kind, holder, slot, value, type, id);
      graph.heads[node] = layout;
    }
    if (!isOrdinary && (isNew || graph.kinds[node] !== type.holds)) this.#checkKind(node, type, holder);
    if (!isNew && type.form.kind !== "state" && !isUntyped(type) && graph.isNewTo(node, type))
      this.#retyped.push(node, type);
    this.reach?.(node, type, declared);
    if (this.#keeps === false) return;
    if (!isNew) graph.flags[node]! |= SHARED;
    graph.refs[slot] = node;
  }

  #kindFor(value: object, type: WireType, holder: number): Kind {
    return this.admit(isCloned(type) && tagOf(value) === "Object" ? "object" : kindOf(value), value, type, holder);
  }

  #checkKind(node: number, type: WireType, holder: number): void {
    const kind = this.graph.kinds[node]!;
    const value = this.graph.lives[node];
    if (isCloned(type) && kind !== "object") mismatch("an object that no other field saves in another way", value);
    if (!fitsKind(type, kind) || (type.form.kind === "function" && typeof value !== "function"))
      refuseKind(type, value);
    this.meet?.(node, type, holder);
  }

  #add(kind: Kind, holder: number, slot: number, live: object, type: WireType, id: number): number {
    const { graph } = this;
    const node = graph.add(kind, holder, slot);
    graph.lives[node] = live;
    graph.types[node] = type;
    if (holder >= 0) graph.flags[node] = graph.flags[holder]! & LOOSE;
    graph.ids[node] = id;
    return node;
  }

  #open(node: number, size: number): number {
    return this.#keeps ? this.graph.open(node, size) : this.graph.starts[node]!;
  }

  #expand(node: number, { form }: WireType): void {
    const { graph } = this;
    const live = graph.lives[node]!;
    const kind = graph.kinds[node]!;
    this.#holder = node;
    this.#slot = -1;
    switch (kind) {
      case "instance":
        if (form.kind === "object") checkHasProperties(live, form);
        return this.#keeps ? this.#instance(node, live, form) : undefined;
      case "array":
        return this.#array(node, live as unknown[], form);
      case "object":
        return this.#object(node, live as Data, form);
      case "map":
      case "set": {
        const values = entriesOf(live, kind);
        const start = this.#open(node, values.length);
        for (let index = 0; index < values.length; index++)
          this.put(node, start + index, elementType(form, index), values[index]);
        [this.#holder, this.#slot] = [node, -1];
        return checkKeys(live as Set<unknown>, elementType(form, 0));
      }
      case "date":
        return this.#set(this.#open(node, 1), (live as Date).getTime());
      case "value": {
        const start = this.#open(node, 2);
        this.#set(start, tagOf(live));
        return this.#set(start + 1, textOf(live));
      }
      case "binary":
        if (form.kind === "binary") checkBinary(live, form.name, form.length);
        return;
      case "holder": {
        graph.heads[node] = (live as Partial<Ranked>)[RANK]?.() ?? 0;
        const held = (live as SavedAs<unknown>).toSavedValue();
        return this.put(node, this.#open(node, 1), form.kind === "holder" ? form.inner : untyped, held);
      }
      case "closure":
        return this.#keeps ? this.readClosure!(node) : undefined;
      case "named":
    }
  }

  #instance(node: number, live: object, form: Form): void {
    const { graph } = this;
    const known = graph.heads[node] as Layout | undefined;
    const layout = known ?? layoutFor(live, form.kind === "state" ? form.options : undefined);
    const { steps, listed, description, loose } = layout;
    const subject = known ? (live as Data) : subjectOf(live);
    if (layout.walk !== graph.walk) {
      meetLayout(layout, graph.walk);
      this.meetClass?.(description);
    }
    const self = known && !layout.mayHaveHooks ? subject : this.open(subject, description, graph, node);
    if (!known) graph.heads[node] = layout;
    graph.flags[node] = (graph.flags[node]! & ~LOOSE) | (loose ? LOOSE : 0);
    const start = graph.open(node, steps.length);
    const { values } = graph;
    let index = 0;
    let isRegular = known !== undefined;
    for (const key in self) {
      if (index === listed.length || key !== listed[index]) {
        isRegular = false;
        break;
      }
      const value = self[key];
      const step = steps[index]!;
      if (isSurely(step.quick, value)) values[start + index] = value;
      else this.put(node, start + index, step.type, value);
      index++;
    }
    for (; index < steps.length; index++) {
      const step = steps[index]!;
      if (step.isSimple || this.#prepare(node, start + index, step, self))
        this.put(node, start + index, step.type, readField(self, step));
    }
    if (!isRegular) this.readIrregular?.(node, subject, layout);
  }

  /** Whether a step that is not always saved, or depends on another, has a value to read. */
  #prepare(node: number, slot: number, step: Step, self: Data): boolean {
    const { graph } = this;
    const { role, section, field, presence } = step;
    this.#holder = node;
    this.#slot = -1;
    const isThere =
      (presence < 0 || graph.values[graph.starts[node]! + presence] === true) &&
      (role === "field" ? (field.when?.(self, section.version) ?? true) : this.saves(step, self));
    if (role === "presence" || !isThere) graph.values[slot] = role === "presence" ? isThere : ABSENT;
    else this.count = lengthFor(field, self, graph.layoutOf(node).description);
    return isThere && role !== "presence";
  }

  #object(node: number, data: Data, form: Form): void {
    const { graph } = this;
    const found = this.keysOf(node, data, form);
    const keys = this.#keeps ? (graph.keys[node] = found) : (graph.keys[node] as string[]);
    if (this.#keeps) checkNothingHidden(data, "object");
    if (Object.getPrototypeOf(data) === null) graph.mark(node, SPECIAL);
    const start = this.#open(node, keys.length);
    for (let index = 0; index < keys.length; index++)
      this.put(node, start + index, propertyType(form, keys[index]!, index), own(data, keys[index]!));
    this.#holder = node;
    this.#slot = -1;
    if (form.kind === "object" && !graph.has(node, LOOSE)) checkLacking(form, keys, data);
  }

  #array(node: number, array: unknown[], form: Form): void {
    if (form.kind === "array" && form.length !== undefined && array.length !== form.length)
      mismatch(form.length, array.length, "length");
    const { graph } = this;
    const element = form.kind === "array" && !form.mayHaveKeys && this.#keeps ? form.element : undefined;
    const { length } = array;
    // The quick loop ends at a hole, or at a value that needs a call. A long array may be mostly holes, so it gets no slots before that is known.
    if (element !== undefined && element.quick !== 0 && length < LONG) {
      const start = graph.open(node, length);
      const { values } = graph;
      let index = 0;
      for (let value; index < length && isSurely(element.quick, (value = array[index])); index++)
        values[start + index] = value;
      if (index === length) return;
      values.fill(undefined, (graph.length = start), start + index);
    }
    this.#elements(node, array, form);
  }

  #elements(node: number, array: unknown[], form: Form): void {
    const indexes = indexesOf(array);
    if (indexes ?? (form.kind === "record" || (form.kind === "array" && form.mayHaveKeys)))
      checkNothingHidden(array, "array");
    if (indexes) [this.graph.keys[node], this.graph.heads[node]] = [indexes, array.length];
    const { length } = indexes ?? array;
    const start = this.#open(node, length);
    const quick = form.kind === "array" && form.element && this.#keeps ? form.element.quick : 0;
    const { values } = this.graph;
    for (let at = 0; at < length; at++) {
      const index = indexes ? indexes[at]! : at;
      const value = array[index];
      if (isSurely(quick, value)) values[start + at] = value;
      else this.put(node, start + at, elementType(form, index), value);
    }
  }
}

/** Whether a type is that of a class which `clone` copies. Its instances are saved as plain objects. */
function isCloned({ form }: WireType): boolean {
  return form.kind === "object" && form.instanceOf !== undefined;
}
