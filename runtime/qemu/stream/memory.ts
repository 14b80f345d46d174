import type { Patch } from "./pages.js";
import type { IndexedBlock } from "./ram.js";
import type { Source } from "./source.js";

/** The guest's RAM, with what has been written to it. Only the pages that have been written are held. */
export class Memory {
  readonly #changed = new Map<IndexedBlock, Map<number, Uint8Array>>();

  constructor(
    private readonly source: Source,
    private readonly blocks: ReadonlyMap<string, IndexedBlock>,
    private readonly pageSize: number,
  ) {}

  get patches(): Patch[] {
    return [...this.#changed].flatMap(([{ pages }, changed]) => pages.patches(changed));
  }

  has(name: string): boolean {
    return !this.#block(name).pages.isLeftOut;
  }

  /** Throws a `RangeError` unless the stream has all of a range. */
  check(name: string, offset: number, length: number): IndexedBlock {
    const block = this.#block(name);
    if (![offset, length].every((each) => Number.isSafeInteger(each) && each >= 0) || offset + length > block.size)
      throw new RangeError(
        `The block ${JSON.stringify(name)} has ${block.size} bytes, and so no ${length} bytes at offset ${offset}.`,
      );
    if (length === 0 || !block.pages.isLeftOut) return block;
    throw new RangeError(
      `The stream does not hold the page at offset ${offset - (offset % this.pageSize)} of ${JSON.stringify(name)}. With x-ignore-shared, shared memory stays in its own file.`,
    );
  }

  read(block: IndexedBlock, offset: number, target: Uint8Array): void {
    const { pageSize } = this;
    for (let done = 0; done < target.length;) {
      const [page, within] = [Math.floor((offset + done) / pageSize), (offset + done) % pageSize];
      const left = target.length - done;
      const length = within > 0 || left < pageSize ? Math.min(left, pageSize - within) : left - (left % pageSize);
      const part = target.subarray(done, (done += length));
      if (length < pageSize) part.set(this.#page(block, page).subarray(within, within + length));
      else this.#readPages(block, page, part);
    }
  }

  write(block: IndexedBlock, offset: number, bytes: Uint8Array): void {
    const { pageSize } = this;
    const missing = this.#firstMissing(block, offset, bytes.length);
    if (missing !== undefined)
      throw new RangeError(
        `The page at offset ${missing} of ${JSON.stringify(block.name)} is unplugged, so the stream has no place for it.`,
      );
    const written = new Map<number, Uint8Array>();
    for (let done = 0; done < bytes.length;) {
      const [page, within] = [Math.floor((offset + done) / pageSize), (offset + done) % pageSize];
      const copy = this.#page(block, page);
      copy.set(bytes.subarray(done, (done += pageSize - within)), within);
      written.set(page, copy);
    }
    const changed = this.#changed.get(block) ?? this.#changed.set(block, new Map()).get(block)!;
    for (const [page, copy] of written) changed.set(page, copy);
  }

  #block(name: string): IndexedBlock {
    const block = this.blocks.get(name);
    if (block) return block;
    throw new RangeError(
      `The stream has no block of RAM ${JSON.stringify(name)}. It has: ${[...this.blocks.keys()].join(", ") || "none"}.`,
    );
  }

  #firstMissing({ pages }: IndexedBlock, offset: number, length: number): number | undefined {
    for (let page = Math.floor(offset / this.pageSize); length > 0 && page * this.pageSize < offset + length; page++)
      if (!pages.has(page)) return page * this.pageSize;
    return undefined;
  }

  #page(block: IndexedBlock, page: number): Uint8Array {
    const bytes = new Uint8Array(this.pageSize);
    this.#readPages(block, page, bytes);
    return bytes;
  }

  #readPages(block: IndexedBlock, first: number, target: Uint8Array): void {
    block.pages.read(this.source, first, target);
    const changed = this.#changed.get(block);
    for (let at = 0; changed && at < target.length; at += this.pageSize) {
      const bytes = changed.get(first + at / this.pageSize);
      if (bytes) target.set(bytes, at);
    }
  }
}
