// Interrupts that are written to memory: MSI and MSI-X.

import { DeviceError } from "../error.js";
import { log } from "../log.js";
import { MemoryRegion } from "../memory-region.js";
import { COMMAND, type ConfigSpace } from "./config-space.js";

/** An interrupt that a device has sent. A board writes `data` to `address`. */
export interface PciMessage {
  readonly vector: number;
  readonly address: bigint;
  readonly data: number;
}

export const BUS_MASTER = 0x04;

const MSI = 0x05;
const MSI_ENABLE = 0x0001;
const MSIX = 0x11;
const MSIX_MASK_ALL = 0x4000;
const MSIX_ENABLE = 0x8000;
/** An entry of the table has an address, the data, and a word whose lowest bit masks it. */
const ENTRY_SIZE = 16;
const ENTRY_MASK = 12;

export class Messages {
  sink: ((message: PciMessage) => void) | undefined;
  /** QEMU keeps the table of MSI-X itself, and applies its masks. */
  isMaskedOutside = false;
  msiCount = 0;
  msixCount = 0;
  /** The table of MSI-X, and then its pending bits. */
  table = new Uint8Array();
  #msi = 0;
  #msix = 0;

  constructor(readonly config: ConfigSpace) {}

  get msiEnabled(): boolean {
    return this.#msi > 0 && (this.config.read(this.#msi + 2, 2) & MSI_ENABLE) !== 0;
  }

  get msixEnabled(): boolean {
    return this.#msix > 0 && (this.config.read(this.#msix + 2, 2) & MSIX_ENABLE) !== 0;
  }

  initMsi(count: number): void {
    if (this.#msi) throw new DeviceError("The device has MSI already");
    if (![1, 2, 4, 8, 16, 32].includes(count))
      throw new DeviceError(`MSI has 1, 2, 4, 8, 16 or 32 vectors, not ${count}`);
    // Its control word, which says that the address has 64 bits; that address; and the data.
    const writable = [0x71, 0, 0xfc, ...new Array<number>(9).fill(0xff)];
    const bytes = writable.map((_, at) => (at === 0 ? 0x80 | (Math.log2(count) << 1) : 0));
    this.#msi = this.config.addCapability(MSI, bytes, writable);
    this.msiCount = count;
  }

  /** Gives the region that the BAR is to have. */
  initMsix(count: number, bar: number): MemoryRegion {
    if (this.#msix) throw new DeviceError("The device has MSI-X already");
    if (!Number.isInteger(count) || count < 1 || count > 2048)
      throw new DeviceError(`MSI-X has 1 to 2048 vectors, not ${count}`);
    const pendingAt = count * ENTRY_SIZE;
    this.#msix = this.config.addCapability(MSIX, new Uint8Array(10), []);
    this.config.define(this.#msix + 2, 2, count - 1, MSIX_ENABLE | MSIX_MASK_ALL);
    this.config.define(this.#msix + 4, 4, bar);
    this.config.define(this.#msix + 8, 4, pendingAt | bar);
    this.msixCount = count;
    this.table = new Uint8Array(pendingAt + 8 * Math.ceil(count / 64));
    this.reset();
    const view = new DataView(this.table.buffer);
    return new MemoryRegion("msi-x", Math.max(0x1000, this.table.length), {
      read: (offset) => BigInt(offset < view.byteLength ? view.getUint32(offset, true) : 0),
      write: (offset, value) => {
        if (offset >= pendingAt) return;
        view.setUint32(offset, Number(offset % ENTRY_SIZE === ENTRY_MASK ? value & 1n : value), true);
        this.sendPending();
      },
      valid: { min: 4, max: 8, aligned: true },
      implemented: { min: 4, max: 4 },
    });
  }

  reset(): void {
    this.table.fill(0);
    for (let vector = 0; vector < this.msixCount; vector++) this.table[vector * ENTRY_SIZE + ENTRY_MASK] = 1;
  }

  notify(vector: number): boolean {
    const { config, msixEnabled } = this;
    if (!msixEnabled && !this.msiEnabled) return false;
    const count = msixEnabled
      ? this.msixCount
      : Math.min(this.msiCount, 1 << ((config.read(this.#msi + 2, 1) >> 4) & 7));
    if (!Number.isInteger(vector) || vector < 0 || vector >= count)
      log("guest-error", `an interrupt for vector ${vector}, and the guest has enabled ${count}`);
    else if (!msixEnabled) {
      const address = (BigInt(config.read(this.#msi + 8, 4)) << 32n) | BigInt(config.read(this.#msi + 4, 4));
      this.#send({ vector, address, data: (config.read(this.#msi + 12, 2) & -count) | vector });
    } else if (this.#isMasked(vector)) this.table[this.#pendingByteOf(vector)]! |= 1 << (vector & 7);
    else this.#sendEntry(vector);
    return true;
  }

  /** Sends what has waited for a mask to be lifted. */
  sendPending(): void {
    for (let vector = 0; vector < this.msixCount; vector++) {
      const [at, bit] = [this.#pendingByteOf(vector), 1 << (vector & 7)];
      if (!(this.table[at]! & bit) || !this.msixEnabled || this.#isMasked(vector)) continue;
      this.table[at]! &= ~bit;
      this.#sendEntry(vector);
    }
  }

  #pendingByteOf(vector: number): number {
    return this.msixCount * ENTRY_SIZE + (vector >> 3);
  }

  #isMasked(vector: number): boolean {
    const isAllMasked = (this.config.read(this.#msix + 2, 2) & MSIX_MASK_ALL) !== 0;
    return !this.isMaskedOutside && (isAllMasked || (this.table[vector * ENTRY_SIZE + ENTRY_MASK]! & 1) !== 0);
  }

  #sendEntry(vector: number): void {
    const entry = new DataView(this.table.buffer, vector * ENTRY_SIZE);
    this.#send({ vector, address: entry.getBigUint64(0, true), data: entry.getUint32(8, true) });
  }

  #send(message: PciMessage): void {
    if (this.config.read(COMMAND, 1) & BUS_MASTER) this.sink?.(message);
    else log("guest-error", `the interrupt for vector ${message.vector} is lost: bus mastering is off`);
  }
}
