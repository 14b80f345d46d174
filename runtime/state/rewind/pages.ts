// Memory as a list of pages, which moments share for as long as they do not change.

import { isSameList } from "../../values/data.js";

/** Something that takes room for as long as a kept moment has it. */
export interface Kept {
  /** How many hold it. */
  holders: number;
  /** Roughly, in bytes, without its parts. */
  readonly size: number;
  readonly parts?: readonly Kept[] | undefined;
}

export interface Page extends Kept {
  readonly bytes: Uint8Array;
  readonly words: BigInt64Array;
}

/** Some pages in a row. A large memory that changes in one place then needs no whole new list of its pages. */
export interface Chapter extends Kept {
  readonly parts: readonly Page[];
}

const PAGE_SIZE = 4096;
const CHAPTER_SIZE = 64 * PAGE_SIZE;
/** What an object and a typed array take besides their contents. */
export const OVERHEAD = 96;

export class Pager {
  /** A whole page of one byte is kept once. */
  readonly #blanks = new Map<number, Page>();

  /** Copies the pages that differ from `before`, which is given back if none does. */
  record(bytes: Uint8Array, before: readonly Chapter[] | undefined): readonly Chapter[] {
    const words = wordsOf(bytes);
    const chapters: Chapter[] = [];
    for (let start = 0; start < bytes.length; start += CHAPTER_SIZE)
      chapters.push(this.#chapter(bytes, words, start, before?.[chapters.length]));
    return before && isSameList(before, chapters) ? before : chapters;
  }

  #chapter(bytes: Uint8Array, words: BigInt64Array | undefined, start: number, old: Chapter | undefined): Chapter {
    const pages: Page[] = [];
    for (let at = start; at < Math.min(start + CHAPTER_SIZE, bytes.length); at += PAGE_SIZE) {
      const page = old?.parts[pages.length];
      const size = Math.min(PAGE_SIZE, bytes.length - at);
      pages.push(page?.bytes.length === size && isSame(page, bytes, words, at) ? page : this.#copy(bytes, at, size));
    }
    return old && isSameList(old.parts, pages) ? old : { holders: 0, size: OVERHEAD + 8 * pages.length, parts: pages };
  }

  #copy(from: Uint8Array, at: number, size: number): Page {
    const first = from[at]!;
    const blank = size === PAGE_SIZE ? this.#blanks.get(first) : undefined;
    if (blank && isSame(blank, from, wordsOf(from), at)) return blank;
    const bytes = new Uint8Array(from.subarray(at, at + size));
    const isBlank = size === PAGE_SIZE && !blank && bytes[size - 1] === first && bytes.every((byte) => byte === first);
    const page = {
      holders: 0,
      size: size + 3 * OVERHEAD,
      bytes,
      words: wordsOf(bytes)!,
    };
    if (isBlank) this.#blanks.set(first, page);
    return page;
  }
}

/** Writes the pages that differ. */
export function restorePages(chapters: readonly Chapter[], bytes: Uint8Array): void {
  const words = wordsOf(bytes);
  let at = 0;
  for (const { parts } of chapters) {
    for (const page of parts) {
      if (!isSame(page, bytes, words, at)) bytes.set(page.bytes, at);
      at += page.bytes.length;
    }
  }
}

/** Eight bytes at a time compare as fast as the platform's own `memcmp`. */
function wordsOf({ buffer, byteOffset, length }: Uint8Array): BigInt64Array | undefined {
  return byteOffset % 8 === 0 ? new BigInt64Array(buffer, byteOffset, length >>> 3) : undefined;
}

/** Where a page that is not aligned is put, so that it can be compared as words. */
let aligned: Uint8Array | undefined;

function isSame(page: Page, bytes: Uint8Array, words: BigInt64Array | undefined, at: number): boolean {
  if (!words) {
    (aligned ??= new Uint8Array(PAGE_SIZE)).set(bytes.subarray(at, at + page.bytes.length));
    return isSame(page, aligned, wordsOf(aligned), 0);
  }
  const compared = page.words.length & ~3;
  if (!hasWords(words, at >>> 3, page.words, compared)) return false;
  for (let index = 8 * compared; index < page.bytes.length; index++)
    if (bytes[at + index] !== page.bytes[index]) return false;
  return true;
}

/** A recording spends its time here. */
function hasWords(a: BigInt64Array, at: number, b: BigInt64Array, count: number): boolean {
  for (let i = at | 0, j = 0; j < count; i += 4, j += 4)
    if (a[i] !== b[j] || a[i + 1] !== b[j + 1] || a[i + 2] !== b[j + 2] || a[i + 3] !== b[j + 3]) return false;
  return true;
}
