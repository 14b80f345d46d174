// What snapshots and bare payloads do about objects and memory that fields share. Only a class that can share any imports this.

import { readField, subjectOf, type Description } from "../state/description.js";
import { Input } from "../state/formats/payload/input.js";
import type { Loader } from "../state/engine/commit.js";
import { isObject, sameData, type Data } from "../values/data.js";
import type { WireType } from "../state/wire-type.js";
import { widthOf } from "../state/wire/buffers.js";
import { wireType } from "../state/wire/define.js";

/**
 * Readies the load of a snapshot, given its source. Given a version, it checks a payload again in which two places that share an
 * object have turned out to differ, and that check then takes the place of the first.
 */
export function keepHomes(loader: Loader, description: Description, given: Data | number | undefined): void {
  const root = subjectOf(loader.root);
  if (typeof given === "object") return findHomes(loader, root, given);
  const input = Object.assign(new Input(loader.root, (loader as Input).bytes), { countsAll: true });
  loader.commit = (): void => {
    try {
      const source = input.readObject(root, description, given ?? description.version);
      findHomes(input, root, source);
      input.restoreObject(root, description, source);
      input.commit();
    } catch (error) {
      throw input.failure(error);
    }
  };
}

/**
 * Pairs each object that a constructor made for a field with its source, nearest to the root first. A field that only points at
 * such an object then has no say in whose state it gets, wherever that field is declared.
 */
function findHomes(loader: Loader, root: Data, rootSource: unknown): void {
  const [sources, objects] = [new Map<unknown, unknown>(), new Map<unknown, unknown>()];
  const queue = [root, rootSource];
  for (let at = 0; at < queue.length; at += 2) {
    const live = queue[at];
    const source = queue[at + 1];
    if (!isObject(live) || !isObject(source) || sources.has(live) || objects.has(source) || "toSavedValue" in live)
      continue;
    sources.set(live, source);
    objects.set(source, live);
    const description = (live.constructor as { vmstate?: Description } | undefined)?.vmstate;
    if (description) {
      for (const field of description.allFields)
        if (field.fixed ?? field.origin === "made") queue.push(readField(live, field), source[field.name]);
    } else if (Array.isArray(live)) live.forEach((each, index) => isObject(each) && queue.push(each, source[index]));
    else if (!ArrayBuffer.isView(live)) for (const key in live) queue.push(live[key], source[key]);
  }
  loader.homeFor = (source, held) => {
    const home = objects.get(source);
    if (home ?? !sources.has(held)) return home ?? held;
    // A payload does not say what was shared. Where the data is the same, what is shared now stays so.
    return sameData(sources.get(held), source) ? held : undefined;
  };
}

/** A field that may point at a constant, which is never written to. It keeps what it has if that is equal, or else gets a copy. */
export function borrowed(type: WireType): WireType {
  return wireType({
    layout: type.layout,
    form: { kind: "borrowed", type },
    encode: (output, value) => type.encode(output, value),
    read: (input, live) => type.read(input, live),
    snapshot: (saver, value, reuse) => type.snapshot(saver, value, reuse),
    restore(loader, live, source) {
      const copy = type.restore(loader, undefined, source);
      return sameData(live, source) ? live : copy;
    },
  });
}

/** Gives a function that copies binaries for one snapshot. A view of memory that has been copied is a view of that copy. */
export function shareViews(): ReturnType<NonNullable<Description["shareViews"]>> {
  /** For each buffer, the largest part of it that has been copied, and the copy. */
  const copies = new Map<ArrayBufferLike, readonly [from: Uint8Array, to: Uint8Array]>();
  const written = new Set<ArrayBufferLike>();
  return (name, bytes, reuse) => {
    const [from, to] = copies.get(bytes.buffer) ?? [];
    const at = from ? bytes.byteOffset - from.byteOffset : -1;
    if (at >= 0 && at + bytes.length <= from!.length && (to!.byteOffset + at) % widthOf(name) === 0)
      return to!.subarray(at, at + bytes.length);
    // Two buffers of the target may be one, from a time when the live ones were.
    const copy = reuse && !written.has(reuse.buffer) ? reuse : new Uint8Array(bytes.length);
    copy.set(bytes);
    written.add(copy.buffer);
    if (bytes.length >= (from?.length ?? 0)) copies.set(bytes.buffer, [bytes, copy]);
    return copy;
  };
}
