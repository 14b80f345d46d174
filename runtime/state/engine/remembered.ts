// What this process remembers of its latest saves. A save says the same of two machines that are in one state, so it cannot tell a
// load which of two live objects that would both do was the saved one. Where this has no answer, either may be.

import { isObject } from "../../values/data.js";
import { checksum } from "../checksum.js";
import { readField, subjectOf } from "../description.js";
import { viewOf } from "../formats/payload/output.js";
import { classDescription, forEachInner, isData, kindOf } from "./kinds.js";
import { layoutOf } from "./layout.js";
import { bySource, namedAmong, type Named, type Way } from "./named.js";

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

interface Remembered {
  readonly handed: Handed;
  named: readonly Named[];
  /** The machine that had those. */
  root?: WeakRef<object>;
}

const bySnapshot = /* @__PURE__ */ new WeakMap<object, Remembered>();
const byChecksum = /* @__PURE__ */ new Map<number, Remembered>();
/** The classes of which some save had an object of the program's. To sum the payloads of the others would be in vain. */
const withNamed = /* @__PURE__ */ new WeakSet<object>();

/** A snapshot is known by itself, a payload by the sum of its bytes, and a save file by the checksum that it has. */
function keyOf(save: object | number): object | number {
  return ArrayBuffer.isView(save) ? checksum(viewOf(save as Uint8Array)) : save;
}

/**
 * Notes what has been handed to the fields of a machine's nearest instances. A save file remembers all of its nodes, and names the
 * program's objects itself. For a snapshot or a payload, those are noted too, and so are the parts of what was handed in.
 */
export function remember(root: object, save: object | number): void {
  const isTree = typeof save === "object";
  const owners = new Map<object, Way>().set(root, {
    value: root,
    key: "",
    parent: undefined,
    varies: undefined,
    isFixed: true,
  });
  const doubtful: Way[] = [];
  let record: Remembered | undefined;
  if (isTree) bySnapshot.delete(save);
  for (const [owner, parent] of owners) {
    const description = classDescription(owner);
    if (!description || description.save) continue;
    for (const step of layoutOf(description).fields) {
      const { form } = step.type;
      const varies = step.field.varies ?? (step.origin === "given" ? parent.varies : undefined);
      const isDoubtful =
        isTree && form.kind !== "holder" && (Boolean(varies) || (step.origin === "shared" && !step.fixed));
      const isFollowed =
        owners.size < MAX_OWNERS &&
        !step.check &&
        !(form.kind === "array" && form.element?.check) &&
        (isTree || step.fixed || step.isMade);
      const value = step.handed || isFollowed ? readField(subjectOf(owner), step) : undefined;
      if (!isObject(value)) continue;
      const way = { value, key: step.name, parent, varies, isFixed: step.fixed };
      const parts = isTree || (step.fixed && !step.field.list) ? partsIn(way) : undefined;
      for (const each of isFollowed ? (parts ?? [way]) : []) {
        if (isDoubtful) doubtful.push(each);
        if (owners.size < MAX_OWNERS && !owners.has(each.value) && classDescription(each.value))
          owners.set(each.value, each);
      }
      if (!step.handed || (step.fixed && !isTree)) continue;
      const { handed } = (record ??= recordFor(keyOf(save)));
      const fields = handed.get(owner) ?? handed.set(owner, new Map()).get(owner)!;
      const had = fields.get(step.name) ?? fields.set(step.name, { values: [], parts: undefined }).get(step.name)!;
      had.values = [new WeakRef(value), ...had.values.filter((each) => each.deref() !== value).slice(0, 7)];
      if (isTree) had.parts = parts?.reduce((all, each) => all.add(each.value), had.parts ?? new WeakSet());
    }
  }
  const named = doubtful.length > 0 ? namedAmong(doubtful, owners.keys(), save as object) : [];
  if (named.length === 0) return;
  Object.assign(record ?? recordFor(keyOf(save)), { named, root: new WeakRef(root) });
  withNamed.add(root.constructor);
}

/** The objects in some plain data, or `undefined` where it has too many values. */
function partsIn(root: Way): Way[] | undefined {
  const parts = [root];
  const { varies } = root;
  let left = MAX_PARTS;
  for (let at = 0, depth = 0; depth < MAX_PART_DEPTH; depth++) {
    for (const end = parts.length; at < end; at++) {
      const parent = parts[at]!;
      const data = parent.value as object & { length?: number; size?: number };
      const kind = kindOf(data);
      if (!isData(kind)) continue;
      left -= kind === "object" ? Object.keys(data).length : (data.length ?? data.size ?? 0);
      if (left < 0) return undefined;
      forEachInner(
        data,
        kind,
        (value, key) => isObject(value) && parts.push({ value, key, parent, varies, isFixed: false }),
      );
    }
  }
  return parts;
}

function recordFor(key: object | number): Remembered {
  const record = recall(key) ?? { handed: new WeakMap(), named: [] };
  if (typeof key === "object") return (bySnapshot.set(key, record), record);
  // The entry becomes the newest.
  byChecksum.delete(key);
  byChecksum.set(key, record);
  if (byChecksum.size > MAX_SAVES) byChecksum.delete(byChecksum.keys().next().value!);
  return record;
}

function recall(key: object | number): Remembered | undefined {
  return typeof key === "object" ? bySnapshot.get(key) : byChecksum.get(key);
}

export function recallHanded(save: object | number): Handed | undefined {
  return recall(keyOf(save))?.handed;
}

/** The object of the program's that each part of a source was taken from, and the machine that had them. */
export interface Taken {
  readonly from: ReadonlyMap<unknown, object>;
  readonly root: object | undefined;
  /** No other save can be taken for this one, as a payload with the same bytes can. */
  readonly isExact: boolean;
}

export function recallNamed(root: object, save: object, source: object): Taken | undefined {
  const record = withNamed.has(root.constructor) ? recall(keyOf(save)) : undefined;
  if (!record?.named.length) return undefined;
  const from = bySource(record.named, source);
  return { from, root: record.root!.deref(), isExact: !ArrayBuffer.isView(save) };
}
