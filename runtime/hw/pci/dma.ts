import { log } from "../log.js";

/** @internal What a device wants memory for. A `probe` only asks whether it is there. */
export type DmaAccess = "read" | "write" | "view" | "probe";

/** @internal Gives the bytes of a range, if all of them are there. */
export type GuestMemory = (address: bigint, length: number, access: DmaAccess) => Uint8Array | undefined;

/** The longest access. */
export const MAX_DMA: number = 2 ** 30;

/**
 * Guest memory, as a PCI device reaches it. An access to nowhere, or with bus mastering off, is a guest error: it reads zeros and
 * writes nothing.
 */
export class Dma {
  readonly #isEnabled: () => boolean;
  readonly #mapped: (readonly [base: bigint, bytes: Uint8Array])[] = [];
  /** @internal A server puts its client's memory here. */
  memory: GuestMemory = (address, length) => {
    const [base, bytes] =
      this.#mapped.findLast(([start, each]) => address >= start && Number(address - start) + length <= each.length) ??
      [];
    return bytes?.subarray(Number(address - base!), Number(address - base!) + length);
  };

  /** @internal */
  constructor(isEnabled: () => boolean) {
    this.#isEnabled = isEnabled;
  }

  /** For a board or a test: makes `bytes` the memory at `base`. An access has to lie within one such piece. */
  map(base: bigint | number, bytes: Uint8Array): void {
    // The `slice` of a Node `Buffer` would be no copy.
    this.#mapped.push([BigInt(base), new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)]);
  }

  /** Whether an access to a range would succeed. It logs nothing. */
  contains(address: bigint | number, length: number): boolean {
    return this.#find(address, length, "probe") !== undefined;
  }

  /** A copy. */
  readBytes(address: bigint | number, length: number): Uint8Array {
    return this.#find(address, length, "read")?.slice() ?? this.#fault("read", address, length);
  }

  writeBytes(address: bigint | number, bytes: Uint8Array): void {
    const target = this.#find(address, bytes.length, "write");
    if (target) target.set(bytes);
    else this.#fault("write", address, bytes.length);
  }

  /** The memory itself, which the guest may change at any time. Once the guest has unmapped it, it is connected to nothing. */
  view(address: bigint | number, length: number): Uint8Array {
    return this.#find(address, length, "view") ?? this.#fault("view", address, length);
  }

  #find(address: bigint | number, length: number, access: DmaAccess): Uint8Array | undefined {
    const at = typeof address === "bigint" ? address : Number.isSafeInteger(address) ? BigInt(address) : -1n;
    if (at < 0n || !isLength(length) || !this.#isEnabled()) return undefined;
    return length === 0 ? new Uint8Array() : this.memory(at, length, access);
  }

  #fault(access: DmaAccess, address: bigint | number, length: number): Uint8Array {
    const reason = this.#isEnabled() ? "no memory is there" : "bus mastering is off";
    log("guest-error", `DMA ${access} of ${length} bytes at 0x${address.toString(16)}: ${reason}`);
    return new Uint8Array(isLength(length) && access !== "write" ? length : 0);
  }
}

function isLength(length: number): boolean {
  return Number.isInteger(length) && length >= 0 && length <= MAX_DMA;
}
