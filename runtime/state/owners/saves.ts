// What this process remembers of its latest saves: which live objects it saved. A save says the same of two machines that are in one
// state, so it cannot tell a load which of two objects that would both do was the saved one. Nothing here keeps one alive.
import { bufferOf, isSameList, type Binary } from "../../values/data.js";
import type { VMStateField } from "../description.js";
import type { Graph } from "../engine/graph.js";
import { idOf } from "../engine/identity.js";
import { isData, kindOf } from "../engine/kinds.js";
import type { Layout } from "../engine/layout.js";
import type { Extent } from "../memory/regions.js";

/** How many files and payloads are remembered, and how many objects of them in all. Those of the newest always are. */
const MAX_SAVES = 1024;
const MAX_OBJECTS = 1 << 20;
/** How many objects of one save can be brought back once the machine has let go of them. A `WeakRef` is slow to make. */
const MAX_HELD = 256;

/** By their ids, the objects that were handed to a field. */
export type Held = Map<number, WeakRef<object>>;

/** Where a binary was that did not have a whole buffer to itself. The buffers of one save are told apart by numbers, and `identity` is the binary's own id. */
export interface BinaryPlace extends Extent<number> {
  readonly bufferSize: number;
  readonly identity: number;
}

/** An object of the program's that a snapshot or a payload had, in a place where others may be too. */
export interface Constant {
  readonly ref: WeakRef<object>;
  /** What a snapshot had for it, where a load may write it. One that has been edited no longer says what that was. */
  readonly digest: number | undefined;
}

export interface Save {
  /** The id of the machine. */
  readonly root: number;
  /** The id of each object, by its number. In a file or a snapshot, that is its node. */
  readonly ids: readonly number[];
  readonly held: Held | undefined;
  /** The ids of the buffers of which it had only a part. */
  readonly buffers: ReadonlySet<number> | undefined;
  /** For a snapshot or a payload, the id of the machine's class. Another class has constants of its own. */
  readonly type?: number;
  /** For each number, its position in a payload. */
  readonly positions?: readonly number[] | undefined;
  /** By their numbers. A file says these itself. */
  readonly constants?: ReadonlyMap<number, Constant> | undefined;
  readonly places?: ReadonlyMap<number, BinaryPlace> | undefined;
  /** The nodes of a file that had replaced the wiring of their fields. */
  readonly standIns?: ReadonlySet<number>;
}

/**
 * Adds a field's value, where a load would put it back. Plain data has no identity that is worth that, and what the class may have
 * taken from a pool of its own may be back there.
 */
export function hold(held: Held | undefined, field: VMStateField, value: object, id: number): Held | undefined {
  const { handed, removable, fixed } = field;
  const isWanted = !fixed && (removable ?? (Boolean(handed) && handed !== "unsure" && !isData(kindOf(value))));
  if (!isWanted || (held && (held.size >= MAX_HELD || held.has(id)))) return held;
  return (held ?? new Map<number, WeakRef<object>>()).set(id, new WeakRef(value));
}

/** Those among the nodes that a save has gathered, nearest first. */
export function heldIn({ count, kinds, heads, starts, refs, lives, ids }: Graph): Save["held"] {
  let held: Held | undefined;
  for (let node = 0; node < count && (held?.size ?? 0) < MAX_HELD; node++) {
    if (kinds[node] !== "instance" || (heads[node] as Layout).watched.length === 0) continue;
    const { steps } = heads[node] as Layout;
    for (let index = 0; index < steps.length; index++) {
      const inner = refs[starts[node]! + index]!;
      if (inner >= 0) held = hold(held, steps[index]!.field, lives[inner]!, ids[inner]!);
    }
  }
  return held;
}

export function buffersUnder(binaries: readonly Binary[]): Save["buffers"] {
  const windows = binaries.filter((each) => each.byteLength < bufferOf(each).byteLength);
  return windows.length > 0 ? new Set(windows.map((each) => idOf(bufferOf(each)))) : undefined;
}

/** The classes of which some payload has been noted. To sum those of the others would be in vain. */
export const notedClasses = /* @__PURE__ */ new WeakSet<object>();

const byChecksum = /* @__PURE__ */ new Map<number, readonly Save[]>();
/** The checksum of each, oldest first. */
const saves = /* @__PURE__ */ new Map<Save, number>();
const lastIds = /* @__PURE__ */ new WeakMap<object, readonly number[]>();
const NONE: readonly Save[] = [];
let objects = 0;

/** Oldest first. Machines that are in one state give the same file, and the same payload. */
export function recallSaves(checksum: number): readonly Save[] {
  return byChecksum.get(checksum) ?? NONE;
}

export function rememberSave(checksum: number, save: Save): void {
  const alike = recallSaves(checksum);
  const isSame = ({ root, ids }: Save): boolean =>
    root === save.root && (ids === save.ids || isSameList(ids, save.ids));
  const same = alike.find(isSame) ?? (alike.length >= 8 ? alike[0] : undefined);
  if (same) forget(same);
  saves.set(save, checksum);
  byChecksum.set(checksum, [...recallSaves(checksum), save]);
  objects += save.ids.length;
  if (objects <= MAX_OBJECTS && saves.size <= MAX_SAVES) return;
  for (const oldest of saves.keys()) {
    if (oldest === save || (objects <= MAX_OBJECTS && saves.size <= MAX_SAVES)) break;
    forget(oldest);
  }
}

function forget(save: Save): void {
  const checksum = saves.get(save)!;
  const rest = recallSaves(checksum).filter((each) => each !== save);
  if (rest.length > 0) byChecksum.set(checksum, rest);
  else byChecksum.delete(checksum);
  saves.delete(save);
  objects -= save.ids.length;
}

/** Most saves of a machine have the objects of its last, and then share that one's list. */
export function listOfIds(root: object, count: number, idAt: (number: number) => number): readonly number[] {
  const last = lastIds.get(root);
  let at = 0;
  if (last?.length === count) while (at < count && last[at] === idAt(at)) at++;
  if (at === count) return last!;
  const list = new Array<number>(count);
  for (at = 0; at < count; at++) list[at] = idAt(at);
  lastIds.set(root, list);
  return list;
}
