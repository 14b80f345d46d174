import { comptime } from "qderive";

function countBits(byte: number): number {
  return byte === 0 ? 0 : (byte & 1) + countBits(byte >> 1);
}

/** For each value of four bits, 1 where an even number of them is set. */
export const PARITY = comptime(() => Uint8Array.from({ length: 16 }, (_, n) => 1 - (countBits(n) % 2)));
