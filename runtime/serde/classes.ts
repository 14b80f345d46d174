import { isObject, own, type Data } from "../values/data.js";
import { checkDepth } from "./collections.js";
import { unexpected, within, type Key } from "./error.js";
import { listOf } from "./leaves.js";
import { leave, reporting, REPORTING, type Converter } from "./member.js";
import type { QDict, QObject } from "./qobject.js";

/** What `Serialize` writes into a class. It gives the name of that class. */
interface Writable {
  serializeFields(dict: QDict, depth: number, typeArguments?: readonly Converter<QObject>[]): string;
}

/** What `Deserialize` writes into one. */
interface Readable {
  deserialize(input: unknown, key: Key, depth: number): unknown;
}

/** For each class of a tagged hierarchy, itself and those below it, by their tags. */
const families = /* @__PURE__ */ new WeakMap<object, Map<string, Readable>>();

/** An instance as a dictionary. With a `declared` class, a subclass is refused, since it would be read back as that class. */
export function writeInstance(
  value: unknown,
  key: Key,
  depth: number,
  declared: string | undefined,
  typeArguments?: readonly Converter<QObject>[],
): QDict {
  if (!isObject(value) || !Object.hasOwn((Object.getPrototypeOf(value) as object | null) ?? {}, "serializeFields")) {
    // A derive that stands in for `Serialize` may write no more than `serialize`.
    const type = value?.constructor as
      { name: string; prototype: object; serialize(...given: unknown[]): QDict } | undefined;
    if (type && type.name === declared && Object.hasOwn(type, "serialize") && !("serializeFields" in type.prototype))
      return type.serialize(value, key, depth);
    // A subclass that derives nothing would lose its own fields.
    unexpected(`an instance of ${declared ?? "a class"} that derives Serialize`, value, key);
  }
  checkDepth(key, depth);
  const dict: QDict = {};
  let name: string;
  try {
    name = (value as unknown as Writable).serializeFields(dict, depth + 1, typeArguments);
  } catch (error) {
    throw within(error, key);
  }
  return (declared ?? name) === name
    ? dict
    : unexpected(`an instance of ${declared} itself, which has no \`tag\` for subclasses`, value, key);
}

/** Makes a class known to its bases under its tag, and gives the tag. */
export function registerTag(type: Readable & { readonly name: string }, tag: string): string {
  for (let each: object = type; "deserialize" in each; each = Object.getPrototypeOf(each) as object) {
    const family = families.get(each) ?? new Map<string, Readable>();
    const other = family.get(tag) as typeof type | undefined;
    // A class of the same name is this one, reloaded.
    if (other && other.name !== type.name)
      throw new TypeError(`${type.name} and ${other.name} both have the tag ${JSON.stringify(tag)}.`);
    families.set(each, family.set(tag, type));
  }
  return tag;
}

/** The class that a dictionary's tag names: `type`, or one below it. */
export function taggedClass(type: object, dict: Data, tag: string): Readable {
  const family = families.get(type);
  const name = own(dict, tag);
  return (
    family?.get(name as string) ??
    unexpected(
      family ? listOf([...family.keys()]) : "the tag of a subclass that has been imported",
      name,
      tag,
      "choice",
    )
  );
}

/**
 * Stands before a constructor. Where an argument has failed, it has the other fields reported too, and leaves with no instance.
 * `keys` are those of all fields, in their order.
 */
export function beforeConstructor(
  type: { readonly prototype: object },
  dict: Data,
  depth: number,
  keys: readonly string[],
  typeArguments?: readonly Converter<unknown>[],
): void {
  if (!reporting.isSpoiled) return;
  if (depth === REPORTING) {
    const standIn = Object.create(type.prototype) as { deserializeFields(...given: unknown[]): void };
    try {
      standIn.deserializeFields(dict, depth + 1, typeArguments);
    } finally {
      reporting.report!.sort(keys);
    }
  }
  leave();
}
