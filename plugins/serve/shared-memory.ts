// The guest's memory. One stretch of this process's addresses mirrors the guest's, so pieces that are next to each other there are so
// here. That stretch is never given back: a view that a device has kept then finds blank memory, and cannot crash the process.

import { fstatSync } from "node:fs";
import { constants } from "node:os";
import type { DmaAccess } from "../../runtime/hw/pci/dma.js";
import { Refusal } from "./errors.js";
import type { Libc } from "./libc.js";

const SPAN = 2 ** 40;
/** A buffer cannot cover all of it. Windows of twice this size overlap, so any access lies within one. */
const STRIDE = 2 ** 30;
export const MAX_MAPS = 4096;

const READ_WRITE = 3;
const [SHARED, PRIVATE, FIXED, BLANK] = [0x01, 0x02, 0x10, 0x4022];
const { EEXIST, EINVAL, ENOENT, ENOSPC } = constants.errno;

const FOUND = new Uint8Array();

interface Mapping {
  readonly address: bigint;
  readonly size: bigint;
  readonly start: number;
  readonly end: number;
  readonly isShared: boolean;
  readonly isWritable: boolean;
}

let reserved: bigint | undefined;
const windows: ArrayBuffer[] = [];

export class SharedMemory {
  readonly #base: bigint;
  /** By their addresses. */
  #mappings: Mapping[] = [];

  constructor(
    readonly libc: Libc,
    /** Is called where a device reaches for memory that the client has not shared. */
    readonly onUnshared: () => void,
  ) {
    // Where the system counts each page that could be written, only the addresses are taken.
    for (const protection of [READ_WRITE, 0]) {
      const at = reserved ?? BigInt(libc.mmap(0, SPAN + STRIDE, protection, BLANK, -1, 0));
      reserved = at === -1n ? undefined : at;
    }
    if (reserved === undefined) throw libc.failure("1 TiB of addresses cannot be reserved for the guest's memory");
    this.#base = reserved;
  }

  map(address: bigint, size: bigint, isWritable: boolean, descriptor: number | undefined, offset: bigint): void {
    if (size === 0n || address + size > 1n << 64n) throw new Refusal(EINVAL, "the range is empty, or wraps");
    if (this.#mappings.some((each) => address < each.address + each.size && each.address < address + size))
      throw new Refusal(EEXIST, "memory is mapped there already");
    if (this.#mappings.length >= MAX_MAPS) throw new Refusal(ENOSPC, `more than ${MAX_MAPS} pieces are mapped`);
    const [start, end] = [Number(address), Number(address + size)];
    const mapping = { address, size, start, end, isWritable, isShared: descriptor !== undefined };
    if (descriptor !== undefined) {
      const stats = fstatSync(descriptor, { bigint: true });
      if (end > SPAN) throw new Refusal(EINVAL, "shared memory has to lie below 1 TiB");
      // To touch a page past the end of a file kills a process.
      if (!stats.isFile() || offset + size > stats.size) throw new Refusal(EINVAL, "its file does not have that range");
      if ((address | size | offset) % 4096n !== 0n) throw new Refusal(EINVAL, "it is not made of whole pages");
      // What a device writes into a view of a ROM stays in this process.
      const sharing = FIXED | (isWritable ? SHARED : PRIVATE);
      if (BigInt(this.libc.mmap(this.#base + address, size, READ_WRITE, sharing, descriptor, offset)) === -1n) {
        const errno = this.libc.errno();
        this.#blank(mapping);
        throw new Refusal(errno, "its file cannot be mapped");
      }
    }
    this.#mappings = [...this.#mappings, mapping].sort((a, b) => a.start - b.start);
  }

  unmap(address: bigint, size: bigint): void {
    const mapping = this.#mappings.find((each) => each.address === address && each.size === size);
    if (!mapping) throw new Refusal(ENOENT, "no such piece is mapped");
    this.#blank(mapping);
    this.#mappings = this.#mappings.filter((each) => each !== mapping);
  }

  unmapAll(): void {
    for (const each of this.#mappings.splice(0)) this.#blank(each);
  }

  #blank({ address, size, isShared }: Mapping): void {
    if (isShared) this.libc.mmap(this.#base + address, size, READ_WRITE, BLANK | FIXED, -1, 0);
  }

  find(address: bigint, length: number, access: DmaAccess): Uint8Array | undefined {
    const first = Number(address);
    let next = first;
    for (const { start, end, isShared, isWritable } of this.#mappings) {
      if (next >= end) continue;
      if (next < start || (access === "write" && !isWritable)) break;
      if (!isShared) return void this.onUnshared();
      if ((next = end) < first + length) continue;
      if (access === "probe") return FOUND;
      const index = Math.floor(first / STRIDE);
      windows[index] ??= this.libc.view(this.#base + BigInt(index * STRIDE), 2 * STRIDE);
      return new Uint8Array(windows[index], first % STRIDE, length);
    }
    return undefined;
  }
}
