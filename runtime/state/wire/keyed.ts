import { mismatch, refuse } from "../invalid-error.js";
import { isObject, isPlain, put, tagOf, type Data } from "../../values/data.js";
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
  /** Makes a new one, or refills `into`. */
  fill(entries: Entries, into?: Value): Value;
}

const MAP: Container<Entries> = {
  name: "a Map",
  is: (value): value is Entries => tagOf(value) === "Map",
  entries: (value) => value,
  fill(entries, into) {
    into?.clear();
    if (into) for (const [key, value] of entries) into.set(key, value);
    return into ?? entries;
  },
};

const SET: Container<Set<unknown>> = {
  name: "a Set",
  is: (value): value is Set<unknown> => tagOf(value) === "Set",
  entries: (value) => new Map(Array.from(value, (key) => [key, undefined])),
  fill(entries, into = new Set()) {
    into.clear();
    for (const key of entries.keys()) into.add(key);
    return into;
  },
};

const RECORD: Container<Data> = {
  name: "a plain object",
  is: (value): value is Data => isObject(value) && isPlain(value),
  entries: (value) => new Map(Object.entries(value)),
  fill(entries, into = {}) {
    for (const key of Object.keys(into)) delete into[key];
    for (const [key, value] of entries) put(into, key as string, value);
    return into;
  },
};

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
      return container.fill(entries);
    },
    snapshot(saver, value) {
      const entries: Entries = new Map();
      for (const [key, each] of checked(value))
        entries.set(saver.snapshot([key], keyType, key), saver.snapshot([key], valueType, each));
      return container.fill(entries);
    },
    restore(loader, live, source) {
      const { owner } = loader;
      const held = entriesOf(live);
      const entries: Entries = new Map();
      for (const [savedKey, each] of checked(source)) {
        loader.owner = owner;
        const key = loader.restore([savedKey], keyType, undefined, savedKey);
        loader.owner = owner;
        entries.set(key, loader.restore([key], valueType, held?.get(key), each));
      }
      if (!container.is(live) || (immutable ?? Object.isFrozen(live))) return container.fill(entries);
      loader.writes.push(() => container.fill(entries, live));
      return live;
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
