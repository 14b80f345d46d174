// Puts a save file together. Its memories are copied once, into a buffer of just the file's size.

import { checksum } from "../../checksum.js";
import { Output, viewOf } from "../payload/output.js";

/** Fewer bytes than this are copied twice sooner than they are noted. */
const MIN_LENT = 1 << 12;

/** The buffer of the last file. It is taken while a save uses it, since a hook may start another. */
let scratch: WeakRef<Uint8Array> | undefined;

export class FileOutput extends Output {
  readonly #scratch: WeakRef<Uint8Array> | undefined;
  /** The bytes that are not in the buffer, each with the offset there at which it belongs. */
  readonly #lent: (readonly [at: number, bytes: Uint8Array])[] = [];
  #lentSize = 0;

  constructor(root: object) {
    const bytes = scratch?.deref();
    super(root, bytes ?? new Uint8Array(0), true);
    this.#scratch = bytes && scratch;
    scratch = undefined;
  }

  /** Of the file so far. */
  get size(): number {
    return this.length + this.#lentSize;
  }

  /** Appends bytes that stay as they are until `finish`. */
  lend(bytes: Uint8Array): void {
    if (bytes.length < MIN_LENT) return this.append(bytes);
    this.#lent.push([this.length, bytes]);
    this.#lentSize += bytes.length;
  }

  /** Gives the file, with its checksum at the end. */
  finish(): [file: Uint8Array<ArrayBuffer>, checksum: number] {
    const { size, bytes } = this;
    let file: Uint8Array<ArrayBuffer>;
    let sum: number;
    if (this.#lent.length === 0) {
      this.uint32((sum = checksum(this.view, size)));
      file = this.bytes.slice(0, size + 4);
    } else {
      const view = viewOf((file = uncleared(size + 4)));
      view.setUint32(size, (sum = checksum(view, size, copier(this.#pieces(), file))));
    }
    scratch = this.#scratch?.deref() === bytes ? this.#scratch : new WeakRef(bytes);
    return [file, sum];
  }

  #pieces(): Uint8Array[] {
    let from = 0;
    const pieces = this.#lent.flatMap(([at, bytes]) => [this.bytes.subarray(from, (from = at)), bytes]);
    return [...pieces, this.bytes.subarray(from, this.length)];
  }
}

/** Bytes in a buffer of their own, all of which the caller has to write. Where the platform allows it, they are not cleared first. */
function uncleared(size: number): Uint8Array<ArrayBuffer> {
  const { Buffer } = globalThis as { Buffer?: { allocUnsafeSlow?(size: number): Uint8Array<ArrayBuffer> } };
  const buffer = Buffer?.allocUnsafeSlow?.(size).buffer;
  return buffer?.byteLength === size ? new Uint8Array(buffer) : new Uint8Array(size);
}

/**
 * Copies some pieces into a file, one after the other, as its checksum goes along. A stretch inside one piece is summed there, and
 * copied afterwards: the sum hides the wait for memory, and leaves the bytes in the processor's cache.
 */
function copier(pieces: readonly Uint8Array[], file: Uint8Array): (from: number, to: number) => DataView | undefined {
  let [index, used, at] = [0, 0, 0];
  function copyTo(end: number): void {
    while (at < end && index < pieces.length) {
      const part = pieces[index]!.subarray(used, used + end - at);
      file.set(part, at);
      at += part.length;
      used += part.length;
      if (used === pieces[index]!.length) [index, used] = [index + 1, 0];
    }
  }
  return (from, to) => {
    copyTo(from);
    const { buffer, byteOffset, length } = pieces[index]!;
    // Another thread could change shared memory between the sum and the copy.
    if (used + to - from < length && buffer instanceof ArrayBuffer)
      return new DataView(buffer, byteOffset + used, to - from);
    copyTo(to);
    return undefined;
  };
}
