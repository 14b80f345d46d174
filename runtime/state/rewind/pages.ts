// Memory as a list of pages, which moments share for as long as they do not change.

import { isSameList } from "../../values/data.js";

/** Something that takes room for as long as a kept moment has it. */
export interface Kept {
  /** How many hold it. */
  holders: number;
  /** Roughly, in bytes, without its parts. */
  readonly size: number;
  readonly parts?: readonly (Kept | undefined)[] | undefined;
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
    const count = Math.ceil(Math.min(CHAPTER_SIZE, bytes.length - start) / PAGE_SIZE);
    const before = old?.parts ?? [];
    let index = nextChanged(before, 0, bytes, words, start);
    if (index === count && count === before.length) return old!;
    const pages = before.slice(0, count);
    for (; index < count; index = nextChanged(before, index + 1, bytes, words, start)) {
      const at = start + index * PAGE_SIZE;
      pages[index] = this.#copy(bytes, at, Math.min(PAGE_SIZE, bytes.length - at));
    }
    return { holders: 0, size: OVERHEAD + 8 * count, parts: pages };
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
  chapters.forEach(({ parts }, chapter) => {
    const start = chapter * CHAPTER_SIZE;
    for (let index = 0; (index = nextChanged(parts, index, bytes, words, start)) < parts.length; index++)
      bytes.set(parts[index]!.bytes, start + index * PAGE_SIZE);
  });
}

/** The first of some pages, from an index on, that differs from the memory in which they begin at `start`. */
function nextChanged(
  pages: readonly Page[],
  from: number,
  bytes: Uint8Array,
  words: BigInt64Array | undefined,
  start: number,
): number {
  let index = from;
  for (; index < pages.length; index++) {
    const at = start + index * PAGE_SIZE;
    const page = pages[index]!;
    const mayTakeFour =
      index % 4 === 0 && pages[index + 3]?.bytes.length === PAGE_SIZE && at + 4 * PAGE_SIZE <= bytes.length;
    if (words && mayTakeFour && hasFour(words, at >>> 3, pages, index)) index += 3;
    else if (page.bytes.length !== Math.min(PAGE_SIZE, bytes.length - at) || !isSame(page, bytes, words, at)) break;
  }
  return index;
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

/**
 * A recording spends its time here. Pages that were copied at many moments lie all over the heap, and the processor waits for four
 * hardly longer than for one.
 */
function hasFour(words: BigInt64Array, at: number, pages: readonly Page[], index: number): boolean {
  // A page has 512 words. V8 would look a named constant up in each round.
  const a = pages[index]!.words;
  const b = pages[index + 1]!.words;
  const c = pages[index + 2]!.words;
  const d = pages[index + 3]!.words;
  for (let i = at | 0, j = 0; j < 512; i++, j++)
    if (words[i] !== a[j] || words[i + 512] !== b[j] || words[i + 1024] !== c[j] || words[i + 1536] !== d[j])
      return false;
  return true;
}

function hasWords(a: BigInt64Array, at: number, b: BigInt64Array, count: number): boolean {
  for (let i = at | 0, j = 0; j < count; i += 4, j += 4)
    if (a[i] !== b[j] || a[i + 1] !== b[j + 1] || a[i + 2] !== b[j + 2] || a[i + 3] !== b[j + 3]) return false;
  return true;
}
