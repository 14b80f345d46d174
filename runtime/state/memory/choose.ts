// Which live binary may take the bytes of one saved view.

import { bufferOf, bytesOf, isObject, tagOf, type Binary } from "../../values/data.js";
import { CONSTRUCTED, FOREIGN, PARTIAL, VARIES, VARIES_SHARED, type Graph, type View } from "../engine/graph.js";
import { isAlike, isReference, kindOf, tagOfView } from "../engine/kinds.js";
import type { Load } from "../engine/load.js";
import { refuse } from "../invalid-error.js";
import { isConstant } from "../owners/programs.js";
import { binaryOver, widthOf } from "../wire/buffers.js";
import { viewNameOf } from "./regions.js";
import { holdsBytes } from "./runs.js";

export interface Choice {
  readonly node: number;
  readonly view: View;
  /** The live binary, its buffer, and where the view's memory would start in that. */
  readonly binary: object | undefined;
  readonly buffer: ArrayBufferLike | undefined;
  readonly start: number;
  /** Its field cannot take another. */
  readonly isPinned: boolean;
  /** The live one has the saved bytes, and must not be written to. */
  readonly isKept: boolean;
  /** It is a window that has moved, so a copy will not do unless the field has left its buffer for a saved one. */
  readonly mustStayInside: boolean;
}

/** The binaries that have to stay in their places, and their buffers. */
export type Pinned = Set<object>;

/** The bytes of the live value in a node's place, if that is its kind of binary. */
export function bytesAt({ olds, heads }: Graph, node: number): Uint8Array | undefined {
  const old = olds[node] as Binary;
  const tag = tagOfView((heads[node] as View).name);
  const isOfKind = isObject(old) && tagOf(old) === tag && (ArrayBuffer.isView(old) || kindOf(old) === "binary");
  try {
    return isOfKind ? bytesOf(old) : undefined;
  } catch {
    // Its buffer has been detached.
    return undefined;
  }
}

export function mayBePinned(graph: Graph, node: number): boolean {
  const { form } = graph.types[node]!;
  return graph.has(node, PARTIAL) || (form.kind === "binary" && form.pinned);
}

/** Whether a node's place has to keep the binary that it has. Refuses one of another size. */
export function checkPinned(load: Load, node: number, pinned: Pinned): boolean {
  const { graph, owners } = load;
  const { name, size } = graph.heads[node] as View;
  const old = graph.olds[node] as object;
  const holder = graph.holders[node]!;
  const held = mayBePinned(graph, node) && !graph.has(node, FOREIGN) ? bytesAt(graph, node) : undefined;
  if (!held) return false;
  const isInInstance = graph.kinds[holder] === "instance";
  // A later instance that has nothing but saved state is as good with another buffer, and so is one that nothing else has seen yet.
  const isLater = owners.knowsSharing ? owners.isLater?.(holder) : graph.has(holder, VARIES) && held.length !== size;
  const isFree =
    isInInstance && (graph.has(holder, CONSTRUCTED) || (isLater === true && graph.layoutOf(holder).complete));
  // Of two places that hold one binary by now, only one can keep it.
  const isSecond = pinned.has(old) && !(isInInstance && owners.knowsSharing);
  if (!graph.has(node, PARTIAL) && (isFree || isSecond || isConstant(load, node, old))) return false;
  pinned.add(old).add(held.buffer);
  load.lookAt(node);
  if (held.length !== size)
    refuse(
      `the save has ${size / widthOf(name)} elements, and this ${name} has ${held.length / widthOf(name)}`,
      "length",
    );
  return true;
}

export function chooseFor(load: Load, node: number, pinned: Pinned): Choice {
  const { graph, owners } = load;
  const view = graph.heads[node] as View;
  const old = graph.olds[node] as object;
  const isPinned = checkPinned(load, node, pinned);
  const choice = (binary: object | undefined, isKept = false, mustStayInside = false): Choice => {
    const start = (ArrayBuffer.isView(binary) ? binary.byteOffset : 0) - view.at;
    const buffer = binary && bufferOf(binary as Binary);
    return { node, view, binary, buffer, start, isPinned, isKept, mustStayInside };
  };
  const hasBytes = (other: unknown): boolean =>
    isReference(other) && isAlike(graph, node, other) && holdsBytes(view.memory, view.at, bytesOf(other as Binary));

  const constant = owners.constantOf(node);
  if (constant && hasBytes(constant)) return choice(constant, true);
  if (isPinned) return choice(old);
  const wired = owners.wiredOf(node);
  const isAtHome = wired !== undefined && isAlike(graph, node, wired) && !owners.names.has(wired);
  // A *bank* is a view that the class moves and only reads. One that it writes may be from a heap, where each instance has its own place.
  const isBank = graph.has(node, VARIES_SHARED);
  if (isAtHome && !(isBank && isElsewhere(view, wired as Binary))) return choice(wired);

  const held = bytesAt(graph, node);
  const mustStay = !wired && isOfUnsavedBuffer(load, node);
  const mayGoBack = isBank && held !== undefined && !owners.recall?.isOfOtherMachine(held.buffer);
  if (held && (mustStay || mayGoBack) && isElsewhere(view, old as Binary)) {
    const saved = windowAt(view, held.buffer);
    if (mayGoBack && hasBytes(saved)) return choice(saved, true);
    const isRefused = mustStay && saved !== undefined && held.length === view.size && !isConstant(load, node, old);
    return choice(undefined, false, isRefused);
  }
  const isSameWindow = held?.length === view.size && !graph.has(node, FOREIGN) && isAtSavedPlace(view, held);
  if (owners.mayReuse(node) || (isSameWindow && !owners.isTaken(old))) return choice(old);
  return hasBytes(old) && !owners.isTaken(old) && !owners.isWiring(old) ? choice(old, true) : choice(undefined);
}

function isAtSavedPlace({ memory, at }: View, { buffer, byteOffset }: Uint8Array): boolean {
  return buffer.byteLength === memory.bufferSize && byteOffset === memory.offset + at;
}

/** Whether a binary is known to be a window on other bytes than the saved ones. To write it would spoil those. */
function isElsewhere(view: View, binary: Binary): boolean {
  const { memory, at, size } = view;
  const bytes = bytesOf(binary);
  // Node cuts small `Buffer`s from a pool.
  if (memory.bufferSize === 0)
    return viewNameOf(binary) !== "Buffer" && (bytes.buffer.byteLength > memory.size || bytes.byteOffset !== at);
  return bytes.buffer.byteLength === memory.bufferSize && !(isAtSavedPlace(view, bytes) && bytes.length === size);
}

/** A view where the saved one was, in a buffer of the size that it was in. */
function windowAt({ name, memory, at, size }: View, buffer: ArrayBufferLike): Binary | undefined {
  const offset = memory.offset + at;
  const fits =
    buffer.byteLength === memory.bufferSize && offset + size <= buffer.byteLength && offset % widthOf(name) === 0;
  return fits && name !== "ArrayBuffer" ? binaryOver(name, new Uint8Array(buffer, offset, size)) : undefined;
}

/** Whether a file's window is in a field of the machine, and is not one of several that the program has cut from one buffer. */
function isOfUnsavedBuffer({ graph, owners }: Load, node: number): boolean {
  const holder = graph.holders[node]!;
  return (
    owners.knowsSharing &&
    Boolean((graph.heads[node] as View).memory.bufferSize) &&
    !graph.has(node, FOREIGN) &&
    graph.kinds[holder] === "instance" &&
    (!owners.isLater?.(holder) || !owners.isWiring(graph.olds[node] as object))
  );
}
