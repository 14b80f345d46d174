// Views of one buffer become views of one copy of it.

import { isBuffer, VALUE_CLASSES } from "../values/classes.js";
import { tagOf, type Binary } from "../values/data.js";
import { cloning, remember, type Cloning } from "./copies.js";

/** The `Buffer`s that have been copied by themselves, by the memory that they are cut from. */
const cuts = /* @__PURE__ */ new WeakMap<Cloning, Map<unknown, ArrayBufferView[]>>();

/** A copy of the platform's own class, also for an instance of a subclass. */
export function cloneBinary(value: Binary): object {
  if (!ArrayBuffer.isView(value)) return copyMemory(value);
  const run = cloning();
  const { buffer, byteOffset, byteLength } = value;
  // A `Buffer` may be cut from a pool, which is not copied whole for it.
  if (byteLength < buffer.byteLength && isBuffer(value) && !run.copyOf(buffer) && !run.recut?.has(buffer)) {
    const views = cuts.get(run) ?? cuts.set(run, new Map()).get(run)!;
    (views.get(buffer) ?? views.set(buffer, []).get(buffer)!).push(value);
    (run.endings ??= new Set()).add(findOverlaps);
    return VALUE_CLASSES["Buffer"]!.copy(value as never);
  }
  const whole = run.copyOf(buffer) ?? remember(buffer, copyMemory(buffer));
  const type = (globalThis as Record<string, unknown>)[tagOf(value)] as new (...values: unknown[]) => object;
  const view = new type(whole, byteOffset, (value as Partial<Uint8Array>).length ?? byteLength);
  return Object.setPrototypeOf(view, Object.getPrototypeOf(value) as object) as object;
}

function copyMemory(buffer: ArrayBufferLike): object {
  const { resizable, maxByteLength } = buffer as { resizable?: boolean; maxByteLength?: number };
  if (!resizable) return buffer.slice(0);
  const copy = Reflect.construct(ArrayBuffer, [buffer.byteLength, { maxByteLength }]) as ArrayBuffer;
  new Uint8Array(copy).set(new Uint8Array(buffer));
  return copy;
}

function findOverlaps(run: Cloning): boolean {
  for (const [buffer, views] of cuts.get(run)!) {
    views.sort((a, b) => a.byteOffset - b.byteOffset);
    const overlaps = views.some(
      (view, at) => (views[at + 1]?.byteOffset ?? Infinity) < view.byteOffset + view.byteLength,
    );
    if (overlaps || run.copyOf(buffer)) (run.recut ??= new Set()).add(buffer);
  }
  return run.recut !== undefined;
}
