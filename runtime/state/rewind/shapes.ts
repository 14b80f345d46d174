// How a timeline sees each kind of object.

import { withBql } from "../../cells/bql.js";
import { indexesOf, inheritedProperty, isObject, tagOf, type Data } from "../../values/data.js";
import { furtherKeys, isExtended } from "../../values/kinds.js";
import { platform, readField, subjectOf, writeField, type Description } from "../description.js";
import { classDescription } from "../engine/kinds.js";
import { capturesOf } from "../machine/sites.js";
import { layoutOf, type Step } from "../engine/layout.js";
import { refuse } from "../invalid-error.js";
import { isHolder, RANK, type Ranked, type SavedAs } from "../wire/transparent.js";
import { FROZEN, hasSameListed, NO_KEYS, shape, type Shape } from "./state.js";

/** Whether a class is one of the language's or the platform's own. Those of Node's that are written in JavaScript are told apart by their members. */
function isPlatformObject(object: Data, tag: string): boolean {
  const type = object.constructor as unknown;
  // A program's class may give itself a tag. A platform's class of that name is a global, or is no ordinary class at all.
  if (tag !== "Object" && (typeof type !== "function" || hasFixedTag(object) || (globalThis as Data)[tag] === type))
    return true;
  if (typeof type === "function" && type.name !== "Object" && (globalThis as Data)[type.name] === type) return true;
  const has = (...names: string[]): boolean => names.every((name) => name in object);
  // A program's own emitter may well have a field of one of these names. Node's have them as accessors or methods.
  const inherits = (name: string): boolean => has(name) && !Object.hasOwn(object, name);
  return (
    has("hasRef", "unref") ||
    has("nodeType", "ownerDocument") ||
    (has("_events") &&
      (has("_readableState") || has("_writableState") || has("_handle") || ["unref", "threadId", "fd"].some(inherits)))
  );
}

/** The platform gives a class its tag as a constant of the prototype. A program writes a getter or a field. */
function hasFixedTag(object: object): boolean {
  const prototype = (Object.getPrototypeOf(object) ?? {}) as object;
  return Object.getOwnPropertyDescriptor(prototype, Symbol.toStringTag)?.writable === false;
}

/** `Reflect.ownKeys`, in a third of its time once a loop has listed the keys of such an object. */
function ownKeys(object: object): PropertyKey[] {
  const [names, symbols] = [Object.getOwnPropertyNames(object), Object.getOwnPropertySymbols(object)];
  return symbols.length === 0 ? names : [...names, ...symbols];
}

const PLAIN = /* @__PURE__ */ shape({
  keysOf: ownKeys,
  seemsSame: (object, keys, values, start, count) =>
    hasSameListed(object, keys, values, start, count) && ownKeys(object).length === keys.length,
});

/** Listing the keys of a long array takes far longer than copying it, so only a short one is searched for other properties. */
const SEARCHED = 256;

function isSimple(array: unknown[]): boolean {
  return (array.length > SEARCHED || Object.keys(array).length === array.length) && !indexesOf(array);
}

/** An array with holes or other properties is its length, and then all of them are properties. */
const ARRAY = /* @__PURE__ */ shape({
  keysOf: (array) => (isSimple(array as unknown[]) ? NO_KEYS : ["length", ...Object.keys(array)]),
  held: (array) => (isSimple(array as unknown[]) ? Array.from(array as unknown[]) : []),
  seemsSame(object, keys, values, start, count) {
    const array = object as unknown[];
    if (keys.length > 0 || array.length !== count) return false;
    for (let at = 0; at < count; at++) {
      const value = values[start + at];
      if (!Object.is(array[at], value) || (value === undefined && !(at in array))) return false;
    }
    return array.length > SEARCHED || Object.keys(array).length === array.length;
  },
  putBack(object, held) {
    const array = object as unknown[];
    if (!isSimple(array)) for (const key of Object.keys(array)) Reflect.deleteProperty(array, key);
    for (let at = 0; at < held.length; at++) array[at] = held[at];
    array.length = held.length;
  },
  obstacle: (array, held) =>
    Object.isExtensible(array) ||
    (!Object.isFrozen(array) && (array as unknown[]).length === held.length && isSimple(array as unknown[]))
      ? undefined
      : FROZEN,
});

/** A built-in object with state of its own, and then any properties that a subclass gives it. */
function builtIn<Type>(
  held: (object: Type) => unknown[],
  putBack: (object: Type, held: readonly unknown[]) => unknown,
): Shape {
  return shape({ keysOf: ownKeys, held: held as Shape["held"], putBack: putBack as Shape["putBack"] });
}

/** What it holds is followed, and is never written. */
function fixed<Type>(held: (object: Type) => unknown[], change: string): Shape {
  return shape({ held: held as Shape["held"], obstacle: () => change });
}

/** Its bytes are kept apart, as pages. */
const BINARY = /* @__PURE__ */ shape({});

/** To list the keys of a view takes as long as to list its elements, so that is done once, and not for a long one. */
const MAX_LISTED = 1 << 16;
const fieldsOfViews = /* @__PURE__ */ new WeakMap<object, PropertyKey[]>();

/** An instance of a program's subclass of a view, which may have fields. */
const EXTENDED_BINARY = /* @__PURE__ */ shape({
  keysOf(view) {
    if (!fieldsOfViews.has(view))
      fieldsOfViews.set(view, (view as Uint8Array).length > MAX_LISTED ? [] : furtherKeys(view));
    return fieldsOfViews.get(view)!.filter((key) => Object.hasOwn(view, key));
  },
});

export function isBinary(kind: Shape): boolean {
  return kind === BINARY || kind === EXTENDED_BINARY;
}

/** Its buffer is kept as any other is, and is never put back: a memory that has grown has another. */
export const WASM = /* @__PURE__ */ shape({ held: (memory) => [(memory as Data)["buffer"]] });

function platformShapes(): ReadonlyMap<string, Shape> {
  const ofOne = <Type>(held: (object: Type) => unknown, putBack: (object: Type, value: never) => unknown): Shape =>
    shape({
      held: (object) => [held(object as Type)],
      putBack: (object, [value]) => void putBack(object as Type, value as never),
    });
  return new Map(
    Object.entries({
      Map: builtIn<Map<unknown, unknown>>(
        (map) => {
          const held = new Array<unknown>(2 * Reflect.get(Map.prototype, "size", map));
          let at = 0;
          Map.prototype.forEach.call(map, (value: unknown, key: unknown) => {
            held[at++] = key;
            held[at++] = value;
          });
          return held;
        },
        (map, held) => {
          Map.prototype.clear.call(map);
          for (let at = 0; at < held.length; at += 2) Map.prototype.set.call(map, held[at], held[at + 1]);
        },
      ),
      Set: builtIn<Set<unknown>>(
        (set) => [...Set.prototype.values.call(set)],
        (set, held) => {
          Set.prototype.clear.call(set);
          for (const value of held) Set.prototype.add.call(set, value);
        },
      ),
      Date: builtIn<Date>(
        (date) => [date.getTime()],
        (date, [time]) => date.setTime(time as number),
      ),
      RegExp: PLAIN,
      Error: PLAIN,
      URL: ofOne<URL>(String, (url, text) => (url.href = text)),
      URLSearchParams: ofOne<URLSearchParams>(String, (query, text) => {
        for (const name of [...query.keys()]) query.delete(name);
        for (const [name, value] of new URLSearchParams(text)) query.append(name, value);
      }),
      ArrayBuffer: BINARY,
      SharedArrayBuffer: BINARY,
      "WebAssembly.Memory": WASM,
      "WebAssembly.Instance": shape({ held: (instance) => [(instance as Data)["exports"]] }),
      "WebAssembly.Global": ofOne<Data>(
        (global) => global["value"],
        (global, value) => (global["value"] = value),
      ),
      Module: fixed<Data>(
        Object.values,
        "a module's export has been assigned since this moment, which only that module can undo",
      ),
    }),
  );
}

const PLATFORM = /* @__PURE__ */ platformShapes();

/** An object that is saved as one value: its rank, and that value. */
export const HOLDER = /* @__PURE__ */ shape({
  held: (object) => [(object as Partial<Ranked>)[RANK]?.() ?? 0, (object as SavedAs<unknown>).toSavedValue()],
  putBack: (object, [, value]) => withBql(() => (object as SavedAs<unknown>).loadSavedValue(value)),
});

/** What a derived class's closure has captured is a part of the machine, as it is in a save file, unless its instance omits that. */
export const CLOSURE = /* @__PURE__ */ shape({
  held(fn) {
    const { values = [] } = capturesOf(fn) ?? {};
    const [self] = values;
    const omitted = isObject(self) ? [...(shapeOf(self)?.omitted ?? [])].map((name) => self[name as string]) : [];
    return omitted.length > 0 ? values.filter((value) => value === self || !omitted.includes(value)) : values;
  },
});

const derivedShapes = /* @__PURE__ */ new WeakMap<Description, Shape>();

/** A derived class adds the fields that are no properties, and takes away those that it omits. */
function derivedShape(description: Description): Shape {
  const { save, restore, levels } = description;
  if (save && restore) {
    return shape({
      description,
      held: (object) => [save(subjectOf(object))],
      putBack: (object, [state]) => restore(subjectOf(object), state as Data, description.version),
    });
  }
  const slots = layoutOf(description).fields.filter(({ role }) => role !== "rest");
  const omitted = new Set(
    levels.flatMap((level) => level.omitted ?? []).filter((name) => !slots.some((slot) => slot.name === name)),
  );
  // Of a class that is described by hand, or a base that nobody can see into, nothing is known but its fields.
  const onlyFields = omitted.has("*") || levels.every(({ graph, encode, flat }) => !(graph ?? encode ?? flat));
  // The value of an `accessor` field is in no property.
  const isAccessor = (name: string): boolean => "get" in (inheritedProperty(description.type.prototype, name) ?? {});
  const fields: Step[] = onlyFields ? slots : slots.filter(({ get, name }) => get ?? isAccessor(name));
  const isChanged = (object: object, held: readonly unknown[], at: number): boolean =>
    !Object.is(readField(subjectOf(object), fields[at]!), held[at]);
  return shape({
    description,
    omitted: omitted.size > 0 ? omitted : undefined,
    ...(!onlyFields && { keysOf: ownKeys }),
    // One that has a ROM is opened for each moment, which then knows what not to compare.
    ...(!onlyFields && fields.length === 0 && !slots.some(({ field }) => field.rom) && { seemsSame: hasSameListed }),
    ...(fields.length > 0 && {
      held: (object) => fields.map((field) => readField(subjectOf(object), field)),
      putBack(object, held) {
        for (const [at, field] of fields.entries())
          if (isChanged(object, held, at)) writeField(subjectOf(object), field, held[at]);
      },
      obstacle(object, held) {
        const isFixed = ({ name, get }: Step): boolean =>
          !get && Object.getOwnPropertyDescriptor(subjectOf(object), name)?.writable === false;
        return fields.some((field, at) => isFixed(field) && isChanged(object, held, at)) ? FROZEN : undefined;
      },
    }),
  });
}

/** Node gives one of its own modules, or a CommonJS one, as a namespace whose default has all the other exports. */
function isHostsModule(namespace: Data): boolean {
  const whole = namespace["default"];
  const names = Object.keys(namespace).filter((name) => name !== "default" && name !== "module.exports");
  return Object(whole) === whole && names.every((name) => name in (whole as object));
}

/** The tags of the language's objects that have state which nothing can read. */
export const OPAQUE_STATE =
  /^(?:Weak(?:Map|Set)|(?:Async)?Generator|(?:Array|Map|Set|(?:RegExp )?String) Iterator|Iterator Helper)$/;

/** How an object is recorded. `undefined` for one that is not entered: a platform's object, or a function that no derived class made. */
export function shapeOf(object: object): Shape | undefined {
  if (typeof object === "function") return capturesOf(object) && CLOSURE;
  if (Array.isArray(object)) return ARRAY;
  const description = classDescription(object);
  if (description && description !== platform.memory)
    return derivedShapes.get(description) ?? derivedShapes.set(description, derivedShape(description)).get(description);
  if (isHolder(object)) return HOLDER;
  if (ArrayBuffer.isView(object)) return isExtended(object) ? EXTENDED_BINARY : BINARY;
  const tag = tagOf(object);
  if (tag !== "Module" && Object.getPrototypeOf(object) === Object.prototype) return PLAIN;
  if (OPAQUE_STATE.test(tag))
    return refuse(
      `what a${/^[AI]/.test(tag) ? "n" : ""} ${tag} holds cannot be seen: if it is no state, name it in \`leave\``,
    );
  if (tag === "Module" && isHostsModule(object as Data)) return undefined;
  return PLATFORM.get(tag) ?? (isPlatformObject(object as Data, tag) ? undefined : PLAIN);
}
