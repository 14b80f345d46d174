// Plain objects and collections, once each node has its object: whether a live one has the loaded values, and how it gets them.

import { textOf, valueClassOf } from "../../values/classes.js";
import { indexesOf, isObject, isSame, isSameList, put, tagOf, type Data } from "../../values/data.js";
import { MADE, type Graph } from "./graph.js";
import { dataKeysOf, isGetter } from "./kinds.js";
import type { Keys } from "./layout.js";
import type { Load } from "./load.js";

/** Whether a live instance of a value class has the state of a loaded one, or is given it. Only one that a constructor made is written. */
export function takesValue(load: Load, held: unknown, loaded: Data, isMade: boolean): boolean {
  if (!isObject(held) || tagOf(held) !== tagOf(loaded)) return false;
  if (textOf(held) === textOf(loaded)) return true;
  const key = isMade && !Object.isFrozen(held) ? valueClassOf(tagOf(held))!.stateKey?.(held, loaded) : undefined;
  if (key) load.writes.push(() => (held[key] = loaded[key]));
  return key !== undefined;
}

/** A snapshot or a payload has an object's keys in the order of its type, which says nothing of the order that it had. */
function hasDeclaredOrder({ sources, types }: Graph, node: number): boolean {
  return sources[node] !== undefined && types[node]!.form.kind === "object";
}

/** Whether a plain object has a node's keys. */
export function hasKeys(graph: Graph, node: number, live: object): boolean {
  const keys = graph.keys[node] as string[];
  if (isSameList(Object.keys(live), keys)) return true;
  const held = dataKeysOf(live);
  const wanted = keys.filter((key) => !isGetter(live, key));
  return hasDeclaredOrder(graph, node)
    ? held.length === wanted.length && wanted.every((key) => Object.hasOwn(live, key))
    : isSameList(held, wanted);
}

export function hasValues(graph: Graph, node: number, live: object): boolean {
  const kind = graph.kinds[node]!;
  const keys = graph.keys[node];
  const start = graph.starts[node]!;
  if (kind === "map" || kind === "set") return hasEntries(graph, node, live as Map<unknown, unknown>, kind === "map");
  if (kind === "date") return Object.is((live as Date).getTime(), graph.values[start]);
  const array = live as unknown[];
  let areSame =
    kind === "object" ? hasKeys(graph, node, live) : array.length === graph.lengthOf(node) && hasIndexes(array, keys);
  for (let index = 0; areSame && index < graph.sizes[node]!; index++)
    areSame = Object.is((live as Data)[keys?.[index] ?? index], graph.loaded(start + index));
  return areSame;
}

/** An array that has no hole has no list of `keys`, and one that has only holes has an empty one. */
function hasIndexes(array: readonly unknown[], keys: Keys | undefined): boolean {
  const indexes = indexesOf(array);
  return indexes && keys ? isSameList(indexes, keys) : indexes === keys;
}

function hasEntries(graph: Graph, node: number, live: Map<unknown, unknown>, isMap: boolean): boolean {
  let slot = graph.starts[node]!;
  let areSame = live.size * (isMap ? 2 : 1) === graph.sizes[node];
  if (areSame)
    live.forEach((value, key) => {
      areSame &&= (!isMap || isSame(key, graph.loaded(slot++))) && Object.is(value, graph.loaded(slot++));
    });
  return areSame;
}

/** An array with no holes has had its elements written, as far as it has any. */
export function writeData(graph: Graph, node: number): void {
  const kind = graph.kinds[node];
  const start = graph.starts[node]!;
  const size = graph.sizes[node]!;
  const live = graph.lives[node]!;
  if (kind === "array" && graph.heads[node] === undefined) {
    const array = live as unknown[];
    for (let index = array.length; index < size; index++) array[index] = graph.loaded(start + index);
    if (array.length !== size) array.length = size;
  } else if (kind === "array") {
    const array = live as unknown[];
    array.length = 0;
    for (let index = 0; index < size; index++) array[graph.keys[node]![index] as number] = graph.loaded(start + index);
    array.length = graph.lengthOf(node);
  } else if (kind === "object") writeObject(graph, node);
  else if (kind === "date") (live as Date).setTime(graph.values[start] as number);
  else {
    const collection = live as Map<unknown, unknown> & Set<unknown>;
    collection.clear();
    for (let slot = start; slot < start + size; slot++)
      void (kind === "map"
        ? collection.set(graph.loaded(slot), graph.loaded(++slot))
        : collection.add(graph.loaded(slot)));
  }
}

function writeObject(graph: Graph, node: number): void {
  const data = graph.lives[node] as Data;
  const keys = graph.keys[node] as string[];
  const isNew = graph.has(node, MADE);
  // Taking the keys out puts them in the saved order. An accessor has to stay.
  const staying = hasDeclaredOrder(graph, node) ? keys : [];
  if (!isNew && !hasKeys(graph, node, data))
    for (const key of Object.keys(data))
      if (!staying.includes(key) && "value" in Object.getOwnPropertyDescriptor(data, key)!)
        Reflect.deleteProperty(data, key);
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index]!;
    const value = graph.loaded(graph.starts[node]! + index);
    if (isNew || !Object.hasOwn(data, key) || (!Object.is(data[key], value) && !isGetter(data, key)))
      put(data, key, value);
  }
}
