import type { Cursor } from "./cursor.js";
import type { Header } from "./header.js";
import {
  IS_FILLED,
  IS_NAMED,
  IS_NOT_ZERO,
  MappedPages,
  PAGE,
  RecordedPages,
  SAME_BLOCK,
  ZERO,
  type Pages,
} from "./pages.js";

const [BLOCK_LIST, END] = [0x04, 0x10];
const MAX_BLOCKS = 1 << 16;
/** Of all blocks together: 2 TiB, in pages of 4 KiB. */
const MAX_PAGES = 1 << 29;

const FEATURES = [
  [0x40, "xbzrle"],
  [0x80, "RDMA"],
  [0x100, "compress"],
  [0x200, "multifd"],
] as const;

/** A block of the guest's memory. */
export interface RamBlock {
  readonly name: string;
  readonly size: number;
}

export interface IndexedBlock extends RamBlock {
  readonly pages: Pages;
}

/** Steps over the payloads of the RAM sections, checks that each page lies in a block, and notes where it stands. */
export class RamWalker {
  readonly blocks = new Map<string, IndexedBlock>();
  #block: IndexedBlock | undefined;

  constructor(private readonly capabilities: Header["capabilities"]) {}

  skipPayload(cursor: Cursor, pageSize: number): void {
    for (;;) {
      const start = cursor.at;
      const word = cursor.u64();
      const flags = word & (pageSize - 1);
      const kind = flags & ~SAME_BLOCK;
      if (flags === END) return;
      if (flags === BLOCK_LIST) {
        this.#readBlocks(cursor, word - flags, pageSize, start);
      } else if (kind === ZERO || kind === PAGE) {
        if (kind === flags) this.#block = this.blocks.get(cursor.text());
        const block = this.#block;
        if (!block || word - flags >= block.size) cursor.fail("this page of RAM lies in no block", start);
        if (this.capabilities.has("mapped-ram") || !(block.pages instanceof RecordedPages))
          cursor.fail("with mapped-ram, no page of RAM can stand here", start);
        if (kind === PAGE) cursor.skip(pageSize);
        const filled = kind === PAGE ? 0 : cursor.u8() === 0 ? IS_FILLED : IS_FILLED | IS_NOT_ZERO;
        block.pages.note((word - flags) / pageSize, start, filled | (kind === flags ? IS_NAMED : 0));
      } else {
        const feature = FEATURES.find(([flag]) => kind === flag)?.[1];
        cursor.fail(
          feature
            ? `the migration feature ${feature} is not supported`
            : `a record of RAM has the unknown flags 0x${flags.toString(16)}`,
          start,
        );
      }
    }
  }

  #readBlocks(cursor: Cursor, total: number, pageSize: number, offset: number): void {
    if (this.blocks.size > 0) cursor.fail("the blocks of RAM are listed twice", offset);
    if (total / pageSize > MAX_PAGES) cursor.fail(`there are more than ${MAX_PAGES} pages of RAM`, offset);
    for (let left = total; left > 0;) {
      const start = cursor.at;
      const name = cursor.text();
      const nameSize = cursor.at - start;
      const size = cursor.u64();
      if (size > left) cursor.fail("the blocks of RAM are larger than their total", start);
      if (this.blocks.size >= MAX_BLOCKS) cursor.fail(`there are more than ${MAX_BLOCKS} blocks of RAM`, start);
      if (this.blocks.has(name)) cursor.fail(`two blocks of RAM are named ${JSON.stringify(name)}`, start);
      // The block's address in the guest.
      if (this.capabilities.has("x-ignore-shared")) cursor.skip(8);
      const count = Math.ceil(size / pageSize);
      const pages = this.capabilities.has("mapped-ram")
        ? this.#readMapping(cursor, count, pageSize)
        : new RecordedPages(count, pageSize, nameSize, this.capabilities.has("x-ignore-shared"));
      this.blocks.set(name, { name, size, pages });
      left -= size;
    }
  }

  /** Its offsets count from the start of the file, and the stream goes on after its pages. */
  #readMapping(cursor: Cursor, count: number, pageSize: number): Pages {
    const start = cursor.at;
    const version = cursor.u32();
    if (version !== 1) cursor.fail(`version ${version} of mapped-ram is not supported, only 1`, start);
    const [ownSize, bitmapOffset, pagesOffset] = [cursor.u64(), cursor.u64(), cursor.u64()];
    if (bitmapOffset === 0 && pagesOffset === 0 && this.capabilities.has("x-ignore-shared"))
      return new RecordedPages(0, pageSize, 0, true);
    const bitmapSize = Math.ceil(count / 8);
    if (ownSize !== pageSize || bitmapOffset !== cursor.at || pagesOffset < bitmapOffset + bitmapSize)
      cursor.fail("this header of mapped-ram is damaged, or the stream has been moved within its file", start);
    cursor.skip(pagesOffset + count * pageSize - cursor.at);
    return new MappedPages(pageSize, cursor.source.read(bitmapOffset, bitmapSize), bitmapOffset, pagesOffset);
  }
}
