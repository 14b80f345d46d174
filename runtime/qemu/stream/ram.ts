import type { Cursor } from "./cursor.js";

const [ZERO, BLOCK_LIST, PAGE, END, SAME_BLOCK] = [0x02, 0x04, 0x08, 0x10, 0x20];
const MAX_BLOCKS = 1 << 16;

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

/** Steps over the payloads of the RAM sections, and checks that each page lies in a block. */
export class RamWalker {
  readonly blocks = new Map<string, RamBlock>();
  #block: RamBlock | undefined;

  skipPayload(cursor: Cursor, pageSize: number): void {
    for (;;) {
      const start = cursor.at;
      const word = cursor.u64();
      const flags = word % pageSize;
      const kind = flags & ~SAME_BLOCK;
      if (flags === END) return;
      if (flags === BLOCK_LIST) {
        this.#readBlocks(cursor, word - flags);
      } else if (kind === ZERO || kind === PAGE) {
        if (kind === flags) this.#block = this.blocks.get(cursor.text());
        if (!this.#block || word - flags >= this.#block.size) cursor.fail("this page of RAM lies in no block", start);
        cursor.skip(kind === PAGE ? pageSize : 1);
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

  #readBlocks(cursor: Cursor, total: number): void {
    for (let left = total; left > 0;) {
      const start = cursor.at;
      const block = { name: cursor.text(), size: cursor.u64() };
      if (block.size > left) cursor.fail("the blocks of RAM are larger than their total", start);
      if (this.blocks.size >= MAX_BLOCKS) cursor.fail(`there are more than ${MAX_BLOCKS} blocks of RAM`, start);
      this.blocks.set(block.name, block);
      left -= block.size;
    }
  }
}
