import { withBql } from "../cells/bql.js";
import { log } from "./log.js";

/** The size of an access, in bytes. */
export type AccessSize = 1 | 2 | 4 | 8;

/** The least and the greatest size of an access. */
export interface AccessSizes {
  readonly min: AccessSize;
  readonly max: AccessSize;
}

/** How a device answers accesses to a region. Wider values are little-endian. `read` and `write` run under the big lock. */
export interface MemoryRegionOps {
  read(offset: number, size: AccessSize): bigint;
  write(offset: number, value: bigint, size: AccessSize): void;
  /** What a guest may do. Any other access is a guest error. The default is 1 to 8 bytes, at any offset. */
  readonly valid?: AccessSizes & { readonly aligned?: boolean };
  /** What `read` and `write` handle. A wider access is split, low part first, and a narrower one widened. The default is 1 to 4. */
  readonly implemented?: AccessSizes;
}

/** A range of registers, or of RAM. */
export class MemoryRegion {
  readonly #ops: MemoryRegionOps;

  constructor(
    readonly name: string,
    /** In bytes. */
    readonly size: number,
    ops: MemoryRegionOps,
  ) {
    this.#ops = ops;
  }

  /** Memory whose contents are `bytes`, which it does not copy. */
  static ram(name: string, bytes: Uint8Array): MemoryRegion {
    return new MemoryRegion(name, bytes.length, {
      read: (offset, size) =>
        bytes.subarray(offset, offset + size).reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n),
      write(offset, value, size) {
        for (let at = 0; at < size; at++) bytes[offset + at] = Number((value >> BigInt(8 * at)) & 0xffn);
      },
      implemented: { min: 1, max: 8 },
    });
  }

  /** Reads as a bus would. An access that the region does not allow is logged, and gives 0. */
  read(offset: number, size: AccessSize): bigint {
    if (!this.#allows("read", offset, size)) return 0n;
    const step = this.#stepFor(size);
    return withBql(() => {
      let value = 0n;
      for (let at = 0; at < size; at += step)
        value |= BigInt.asUintN(8 * step, this.#ops.read(offset + at, step)) << BigInt(8 * at);
      return BigInt.asUintN(8 * size, value);
    });
  }

  /** Writes as a bus would. An access that the region does not allow is logged, and does nothing. */
  write(offset: number, value: bigint, size: AccessSize): void {
    if (!this.#allows("write", offset, size)) return;
    const step = this.#stepFor(size);
    const bits = BigInt.asUintN(8 * size, value);
    withBql(() => {
      for (let at = 0; at < size; at += step)
        this.#ops.write(offset + at, BigInt.asUintN(8 * step, bits >> BigInt(8 * at)), step);
    });
  }

  #stepFor(size: AccessSize): AccessSize {
    const { min, max } = this.#ops.implemented ?? { min: 1, max: 4 };
    return size < min ? min : size > max ? max : size;
  }

  #allows(access: string, offset: number, size: number): boolean {
    const { min, max, aligned } = this.#ops.valid ?? { min: 1, max: 8 };
    const isInside = Number.isInteger(offset) && offset >= 0 && offset + size <= this.size;
    if (isInside && [1, 2, 4, 8].includes(size) && size >= min && size <= max && !(aligned && offset % size))
      return true;
    log("guest-error", `${this.name}: invalid ${access} of ${size} bytes at 0x${offset.toString(16)}`);
    return false;
  }
}
