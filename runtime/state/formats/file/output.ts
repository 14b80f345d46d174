// Puts a save file together. Its memories are copied once, into a buffer of just the file's size.

import { Output } from "../payload/output.js";
import { fill } from "./sum.js";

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
    const file = uncleared(size + 4);
    const sum = fill(file, size, this.#pieces());
    for (let at = 0; at < 4; at++) file[size + at] = sum >>> (24 - 8 * at);
    scratch = this.#scratch?.deref() === bytes ? this.#scratch : new WeakRef(bytes);
    return [file, sum];
  }

  #pieces(): Uint8Array[] {
    const pieces: Uint8Array[] = [];
    let from = 0;
    for (const [at, bytes] of this.#lent) pieces.push(this.bytes.subarray(from, (from = at)), bytes);
    pieces.push(this.bytes.subarray(from, this.length));
    return pieces;
  }
}

/** Just under the largest block whose size glibc learns from. */
const LARGEST_LEARNED = (32 << 20) - (8 << 10);
/** The large files of a process with which it asks for that block. */
const TRIES = [2, 5, 11, 24];
let largeFiles = 0;

/** Bytes in a buffer of their own, all of which the caller has to write. Where the platform allows it, they are not cleared first. */
function uncleared(size: number): Uint8Array<ArrayBuffer> {
  const { Buffer } = globalThis as { Buffer?: { allocUnsafeSlow?(size: number): Uint8Array<ArrayBuffer> } };
  if (size < MIN_LENT || !Buffer?.allocUnsafeSlow) return new Uint8Array(size);
  // V8 frees files 32 MiB at a time. glibc gives so much back to the system, and to get those pages again takes longer than the rest
  // of a save. But it keeps twice the largest block that it has freed. This one is never touched, and so takes no memory.
  // It learns nothing from a block that its free space could hold, so there are several tries.
  if (size >= 1 << 20 && TRIES.includes(++largeFiles)) Buffer.allocUnsafeSlow(LARGEST_LEARNED);
  const { buffer } = Buffer.allocUnsafeSlow(size);
  return buffer.byteLength === size ? new Uint8Array(buffer) : new Uint8Array(size);
}
