// What a declared type says of a value, and the checks against it that a save and a load both make.

import { isObject, own, put, type Data } from "../../values/data.js";
import { TYPE_KEY } from "../description.js";
import { mismatch, refuse } from "../invalid-error.js";
import type { Form, LeafType, WireType } from "../wire-type.js";
import { untyped } from "../wire/code.js";
import { HOST, type Graph, type Kind, type View } from "./graph.js";
import type { ClassHead } from "./layout.js";
import { isGetter, tagOfView } from "./kinds.js";

type ObjectForm = Form & { kind: "object" };

/** Whether a type says nothing of its values. */
export function isUntyped({ form }: WireType): boolean {
  return form.kind === "any";
}

/** The member of a union that a value has, or else the type itself. */
export function memberFor(declared: WireType, value: unknown): WireType {
  let type = declared;
  while (type.pick && !isUntyped(type)) type = type.pick(value) ?? mismatch("a member of the union", value);
  return type;
}

/** The same for a node. */
export function memberForNode(declared: WireType, graph: Graph, node: number): WireType {
  let type = declared;
  while (type.pick && !isUntyped(type)) {
    const isBlind = typeof type.layout === "function";
    type =
      type.present ??
      type.pick(isBlind || standInFor(graph, node)) ??
      mismatch("a member of the union", standInFor(graph, node));
  }
  return type;
}

/** A value that a union takes for the same member as the one that a node stands for. */
export function standInFor(graph: Graph, node: number): unknown {
  const kind = graph.kinds[node]!;
  if (kind === "closure" || kind === "named") return standInFor;
  if (kind === "instance") return { [TYPE_KEY]: (graph.heads[node] as ClassHead).names };
  if (kind === "binary" || kind === "value") {
    const name = kind === "value" ? String(graph.values[graph.starts[node]!]) : (graph.heads[node] as View).name;
    return { [Symbol.toStringTag]: tagOfView(name), constructor: { name } };
  }
  if (kind !== "object")
    return kind === "array"
      ? []
      : kind === "map"
        ? new Map()
        : kind === "set"
          ? new Set()
          : kind === "date"
            ? new Date(0)
            : {};
  const object: Data = {};
  for (const [index, key] of (graph.keys[node] as string[]).entries()) {
    const slot = graph.starts[node]! + index;
    if (key !== TYPE_KEY && key !== "constructor")
      put(object, key, graph.refs[slot]! < 0 ? graph.values[slot] : object);
  }
  return object;
}

type Factory = (owner: unknown, key: unknown, name?: string) => unknown;

/** The function that makes what the live state lacks, where the field has one. */
export function factoryOf(form: Form): Factory | undefined {
  const factory =
    form.kind === "state" || form.kind === "holder"
      ? form.options.factory
      : form.kind === "object"
        ? form.factory
        : undefined;
  return factory as Factory | undefined;
}

/** The type of a plain object's property, which is most often the one at `index`. One that is not declared may hold anything. */
export function propertyType(form: Form, key: string, index = 0): WireType {
  if (form.kind !== "object") return form.kind === "record" ? form.value : untyped;
  const property = form.properties[index];
  return (property?.[0] === key ? property : form.properties.find(([name]) => name === key))?.[1] ?? untyped;
}

/** The type of the value at `index` among those of a collection, in which a map's keys and values take turns. */
export function elementType(form: Form, index: number): WireType {
  if (form.kind === "array") return form.element ?? form.typeAt(index);
  if (form.kind !== "map" && form.kind !== "set" && form.kind !== "record") return untyped;
  return form.kind === "set" || (form.kind === "map" && index % 2 === 0) ? form.key : form.value;
}

/** What a mismatch calls the values of each form. */
const EXPECTED: Readonly<Record<string, string>> = {
  array: "an array",
  map: "a Map",
  set: "a Set",
  record: "a plain object",
  object: "a plain object",
  date: "a Date",
  state: "an object that derives ToMigrationState",
  holder: "an object that has toSavedValue",
  function: "a function",
};

/** Whether a type can have a kind of value. */
export function fitsKind({ form }: WireType, kind: Kind): boolean {
  const wanted = form.kind;
  if (wanted === kind || wanted === "any") return true;
  if (kind === "instance") return wanted === "state" || wanted === "object";
  if (kind === "named") return wanted === "function" || (form.kind === "object" && form.open !== undefined);
  if (kind === "closure") return wanted === "function";
  return wanted === "record" && (kind === "object" || kind === "array" || kind === "binary");
}

/** Refuses a value that is of another kind than its type. */
export function refuseKind(type: WireType, found: unknown): never {
  const { form } = type;
  if (type.check) (type as LeafType<unknown>).check(found);
  return mismatch(form.kind === "binary" ? form.name : EXPECTED[form.kind]!, found);
}

/** Checks a primitive, and gives it as it is saved. */
export function checkPrimitive(type: WireType, value: unknown): unknown {
  if (value === HOST && fitsKind(type, "named")) return value;
  if (typeof value === "symbol") refuse("a symbol cannot be saved");
  return isUntyped(type) ? value : type.check ? type.check(value) : refuseKind(type, value);
}

/** Refuses an instance that lacks what the interface that it stands for has. */
export function checkHasProperties(instance: object, { properties }: ObjectForm): void {
  const lacking = properties.find(([name, , optional]) => !optional && !(name in instance));
  if (lacking) mismatch(`an object that has \`${lacking[0]}\``, instance);
}

/** Refuses a plain object that lacks a property whose type does not allow `undefined`. */
export function checkLacking({ properties }: ObjectForm, keys: readonly unknown[], live: object): void {
  for (let index = 0; index < properties.length; index++) {
    const [name, type] = properties[index]!;
    try {
      if (name !== keys[index] && !keys.includes(name) && !isGetter(live, name))
        checkPrimitive(memberFor(type, undefined), undefined);
    } catch (error) {
      refuse((error as { reason: string }).reason, name);
    }
  }
}

/** Refuses a property that none of an object's declared types has. */
export function checkNoExtras(graph: Graph, node: number): void {
  const { form } = graph.types[node]!;
  if (form.kind !== "object") return;
  const keys = graph.keys[node] as string[];
  for (let index = 0; index < keys.length; index++)
    if (form.properties[index]?.[0] !== keys[index] && !graph.typesOf(node).some((type) => allows(type, keys[index]!)))
      refuseExtra(keys[index]!);
}

function allows({ form }: WireType, key: string): boolean {
  return form.kind !== "object" || form.open === "service" || form.properties.some(([name]) => name === key);
}

function refuseExtra(key: string): never {
  refuse("its declared type has no such property", key);
}

/** The keys of a plain object in a snapshot or a payload: those that its type declares, in that order. */
export function declaredKeys(data: Data, { properties }: ObjectForm): string[] {
  let index = 0;
  for (const key in data)
    if (key !== properties[index++]?.[0] && Object.hasOwn(data, key) && !properties.some(([name]) => name === key))
      refuseExtra(key);
  const keys: string[] = [];
  for (const [name, , optional] of properties) if (!optional || own(data, name) !== undefined) keys.push(name);
  return keys;
}

/** Refuses what a plain object or an array has beside the values that are saved. A function is taken to be code. */
export function checkNothingHidden(data: object, kind: Kind): void {
  const hidden = kind === "array" ? Object.keys(data).find((key) => String(+key >>> 0) !== key) : undefined;
  if (hidden) refuse("an array cannot be saved with a key that is no index", hidden);
  for (const key of kind === "object" && isObject(data) ? Object.getOwnPropertySymbols(data) : []) {
    const { enumerable, value } = Object.getOwnPropertyDescriptor(data, key) as { enumerable: boolean; value: unknown };
    if (enumerable && typeof value !== "function") refuse(`a key that is a symbol cannot be saved: ${String(key)}`);
  }
}
