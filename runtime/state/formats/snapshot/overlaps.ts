import { refuse } from "../../invalid-error.js";
import type { Loader } from "../../engine/commit.js";
import type { Place } from "../../walk.js";

interface Use {
  readonly live: Uint8Array;
  /** What is to be written into it, or `undefined` where it is replaced. */
  readonly source: Uint8Array | undefined;
  readonly place: Place | undefined;
  /** Another view writes all of these bytes. */
  isCovered: boolean;
}

/**
 * Notes the write to a live binary, or with no `source` that it is replaced. Where two share memory, the save has to agree with itself there: otherwise one
 * would silently overwrite the other, or be parted from it.
 */
export function loadInto(loader: Loader, live: Uint8Array, source: Uint8Array | undefined): void {
  const byBuffer = (loader.buffers ??= new Map()) as Map<ArrayBufferLike, Use[]>;
  const list = byBuffer.get(live.buffer) ?? byBuffer.set(live.buffer, []).get(live.buffer)!;
  const use = { live, source, place: loader.place, isCovered: false };
  if (source) loader.writes.push(() => use.isCovered || live.set(source));
  if (list.push(use) === 2) (loader.lastChecks ??= []).push(() => checkOverlaps(loader, list));
}

function checkOverlaps(loader: Loader, list: Use[]): void {
  const end = ({ live }: Use): number => live.byteOffset + live.length;
  // Each is compared with the one before it that reaches furthest, which covers all that it shares with any before it.
  let furthest: Use | undefined;
  for (const use of list.sort((a, b) => a.live.byteOffset - b.live.byteOffset)) {
    const size = furthest ? Math.min(end(furthest), end(use)) - use.live.byteOffset : 0;
    if (size > 0) {
      const [ours, theirs] = [use.source, furthest!.source?.subarray(use.live.byteOffset - furthest!.live.byteOffset)];
      const isOneMemory = ours?.buffer === theirs?.buffer && ours?.byteOffset === theirs?.byteOffset;
      if (!ours || !theirs || (!isOneMemory && ours.subarray(0, size).some((byte, index) => byte !== theirs[index]))) {
        loader.place = ours && !theirs ? furthest!.place : use.place;
        refuse(
          `this shares its memory with another field, and the save has ${ours && theirs ? "other bytes there for each" : "another size"}`,
        );
      }
    }
    if (!furthest || end(use) > end(furthest)) furthest = use;
    else use.isCovered = true;
  }
}
