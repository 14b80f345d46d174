import { StreamError } from "./error.js";
import type { Source } from "./source.js";

/** How much of a source is held at once. */
export const WINDOW = 1 << 18;

/** Reads big-endian values from a source, in order. */
export class Cursor {
  at = 0;
  /** What is being read, for the message if the source ends. */
  inside = "the header";
  #start = 0;
  #end = 0;
  readonly #window = new Uint8Array(WINDOW);
  readonly #view = new DataView(this.#window.buffer);

  /** `onMove` is told the offset each time the window moves. */
  constructor(
    readonly source: Source,
    private readonly onMove?: (offset: number) => void,
  ) {}

  fail(reason: string, offset = this.at): never {
    throw new StreamError(reason, offset);
  }

  skip(length: number): void {
    if (length > this.source.size - this.at)
      this.fail(`the stream is cut short inside ${this.inside}`, this.source.size);
    this.at += length;
  }

  /** The next byte, without stepping over it. */
  peek(): number | undefined {
    if (this.at >= this.source.size) return undefined;
    const byte = this.u8();
    this.at--;
    return byte;
  }

  u8(): number {
    const at = this.#take(1);
    return this.#window[at]!;
  }

  u16(): number {
    const at = this.#take(2);
    return this.#view.getUint16(at);
  }

  u32(): number {
    const at = this.#take(4);
    return this.#view.getUint32(at);
  }

  /** Sizes and addresses are far below 2^53, so a greater value is damage, and is refused. */
  u64(): number {
    const at = this.#take(8);
    const value = this.#view.getUint32(at) * 2 ** 32 + this.#view.getUint32(at + 4);
    return Number.isSafeInteger(value)
      ? value
      : this.fail(`a size or an address in ${this.inside} is too large`, this.at - 8);
  }

  /** Text of a given length, or of the length that its first byte holds. */
  text(length = this.u8()): string {
    const at = this.#take(length);
    return new TextDecoder().decode(this.#window.subarray(at, at + length));
  }

  /** Steps over some bytes, and gives their offset in the window, which may have moved. */
  #take(length: number): number {
    const { at, source } = this;
    this.skip(length);
    if (at < this.#start || this.at > this.#end) {
      this.#start = at;
      this.#end = Math.min(at + WINDOW, source.size);
      source.readInto(at, [this.#window.subarray(0, this.#end - at)]);
      this.onMove?.(at);
    }
    return at - this.#start;
  }
}
