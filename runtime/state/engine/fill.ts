// The second half of a load: works out what each object is to hold. A new object is filled at once, and the writes to a live one
// wait until every check has passed.

import { withBql } from "../../cells/bql.js";
import { readField, subjectOf, writeField } from "../description.js";
import { refuse } from "../invalid-error.js";
import type { Loader } from "./commit.js";
import { indexesOf, own, put, type Data } from "../../values/data.js";
import type { WireType } from "../wire-type.js";
import type { SavedAs } from "../wire/transparent.js";
import { checkNoExtras } from "./checks.js";
import { elementType, propertyType } from "./form.js";
import { isTable } from "../machine/hosts.js";
import { dataKeysOf, forEachEntry, isReference, kindOf } from "./kinds.js";
import { LoadedValues } from "../machine/loaded-values.js";
import type { Machine } from "../machine/machine.js";
import { ABSENT, HOST, Node, placeIn } from "./graph.js";
import { homeKey } from "../machine/wiring.js";

export class Filler {
  /** The holders that have to take their values in a certain order, after all others. */
  readonly ranked: (readonly [rank: number, write: () => void])[] = [];
  readonly #values: LoadedValues;
  readonly #lists: unknown[][][] = [];

  constructor(
    readonly loader: Loader,
    readonly machine: Machine,
  ) {
    this.#values = new LoadedValues(loader, machine);
    loader.writes.push(() => {
      for (const lists of this.#lists)
        for (let at = 0; at < lists.length; at += 2) copyInto(lists[at]!, lists[at + 1]!);
    });
  }

  fill(node: Node): void {
    this.loader.place = node.place;
    if (node.binding!.how === "kept") return;
    switch (node.kind) {
      case "instance":
        return this.#instance(node);
      case "object":
        return this.#object(node);
      case "array":
        return this.#array(node);
      case "map":
      case "set":
        return this.#collection(node);
      case "date":
        return this.#write(node, () => (node.live as Date).setTime(node.values[0] as number));
      case "holder": {
        if (node.binding!.how === "made") return;
        const value = this.#values.at(node, 0);
        const write = (): void => withBql(() => (node.live as SavedAs<unknown>).loadSavedValue(value));
        if (value !== HOST)
          void (node.length > 0 ? this.ranked.push([node.length, write]) : this.loader.writes.push(write));
        return;
      }
      default:
    }
  }

  #write(node: Node, write: () => void): void {
    if (node.binding!.how === "made") return write();
    checkNotFrozen(node);
    this.loader.writes.push(write);
  }

  /** What is to be in a place: the saved value, unless the host has put something there. */
  #settle(holder: Node, index: number, type: WireType, live: unknown): unknown {
    const { machine } = this;
    const value = this.#values.at(holder, index);
    if (value === HOST) {
      if (holder.binding!.how === "made" && live === undefined) {
        this.loader.place = placeIn(holder, index);
        refuse("the save had a function or an object of the host's here, which the live state lacks");
      }
      return live;
    }
    if (value === live || !isReference(live)) return value;
    const isNothing = value === undefined || value === null;
    if (!isNothing && !holder.wired) return value;
    // What the constructor was given by the host is not taken away because the saved machine had none.
    const home = isNothing && kindOf(live) === "named" ? machine.wiring.homeOf(live) : undefined;
    const isGiven =
      home !== undefined &&
      home.parent?.value === holder.live &&
      home.key === homeKey(holder.keyAt(index)) &&
      !machine.names.has(live);
    const isLink =
      holder.kind === "instance" &&
      typeof live === "function" &&
      machine.wiring.isAnothers(live, machine.taken) &&
      !machine.isPart(live);
    return isGiven || isLink || this.#isHosts(live, type) ? live : value;
  }

  #isHosts(live: unknown, declared: WireType): boolean {
    if (typeof live === "function") return this.machine.isHosts(live);
    if (!isReference(live)) return false;
    let type: WireType | undefined = declared.form?.kind === "borrowed" ? declared.form.type : declared;
    const kind = kindOf(live);
    while (type?.pick && (kind === "named" || kind === "object")) type = type.pick(live);
    const open = type?.form?.kind === "object" ? type.form.open : undefined;
    return (
      open !== undefined && (this.machine.isHosts(live) || (open === "service" && this.machine.isHostsService(live)))
    );
  }

  #instance(node: Node): void {
    const { plan, description, isBare, how, lists } = node.binding!;
    const self = node.binding!.self!;
    let isWritable = how === "made";
    if (lists) this.#lists.push(lists);
    for (const { field, index, type, widen } of plan!.steps) {
      const saved = node.values[index];
      if (index < 0 || saved === ABSENT || widen) {
        if (isBare && (!field.type || field.keep))
          refuse(
            "the save lacks this field, and only a constructor can give it a value: give the field that holds this object a `factory`",
            field.name,
          );
        continue;
      }
      const live = readField(self, field);
      const value = this.#settle(node, index, type, live);
      const isPartial = saved instanceof Node && saved.binding?.offer.partial === true;
      if (isPartial && Array.isArray(live)) this.loader.writes.push(() => void Object.assign(live, value));
      else if (isBare && (value !== live || !(field.optional ?? field.name in self))) writeField(self, field, value);
      else if (!isPartial && !Object.is(value, live)) {
        isWritable ||= checkNotFrozen(node);
        if (how === "made") writeField(self, field, value);
        else this.loader.assign(self, field, value);
      }
    }
    const { restore } = description!;
    if (restore) this.loader.writes.push(() => restore(subjectOf(node.live), self, plan!.versions.get(description!)!));
  }

  /** The live data whose entries of the host's a node takes over. */
  #oldOf({ binding, live, kind, wired }: Node): object | undefined {
    const { how, offer } = binding!;
    // The host has put its entries into what the place holds now, which may no longer be what the constructor made.
    const isReplaced =
      offer.field &&
      (offer.holder.wired ?? wired) &&
      isReference(offer.live) &&
      kindOf(offer.live) === kind &&
      !this.machine.taken.has(offer.live);
    return isReplaced ? offer.live : how === "made" ? undefined : live;
  }

  #object(node: Node): void {
    const target = node.live as Data;
    const { form } = node.binding!.offer.type;
    const old = this.#oldOf(node) as Data | undefined;
    if (!node.wired) checkNoExtras(node);
    const entries: [string, unknown][] = [];
    for (const [index, key] of (node.keys as string[]).entries()) {
      const value = this.#settle(node, index, propertyType(form, key), old && own(old, key));
      if (value !== undefined || node.values[index] !== HOST) entries.push([key, value]);
    }
    if (old) {
      const keys = new Set(node.keys);
      for (const key of dataKeysOf(old))
        if (!keys.has(key) && this.#isHosts(old[key], propertyType(form, key))) entries.push([key, old[key]]);
    }
    const keys = dataKeysOf(target);
    const hasKeys = keys.length === entries.length && entries.every(([key], index) => key === keys[index]);
    const changed = hasKeys ? entries.filter(([key, value]) => !Object.is(target[key], value)) : entries;
    if (hasKeys && changed.length === 0) return;
    if (!hasKeys && !Object.isExtensible(target)) refuse("this object is sealed, and the save has other keys for it");
    for (const [key] of changed) {
      const property = node.binding!.how === "made" ? undefined : Object.getOwnPropertyDescriptor(target, key);
      if (property && !property.writable && !property.set)
        refuse("this property cannot be written, and the save has another value for it", key);
    }
    this.#write(node, () => {
      // Taking the keys out puts them in the saved order. An accessor has to stay.
      if (!hasKeys) for (const key of keys) if (!Object.getOwnPropertyDescriptor(target, key)!.set) delete target[key];
      for (const [key, value] of changed) put(target, key, value);
    });
  }

  #array(node: Node): void {
    const target = node.live as unknown[];
    const { keys, length } = node;
    const { form } = node.binding!.offer.type;
    let values = node.values.map((_, index) => this.#values.at(node, index));
    const hosts: [index: number, value: unknown][] = [];
    const old = this.#oldOf(node);
    if (old)
      forEachEntry(
        old,
        "array",
        (value, index) =>
          isReference(value) && this.#isHosts(value, elementType(form, 0)) && hosts.push([index as number, value]),
      );

    if (
      keys ??
      ((hosts.length > 0 || values.includes(HOST)) &&
        (isTable(node, this.machine.wiring) || (old && indexesOf(old as unknown[]))))
    ) {
      const entries = [
        ...values.map((value, index) => [keys?.[index] ?? index, value] as [number, unknown]),
        ...hosts,
      ].filter(([, value]) => value !== HOST);
      const result = Object.assign([] as unknown[], { length }, Object.fromEntries(entries));
      const indexes = Object.keys(result) as unknown as number[];
      const isSame =
        target.length === result.length &&
        Object.keys(target).length === indexes.length &&
        indexes.every((index) => index in target && Object.is(target[index], result[index]));
      if (!isSame)
        this.#write(node, () => Object.assign(Object.assign(target, { length: 0 }), result, { length: result.length }));
      return;
    }
    // In a list, the host's entries take the places that the saved ones had, and then their own.
    if (hosts.length > 0 || values.includes(HOST)) {
      values = values.flatMap((value) => (value !== HOST ? [value] : hosts.splice(0, 1).map(([, host]) => host)));
      for (const [index, host] of hosts) values.splice(index, 0, host);
    }
    if (
      target.length === values.length &&
      values.every((value, index) => Object.is(value, target[index]) && (value !== undefined || index in target))
    )
      return;
    this.#write(node, () => copyInto(target, values));
  }

  #collection(node: Node): void {
    const isMap = node.kind === "map";
    const { form } = node.binding!.offer.type;
    const values = node.values.map((_, index) => this.#values.at(node, index));
    const pairs = isMap
      ? values.flatMap((key, index) => (index % 2 ? [] : [[key, values[index + 1]] as const]))
      : values.map((value) => [value, value] as const);
    let entries = pairs.filter((pair) => !pair.includes(HOST));
    if (new Map(entries).size < entries.length) refuse("a key is repeated");
    let index = 0;
    for (const entry of (this.#oldOf(node) as Map<unknown, unknown> | undefined)?.entries() ?? []) {
      if (entry.some((each, at) => isReference(each) && this.#isHosts(each, elementType(form, at)))) {
        entries = entries.filter(([key]) => key !== entry[0]);
        entries.splice(index, 0, entry);
      }
      index++;
    }
    const target = node.live as Map<unknown, unknown> & Set<unknown>;
    const held = [...target.entries()];
    if (
      held.length === entries.length &&
      held.every(([key, value], at) => Object.is(key, entries[at]![0]) && Object.is(value, entries[at]![1]))
    )
      return;
    this.#write(node, () => {
      target.clear();
      for (const [key, value] of entries) void (isMap ? target.set(key, value) : target.add(key));
    });
  }
}

function checkNotFrozen({ live }: Node): true {
  return !Object.isFrozen(subjectOf(live)) || refuse("this object is frozen, and the save has another state for it");
}

function copyInto(target: unknown[], values: readonly unknown[]): void {
  for (let index = 0; index < values.length; index++) target[index] = values[index];
  if (target.length !== values.length) target.length = values.length;
}
