// The first half of a load: checks each saved value against its declared type, and decides which live object each node is. It
// makes the objects that the live state lacks, and writes to none that it has. Nothing here recurses.

import { descriptionOf, readField, subjectOf, type Description } from "../description.js";
import { mismatch, refuse } from "../invalid-error.js";
import type { Loader } from "./commit.js";
import { own, type Data } from "../../values/data.js";
import type { WireType } from "../wire-type.js";
import { anyData } from "../wire/any-data.js";
import { countOf, prefixOf } from "../wire/counted.js";
import { describeAs, state } from "../wire/state.js";
import type { SavedAs } from "../wire/transparent.js";
import { checkHasProperties, checkKind, checkLacking, checkSaved, isExcused } from "./checks.js";
import { chooseSite } from "../machine/closures.js";
import { elementType, isUntyped, memberFor, propertyType } from "./form.js";
import { isData, isGetter, isReference, kindOf } from "./kinds.js";
import { isAlike, type Machine } from "../machine/machine.js";
import { make, refuseToMake } from "./make.js";
import type { Binding, Offer } from "./graph.js";
import { ABSENT, HOST, Node, placeIn, standInFor } from "./graph.js";
import { lengthIn, olderField } from "./older-fields.js";
import type { Planner } from "../formats/file/plan.js";
import { captureNames } from "../machine/sites.js";
import type { Sources } from "./sources.js";
import type { Slot } from "../machine/marks.js";

/**
 * The order in which places have their say. What the live state has comes before what has to be made, and an instance is made
 * before plain data, since its constructor may bring that data along.
 */
const [FIXED, TYPED, UNTYPED, MAKE_INSTANCE, MAKE_DATA, LAST] = [0, 1, 2, 3, 4, 5];

export class Binder {
  /** The nodes that the load needs, in the order in which they were bound. */
  readonly bound: Node[] = [];
  readonly #queues: Offer[][] = [[], [], [], [], [], []];
  /** The place that is being looked at. */
  #holder: Node | undefined;
  #index = 0;

  constructor(
    readonly loader: Loader,
    readonly machine: Machine,
    readonly planner: Planner,
    readonly sources: Sources,
  ) {}

  run(root: Node): void {
    const { loader } = this;
    const holder = new Node("holder");
    const offer = {
      node: root,
      holder,
      index: 0,
      type: state(),
      live: loader.root,
      field: undefined,
      owner: undefined,
      partial: false,
    };
    const unmade: Offer[] = [];
    try {
      this.#bind(offer, loader.root, "reused");
      const next = this.#queues.map(() => 0);
      for (;;) {
        let rank = 0;
        while (rank <= LAST && next[rank] === this.#queues[rank]!.length) rank++;
        if (rank > LAST) break;
        const each = this.#queues[rank]![next[rank]!++]!;
        this.#lookAt(each.holder, each.index);
        if (each.node.binding) this.#meetAgain(each);
        else if (rank < MAKE_INSTANCE) this.#find(each);
        else if (rank === LAST) this.#bind(each, undefined, "made");
        else if (!this.#make(each)) unmade.push(each);
      }
      for (const each of unmade) {
        this.#lookAt(each.holder, each.index);
        if (each.node.binding) this.#checkClass(each);
        else refuseToMake(each);
      }
    } catch (error) {
      if (this.#holder) loader.place = placeIn(this.#holder, this.#index);
      throw error;
    }
  }

  #lookAt(holder: Node, index: number): void {
    this.#holder = holder;
    this.#index = index;
  }

  /** Checks one saved value. */
  #value(outer: Offer, index: number, declared: WireType, held: unknown, field?: Slot): void {
    const holder = outer.node;
    const value = holder.values[index];
    this.#lookAt(holder, index);
    if (isExcused(holder, declared, value)) return;
    if (declared.check && typeof value !== "symbol" && !(value instanceof Node))
      return void (holder.values[index] = checkSaved(declared, value));
    if (field?.origin === "made" && this.#takesOwnList(holder, value, declared, held, field)) return;
    // Most instances are where their class is declared, which needs no stand-in to tell.
    const standIn =
      value instanceof Node && declared.form?.kind === "state" && value.kind === "instance" ? value : standInFor(value);
    let type = memberFor(declared, standIn);
    let live = held;
    let partial = false;
    if (type.form?.kind === "counted") {
      const count = countOf(this.loader);
      if ((partial = type.form.partial)) live = prefixOf(live, count);
      type = type.form.ofLength(count);
    }
    const owner = holder.binding!.self ?? outer.owner;
    if (type.form?.kind === "converted") {
      const source = this.sources.of(value);
      const result = this.#inTree(holder, () => this.loader.restore(holder.keyAt(index), type, undefined, source));
      (holder.binding!.results ??= new Map()).set(index, result);
    } else if (value instanceof Node) {
      checkKind(type, value.kind, standIn);
      const offer = { node: value, holder, index, type, live, field, owner, partial };
      this.#queues[isUntyped(type) ? UNTYPED : field?.fixed || value.wired ? FIXED : TYPED]!.push(offer);
    } else if (value === HOST) {
      checkKind(type, "named", standIn);
    } else {
      holder.values[index] = checkSaved(type, value);
    }
  }

  /**
   * Takes an array of primitives that nothing else holds, where the live one is what its owner's constructor made. Such an array
   * can only be restored in place, so it needs no turn in the queues. It is the commonest part of a small object.
   */
  #takesOwnList(holder: Node, node: unknown, { form }: WireType, live: unknown, { name }: Slot): boolean {
    if (form?.kind !== "array" || form.immutable || form.length !== undefined || !form.typeAt(0).check) return false;
    if (!(node instanceof Node) || node.kind !== "array" || node.isShared || (node.wired ?? node.constant ?? node.keys))
      return false;
    const { machine } = this;
    const { self, how } = holder.binding!;
    if (how !== "reused" || holder.wired || !Array.isArray(live) || !machine.isOwnPart(self!, name, live)) return false;
    const { values } = node;
    try {
      for (let index = 0; index < values.length; index++) values[index] = form.typeAt(index).check!(values[index]);
    } catch {
      // The usual way has the words for it.
      return false;
    }
    machine.taken.add(live);
    node.live = live;
    (holder.binding!.lists ??= []).push(live as unknown[], values);
    return true;
  }

  /** Runs a part of the load in the way of a snapshot, inside `holder`. That walk keeps its own place. */
  #inTree<Result>(holder: Node, job: () => Result): Result {
    let result: Result;
    this.#holder = undefined;
    this.loader.place = holder.place;
    this.loader.whole(() => (result = job()));
    return result!;
  }

  /** Looks for a node's object in the live state. */
  #find(offer: Offer): void {
    const { machine } = this;
    const { node, live, type } = offer;
    // The class of a closure may be known only once an instance of it has been made.
    if (node.site && !machine.names.classes.has(node.site.of[0])) return void this.#queues[LAST]!.push(offer);
    if (node.kind === "closure" || node.kind === "named" || node.kind === "binary")
      return this.#bind(offer, undefined, "made");
    if (offer.partial) return this.#bind(offer, [], "made");
    const constant = node.constant && machine.names.valueAt(node.constant);
    if (!isData(node.kind)) {
      const found =
        node.wired ?? (constant && isAlike(node, constant) && !machine.taken.has(constant) ? constant : undefined);
      if (found ?? machine.mayReuse(offer)) return this.#bind(offer, found ?? (live as object), "reused");
      return void this.#queues[MAKE_INSTANCE]!.push(offer);
    }

    const { form } = type;
    const isCloned = form?.kind === "object" && form.instanceOf !== undefined;
    const fits = (value: unknown): value is object => isReference(value) && (isCloned || kindOf(value) === node.kind);
    const isImmutable = (value: object): boolean =>
      Object.isFrozen(value) || (form !== undefined && "immutable" in form && form.immutable === true);
    for (const each of [constant, node.wired])
      if (fits(each) && machine.names.has(each) && machine.holds(node, each)) return this.#bind(offer, each, "kept");
    const wired = fits(node.wired) && !machine.names.has(node.wired) ? node.wired : undefined;
    const isLater = fits(live) && !machine.taken.has(live) && !machine.wiring.homeOf(live) && !machine.names.has(live);
    const candidate = wired ?? (fits(live) && machine.mayReuse(offer) ? live : undefined);
    if (candidate && (!isImmutable(candidate) || machine.holds(node, candidate, true)))
      return this.#bind(offer, candidate, "reused");
    if (isLater && machine.holds(node, live, isImmutable(live))) return this.#bind(offer, live, "reused");
    this.#queues[MAKE_DATA]!.push(offer);
  }

  #make(offer: Offer): boolean {
    const made = make(offer, this.machine);
    if (!made) return false;
    this.#bind(offer, made.object, made.how, made.isBare);
    return true;
  }

  #bind(offer: Offer, object: object | undefined, how: Binding["how"], isBare = false): void {
    const { node } = offer;
    if (object && node.kind === "instance" && !node.wired) this.machine.adopt(object);
    // What has just been made can be in no other place.
    if (object && how !== "made") this.machine.taken.add(object);
    node.live = object;
    node.parent ??= offer.holder;
    node.loose = offer.holder.loose;
    node.place = placeIn(offer.holder, offer.index);
    node.isNewTo(offer.type);
    this.bound.push(node);
    const none = undefined;
    node.binding = {
      offer,
      how,
      isBare,
      isEntered: false,
      description: none,
      plan: none,
      self: none,
      lists: none,
      sources: none,
      results: none,
      site: none,
      candidate: none,
    };
    this.#checkValues(offer, true);
  }

  #meetAgain(offer: Offer): void {
    const { node, type, field } = offer;
    if (isUntyped(type)) return;
    const binding = node.binding!;
    // A binary goes where its most settled place has it.
    if (node.kind === "binary" && field?.fixed && !binding.offer.field?.fixed) binding.offer = offer;
    if (node.isNewTo(type)) this.#checkValues(offer, false);
  }

  #checkValues(offer: Offer, isFirst: boolean): void {
    const { node, type } = offer;
    const { form } = type;
    const { kind, values, keys } = node;
    const binding = node.binding!;
    // What a new object replaces may still have parts to restore in place.
    const old = (binding.how === "made" ? (offer.partial || !node.wired ? offer.live : node.wired) : node.live) as
      Data | undefined;
    const held = kind !== "instance" && isReference(old) && isAlike(node, old) ? old : undefined;
    this.#lookAt(offer.holder, offer.index);
    if (kind === "instance") {
      this.#checkClass(offer);
      if (isFirst)
        this.#instance(offer, form?.kind === "state" ? describeAs(form.options, node.live) : descriptionOf(node.live));
    } else if (kind === "object") {
      if (form?.kind === "object" && !node.loose)
        checkLacking(form, (name) => keys!.includes(name) || isGetter(node.live!, name));
      keys!.forEach((key, index) =>
        this.#value(offer, index, propertyType(form, key as string), held && own(held, key as string)),
      );
    } else if (kind === "array") {
      if (form?.kind === "array" && form.length !== undefined && node.length !== form.length)
        mismatch(form.length, node.length, "length");
      for (let index = 0; index < values.length; index++) {
        const at = (keys?.[index] ?? index) as number;
        this.#value(offer, index, elementType(form, at), held?.[at]);
      }
    } else if (kind === "set" || kind === "map") {
      const entries = held as Map<unknown, unknown> | undefined;
      const elements = kind === "set" && entries ? [...entries] : [];
      for (let index = 0; index < values.length; index++)
        this.#value(
          offer,
          index,
          elementType(form, index),
          kind === "set" ? elements[index] : index % 2 ? entries?.get(values[index - 1]) : undefined,
        );
    } else if (kind === "holder") {
      this.#value(
        offer,
        0,
        form?.kind === "holder" ? form.inner : anyData,
        (node.live as SavedAs<unknown> | undefined)?.toSavedValue(true),
      );
    } else if (kind === "closure" && isFirst) {
      chooseSite(offer, this.machine);
      const names = ["this", ...captureNames(binding.site!)];
      keys!.forEach((key, index) => {
        if (names.includes(key as string))
          this.#value(offer, index, anyData, binding.candidate?.values[names.indexOf(key as string)]);
      });
    }
  }

  #checkClass({ node, type: { form } }: Offer): void {
    if (form?.kind === "object") checkHasProperties(node.live!, form);
    const name = form?.kind === "state" ? form.options.name : undefined;
    if (name !== undefined && !node.type!.some((level) => level.name === name))
      refuse(`the save has another type here: "${node.type!.at(-1)!.name}", not "${name}"`);
  }

  #instance(offer: Offer, description: Description): void {
    const { node } = offer;
    const binding = node.binding!;
    const plan = this.planner.planOf(node, description);
    const subject = subjectOf(node.live);
    const self = description.save?.(subject) ?? subject;
    binding.description = description;
    binding.plan = plan;
    binding.self = self;
    node.keys = plan.keys;
    node.loose = plan.loose;
    this.machine.names.add(description);
    for (const [index, name] of plan.gone) {
      const value = node.values[index];
      // A function that never left its own field was no state.
      if (value instanceof Node && (value.kind !== "closure" || value.site!.of[1][value.site!.index]!.place !== name))
        refuse("this function is in the save and not in the class: raise the version, and list it in `dropped`", name);
    }
    for (const step of plan.steps) {
      const { field, index, type, widen } = step;
      const isAbsent = index < 0 || node.values[index] === ABSENT;
      if (isAbsent && index >= 0 && !field.when) refuse("the file is corrupt: a value is missing", field.name);
      const older = field.type && (isAbsent || widen) ? olderField(this, node, step, isAbsent) : undefined;
      if (older) this.#inTree(node, older);
      if (isAbsent || widen) continue;
      if (field.lengthField !== undefined) this.loader.count = lengthIn(node, field.lengthField);
      this.#value(offer, index, type, readField(self, field), field);
    }
  }
}
