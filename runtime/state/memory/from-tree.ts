// Loads the binaries of a snapshot or a payload, which do not say what shared memory.

import { bytesOf, tagOf, type Binary } from "../../values/data.js";
import { CONSTRUCTED, FOREIGN, NAMED, PARTIAL, type View } from "../engine/graph.js";
import { considerHanded } from "../owners/handed.js";
import { tagOfView } from "../engine/kinds.js";
import type { Load } from "../engine/load.js";
import { isConstant } from "../owners/programs.js";
import { checkMayReplace } from "./regions.js";
import { isRom, placeRom } from "./roms.js";
import { holdsBytes } from "./runs.js";
import { placeInWasm, wasmMemoryOf } from "./wasm.js";
import { refuse } from "../invalid-error.js";
import { binaryOver, checkBinary, widthOf } from "../wire/buffers.js";

interface Use {
  readonly node: number;
  readonly live: Uint8Array;
  /** What is to be written into it, or `undefined` where it is replaced. */
  readonly source: Uint8Array | undefined;
  /** Another view writes all of these bytes. */
  isCovered: boolean;
}

/** Each goes into the live one in its place, where that has its size and may be written to. */
export function placeInLive(load: Load, all: readonly number[]): void {
  const { graph, owners } = load;
  const nodes = withoutWasm(load, all);
  const byBuffer = new Map<ArrayBufferLike, Use[]>();
  for (const node of nodes) {
    const { name, memory, size } = graph.heads[node] as View;
    const source = memory.pieces[0] as Uint8Array;
    load.lookAt(node);
    for (const { form } of graph.typesOf(node))
      if (form.kind === "binary") checkBinary(graph.sources[node], form.name, form.length);
    if (size > 0 && isRom(graph, node)) {
      placeRom(load, memory, [node]);
      continue;
    }
    const first = graph.olds[node];
    if (graph.has(node, NAMED)) graph.olds[node] = owners.constantOf(node) ?? graph.olds[node];
    considerHanded(load, node);
    const twin = owners.twinOf(node, graph.olds[node]);
    if (twin !== undefined) {
      graph.lives[node] = graph.lives[twin];
      continue;
    }
    const { form } = graph.types[node]!;
    const held = tagOf(graph.olds[node]) === tagOfView(name) ? (graph.olds[node] as Binary) : undefined;
    const live = held && bytesOf(held);
    const other = held ? graph.identity.find(held) : -1;
    const isPinned =
      live &&
      other < 0 &&
      !graph.has(node, FOREIGN) &&
      (graph.has(node, PARTIAL) ||
        (form.kind === "binary" &&
          form.pinned &&
          !graph.has(graph.holders[node]!, CONSTRUCTED) &&
          !isConstant(load, node, held)));
    if (isPinned && live.length !== size)
      refuse(
        `the save has ${size / widthOf(name)} elements, and this ${tagOfView(name)} has ${live.length / widthOf(name)}`,
        "length",
      );
    // A module's buffer that a field saves is the machine's, and so are the views of it.
    const isInSaved =
      live?.length === size && other < 0 && isConstant(load, node, held!) && isWithin(live, byBuffer.get(live.buffer));
    const isWritten = isPinned === true || isInSaved || owners.mayReuse(node);
    // One that is someone else's stays where it has these bytes already.
    const isKept = !isWritten && other < 0 && live?.length === size && holdsBytes(memory, 0, live);
    graph.lives[node] = isWritten || isKept ? held : binaryOver(name, source.slice());
    if (isWritten || isKept) owners.take(held!, node);
    if (graph.lives[node] !== first) owners.notePassed(node, first);
    if (!live || other >= 0 || graph.has(node, FOREIGN) || (!isWritten && live.length === size)) continue;
    const use = { node, live, source: isWritten ? source : undefined, isCovered: false };
    (byBuffer.get(live.buffer) ?? byBuffer.set(live.buffer, []).get(live.buffer)!).push(use);
    if (!isWritten) checkMayReplace(load, live);
    else load.writes.push(() => use.isCovered || live.set(source));
  }
  for (const list of byBuffer.values()) if (list.length > 1) checkOverlaps(load, list);
}

function isWithin({ byteOffset, length }: Uint8Array, uses: readonly Use[] = []): boolean {
  return uses.some(
    ({ live, source }) =>
      source && live.byteOffset <= byteOffset && byteOffset + length <= live.byteOffset + live.length,
  );
}

/** Places each WebAssembly memory, with the views that share its source or are live views of it. Gives the other binaries. */
function withoutWasm(load: Load, nodes: readonly number[]): readonly number[] {
  const { graph } = load;
  let rest = nodes;
  for (const node of nodes) {
    const live = wasmMemoryOf(graph, node);
    if (!live) continue;
    const { memory } = graph.heads[node] as View;
    const whole = memory.pieces[0] as Uint8Array;
    const views = new Map<number, View>();
    for (const each of rest) {
      const view = graph.heads[each] as View;
      const [source, old] = [view.memory.pieces[0] as Uint8Array, graph.olds[each] as Partial<Uint8Array> | undefined];
      const inSource = source.buffer === whole.buffer ? source.byteOffset - whole.byteOffset : -1;
      const isInside = inSource >= 0 && inSource + view.size <= memory.size;
      if (!isInside && graph.olds[each] !== live.buffer && old?.buffer !== live.buffer) continue;
      const at = isInside ? inSource : (old!.byteOffset ?? 0);
      load.lookAt(each);
      if (!isInside && (at + view.size > memory.size || !holdsBytes(memory, at, source)))
        refuse("this is a view of a WebAssembly memory, and the save has other bytes there for each");
      views.set(each, { ...view, at });
    }
    load.lookAt(node);
    placeInWasm(load, live, memory, views);
    rest = rest.filter((each) => !views.has(each));
  }
  return rest;
}

/** Where two share memory, the save has to agree with itself there. Otherwise one would overwrite the other, or be parted from it. */
function checkOverlaps(load: Load, list: Use[]): void {
  const end = ({ live }: Use): number => live.byteOffset + live.length;
  // Each is compared with the one before it that reaches furthest, which covers all that it shares with any before it.
  let furthest: Use | undefined;
  for (const use of list.sort((a, b) => a.live.byteOffset - b.live.byteOffset || a.node - b.node)) {
    const size = furthest ? Math.min(end(furthest), end(use)) - use.live.byteOffset : 0;
    // One binary that two places hold is no view of another: each place can take its own.
    if (size > 0 && load.graph.olds[use.node] !== load.graph.olds[furthest!.node]) {
      const [ours, theirs] = [use.source, furthest!.source?.subarray(use.live.byteOffset - furthest!.live.byteOffset)];
      const isOneMemory = ours?.buffer === theirs?.buffer && ours?.byteOffset === theirs?.byteOffset;
      if (!ours || !theirs || (!isOneMemory && ours.subarray(0, size).some((byte, index) => byte !== theirs[index]))) {
        load.lookAt(ours && !theirs ? furthest!.node : use.node);
        refuse(
          `this shares its memory with another field, and the save has ${ours && theirs ? "other bytes there for each" : "another size"}`,
        );
      }
    }
    if (!furthest || end(use) > end(furthest)) furthest = use;
    else use.isCovered = furthest.source !== undefined;
  }
}
