// Typed arrays, views and buffers can share memory. A file holds each stretch of it once, and a load keeps the sharing.

import { refuse } from "../invalid-error.js";
import { bytesOf, tagOf, type Binary } from "../../values/data.js";
import { binaryOver, widthOf } from "../wire/buffers.js";

/** A stretch of one buffer that some binaries cover without a gap. */
export interface Region {
  readonly buffer: ArrayBufferLike;
  readonly start: number;
  end: number;
}

/** The region of each binary. */
export function regionsOf(binaries: readonly Binary[]): Map<Binary, Region> {
  const regions = new Map<Binary, Region>();
  const last = new Map<ArrayBufferLike, Region>();
  const ranges = binaries
    .map((binary) => [binary, bytesOf(binary)] as const)
    .sort(([, a], [, b]) => a.byteOffset - b.byteOffset);
  for (const [binary, { buffer, byteOffset, length }] of ranges) {
    let region = last.get(buffer);
    if (!region || byteOffset >= region.end || length === 0) region = { buffer, start: byteOffset, end: byteOffset };
    region.end = Math.max(region.end, byteOffset + length);
    if (length > 0) last.set(buffer, region);
    regions.set(binary, region);
  }
  return regions;
}

/** Gives the binary that a source is to be written into, or `undefined` to leave that to the usual rules. */
export type Placer = (live: Binary | undefined, pinned: boolean) => Binary | undefined;

/** Where a region is in the live state: its buffer, and the offset of its start there. */
export type Anchor = readonly [buffer: ArrayBufferLike, start: number];

/** One region of a file that is being loaded. */
export class SavedRegion {
  /** Its binaries, each with its offset. The largest decides where all of them go. */
  readonly members = new Map<Binary, number>();
  /** Known once the largest has been loaded, or from an earlier pass. */
  anchor: Anchor | undefined;
  /** The largest came after others, which were loaded somewhere that it does not agree with. */
  misplaced = false;
  readonly #guesses: Anchor[] = [];

  constructor(
    readonly bytes: Uint8Array,
    /** Its offset in the buffer that it was a part of, and that buffer's size. Both are 0 for a whole buffer. */
    readonly offset: number,
    readonly bufferSize: number,
  ) {}

  /** Decides which binary a member is loaded into. */
  placerOf(source: Binary): Placer {
    return (live, pinned) => {
      const { byteLength } = source;
      const at = this.members.get(source)!;
      const held = live?.byteLength === byteLength ? bytesOf(live) : undefined;
      const here: Anchor | undefined = held && [held.buffer, held.byteOffset - at];
      const largest = [...this.members.keys()].reduce((a, b) => (b.byteLength > a.byteLength ? b : a));
      if (source === largest) return this.#placeLargest(source, live, here, pinned);
      if (!this.anchor) {
        this.#guesses.push(here ?? [new ArrayBuffer(0), 0]);
        return here ? live : this.#viewOf(source, this.#newAnchor());
      }
      // A `readonly` view that the live state keeps apart stays apart.
      return here && (isSame(here, this.anchor) || pinned)
        ? live
        : pinned && live
          ? undefined
          : this.#viewOf(source, this.anchor);
    };
  }

  #placeLargest(
    source: Binary,
    live: Binary | undefined,
    here: Anchor | undefined,
    pinned: boolean,
  ): Binary | undefined {
    if (here && !pinned && here[0].byteLength === this.bufferSize && here[1] !== this.offset) {
      refuse(
        "this is a view of another part of its buffer than it was when saved: save the buffer too, or omit the view and set it in postLoad",
      );
    }
    if (!here && ((pinned && live) || this.members.size === 1)) return undefined;
    const anchor = (this.anchor = here ?? this.anchor ?? this.#newAnchor());
    this.misplaced = this.#guesses.some((guess) => !isSame(guess, anchor));
    return here ? live : this.#viewOf(source, anchor);
  }

  #newAnchor(): Anchor {
    // Each view has to stay aligned for its elements.
    const lead = this.offset % 8;
    return [new ArrayBuffer(lead + this.bytes.length), lead];
  }

  #viewOf(source: Binary, [buffer, start]: Anchor): Binary {
    const offset = start + this.members.get(source)!;
    if (offset % widthOf(tagOf(source)) !== 0 || offset < 0 || offset + source.byteLength > buffer.byteLength)
      refuse("this view does not fit the buffer that it shares");
    return binaryOver(tagOf(source), new Uint8Array(buffer, offset, source.byteLength));
  }
}

function isSame(a: Anchor, b: Anchor): boolean {
  return a[0] === b[0] && a[1] === b[1];
}
