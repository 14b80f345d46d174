// A snapshot or a payload does not say which of its objects were the program's. The process that made it remembers that.

import { bytesOf, isObject, type Binary } from "../../values/data.js";
import { checksum } from "../checksum.js";
import { viewOf } from "../formats/payload/output.js";
import { entriesOf, forEachInner, kindOf } from "./kinds.js";

/** An object of the program's that a save had in a place where others may be too. */
export interface Named {
  /** The way to that place. */
  readonly keys: readonly unknown[];
  readonly value: Pick<WeakRef<object>, "deref">;
  /** What a snapshot had there. One that has been edited since no longer says what that object was. */
  digest?: number;
}

/** The source that a snapshot or a decoded payload has in the place of each. */
export function sourcesOf(named: readonly Named[], root: object): unknown[] {
  const parts = new Map<unknown, Map<unknown, object>>();
  const partAt = (source: unknown, key: unknown): unknown => {
    if (isObject(source) && !parts.has(source)) {
      const inner = new Map<unknown, object>();
      forEachInner(source, kindOf(source), (value, at) => inner.set(at, value));
      parts.set(source, inner);
    }
    return parts.get(source)?.get(key);
  };
  return named.map(({ keys }) => keys.reduce(partAt, root));
}

/** Changes, all but surely, when anything in some plain data does. */
export function digestOf(root: unknown): number {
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
