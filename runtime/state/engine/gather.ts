// Reads a live graph into nodes, and checks each value against its declared type. Nothing here recurses.

import { descriptionOf, readField, subjectOf, type Description, type Section } from "../description.js";
import type { SavedType } from "../formats/file/table.js";
import { mismatch, refuse } from "../invalid-error.js";
import { lengthFor, Saver } from "../saver.js";
import { indexesOf, tagOf, type Data } from "../../values/data.js";
import type { Form, WireType } from "../wire-type.js";
import { anyData } from "../wire/any-data.js";
import { checkBinary } from "../wire/buffers.js";
import { callable, functionField } from "../wire/code.js";
import { countOf, prefixOf } from "../wire/counted.js";
import { describeAs } from "../wire/state.js";
import { RANK, type Ranked, type SavedAs } from "../wire/transparent.js";
import { checkHasProperties, checkKind, checkLacking, checkPrimitive, isExcused } from "./checks.js";
import { ClassTable } from "../formats/file/classes.js";
import { elementType, factoryOf, isUntyped, memberFor, propertyType } from "./form.js";
import { dataKeysOf, isData, isReference, kindOf } from "./kinds.js";
import type { Names } from "./names.js";
import { ABSENT, HOST, Node, placeIn, type Kind } from "./graph.js";
import { captureNames, capturesOf } from "../machine/sites.js";
import type { Wiring } from "../machine/wiring.js";

/** One value that is yet to be read. */
type Pending = readonly [holder: Node, index: number, value: object, type: WireType];

/** What all instances of one class have in common. */
interface SavedClass {
  readonly type: SavedType;
  readonly keys: readonly (string | undefined)[];
  readonly loose: boolean;
}

export class Gatherer extends Saver {
  readonly nodes = new Map<object, Node>();
  readonly classes = new ClassTable();
  /** The instances that a factory can make, and the plain objects that stand for a service. */
  readonly byFactory = new Set<Node>();
  readonly services = new Set<Node>();
  readonly withGetters = new Set<Node>();
  /** What is in a place whose type does not say that the host's objects may be there. */
  readonly untyped = new Set<Node>();
  readonly #names: Names;
  readonly #wiring: Wiring;
  readonly #saved = new Map<Description, SavedClass>();
  /** The nodes that are yet to be read, each followed by its type and by whether that is its first. */
  readonly #queue: (Node | WireType | boolean)[] = [];
  /** A value that nothing tells the type of waits, as some other place may. So does a function, until its owner has been seen. */
  readonly #untyped: Pending[] = [];
  #holder: Node | undefined;
  #index = 0;

  constructor(root: object, names: Names, wiring: Wiring) {
    super(root);
    this.#names = names;
    this.#wiring = wiring;
  }

  /** Reads a value into `holder.values[index]`, and all that is in it. */
  gather(holder: Node, index: number, type: WireType, value: unknown): void {
    const queue = this.#queue;
    try {
      this.#put(holder, index, type, value, true);
      for (let [at, waiting] = [0, 0]; ;) {
        if (at < queue.length) this.#expand(queue[at++] as Node, queue[at++] as WireType, queue[at++] as boolean);
        else if (waiting < this.#untyped.length) this.#refer(...this.#untyped[waiting++]!, true);
        else break;
      }
      this.#queue.length = this.#untyped.length = 0;
    } catch (error) {
      if (this.#holder) this.place = placeIn(this.#holder, this.#index);
      throw error;
    }
  }

  /** With `keeps` false the holder has been read already, as another type, and the value is only checked. */
  #put(holder: Node, index: number, declared: WireType, given: unknown, keeps: boolean): void {
    this.#holder = holder;
    this.#index = index;
    if (isExcused(holder, declared, given)) return void (keeps && (holder.values[index] = given));
    if (declared.check && typeof given !== "symbol" && !isReference(given)) {
      const saved = declared.check(given);
      if (keeps) holder.values[index] = saved;
      return;
    }
    let type = memberFor(declared, given);
    let value = given;
    for (let { form } = type; form?.kind === "converted" || form?.kind === "counted"; form = type.form) {
      if (!keeps) return;
      if (form.kind === "converted") value = form.into(value);
      else if (form.partial) value = prefixOf(value, countOf(this));
      type = memberFor(form.kind === "converted" ? form.type : form.ofLength(countOf(this)), value);
    }
    if (!isReference(value)) {
      const saved = typeof value === "symbol" && isCaptured(holder) ? HOST : checkPrimitive(type, value);
      if (keeps) holder.values[index] = saved;
    } else if (!isUntyped(type) && !(keeps && typeof value === "function")) {
      this.#refer(holder, index, value, type, keeps);
    } else if (keeps) {
      holder.values[index] = undefined;
      this.#untyped.push([holder, index, value, type]);
    }
  }

  #refer(holder: Node, index: number, value: object, type: WireType, keeps: boolean): void {
    this.#holder = holder;
    this.#index = index;
    const { form } = type;
    let node = this.nodes.get(value);
    const isFirst = !node;
    if (!node) {
      node = new Node(this.#kindOf(value, type));
      node.live = value;
      node.parent = holder;
      node.loose = holder.loose;
      node.place = placeIn(holder, index);
      this.nodes.set(value, node);
    }
    const isCloned = form?.kind === "object" && form.instanceOf !== undefined;
    if (isCloned && node.kind !== "object") mismatch("an object that no other field saves in another way", value);
    checkKind(type, node.kind, value);
    if (node.kind === "named" && typeof value !== "function" && form?.kind === "function")
      mismatch("a function", value);
    if (node.kind === "named" && isUntyped(type) && !isCaptured(holder)) this.untyped.add(node);
    if (factoryOf(form)) this.byFactory.add(node);
    if (form?.kind === "object" && form.open === "service" && node.kind === "object") this.services.add(node);
    if (keeps) holder.values[index] = node;
    if ((isFirst || !isUntyped(type)) && node.isNewTo(type)) this.#queue.push(node, type, isFirst);
  }

  #kindOf(value: object, type: WireType): Kind {
    const { form } = type;
    const kind = kindOf(value);
    if (form?.kind === "object" && form.instanceOf && tagOf(value) === "Object") return "object";
    if (kind === "closure" && (!capturesOf(value) || this.#wiring.isOutside(value))) return "named";
    if (
      kind === "closure" &&
      type === callable &&
      this.#holder!.kind === "instance" &&
      this.#wiring.isAnothers(value, this.nodes)
    )
      return "named";
    // Only a closure leads here. What it has from an omitted field is left out with that field.
    return isUntyped(type) && this.#wiring.homeOf(value)?.omitted && this.#holder!.kind === "closure" ? "named" : kind;
  }

  #expand(node: Node, type: WireType, isFirst: boolean): void {
    const live = node.live!;
    const { form } = type;
    this.#holder = undefined;
    this.place = node.place;
    switch (node.kind) {
      case "instance":
        if (form?.kind === "object") checkHasProperties(live, form);
        if (isFirst)
          this.#instance(node, form?.kind === "state" ? describeAs(form.options, live) : descriptionOf(live));
        return;
      case "object":
        return this.#object(node, form, isFirst);
      case "array":
        return this.#array(node, form, isFirst);
      case "map":
      case "set": {
        const values = node.kind === "map" ? [...(live as Map<unknown, unknown>)].flat() : [...(live as Set<unknown>)];
        if (isFirst) node.values = values.slice();
        return values.forEach((value, index) => this.#put(node, index, elementType(form, index), value, isFirst));
      }
      case "date":
        node.values = [(live as Date).getTime()];
        return;
      case "binary":
        if (form?.kind === "binary") checkBinary(live, form.name, form.length);
        return;
      case "holder":
        if (isFirst) node.values = [undefined];
        node.length = (live as Partial<Ranked>)[RANK]?.() ?? 0;
        return this.#put(
          node,
          0,
          form?.kind === "holder" ? form.inner : anyData,
          (live as SavedAs<unknown>).toSavedValue(),
          isFirst,
        );
      case "closure":
        return isFirst ? this.#closure(node) : undefined;
      case "named":
    }
  }

  #instance(node: Node, description: Description): void {
    const subject = subjectOf(node.live);
    const self = this.open(subject, description);
    const { type, keys, loose } = this.#classOf(description);
    node.type = type;
    node.keys = keys;
    node.loose = loose;
    node.values = new Array<unknown>(keys.length);
    let index = 0;
    for (const level of description.levels) {
      const needed = level.subsections.length > 0 ? new Set(neededIn(level, self)) : undefined;
      for (let at = -1; at < level.optional.length; at++) {
        const section = at < 0 ? level : level.optional[at]!;
        const isThere = at < 0 || needed!.has(section);
        if (at >= 0) node.values[index++] = isThere;
        if (isThere && at >= 0) for (const each of neededIn(section, self)) needed!.add(each);
        for (const field of section.fields) {
          if (!isThere || (field.when && !field.when(self, section.version))) node.values[index++] = ABSENT;
          else {
            this.count = lengthFor(field, self, description);
            this.#put(node, index++, field.type, readField(self, field), true);
          }
        }
      }
      const functions = level.graph?.functions;
      if (functions)
        for (const field of functions) this.#put(node, index++, functionField, readField(self, field), true);
    }
    if (description.graph?.complete)
      node.special =
        Object.getPrototypeOf(subject) !== description.type.prototype ||
        Object.keys(subject).some((key, at) => key !== keys[at] && !keys.includes(key));
  }

  #classOf(description: Description): SavedClass {
    let saved = this.#saved.get(description);
    if (!saved) {
      const loose = description.levels.some(({ graph }) => graph?.loose);
      this.#saved.set(
        description,
        (saved = { type: this.classes.typeOf(description), keys: keysOf(description), loose }),
      );
      this.#names.add(description);
    }
    return saved;
  }

  #object(node: Node, form: Form | undefined, isFirst: boolean): void {
    const data = node.live as Data;
    const keys = dataKeysOf(data);
    if (keys.length < Object.keys(data).length) this.withGetters.add(node);
    if (isFirst) {
      node.keys = keys;
      node.values = new Array<unknown>(keys.length);
      node.special = Object.getPrototypeOf(data) === null;
    }
    keys.forEach((key, index) => this.#put(node, index, propertyType(form, key), data[key], isFirst));
    this.#holder = undefined;
    if (form?.kind === "object" && !node.loose) checkLacking(form, (name) => Object.hasOwn(data, name));
  }

  #array(node: Node, form: Form | undefined, isFirst: boolean): void {
    const array = node.live as unknown[];
    if (form?.kind === "array" && form.length !== undefined && array.length !== form.length)
      mismatch(form.length, array.length, "length");
    const indexes = indexesOf(array);
    const stray = (indexes ?? form?.kind === "record") && Object.keys(array).find((key) => String(+key >>> 0) !== key);
    if (stray) refuse("an array cannot be saved with a key that is no index", stray);
    node.length = array.length;
    node.keys = indexes;
    if (isFirst) node.values = new Array<unknown>((indexes ?? array).length);
    for (let at = 0; at < (indexes ?? array).length; at++) {
      const index = indexes ? indexes[at]! : at;
      this.#put(node, at, elementType(form, index), array[index], isFirst);
    }
  }

  #closure(node: Node): void {
    const { description, site, values } = capturesOf(node.live)!;
    this.#names.add(description);
    this.classes.typeOf(description);
    node.site = { of: this.classes.closures.get(description.type)!, index: description.graph!.closures!.indexOf(site) };
    node.keys = ["this", ...captureNames(site)];
    node.values = new Array<unknown>(values.length);
    values.forEach((value, index) => this.#put(node, index, anyData, value, true));
  }
}

function neededIn({ subsections }: Section, self: Data): Section[] {
  return subsections.filter((each) => each.needed?.(self) ?? true);
}

/** Whether a node is a closure, or data that only a closure has led to. */
function isCaptured(node: Node): boolean {
  let each: Node | undefined = node;
  for (let depth = 0; each && isData(each.kind) && depth < 64; depth++) each = each.parent;
  return each?.kind === "closure";
}

const keyLists = /* @__PURE__ */ new WeakMap<Description, (string | undefined)[]>();

/** The field that each of an instance's values is from. */
function keysOf(description: Description): (string | undefined)[] {
  if (!keyLists.has(description)) {
    const names = (fields: readonly { name: string }[] = []): string[] => fields.map(({ name }) => name);
    const keys = description.levels.flatMap((level) => [
      ...names(level.fields),
      ...level.optional.flatMap(({ fields }) => [undefined, ...names(fields)]),
      ...names(level.graph?.functions),
    ]);
    keyLists.set(description, keys);
  }
  return keyLists.get(description)!;
}
