// The memories of a machine that is being saved.

import { isBuffer } from "../../values/classes.js";
import { bytesOf, type Binary } from "../../values/data.js";
import type { Gatherer } from "../engine/gather.js";
import type { Memory, View } from "../engine/graph.js";
import { regionsOf, viewNameOf } from "./regions.js";
import { isRom } from "./roms.js";
import { piecesOf } from "./runs.js";
import { refuse } from "../invalid-error.js";
import { sumOf } from "../formats/file/sum.js";

/** Later views of one buffer keep their distance where no more than this lies between them. */
const MAX_GAP = 1 << 20;

/** Tells each binary where it is in the memory that it shares with others. */
export function findViews(gatherer: Gatherer, nodes: readonly number[], isLater: (binary: object) => boolean): void {
  const { graph } = gatherer;
  const { lives, heads } = graph;
  const binaries = nodes.map((node) => lives[node] as Binary);
  // Node cuts small `Buffer`s from a pool, at offsets that are no part of the state.
  const pooled = new Set(binaries.filter(isBuffer).map((each) => (each as Uint8Array).buffer));
  const roms = new Set(binaries.filter((each, index) => each.byteLength > 0 && isRom(graph, nodes[index]!)));
  const settled = new Set(
    binaries.filter((each) => !isLater(each) || isBuffer(each) || roms.has(each)).map((each) => bytesOf(each).buffer),
  );
  const covered = regionsOf(binaries);
  const regions = regionsOf(binaries, (each) => (settled.has(bytesOf(each).buffer) ? 0 : MAX_GAP));
  const memories = new Map<unknown, Memory & { size: number; pieces: Memory["pieces"][number][] }>();
  const marked = regionsOf([...roms]);
  const romRegions = new Set([...roms].map((each) => regions.get(each)!));
  for (const [binary, { start, end }] of marked) {
    const region = regions.get(binary)!;
    if (start === region.start && end === region.end) continue;
    gatherer.place = graph.placeOf(nodes[binaries.indexOf(binary)]!);
    refuse("this ROM shares its memory with a view that reaches beyond it: mark that one `rom` too, or omit it");
  }
  // What lies between two views is no part of the state, and is saved as zeros.
  for (const [binary, { buffer, start, end }] of covered) {
    const region = regions.get(binary)!;
    const isPart = region.end - region.start < buffer.byteLength && !pooled.has(buffer);
    const memory = memories.get(region) ?? {
      size: 0,
      offset: isPart ? region.start : 0,
      bufferSize: isPart ? buffer.byteLength : 0,
      pieces: [],
      rom: romRegions.has(region) ? { hash: sumOf(new Uint8Array(buffer, start), end - start) } : undefined,
    };
    memories.set(region, memory);
    if (memory.rom) memory.size = end - start;
    if (end - region.start <= memory.size) continue;
    if (start - region.start > memory.size) memory.pieces.push([start - region.start - memory.size, 0]);
    for (const piece of piecesOf(new Uint8Array(buffer, start, end - start))) memory.pieces.push(piece);
    memory.size = end - region.start;
  }
  for (const [index, binary] of binaries.entries()) {
    const region = regions.get(binary)!;
    const { byteOffset, length } = bytesOf(binary);
    heads[nodes[index]!] = {
      name: viewNameOf(binary),
      memory: memories.get(region)!,
      at: byteOffset - region.start,
      size: length,
    } satisfies View;
  }
}
