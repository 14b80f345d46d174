// The memories of a machine that is being saved. A file holds each stretch of a buffer once.

import { isBuffer } from "../../../values/classes.js";
import { bytesOf, type Binary } from "../../../values/data.js";
import type { Gatherer } from "../../engine/gather.js";
import type { Memory, View } from "../../engine/graph.js";
import { refuse } from "../../invalid-error.js";
import { regionsOf, viewNameOf, type Region } from "../../memory/regions.js";
import { isRom } from "../../memory/roms.js";
import { piecesOf } from "../../memory/runs.js";
import { sumOf } from "./sum.js";

/** Later views of one buffer keep their distance where no more than this lies between them. */
const MAX_GAP = 1 << 20;

/** Tells each binary where it is in the memory that it shares with others. */
export function findViews(gatherer: Gatherer, nodes: readonly number[], isLater: (binary: object) => boolean): void {
  const { graph } = gatherer;
  const liveOf = (node: number): Binary => graph.lives[node] as Binary;
  const bytesIn = (node: number): Uint8Array => bytesOf(liveOf(node));
  const buffersOf = (test: (node: number) => boolean): Set<ArrayBufferLike> =>
    new Set(nodes.filter(test).map((node) => bytesIn(node).buffer));
  const isFilledRom = (node: number): boolean => liveOf(node).byteLength > 0 && isRom(graph, node);
  // Node cuts small `Buffer`s from a pool, at offsets that are no part of the state.
  const pooled = buffersOf((node) => isBuffer(liveOf(node)));
  const settled = buffersOf((node) => !isLater(liveOf(node)) || isFilledRom(node));
  for (const region of regionsOf(nodes, bytesIn, (buffer) =>
    pooled.has(buffer) || settled.has(buffer) ? 0 : MAX_GAP,
  )) {
    const { buffer, start, end, items } = region;
    const [rom] = regionsOf(items.filter(isFilledRom), bytesIn);
    if (rom && (rom.start !== start || rom.end !== end)) {
      gatherer.place = graph.placeOf(rom.items[0]!);
      refuse("this ROM shares its memory with a view that reaches beyond it: mark that one `rom` too, or omit it");
    }
    const isPart = end - start < buffer.byteLength && !pooled.has(buffer);
    const memory: Memory = {
      size: end - start,
      offset: isPart ? start : 0,
      bufferSize: isPart ? buffer.byteLength : 0,
      pieces: rom ? [] : piecesIn(regionsOf(items, bytesIn)),
      rom: rom && { hash: sumOf(new Uint8Array(buffer, start), end - start) },
    };
    for (const node of items) {
      const { byteOffset, length } = bytesIn(node);
      graph.heads[node] = {
        name: viewNameOf(liveOf(node)),
        memory,
        at: byteOffset - start,
        size: length,
      } satisfies View;
    }
  }
}

/** What lies between two stretches is no part of the state, and is saved as zeros. */
function piecesIn(stretches: readonly Region<number>[]): Memory["pieces"] {
  return stretches.flatMap(({ buffer, start, end }, index) => {
    const gap = start - (stretches[index - 1]?.end ?? start);
    const pieces = end > start ? piecesOf(new Uint8Array(buffer, start, end - start)) : [];
    return gap > 0 ? [[gap, 0] as const, ...pieces] : pieces;
  });
}
