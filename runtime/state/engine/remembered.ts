// What this process remembers of its latest saves. A save says the same of two machines that are in one state, so it cannot tell a
// load which of two live objects that would both do was the saved one. Where this has no answer, either may be.

import { isObject } from "../../values/data.js";
import { readField, subjectOf } from "../description.js";
import { classDescription } from "./kinds.js";
import { layoutOf } from "./layout.js";

/** How many saves are remembered by their checksums, and how many instances of each are looked at, nearest first. */
export const MAX_SAVES = 1024;
const MAX_OWNERS = 1024;

/** For each instance, what each of its fields had been handed. Saves that have the same bytes share one. */
export type Handed = WeakMap<object, Map<string, WeakRef<object>[]>>;

const bySnapshot = /* @__PURE__ */ new WeakMap<object, Handed>();
const byChecksum = /* @__PURE__ */ new Map<number, Handed>();

/** Notes what has been handed to the fields of a machine's wiring. `keyOf` gives the snapshot, or the checksum of the bytes. */
export function rememberHanded(root: object, keyOf: () => object | number): void {
  const owners = [root];
  let handed: Handed | undefined;
  for (let at = 0; at < owners.length && at < MAX_OWNERS; at++) {
    const owner = owners[at]!;
    const description = classDescription(owner);
    if (!description || description.save) continue;
    for (const step of layoutOf(description).fields) {
      const isWiring = step.fixed || step.origin === "made";
      const value = step.handed || isWiring ? readField(subjectOf(owner), step) : undefined;
      if (Array.isArray(value)) {
        if (step.fixed && !step.field.list) owners.push(...value.slice(0, MAX_OWNERS).filter(isObject));
      } else if (isObject(value)) {
        if (isWiring && !ArrayBuffer.isView(value)) owners.push(value);
        if (!step.handed || step.fixed) continue;
        handed ??= recordFor(keyOf());
        const fields = handed.get(owner) ?? handed.set(owner, new Map()).get(owner)!;
        const earlier = fields.get(step.name)?.filter((each) => each.deref() !== value) ?? [];
        fields.set(step.name, [new WeakRef(value), ...earlier.slice(0, 7)]);
      }
    }
  }
}

function recordFor(key: object | number): Handed {
  if (typeof key === "object") return bySnapshot.set(key, new WeakMap()).get(key)!;
  return refresh(byChecksum, key, byChecksum.get(key) ?? new WeakMap());
}

/** Makes an entry the newest, and drops the oldest if there are too many. */
export function refresh<Value>(saves: Map<number, Value>, key: number, value: Value): Value {
  saves.delete(key);
  saves.set(key, value);
  if (saves.size > MAX_SAVES) saves.delete(saves.keys().next().value!);
  return value;
}

export function recallHanded(key: object | number): Handed | undefined {
  return typeof key === "object" ? bySnapshot.get(key) : byChecksum.get(key);
}
