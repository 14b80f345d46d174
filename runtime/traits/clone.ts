import { valueClassOf } from "../values/classes.js";
import { privateFieldsOf } from "../values/private-fields.js";
import { bytesOf, isObject, put, type Binary, type Data } from "../values/data.js";
import { classTagOf, furtherKeys, isExtended, kindOf, usedIndexes, type Kind } from "../values/kinds.js";
import { cloneBinary } from "./clone-binary.js";
import { cloneInside, cloning, isCloning, remember } from "./copies.js";
import { derivedTest, NO_PARTS, partAt, type Guide, type Parts } from "./guide.js";

type Clone = (value: never) => unknown;

const isDerived = /* @__PURE__ */ derivedTest("clone", "cloneFrom", true);

/** A deep copy. */
export function cloneValue<Value>(value: Value, guide?: Guide<Clone>): Value {
  return typeof value === "object" || typeof value === "function" ? (cloneReference(value, guide) as Value) : value;
}

function cloneReference(value: object | null, guide: Guide<Clone>): unknown {
  if (typeof value === "function") return (isCloning() && cloning().copyOf(value)) || value;
  return value && cloneInside(value, guide ? (object: Data) => cloneObject(object, guide) : cloneObject);
}

/** What a field's `with` makes of its value. An object that two such fields hold is copied once. */
export function cloneBy<Value>(value: Value, copy: (value: Value) => Value): Value {
  if (!isObject(value)) return copy(value);
  return cloneInside(
    value,
    () =>
      cloning().copyOf(value) ??
      remember(
        value,
        cloning().outside(() => copy(value)),
      ),
  );
}

function cloneObject(value: Data, guide?: Guide<Clone>): unknown {
  const run = cloning();
  const known = run.copyOf(value);
  if (known !== undefined) return known;
  if (typeof value["clone"] === "function") {
    const instance = value as unknown as { clone(): unknown };
    const copy = isDerived(value) ? instance.clone() : run.outside(() => instance.clone());
    // A derived one has noted its copy, or has put off making it.
    return copy === value ? copy : remember(value, copy);
  }
  const kind = kindOf(value);
  if (!canCopy(value, kind))
    throw new TypeError(
      `A ${value.constructor.name} cannot be cloned: derive Clone on it, or mark its field @clone({ share: true }).`,
    );
  if (typeof guide === "function" && kind === "plain") return cloneByPlain(value, guide);
  const item = (part: unknown): unknown => cloneValue(part, guide);
  const parts = typeof guide === "function" ? { item, key: item } : (guide ?? NO_PARTS);
  const copy = remember(value, emptyCopy(value, kind) as Data);
  const isSubclass = kind !== "plain" && isExtended(value);
  if (isSubclass) Object.setPrototypeOf(copy, Object.getPrototypeOf(value) as object);
  if (isSubclass || (kind !== "binary" && kind !== "value")) {
    run.fill(() => {
      fillCopy(copy, value, kind, parts);
      if (isSubclass) copyProperties(copy, value, furtherKeys(value), NO_PARTS);
    });
  }
  return copy;
}

function canCopy(value: Data, kind: Kind): boolean {
  return (
    kind === "plain" || (kind !== "instance" && !(isExtended(value) && privateFieldsOf(value.constructor).length > 0))
  );
}

/** The function of an earlier release makes a whole new object, whose properties then move to the copy that a cycle has found. */
function cloneByPlain(value: Data, plain: Clone): unknown {
  const copy = remember(value, {});
  cloning().fill(() => {
    const made = plain(value as never) as Data;
    for (const key of Object.keys(made)) put(copy, key, made[key]);
  });
  return copy;
}

function emptyCopy(value: Data, kind: Kind): object {
  switch (kind) {
    case "list":
      return [];
    case "set":
      return new Set();
    case "map":
      return new Map();
    case "binary":
      return cloneBinary(value as never);
    case "value":
      return valueClassOf(classTagOf(value))!.copy(value);
    default:
      return Object.create(Object.getPrototypeOf(value) as object | null) as object;
  }
}

/** The properties that an error has, and does not list. */
const HIDDEN = ["message", "stack", "cause", "errors"];

function fillCopy(copy: Data, value: Data, kind: Kind, parts: Parts<Clone>): void {
  const { item = cloneValue, key = cloneValue } = parts;
  if (kind === "plain") copyProperties(copy, value, listedKeys(value), parts);
  else if (kind === "set") for (const each of value as unknown as Set<never>) Set.prototype.add.call(copy, item(each));
  else if (kind === "map")
    for (const [name, each] of Map.prototype.entries.call(value))
      Map.prototype.set.call(copy, key(name as never), item(each as never));
  else if (kind === "list") {
    const list = value as unknown as never[];
    for (const at of usedIndexes(list) ?? list.keys())
      if (at in list) copy[at] = (partAt(parts, at) ?? cloneValue)(list[at]!);
    copy["length"] = list.length;
  } else if (kind === "value") {
    for (const name of HIDDEN.filter((each) => Object.hasOwn(value, each)))
      Object.defineProperty(copy, name, { value: cloneOrShare(value[name]), writable: true, configurable: true });
  }
}

/** The keys that a spread copies. A symbol is used as a string is. */
function listedKeys(value: Data): string[] {
  const symbols = Object.getOwnPropertySymbols(value).filter((key) =>
    Object.prototype.propertyIsEnumerable.call(value, key),
  );
  return Object.keys(value).concat(symbols as unknown as string[]);
}

/** A getter stays one, and then acts on the copy. */
function copyProperties(copy: Data, value: Data, keys: readonly string[], parts: Parts<Clone>): void {
  for (const key of keys) {
    const property = Object.getOwnPropertyDescriptor(value, key)!;
    if ("value" in property) put(copy, key, (partAt(parts, key) ?? cloneValue)(property.value as never));
    else Object.defineProperty(copy, key, property);
  }
}

/** For a property that no type declares, and so no option can mark. An instance that has no `clone` is shared. */
export function cloneOrShare(value: unknown): unknown {
  return isObject(value) && typeof value["clone"] !== "function" && !canCopy(value, kindOf(value))
    ? value
    : cloneValue(value);
}

/** A plain copy of an object that has more than the keys of its type, or is an instance. `fields` has all of those keys. */
export function cloneOthers(value: unknown, fields: Readonly<Record<string, Clone>>): unknown {
  if (!isObject(value)) return value;
  const known = cloning().copyOf(value);
  if (known !== undefined) return known;
  const copy = remember(value, {});
  cloning().fill(() => copyProperties(copy, value, listedKeys(value), { fields, item: cloneOrShare }));
  return copy;
}

/** Gives an instance what `source` holds as the collection or the value that their class extends. */
export function cloneContents(target: object, source: object): void {
  if (target === source) return;
  const kind = kindOf(source);
  if (kind === "list") (target as unknown[]).length = 0;
  else if (kind === "set" || kind === "map") (kind === "set" ? Set : Map).prototype.clear.call(target);
  else if (source instanceof Date) Date.prototype.setTime.call(target, source.getTime());
  else if (kind === "binary" && bytesOf(target as Binary).length === bytesOf(source as Binary).length)
    bytesOf(target as Binary).set(bytesOf(source as Binary));
  else if (classTagOf(source) !== "Error" && !isSameValue(target, source))
    throw new TypeError(
      `A ${source.constructor.name} cannot be cloned: what it holds as a ${classTagOf(source)} is fixed by its constructor.`,
    );
  cloneInside(source, () => fillCopy(target as Data, source as Data, kind, NO_PARTS));
}

function isSameValue(a: object, b: object): boolean {
  const row = valueClassOf(classTagOf(a));
  return row !== undefined && row.held(a) === row.held(b);
}
