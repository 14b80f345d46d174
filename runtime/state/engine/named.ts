// A snapshot or a payload does not say which of its objects were the program's. The process that made it remembers that.

import { bytesOf, isObject, type Binary } from "../../values/data.js";
import { checksum } from "../checksum.js";
import { viewOf } from "../formats/payload/output.js";
import { classDescription, entriesOf, forEachInner, isData, kindOf } from "./kinds.js";
import { Names } from "./names.js";

/** An object in a machine, and the way to it. */
export interface Way {
  readonly value: object;
  readonly key: unknown;
  readonly parent: Way | undefined;
  /** The class puts other instances into its place, or into that of the instance that was given it. */
  readonly varies: boolean | "shared" | undefined;
  /** Its place always has the same object. */
  readonly isFixed: boolean;
}

/** An object of the program's that a save had in a place where others may be too. */
export interface Named {
  /** The way to that place. */
  readonly keys: readonly unknown[];
  readonly value: Pick<WeakRef<object>, "deref">;
  /** What a snapshot had there, where a load may write the object. One that has been edited no longer says what that was. */
  readonly digest: number | undefined;
}

/** Those of some objects that are the program's, as the classes of `instances` name them. `save` is a snapshot or a payload. */
export function namedAmong(ways: readonly Way[], instances: Iterable<object>, save: object): Named[] {
  const names = new Names();
  const parts = new Parts(save);
  const keysOf = ({ parent, key }: Way): unknown[] => (parent ? [...keysOf(parent), key] : []);
  const isInConstant = ({ value }: Way): boolean => names.has(value) && isData(kindOf(value));
  for (const instance of instances) names.add(classDescription(instance)!);
  // A snapshot has one part for an object, however many places hold that.
  const seen = ArrayBuffer.isView(save) ? undefined : new Set<object>();
  return ways
    .filter(({ value }) => !seen || seen.size < seen.add(value).size)
    .filter(({ value, varies, parent }) => names.isConstant(value, varies) && !isInConstant(parent!))
    .map((way) => {
      const { value, isFixed } = way;
      const keys = keysOf(way);
      const isView = !names.has(value);
      const mayBeWritten = isFixed || isView || kindOf(value) === "instance";
      const digest = mayBeWritten && seen ? parts.digestOf(parts.at(keys)) : undefined;
      // Nothing else may hold a view of a constant, and it keeps only that constant's bytes alive.
      return { keys, value: isView ? { deref: () => value } : new WeakRef(value), digest };
    });
}

/** The object that each part of a snapshot or of a decoded payload was taken from. */
export function bySource(named: readonly Named[], source: object): Map<unknown, object> {
  const parts = new Parts(source);
  const from = new Map<unknown, object>();
  for (const { keys, value, digest } of named) {
    const [part, object] = [parts.at(keys), value.deref()];
    if (part && object && (digest === undefined || digest === parts.digestOf(part))) from.set(part, object);
  }
  return from;
}

/** Looks into some plain data, and into each of its parts only once. */
class Parts {
  readonly #inner = new Map<object, Map<unknown, object>>();
  readonly #digests = new Map<unknown, number>();

  constructor(readonly root: object) {}

  at(keys: readonly unknown[]): object | undefined {
    return keys.reduce<object | undefined>((part, key) => part && this.#innerOf(part).get(key), this.root);
  }

  digestOf(part: object | undefined): number {
    return this.#digests.get(part) ?? this.#digests.set(part, digestOf(part)).get(part)!;
  }

  #innerOf(part: object): Map<unknown, object> {
    if (!this.#inner.has(part)) {
      const inner = new Map<unknown, object>();
      forEachInner(part, kindOf(part), (value, key) => isObject(value) && inner.set(key, value));
      this.#inner.set(part, inner);
    }
    return this.#inner.get(part)!;
  }
}

/** Changes, all but surely, when anything in some plain data does. */
function digestOf(root: unknown): number {
  const texts: string[] = [];
  const objects = new Set([[root] as object]);
  for (const object of objects) {
    const kind = kindOf(object);
    const values =
      kind === "binary"
        ? [checksum(viewOf(bytesOf(object as Binary)))]
        : kind === "map" || kind === "set"
          ? entriesOf(object, kind)
          : kind === "date" || kind === "value"
            ? [kind === "date" ? +object : (object as URL).toString()]
            : Object.entries(object).flat();
    for (const value of values) texts.push(isObject(value) ? `{${objects.add(value).size}` : String(value));
  }
  return checksum(viewOf(new TextEncoder().encode(texts.join())));
}
