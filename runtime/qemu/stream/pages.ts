// Where each page of a block of RAM stands in a file.

import type { Source } from "./source.js";

/** New bytes for a range of the file. */
export interface Patch {
  readonly start: number;
  readonly end: number;
  readonly bytes: Uint8Array;
}

export interface Pages {
  /** The block is shared, and stays in a file of its own. */
  readonly isLeftOut: boolean;
  /** Whether the file has a place for this page. One that virtio-mem has unplugged has none, and reads as zeros. */
  has(page: number): boolean;
  /** Fills `target` with whole pages, from the page `first` on. */
  read(source: Source, first: number, target: Uint8Array): void;
  /** What gives some pages new contents. */
  patches(changed: ReadonlyMap<number, Uint8Array>): Patch[];
}

/** What the last record of a page is like. */
export const [IS_NAMED, IS_FILLED, IS_NOT_ZERO] = [1, 2, 4];
const KINDS = 8;
/** The flags in the last byte of a record's first word. */
export const [ZERO, PAGE, SAME_BLOCK] = [0x02, 0x08, 0x20];
/** Two targets for each page, and systems take 1,024 in one read. */
const PAGES_AT_ONCE = 256;

/** Pages that come as records, any number of times. The last one counts. */
export class RecordedPages implements Pages {
  /** For each page, its record's offset times `KINDS`, plus its kind. Only the parts that are written take memory. */
  readonly #records: Float64Array;
  readonly #between = new Uint8Array(8);

  /** With `x-ignore-shared`, a block is left out until a page of it comes. */
  constructor(
    count: number,
    private readonly pageSize: number,
    private readonly nameSize: number,
    public isLeftOut: boolean,
  ) {
    this.#records = new Float64Array(count);
  }

  note(page: number, offset: number, kind: number): void {
    this.#records[page] = offset * KINDS + kind;
    this.isLeftOut = false;
  }

  has(page: number): boolean {
    return this.#records[page] !== 0;
  }

  read(source: Source, first: number, target: Uint8Array): void {
    const { pageSize } = this;
    const count = target.length / pageSize;
    for (let index = 0; index < count;) {
      const { kind, data } = this.#recordOf(first + index);
      if (kind & IS_FILLED || !this.has(first + index)) {
        target.fill(kind & IS_NOT_ZERO ? source.read(data, 1)[0]! : 0, index * pageSize, ++index * pageSize);
        continue;
      }
      // Pages that follow each other are read at once, around the words between them.
      const targets = [target.subarray(index * pageSize, ++index * pageSize)];
      for (
        let next = data + pageSize;
        index < count && targets.length < 2 * PAGES_AT_ONCE && this.#records[first + index] === next * KINDS;
        next += 8 + pageSize
      )
        targets.push(this.#between, target.subarray(index * pageSize, ++index * pageSize));
      source.readInto(data, targets);
    }
  }

  patches(changed: ReadonlyMap<number, Uint8Array>): Patch[] {
    return [...changed].flatMap(([page, bytes]) => {
      const { offset, kind, data } = this.#recordOf(page);
      if (!(kind & IS_FILLED)) return { start: data, end: data + bytes.length, bytes };
      const flags = PAGE | (kind & IS_NAMED ? 0 : SAME_BLOCK);
      return [
        { start: offset + 7, end: offset + 8, bytes: Uint8Array.of(flags) },
        { start: data, end: data + 1, bytes },
      ];
    });
  }

  #recordOf(page: number): { offset: number; kind: number; data: number } {
    const record = this.#records[page]!;
    const offset = Math.floor(record / KINDS);
    const kind = record - offset * KINDS;
    return { offset, kind, data: offset + 8 + (kind & IS_NAMED ? this.nameSize : 0) };
  }
}

/** With `mapped-ram`, each page has a place of its own, and a bit that says whether it has been written. One that has not is zero. */
export class MappedPages implements Pages {
  readonly isLeftOut = false;

  constructor(
    private readonly pageSize: number,
    private readonly bitmap: Uint8Array,
    private readonly bitmapOffset: number,
    private readonly pagesOffset: number,
  ) {}

  has(): boolean {
    return true;
  }

  read(source: Source, first: number, target: Uint8Array): void {
    const { pageSize } = this;
    const count = target.length / pageSize;
    for (let index = 0, end = 0; index < count; index = end) {
      const isWritten = this.#isWritten(first + index);
      while (end < count && this.#isWritten(first + end) === isWritten) end++;
      const run = target.subarray(index * pageSize, end * pageSize);
      if (isWritten) source.readInto(this.pagesOffset + (first + index) * pageSize, [run]);
      else run.fill(0);
    }
  }

  patches(changed: ReadonlyMap<number, Uint8Array>): Patch[] {
    const bitmap = new Uint8Array(this.bitmap);
    const patches = [...changed].map(([page, bytes]) => {
      const start = this.pagesOffset + page * this.pageSize;
      bitmap[page >>> 3]! |= 1 << (page & 7);
      return { start, end: start + bytes.length, bytes };
    });
    return [{ start: this.bitmapOffset, end: this.bitmapOffset + bitmap.length, bytes: bitmap }, ...patches];
  }

  #isWritten(page: number): boolean {
    return (this.bitmap[page >>> 3]! & (1 << (page & 7))) !== 0;
  }
}
