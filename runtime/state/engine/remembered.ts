// What this process remembers of its latest saves. A save says the same of two machines that are in one state, so it cannot tell a
// load which of two live objects that would both do was the saved one. Where this has no answer, either may be.

import { isObject } from "../../values/data.js";
import { readField, subjectOf } from "../description.js";
import { classDescription, forEachInner, isData, kindOf } from "./kinds.js";
import { layoutOf } from "./layout.js";

/** How many saves are remembered by their checksums, and how many instances of each are looked at, nearest first. */
export const MAX_SAVES = 1024;
const MAX_OWNERS = 1024;
/** How many values of one field's data are looked at, and how deep. Of a field that has more, only its own value is remembered. */
const MAX_PARTS = 1024;
export const MAX_PART_DEPTH = 4;

/** What one field had: as its value, newest first, and inside that. */
export interface Had {
  values: WeakRef<object>[];
  parts: WeakSet<object> | undefined;
}

/** For each instance, what each of its fields had been handed. Saves that have the same bytes share one. */
export type Handed = WeakMap<object, Map<string, Had>>;

const bySnapshot = /* @__PURE__ */ new WeakMap<object, Handed>();
const byChecksum = /* @__PURE__ */ new Map<number, Handed>();

/**
 * Notes what has been handed to the fields of a machine's nearest instances. `keyOf` gives the snapshot, or the checksum of
 * the bytes. A save file remembers all of its nodes, and so needs no `withParts`.
 */
export function rememberHanded(root: object, keyOf: () => object | number, withParts: boolean): void {
  const owners = new Set([root]);
  let handed: Handed | undefined;
  for (const owner of owners) {
    const description = classDescription(owner);
    if (!description || description.save) continue;
    for (const step of layoutOf(description).fields) {
      const { form } = step.type;
      const isFollowed =
        owners.size < MAX_OWNERS &&
        !step.check &&
        !(form.kind === "array" && form.element?.check) &&
        (withParts || step.fixed || step.isMade);
      const value = step.handed || isFollowed ? readField(subjectOf(owner), step) : undefined;
      if (!isObject(value)) continue;
      const parts = withParts || (step.fixed && !step.field.list) ? partsIn(value) : undefined;
      for (const each of isFollowed ? (parts ?? [value]) : [])
        if (owners.size < MAX_OWNERS && classDescription(each)) owners.add(each);
      if (!step.handed || (step.fixed && !withParts)) continue;
      handed ??= recordFor(keyOf());
      const fields = handed.get(owner) ?? handed.set(owner, new Map()).get(owner)!;
      const had = fields.get(step.name) ?? fields.set(step.name, { values: [], parts: undefined }).get(step.name)!;
      had.values = [new WeakRef(value), ...had.values.filter((each) => each.deref() !== value).slice(0, 7)];
      if (withParts)
        had.parts = parts?.reduce<WeakSet<object>>((all, each) => all.add(each), had.parts ?? new WeakSet());
    }
  }
}

/** The objects in some plain data, or `undefined` where it has too many values. */
function partsIn(root: object): object[] | undefined {
  const parts = [root];
  let left = MAX_PARTS;
  for (let at = 0, depth = 0; depth < MAX_PART_DEPTH; depth++) {
    for (const end = parts.length; at < end; at++) {
      const data = parts[at] as object & { length?: number; size?: number };
      const kind = kindOf(data);
      if (!isData(kind)) continue;
      left -= kind === "object" ? Object.keys(data).length : (data.length ?? data.size ?? 0);
      if (left < 0) return undefined;
      forEachInner(data, kind, (each) => isObject(each) && parts.push(each));
    }
  }
  return parts;
}

function recordFor(key: object | number): Handed {
  if (typeof key === "object") return bySnapshot.set(key, new WeakMap()).get(key)!;
  const handed: Handed = byChecksum.get(key) ?? new WeakMap();
  // The entry becomes the newest.
  byChecksum.delete(key);
  byChecksum.set(key, handed);
  if (byChecksum.size > MAX_SAVES) byChecksum.delete(byChecksum.keys().next().value!);
  return handed;
}

export function recallHanded(key: object | number): Handed | undefined {
  return typeof key === "object" ? bySnapshot.get(key) : byChecksum.get(key);
}
