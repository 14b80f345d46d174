// What one live object holds, as a flat list of keys and values, and how to put such a list back.

import { withBql } from "../../cells/bql.js";
import { readField, WRAPPED, writeField, type Description } from "../description.js";
import { classDescription } from "../graph/live.js";
import { slotsOf, type Slot } from "../graph/spec.js";
import { refuse } from "../invalid-error.js";
import { isNative } from "../../values/code.js";
import { indexesOf, put, tagOf, type Data } from "../../values/data.js";
import { isHolder, RANK, type Ranked, type SavedAs } from "../wire/transparent.js";

/** One kind of object. */
export interface Shape {
  read(object: object): unknown[];
  write(object: object, contents: readonly unknown[]): void;
  /** For an instance of a derived class. */
  readonly description?: Description;
}

/** Whether a class is one of the language's or the platform's own. Those of Node's that are written in JavaScript are told apart by their members. */
function isPlatformObject(object: Data): boolean {
  if (tagOf(object) !== "Object") {
    // A program's class may give itself a tag. A platform's class of that name is a global, or is no ordinary class at all.
    const type = object.constructor as unknown;
    if (typeof type !== "function" || isNative(type) || (globalThis as Data)[tagOf(object)] === type) return true;
  }
  const has = (...names: string[]): boolean => names.every((name) => name in object);
  const isGlobal =
    typeof object.constructor === "function" &&
    object.constructor.name !== "Object" &&
    object.constructor.name in globalThis &&
    (globalThis as Data)[object.constructor.name] === object.constructor;
  return (
    isGlobal ||
    has("hasRef", "unref") ||
    has("nodeType", "ownerDocument") ||
    (has("_events") &&
      (has("_readableState") ||
        has("_writableState") ||
        has("_handle") ||
        has("unref") ||
        has("threadId") ||
        has("fd")))
  );
}

/** Accessors are code, and are left alone. */
function readProperties(object: object, omitted: ReadonlySet<string> | undefined, contents: unknown[] = []): unknown[] {
  for (const key of Reflect.ownKeys(object)) {
    const property = Object.getOwnPropertyDescriptor(object, key)!;
    if ("value" in property && !omitted?.has(key as string)) contents.push(key, property.value);
  }
  return contents;
}

function writeProperties(object: object, omitted: ReadonlySet<string> | undefined, contents: readonly unknown[]): void {
  const now = readProperties(object, omitted);
  // A key that has to come back in the middle takes those after it out and in again, so that the order is as it was.
  let same = 0;
  while (same < now.length && now[same] === contents[same]) same += 2;
  for (let at = same; at < now.length; at += 2) Reflect.deleteProperty(object, now[at] as string);
  for (let at = 0; at < contents.length; at += 2) {
    const [key, value] = [contents[at] as string, contents[at + 1]];
    if (at < same && Object.is(now[at + 1], value)) continue;
    Reflect.defineProperty(
      object,
      key,
      Object.hasOwn(object, key) ? { value } : { value, writable: true, enumerable: true, configurable: true },
    );
  }
}

const PLAIN: Shape = {
  read: (object) => readProperties(object, undefined),
  write: (object, contents) => writeProperties(object, undefined, contents),
};

/** Stands first in the contents of an array that has holes, which are then its properties. */
const SPARSE = /* @__PURE__ */ Symbol("sparse");

const ARRAY: Shape = {
  read(object) {
    const array = object as unknown[];
    // Listing the keys of a long array takes far longer than copying it, so only a short one is searched for other properties.
    const isSimple = !indexesOf(array) && (array.length > 256 || Object.keys(array).length === array.length);
    return isSimple ? Array.from(array) : [SPARSE, array.length, ...Object.entries(array).flat(1)];
  },
  write(object, contents) {
    const array = object as unknown[] & Data;
    if (array.length <= 256 || contents[0] === SPARSE)
      for (const key of Object.keys(array)) if (String(+key >>> 0) !== key) Reflect.deleteProperty(array, key);
    if (contents[0] === SPARSE) {
      array.length = 0;
      for (let at = 2; at < contents.length; at += 2) put(array, contents[at] as string, contents[at + 1]);
    } else for (let index = 0; index < contents.length; index++) array[index] = contents[index];
    array.length = contents[0] === SPARSE ? (contents[1] as number) : contents.length;
  },
};

/** A built-in object with state of its own, and then any properties that a subclass gives it. */
function builtIn<Type>(
  read: (object: Type) => unknown[],
  write: (object: Type, contents: readonly unknown[]) => void,
): Shape {
  return {
    read(object) {
      const own = read(object as Type);
      return readProperties(object, undefined, [own.length as unknown].concat(own));
    },
    write(object, contents) {
      const end = 1 + (contents[0] as number);
      write(object as Type, contents.slice(1, end));
      writeProperties(object, undefined, contents.slice(end));
    },
  };
}

const MAP = /* @__PURE__ */ builtIn<Map<unknown, unknown>>(
  (map) => [...Map.prototype.entries.call(map)].flat(1),
  (map, contents) => {
    Map.prototype.clear.call(map);
    for (let at = 0; at < contents.length; at += 2) Map.prototype.set.call(map, contents[at], contents[at + 1]);
  },
);
const SET = /* @__PURE__ */ builtIn<Set<unknown>>(
  (set) => [...Set.prototype.values.call(set)],
  (set, contents) => {
    Set.prototype.clear.call(set);
    for (const value of contents) Set.prototype.add.call(set, value);
  },
);
const DATE = /* @__PURE__ */ builtIn<Date>(
  (date) => [date.getTime()],
  (date, [time]) => date.setTime(time as number),
);

/** An object that is saved as one value: its rank, and that value. */
export const HOLDER: Shape = {
  read: (object) => [(object as Partial<Ranked>)[RANK]?.() ?? 0, (object as SavedAs<unknown>).toSavedValue()],
  write: (object, [, value]) => withBql(() => (object as SavedAs<unknown>).loadSavedValue(value)),
};

const derivedShapes = /* @__PURE__ */ new WeakMap<Description, Shape>();

/** A derived class adds the fields that are no properties, and takes away those that it omits. */
function derivedShape(description: Description): Shape {
  const slots = slotsOf(description);
  const { save, restore, levels } = description;
  const isByHand = levels.every(({ graph, encode, flat }) => !(graph ?? encode ?? flat));
  const hidden: Slot[] = isByHand ? slots : slots.filter(({ get }) => get);
  const omitted = new Set(
    levels.flatMap((level) => level.omitted ?? []).filter((name) => !slots.some((slot) => slot.name === name)),
  );
  // Of a base class that nobody can see into, nothing is known but that it is left out.
  const onlyFields = isByHand || omitted.has("*");
  const fields = onlyFields ? slots : hidden;
  const subjectOf = (object: object): Data => (WRAPPED in object ? (object as Data)["value"] : object) as Data;
  return {
    description,
    read(object) {
      if (save) return [save(subjectOf(object))];
      const contents = fields.map((field) => readField(subjectOf(object), field));
      return onlyFields ? contents : readProperties(object, omitted, contents);
    },
    write(object, contents) {
      const self = subjectOf(object);
      if (restore) return restore(self, contents[0] as Data, description.version);
      fields.forEach(
        (field, index) =>
          Object.is(readField(self, field), contents[index]) || writeField(self, field, contents[index]),
      );
      if (!onlyFields) writeProperties(object, omitted, contents.slice(fields.length));
    },
  };
}

/** How an object is recorded. `undefined` for a platform's object, which is not entered. */
export function shapeOf(object: object): Shape | undefined {
  if (Array.isArray(object)) return ARRAY;
  const description = classDescription(object);
  if (description)
    return derivedShapes.get(description) ?? derivedShapes.set(description, derivedShape(description)).get(description);
  if (isHolder(object)) return HOLDER;
  const tag = tagOf(object);
  if (tag === "WeakMap" || tag === "WeakSet" || tag === "Generator")
    return refuse(`what a ${tag} holds cannot be seen: if it is no state, name it in \`leave\``);
  return tag === "Map"
    ? MAP
    : tag === "Set"
      ? SET
      : tag === "Date"
        ? DATE
        : isPlatformObject(object as Data)
          ? undefined
          : PLAIN;
}
