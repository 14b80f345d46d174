// The 256 bytes by which a guest finds and sets up a PCI function.

import { DeviceError } from "../error.js";

export const CONFIG_SIZE = 256;

/** The offsets in the header. */
export const VENDOR = 0x00;
export const COMMAND = 0x04;
export const STATUS = 0x06;
export const REVISION = 0x08;
export const CACHE_LINE = 0x0c;
export const FIRST_BAR = 0x10;
export const SUBSYSTEM_VENDOR = 0x2c;
export const INTERRUPT_LINE = 0x3c;
const FIRST_CAPABILITY = 0x34;
const HEADER_SIZE = 0x40;
const HAS_CAPABILITIES = 0x10;

/** Each bit is either the device's, and fixed by its code, or the guest's, and saved. */
export class ConfigSpace {
  readonly fixed = new Uint8Array(CONFIG_SIZE);
  readonly writable = new Uint8Array(CONFIG_SIZE);
  readonly written = new Uint8Array(CONFIG_SIZE);
  /** Where the next capability goes, and the pointer that is to lead there. */
  #free = HEADER_SIZE;
  #link = FIRST_CAPABILITY;

  /** Declares a little-endian register. */
  define(offset: number, size: number, value: number, writable = 0): void {
    for (let at = 0; at < size; at++) {
      this.fixed[offset + at] = value >>> (8 * at);
      this.writable[offset + at] = writable >>> (8 * at);
    }
  }

  read(offset: number, size: number): number {
    let value = 0;
    for (let at = offset + size - 1; at >= offset; at--)
      value = value * 256 + ((this.fixed[at]! & ~this.writable[at]!) | (this.written[at]! & this.writable[at]!));
    return value;
  }

  write(offset: number, value: number, size: number): void {
    for (let at = 0; at < size; at++) this.written[offset + at] = (value >>> (8 * at)) & this.writable[offset + at]!;
  }

  reset(): void {
    this.fixed.forEach((byte, at) => (this.written[at] = byte & this.writable[at]!));
  }

  /** `bytes` are what follows its ID and its link. Gives its offset. */
  addCapability(id: number, bytes: ArrayLike<number>, writable: ArrayLike<number>): number {
    const offset = this.#free;
    if (offset + 2 + bytes.length > CONFIG_SIZE)
      throw new DeviceError(`Configuration space has no room for a capability of ${2 + bytes.length} bytes`);
    if (writable.length > bytes.length) throw new DeviceError("A capability's mask is longer than its bytes");
    this.fixed[STATUS]! |= HAS_CAPABILITIES;
    this.fixed[this.#link] = offset;
    this.fixed[offset] = id;
    this.fixed.set(bytes, offset + 2);
    this.writable.set(writable, offset + 2);
    for (let at = 0; at < writable.length; at++) this.written[offset + 2 + at] = bytes[at]! & writable[at]!;
    this.#link = offset + 1;
    this.#free = (offset + 2 + bytes.length + 3) & ~3;
    return offset;
  }
}
