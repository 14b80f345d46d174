// A snapshot or a payload has the bytes of each binary by themselves. This works out which of them shared memory, as a file says.

import { bytesOf, isSameList, type Binary } from "../../values/data.js";
import { FOREIGN, VARIES, type Graph, type Memory, type View } from "../engine/graph.js";
import type { Load } from "../engine/load.js";
import { refuse } from "../invalid-error.js";
import { isConstant } from "../owners/programs.js";
import { bytesAt, checkPinned } from "./choose.js";
import { regionsOf, type Extent, type Region } from "./regions.js";
import { resizableAt } from "./resizable.js";
import { successors, wasmMemoryOf } from "./wasm.js";

/** Where a binary is taken to have been. */
interface Spot extends Extent<unknown> {
  readonly node: number;
  /** The same for those that were one object. */
  readonly identity: unknown;
  /** As in `Memory`. */
  readonly bufferSize: number | undefined;
}

export function joinViews(load: Load, nodes: readonly number[]): void {
  const spots = rememberedSpots(load, nodes) ?? (nodes.length > 1 ? shownSpots(load, nodes) : undefined);
  for (const region of spots ? regionsOf(spots, (spot) => spot) : []) join(load, region);
}

function sourceOf(graph: Graph, node: number): Uint8Array {
  return bytesOf(graph.sources[node] as Binary);
}

function changesSize(graph: Graph, node: number): boolean {
  return (wasmMemoryOf(graph, node) ?? resizableAt(graph, node)) !== undefined;
}

/** The process that made a save knows where each binary was, unless it has been edited. */
function rememberedSpots({ graph, owners: { recall } }: Load, nodes: readonly number[]): Spot[] | undefined {
  if (!recall) return undefined;
  const spots: Spot[] = [];
  const alone: Memory[] = [];
  const unknown = new Set<number>();
  for (const node of nodes) {
    const place = recall.placeOf(node);
    const { size, memory } = graph.heads[node] as View;
    if (place === "alone") alone.push(memory);
    else if (place?.length === size) spots.push({ ...place, node });
    else unknown.add(node);
  }
  const regions = unknown.size > 0 ? regionsOf(nodes, (node) => bytesAt(graph, node) ?? sourceOf(graph, node)) : [];
  if (regions.some(({ items }) => items.length > 1 && items.some((node) => unknown.has(node)))) return undefined;
  for (const memory of alone) memory.bufferSize = 0;
  return spots;
}

/** A snapshot shows which binaries overlapped, until it is serialized. That decides for one that may have moved, or is not there now. */
function shownSpots(load: Load, nodes: readonly number[]): Spot[] {
  const { graph } = load;
  const spots = liveSpots(load, nodes);
  const regions = regionsOf(nodes, (node) => sourceOf(graph, node));
  const showsSharing = regions.length < nodes.length;
  const moves = (node: number): boolean => showsSharing && graph.has(node, VARIES);
  return regions.flatMap(({ items }) => {
    const anchor = items.find((node) => spots.has(node) && !moves(node)) ?? items[0]!;
    const base = (!moves(anchor) && spots.get(anchor)) || ownSpot(graph, anchor);
    return items.map((node) => {
      const isSameSource = graph.sources[node] === graph.sources[anchor];
      const { byteOffset, length } = sourceOf(graph, node);
      const isResized = spots.get(node)?.length !== length;
      if (node === anchor) return base;
      // A snapshot that is written by hand may well have one array for two fields.
      if (!moves(node) && (isSameSource || !isResized)) return spots.get(node) ?? ownSpot(graph, node);
      const offset = base.byteOffset + byteOffset - sourceOf(graph, anchor).byteOffset;
      return { ...base, node, byteOffset: offset, length, identity: isSameSource ? base.identity : node };
    });
  });
}

function ownSpot(graph: Graph, node: number): Spot {
  const { size } = graph.heads[node] as View;
  const byteOffset = size > 0 ? sourceOf(graph, node).byteOffset & 7 : 0;
  return { node, buffer: graph.heads[node], byteOffset, length: size, identity: node, bufferSize: undefined };
}

/** Where nothing else tells, each binary was where the live one is, if a load may write some of that buffer. */
function liveSpots(load: Load, nodes: readonly number[]): Map<number, Spot> {
  const { graph, owners } = load;
  const pinned = new Set<object>();
  const mayWrite = (node: number, live: Uint8Array): boolean =>
    changesSize(graph, node) ||
    checkPinned(load, node, pinned) ||
    (live.length === (graph.heads[node] as View).size
      ? owners.mayReuse(node)
      : !isConstant(load, node, graph.olds[node] as object));
  const held = nodes.flatMap((node) => {
    const live = successors.get(graph.olds[node] as object) ?? bytesAt(graph, node);
    return live ? { node, live, isForeign: graph.has(node, FOREIGN), isWritten: mayWrite(node, live) } : [];
  });
  const written = new Set(
    held.flatMap(({ live, isWritten, isForeign }) => (isWritten && !isForeign ? live.buffer : [])),
  );
  const firsts = new Map<unknown, Spot>();
  const spots = new Map<number, Spot>();
  for (const { node, live, isForeign } of held) {
    const { buffer, byteOffset } = live;
    const first = firsts.get(graph.olds[node]);
    const own = ownSpot(graph, node);
    const length = changesSize(graph, node) ? Math.max(live.length, own.length) : live.length;
    const spot = written.has(buffer) && !isForeign ? { ...own, buffer, byteOffset, length } : own;
    // One binary that two places hold is no view of another: each place can take its own.
    const isTwin =
      first &&
      !owners.recall?.wereApart(node, first.node) &&
      isSameList(sourceOf(graph, node), sourceOf(graph, first.node));
    if (!first) firsts.set(graph.olds[node], spot);
    spots.set(node, isTwin ? { ...first, node } : first ? own : spot);
  }
  return spots;
}

/** Gives the binaries of a region one memory. Where two overlap, the save has to agree with itself. */
function join(load: Load, { items, start }: Region<Spot, unknown>): void {
  const { graph } = load;
  const { bufferSize } = items[0]!;
  const isResized =
    items.some(({ node, length }) => length !== (graph.heads[node] as View).size) &&
    !items.some(({ node }) => changesSize(graph, node));
  const isAlone = items.every(({ identity }) => identity === items[0]!.identity);
  const pieces: Uint8Array[] = [];
  const memory = { size: 0, offset: isAlone && bufferSize === undefined ? 0 : start, bufferSize, pieces };
  const views = new Map<unknown, View>();
  /** The one that reaches furthest covers all that the next shares with any before it. */
  let furthest: Uint8Array = new Uint8Array();
  for (const { node, byteOffset, identity } of items) {
    const source = sourceOf(graph, node);
    const at = byteOffset - start;
    const shared = Math.min(memory.size - at, source.length);
    load.lookAt(node);
    if (shared < 0 || (isResized && identity !== items[0]!.identity)) refuseSharing("another size");
    const theirs = furthest.subarray(furthest.length - memory.size + at);
    if (!startsAlike(source, theirs, shared)) refuseSharing("other bytes there for each");
    if (shared < source.length) {
      pieces.push(source.subarray(shared));
      [furthest, memory.size] = [source, at + source.length];
    }
    const view = { ...(graph.heads[node] as View), at, memory };
    if (views.get(identity)?.name !== view.name) views.set(identity, view);
    graph.heads[node] = views.get(identity);
  }
  if (bufferSize === memory.size) memory.bufferSize = 0;
}

function startsAlike(a: Uint8Array, b: Uint8Array, size: number): boolean {
  return (
    (a.buffer === b.buffer && a.byteOffset === b.byteOffset) || isSameList(a.subarray(0, size), b.subarray(0, size))
  );
}

function refuseSharing(what: string): never {
  refuse(`this shares its memory with another field, and the save has ${what}`);
}
