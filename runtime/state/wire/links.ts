// What QEMU writes for pointers: null ones in an array, and those that link a list.

import { descriptionOf } from "../description.js";
import type { Input } from "../formats/payload/input.js";
import { mismatch, refuse } from "../invalid-error.js";
import { isObject, put, type Data } from "../../values/data.js";
import { refuseCycle, type Place, type Walk } from "../walk.js";
import type { WireType } from "../wire-type.js";
import { array, checkArray, elementOf, type ArrayOptions } from "./arrays.js";
import { nullable, optional } from "./choices.js";
import { wireType } from "./define.js";

const NULL_POINTER = 0x30;

/** Reads the byte that says whether a list goes on. */
function goesOn(input: Input): boolean {
  const marker = input.bytes[input.take(1)]!;
  return marker > 1 ? mismatch("a tag below 2", marker) : marker === 1;
}

/**
 * An element of an array of pointers: the byte 0x30 for `null`, and otherwise the value alone. So, as in QEMU, the object that is
 * loaded has to have its `null`s in the same places.
 */
export function pointer(type: WireType): WireType {
  return wireType({
    ...nullable(type),
    encode: (output, value) => (value === null ? output.byte(NULL_POINTER) : type.encode(output, value)),
    read(input, live) {
      if (live !== null) return type.read(input, live);
      return input.bytes[input.take(1)] === NULL_POINTER
        ? null
        : refuse("the payload has a value here, and the live state has null");
    },
  });
}

/** An array as QEMU's `QTAILQ` and `QLIST`: the byte 1 before each element, and the byte 0 after the last. */
export function list(element: WireType, options: Omit<ArrayOptions, "length"> = {}): WireType {
  return wireType({
    ...array(element, options),
    encode(output, value) {
      for (const [index, each] of checkArray(value, undefined).entries()) {
        output.byte(1);
        output.value(index, element, each);
      }
      output.byte(0);
    },
    read(input, live) {
      const { owner } = input;
      const sources: unknown[] = [];
      for (; goesOn(input); input.owner = owner)
        sources.push(input.read(sources.length, element, elementOf(live, sources.length)));
      return sources;
    },
  });
}

/**
 * The last field of a node, which holds the next node or `end`. Its bytes are those of `nullable`, and so of a `QTAILQ`. The nodes
 * are written and read in a loop, so a list may have any length. `name` is the saved name of the nodes' class, if they have one.
 */
export function link(node: WireType, end: null | undefined, name?: string): WireType {
  /** For each walk, the place of the loop whose node is being walked, and what that node's own link has handed back. */
  const loops = new WeakMap<Walk, { readonly place: Place | undefined; isWaiting: boolean; next: unknown }>();

  /** Whether a loop takes this link over. */
  function handsBack(walk: Walk, next: unknown): boolean {
    const loop = loops.get(walk);
    if (!loop?.isWaiting || walk.place?.parent?.parent !== loop.place) return false;
    [loop.isWaiting, loop.next] = [false, next];
    return true;
  }

  /** Calls `step` for each node until it gives `false`. A subclass may save more after its link, so its link is not taken over. */
  function follow(walk: Walk, first: unknown, step: (node: unknown, index: number) => boolean): void {
    const outer = loops.get(walk);
    const loop = { place: walk.place, isWaiting: false, next: first };
    loops.set(walk, loop);
    for (let index = 0; ; index++) {
      const isLast = name !== undefined && isObject(loop.next) && descriptionOf(loop.next).name !== name;
      loop.isWaiting = !isLast;
      if (!step(loop.next, index) || isLast) break;
    }
    if (outer) loops.set(walk, outer);
    else loops.delete(walk);
  }

  return wireType({
    ...(end === null ? nullable(node) : optional(node)),
    isLink: true,
    encode(output, first) {
      if (handsBack(output, first)) return;
      const seen = new Set<unknown>();
      follow(output, first, (each, index) => {
        output.byte(each === end ? 0 : 1);
        if (each === end) return false;
        if (seen.size === seen.add(each).size) refuseCycle();
        if (index > 0) output.value(index, node, each);
        else {
          // The first has been entered as the field's value.
          output.enter(index);
          node.encode(output, each);
          output.leave();
        }
        return true;
      });
    },
    read(input, live) {
      if (handsBack(input, live)) return end;
      const key = input.place!.key as string;
      const sources: Data[] = [];
      follow(
        input,
        live,
        (each, index) => goesOn(input) && sources.push(input.read(index, node, each ?? undefined) as Data) > 0,
      );
      for (let index = 1; index < sources.length; index++) put(sources[index - 1]!, key, sources[index]);
      return sources[0] ?? end;
    },
  });
}
