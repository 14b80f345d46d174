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
  readonly words: Int32Array;
  /** 0 or -1, where it is all zeros or all ones. */
  readonly word: number | undefined;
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
    for (let start = 0; start < bytes.length; start += CHAPTER_SIZE) {
      const old = before?.[chapters.length];
      const pages: Page[] = [];
      for (let at = start; at < Math.min(start + CHAPTER_SIZE, bytes.length); at += PAGE_SIZE) {
        const page = old?.parts[pages.length];
        const size = Math.min(PAGE_SIZE, bytes.length - at);
        pages.push(page?.bytes.length === size && isSame(page, bytes, words, at) ? page : this.#copy(bytes, at, size));
      }
      chapters.push(
        old && isSameList(old.parts, pages) ? old : { holders: 0, size: OVERHEAD + 8 * pages.length, parts: pages },
      );
    }
    return before && isSameList(before, chapters) ? before : chapters;
  }

  #copy(from: Uint8Array, at: number, size: number): Page {
    const first = from[at]!;
    const blank = size === PAGE_SIZE ? this.#blanks.get(first) : undefined;
    if (blank && isSame(blank, from, wordsOf(from), at)) return blank;
    const bytes = from.slice(at, at + size);
    const isBlank = size === PAGE_SIZE && bytes.every((byte) => byte === first);
    const page = {
      holders: 0,
      size: size + 3 * OVERHEAD,
      bytes,
      words: wordsOf(bytes)!,
      word: isBlank && first % 0xff === 0 ? (-first / 0xff) | 0 : undefined,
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

function wordsOf({ buffer, byteOffset, length }: Uint8Array): Int32Array | undefined {
  return byteOffset % 4 === 0 ? new Int32Array(buffer, byteOffset, length >>> 2) : undefined;
}

function isSame(page: Page, bytes: Uint8Array, words: Int32Array | undefined, at: number): boolean {
  const compared = words ? page.words.length & ~7 : 0;
  if (
    words &&
    !(page.word === undefined
      ? hasWords(words, at >>> 2, page.words, compared)
      : repeats(words, at >>> 2, page.word, compared))
  )
    return false;
  for (let index = 4 * compared; index < page.bytes.length; index++)
    if (bytes[at + index] !== page.bytes[index]) return false;
  return true;
}

// A recording spends its time in these two.

function hasWords(a: Int32Array, at: number, b: Int32Array, count: number): boolean {
  for (let i = at, j = 0; j < count; i += 8, j += 8) {
    const low = (a[i]! ^ b[j]!) | (a[i + 1]! ^ b[j + 1]!) | (a[i + 2]! ^ b[j + 2]!) | (a[i + 3]! ^ b[j + 3]!);
    if (low | (a[i + 4]! ^ b[j + 4]!) | (a[i + 5]! ^ b[j + 5]!) | (a[i + 6]! ^ b[j + 6]!) | (a[i + 7]! ^ b[j + 7]!))
      return false;
  }
  return true;
}

/** Erased flash and untouched RAM are most of a machine's memory, and need one operation for each word. */
function repeats(a: Int32Array, at: number, word: number, count: number): boolean {
  let all = word;
  const end = at + count;
  if (word === -1) for (let i = at; i < end; i += 4) all &= a[i]! & a[i + 1]! & a[i + 2]! & a[i + 3]!;
  else for (let i = at; i < end; i += 4) all |= a[i]! | a[i + 1]! | a[i + 2]! | a[i + 3]!;
  return all === word;
}
