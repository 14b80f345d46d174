// Checks the values of a node that has its object against their declared types, and pairs each with what the live state has there.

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
import { takesValue } from "./data.js";
import { ABSENT, BOUND, CHANGED, HOST, KEPT, LACKING, LOOSE, MADE, PARTIAL, type Graph } from "./graph.js";
import { isAlike, isData, isReference } from "./kinds.js";
import { layoutFor, meetLayout, selfOf, type ClassHead, type Layout, type Step } from "./layout.js";
import type { Load } from "./load.js";
import { FIXED, TYPED } from "./offers.js";

export abstract class SlotChecker {
  protected readonly graph: Graph;
  /** The slots that hold the start of a live sequence. */
  protected partial: Set<number> | undefined;

  constructor(readonly load: Load) {
    this.graph = load.graph;
  }

  /** Is told of each slot that holds a node of its type's kind. */
  protected abstract offer(holder: number, slot: number, type: WireType, step: Step | undefined, old: unknown): void;
  /** The same at once for the slots of a collection from one on, as far as `rankInTurn` gives them that rank. */
  protected abstract offerElements(rank: number, holder: number, slot: number, type: WireType, old: unknown): void;

  /** Gives a node its object. */
  protected settle(node: number, object: object | undefined, flags: number): void {
    const { graph } = this;
    graph.mark(node, BOUND | flags);
    graph.lives[node] = object;
    graph.order[this.load.bound++] = node;
  }

  /** For a node that has just been given its object, and is no instance. */
  protected checkOther(node: number): void {
    const { graph } = this;
    if (graph.kinds[node] !== "closure") return this.#data(node, graph.types[node]!.form, graph.olds[node]);
    for (const [slot, old] of this.load.owners.capturesFor!(node)) this.checkSlot(node, slot, untyped, old, undefined);
  }

  /** For a bound node that a further slot holds. */
  protected checkAgain(node: number, type: WireType, old: unknown): void {
    if (this.graph.kinds[node] === "instance") this.#checkClass(node, type.form);
    else if (!isUntyped(type) && this.graph.isNewTo(node, type)) this.#data(node, type.form, old);
  }

  protected checkSlot(holder: number, slot: number, declared: WireType, old: unknown, step: Step | undefined): void {
    const { graph } = this;
    const node = graph.refs[slot]!;
    const { ordinary } = declared;
    if (node >= 0 && ordinary !== undefined && graph.kinds[node] === ordinary.holds)
      this.offer(holder, slot, ordinary, step, old);
    else if (node >= 0 || !isSurely(declared.quick, graph.values[slot]))
      this.#resolve(holder, slot, declared, old, step);
  }

  /** For a value that has to be checked by a call, or converted, or that tells which of several types it has. */
  #resolve(holder: number, slot: number, declared: WireType, held: unknown, step: Step | undefined): void {
    const { load, graph } = this;
    const node = graph.refs[slot]!;
    const value = graph.values[slot];
    const isNothing = node < 0 && (value === null || value === undefined);
    load.lookAt(holder, slot);
    if (isNothing && holder >= 0 && graph.has(holder, LOOSE) && declared.form.kind !== "converted") return;
    let type =
      node < 0 ? memberFor(declared, value === HOST ? standInFor : value) : memberForNode(declared, graph, node);
    let old = held;
    if (type.form.kind === "counted") {
      const count = countOf(load);
      if (type.form.partial) {
        old = prefixOf(old, count);
        (this.partial ??= new Set()).add(slot);
      }
      type = type.form.ofLength(count);
    }
    const { form } = type;
    if (form.kind === "converted") {
      const saved = node < 0 && form.type.check ? this.#leaf(form.type, value) : load.reader.valueAt(slot, form.type);
      const made = form.from(saved);
      const stays =
        form.copy !== undefined && step?.fixed === true && takesValue(load, held, made as Data, step.isMade);
      (load.converted ??= new Map()).set(slot, stays ? held : made);
    } else if (node < 0) {
      graph.values[slot] = type.check ? this.#leaf(type, value) : checkPrimitive(type, value);
    } else {
      const kind = graph.kinds[node]!;
      if (!fitsKind(type, kind)) refuseKind(type, standInFor(graph, node));
      const hasObject = kind === "instance" || kind === "binary" || isData(kind);
      if (holder >= 0 && (!hasObject || this.partial?.has(slot))) graph.mark(holder, LACKING);
      this.offer(holder, slot, type, step, old);
    }
  }

  #leaf(type: WireType, value: unknown): unknown {
    return type.check!(
      type.isBig && this.load.reader.widens && Number.isInteger(value) ? BigInt(value as number) : value,
    );
  }

  #data(node: number, form: Form, offered: unknown): void {
    const { graph } = this;
    const kind = graph.kinds[node];
    const start = graph.starts[node]!;
    if (form.kind === "array" && form.length !== undefined && graph.lengthOf(node) !== form.length)
      mismatch(form.length, graph.lengthOf(node), "length");
    if (form.kind === "array" && form.element?.check) return this.#leaves(node, form.element);
    if (kind === "holder") {
      const held = (graph.lives[node] as SavedAs<unknown> | undefined)?.toSavedValue(true);
      return this.checkSlot(node, start, form.kind === "holder" ? form.inner : untyped, held, undefined);
    }
    // What a new object replaces may still have parts to restore in place.
    const old = graph.has(node, MADE)
      ? (!graph.has(node, PARTIAL) && this.load.owners.wiredOf(node)) || offered
      : graph.lives[node];
    const held = isData(kind) && isReference(old) && isAlike(graph, node, old) ? old : undefined;
    if (kind === "object") this.#properties(node, form, held as Data | undefined);
    else if (kind === "array" || kind === "map") this.#elements(node, form, held);
    else if (kind === "set") this.#elements(node, form, held && [...(held as Set<unknown>)]);
  }

  #leaves(node: number, type: WireType): void {
    const { values, refs, starts, sizes } = this.graph;
    for (let slot = starts[node]!, end = slot + sizes[node]!; slot < end; slot++)
      if (!isSurely(type.quick, values[slot]) || refs[slot]! >= 0)
        this.#resolve(node, slot, type, undefined, undefined);
  }

  #properties(node: number, form: Form, held: Data | undefined): void {
    const { graph } = this;
    const keys = graph.keys[node] as string[];
    if (form.kind === "object" && !graph.has(node, LOOSE)) checkLacking(form, keys, graph.lives[node]!);
    for (let index = 0, slot = graph.starts[node]!; index < keys.length; index++, slot++) {
      const type = propertyType(form, keys[index]!, index);
      this.checkSlot(node, slot, type, held && !type.check ? own(held, keys[index]!) : undefined, undefined);
    }
  }

  #elements(node: number, form: Form, held: unknown): void {
    const { graph } = this;
    const keys = graph.keys[node] as readonly number[] | undefined;
    const isMap = graph.kinds[node] === "map";
    const shared = (form.kind === "array" ? form.element : elementType(form, 1))?.ordinary;
    let offered = 0;
    for (let index = 0, slot = graph.starts[node]!, size = graph.sizes[node]!; index < size; index++, slot++) {
      const isKey = isMap && index % 2 === 0;
      const rank = shared?.holds === "instance" && !isKey ? this.rankInTurn(node, slot) : -1;
      if (rank < 0) {
        const old = isKey || graph.refs[slot]! < 0 ? undefined : this.elementIn(held, node, slot);
        this.checkSlot(node, slot, elementType(form, keys ? keys[index]! : index), old, undefined);
      } else if ((offered & (1 << rank)) === 0) {
        offered |= 1 << rank;
        this.offerElements(rank, node, slot, shared!, held);
      }
    }
  }

  /** The rank of an instance in a collection of instances, which needs no offer of its own. Otherwise -1. */
  protected rankInTurn(holder: number, slot: number): number {
    const { graph } = this;
    const node = graph.refs[slot]!;
    if (node < 0 || graph.kinds[node] !== "instance") return -1;
    return this.load.owners.isSettled(node, holder, undefined) ? FIXED : TYPED;
  }

  /** What a live map, or a list of live elements, has in the place of a slot. */
  protected elementIn(held: unknown, holder: number, slot: number): unknown {
    if (held === undefined) return undefined;
    const { graph } = this;
    if (!Array.isArray(held))
      return graph.refs[slot - 1]! < 0 ? (held as Map<unknown, unknown>).get(graph.values[slot - 1]) : undefined;
    const keys = graph.keys[holder] as readonly number[] | undefined;
    const index = keys === undefined ? slot - graph.starts[holder]! : keys[slot - graph.starts[holder]!]!;
    return index < held.length ? held[index] : undefined;
  }

  /** For a slot that holds an instance which has its object. */
  protected checkBound(holder: number, slot: number, form: Form): void {
    this.load.lookAt(holder, slot);
    this.#checkClass(this.graph.refs[slot]!, form);
  }

  #checkClass(node: number, form: Form): void {
    const { graph } = this;
    if (form.kind === "object") checkHasProperties(graph.lives[node]!, form);
    const name = form.kind === "state" ? form.options.name : undefined;
    const { names, isGuessed } = graph.heads[node] as ClassHead;
    if (name === undefined || isGuessed) return;
    for (let at = 0; at < names.length; at++) if (names[at] === name) return;
    refuse(`the save has another type here: "${names.at(-1)!}", not "${name}"`);
  }

  /** For an instance that has just been given its object. `exact` is as `exactLayoutOf` gives it. */
  protected checkInstance(node: number, form: Form, exact: Layout | undefined): void {
    const { graph } = this;
    // Most instances have the layout of the last of their class, and no hooks.
    const isAsBefore =
      exact !== undefined &&
      (graph.heads[node] as ClassHead).sameAs === exact &&
      exact.walk === graph.walk &&
      exact.mayHaveHooks === false &&
      form.kind === "state" &&
      form.options.typeArguments === undefined;
    if (isAsBefore) {
      graph.heads[node] = exact;
      if (form.options.name !== exact.names[0]) this.#checkClass(node, form);
    }
    const self = isAsBefore ? (graph.lives[node] as Data) : this.#layOut(node, form, exact);
    const { steps, loose } = isAsBefore ? exact : graph.layoutOf(node);
    graph.flags[node] = (graph.flags[node]! & ~LOOSE) | (loose === true ? LOOSE : 0);
    for (let index = 0, slot = graph.starts[node]!; index < steps.length; index++, slot++) {
      const step = steps[index]!;
      const inner = graph.refs[slot]!;
      if (inner >= 0) this.#reference(node, slot, inner, step, self);
      else if (!isSurely(step.quick, graph.values[slot])) this.#field(node, slot, step, self);
    }
  }

  /** Gives an instance the slots of today's class. Gives what holds its fields. */
  #layOut(node: number, form: Form, exact: Layout | undefined): Data {
    const { load, graph } = this;
    const live = graph.lives[node]!;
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
    if (known && !layout.mayHaveHooks) return live as Data;
    const self = known ? (live as Data) : selfOf(live, layout);
    const hooks: Partial<Record<keyof MigrationHooks, unknown>> = description.hooks ?? subjectOf(live);
    if (self !== live) (load.selves ??= new Map()).set(node, self);
    const runsCode = Boolean(hooks.postLoad ?? hooks.preLoad ?? hooks.validateMigratedState ?? description.restore);
    if ((runsCode || layout.hasOwnSetter) && !graph.has(node, KEPT)) load.ordered.push(node);
    return self;
  }

  #reference(node: number, slot: number, inner: number, step: Step, self: Data): void {
    const { graph, load } = this;
    const { ordinary } = step.type;
    if (ordinary === undefined || graph.kinds[inner] !== ordinary.holds) return this.#field(node, slot, step, self);
    // An instance that is bound stays so, and only its class is left to check.
    if (graph.has(inner, BOUND) && ordinary.holds === "instance") return this.checkBound(node, slot, ordinary.form);
    const old = readField(self, step);
    if (step.isOwnList === false || !load.owners.takeOwnList(inner, node, step, old))
      return this.offer(node, slot, ordinary, step, old);
    graph.types[inner] = ordinary;
    this.settle(inner, old as object, CHANGED | (graph.flags[node]! & LOOSE));
    this.#leaves(inner, (ordinary.form as Form & { kind: "array" }).element!);
  }

  #field(node: number, slot: number, step: Step, self: Data): void {
    const { graph } = this;
    const isNode = graph.refs[slot]! >= 0;
    if (!isNode && graph.values[slot] === ABSENT) return;
    if (!step.isSimple && step.field.lengthField !== undefined) {
      this.load.lookAt(node, slot);
      this.load.count = this.#lengthIn(node, step.field.lengthField, self);
    }
    // What the live state has matters only where the save has an object, the start of one, or its text.
    this.#resolve(
      node,
      slot,
      step.type,
      isNode || !step.isSimple || step.fixed ? readField(self, step) : undefined,
      step,
    );
  }

  /** The saved value of a field that holds another's length. */
  #lengthIn(node: number, name: string, self: Data): unknown {
    const { keys, byName } = this.graph.layoutOf(node);
    const value = this.graph.values[this.graph.starts[node]! + keys.indexOf(name)];
    return value === ABSENT ? readField(self, byName.get(name)!) : value;
  }
}
