import { mismatch, refuse } from "../invalid-error.js";
import { isObject, isPlain, tagOf, type Data } from "../../values/data.js";
import type { WireType } from "../wire-type.js";
import { padElement, readCount, type ArrayOptions } from "./arrays.js";
import { undefinedValue } from "./choices.js";
import { wireType } from "./define.js";
import { text } from "./text.js";

type Entries = Map<unknown, unknown>;

/** One kind of container, seen as a map. */
interface Container<Value> {
  readonly name: string;
  is(value: unknown): value is Value;
  entries(value: Value): Entries;
  from(entries: Entries): Value;
}

const MAP: Container<Entries> = {
  name: "a Map",
  is: (value): value is Entries => tagOf(value) === "Map",
  entries: (value) => value,
  from: (entries) => entries,
};

const SET: Container<Set<unknown>> = {
  name: "a Set",
  is: (value): value is Set<unknown> => tagOf(value) === "Set",
  entries: (value) => new Map(Array.from(value, (key) => [key, undefined])),
  from: (entries) => new Set(entries.keys()),
};

const RECORD: Container<Data> = {
  name: "a plain object",
  is: (value): value is Data => isObject(value) && isPlain(value),
  entries: (value) => new Map(Object.entries(value)),
  from: (entries) => Object.fromEntries(entries as Map<string, unknown>),
};

/** Refuses the keys of a map or a set where a save would round two to one. */
export function checkKeys(collection: Entries | Set<unknown>, keyType: WireType): void {
  if (
    keyType.layout === "f32" &&
    new Set(Float32Array.from(collection.keys() as Iterable<number>)).size < collection.size
  )
    refuse("two keys are the same as an `f32`");
}

/** A `u32` count, and then each key with its value, in the container's own order. */
function keyed<Value>(
  container: Container<Value>,
  layout: WireType["layout"] & { readonly 0: "map" | "set" | "record" },
  keyType: WireType,
  valueType: WireType,
  { immutable }: Omit<ArrayOptions, "length">,
): WireType {
  const checked = (value: unknown): Entries =>
    container.is(value) ? container.entries(value) : mismatch(container.name, value);
  const entriesOf = (live: unknown): Entries | undefined => (container.is(live) ? container.entries(live) : undefined);

  return wireType({
    layout,
    form: { kind: layout[0], key: keyType, value: valueType, immutable },
    encode(output, value) {
      const entries = checked(value);
      output.uint32(entries.size);
      for (const [key, each] of entries) {
        const start = output.length;
        output.value([key], keyType, key);
        output.value([key], valueType, each);
        padElement(output, start);
      }
      checkKeys(entries, keyType);
    },
    read(input, live) {
      const { owner } = input;
      const held = entriesOf(live);
      const entries: Entries = new Map();
      for (let index = 0, count = readCount(input); index < count; index++) {
        const start = input.at;
        input.owner = owner;
        const key = input.read(index, keyType, undefined);
        input.owner = owner;
        if (entries.set(key, input.read([key], valueType, held?.get(key))).size === index) refuse("a key is repeated");
        padElement(input, start);
      }
      return container.from(entries);
    },
  });
}

/** A `Map`. */
export function map(key: WireType, value: WireType, options: Omit<ArrayOptions, "length"> = {}): WireType {
  return keyed(MAP, ["map", key.layout, value.layout], key, value, options);
}

/** A `Set`. */
export function set(element: WireType, options: Omit<ArrayOptions, "length"> = {}): WireType {
  return keyed(SET, ["set", element.layout], element, undefinedValue, options);
}

/** An object that is used as a map from strings. */
export function record(value: WireType, options: Omit<ArrayOptions, "length"> = {}): WireType {
  return keyed(RECORD, ["record", value.layout], text, value, options);
}
