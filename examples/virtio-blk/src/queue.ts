// A split virtqueue, from the device's side. The guest owns all of its memory, so each value is read once and then checked.

import { derive, ToMigrationState, type u16, type u64 } from "qderive";
import type { Dma } from "qderive/hw";

/** With this many, one request can move 1 MiB of scattered pages. */
export const MAX_SIZE = 512;
export const NO_VECTOR = 0xffff;

const DESCRIPTOR_SIZE = 16;
/** The flags of a descriptor. */
const [NEXT, WRITE, INDIRECT] = [1, 2, 4];
/** The flag of the available ring. */
const NO_INTERRUPT = 1;

/** The guest has broken the queue's rules, so that no request in it can be answered. */
export class QueueError extends Error {}

/** Some bytes of guest memory, which have not been looked for yet. */
export interface Segment {
  readonly address: bigint;
  readonly length: number;
}

/** One request: what the device may read, and then what it may write. */
export interface Chain {
  readonly head: number;
  readonly readable: Segment[];
  readonly writable: Segment[];
}

function read(dma: Dma, address: bigint, length: number): DataView {
  if (!dma.contains(address, length)) throw new QueueError(`no memory is at 0x${address.toString(16)}`);
  return new DataView(dma.readBytes(address, length).buffer);
}

@derive(ToMigrationState)
export class Queue {
  size: u16 = MAX_SIZE;
  vector: u16 = NO_VECTOR;
  isEnabled = false;
  /** The addresses of the descriptors, of the available ring and of the used ring. */
  readonly areas: [u64, u64, u64] = [0n, 0n, 0n];
  /** Requests are answered in order, so this is the index of both rings. */
  next: u16 = 0;

  /** Gives each request that is waiting to `answer`, which says how many bytes it has written. Gives whether the guest wants an interrupt. */
  serve(dma: Dma, answer: (chain: Chain) => number): boolean {
    const [, available, used] = this.areas;
    const { size } = this;
    if (size === 0 || size > MAX_SIZE || size & (size - 1)) throw new QueueError(`a queue cannot have ${size} entries`);
    // What the guest adds meanwhile comes with a notification of its own.
    const count = (read(dma, available + 2n, 2).getUint16(0, true) - this.next) & 0xffff;
    if (count > size) throw new QueueError(`${count} requests are in a queue of ${size}`);
    if (!dma.contains(used, 4 + 8 * size)) throw new QueueError("the used ring is not in memory");
    for (let done = 0; done < count; done++) {
      const slot = this.next % size;
      const head = read(dma, available + BigInt(4 + 2 * slot), 2).getUint16(0, true);
      const written = answer(this.chainAt(dma, head));
      this.next = (this.next + 1) & 0xffff;
      dma.writeBytes(used + BigInt(4 + 8 * slot), new Uint8Array(Uint32Array.of(head, written).buffer));
      dma.writeBytes(used + 2n, Uint8Array.of(this.next, this.next >> 8));
    }
    return count > 0 && !(read(dma, available, 2).getUint16(0, true) & NO_INTERRUPT);
  }

  private chainAt(dma: Dma, head: number): Chain {
    const chain: Chain = { head, readable: [], writable: [] };
    /** The table of indirect descriptors, once the chain has led there. */
    let table: DataView | undefined;
    for (let [index, steps] = [head, 0]; ; steps++) {
      const count = table ? table.byteLength / DESCRIPTOR_SIZE : this.size;
      if (index >= count) throw new QueueError(`there is no descriptor ${index}`);
      if (steps > MAX_SIZE) throw new QueueError("a chain of descriptors loops, or is longer than a queue");
      const at = table ? index * DESCRIPTOR_SIZE : 0;
      const entry = table ?? read(dma, this.areas[0] + BigInt(index * DESCRIPTOR_SIZE), DESCRIPTOR_SIZE);
      const segment = { address: entry.getBigUint64(at, true), length: entry.getUint32(at + 8, true) };
      const flags = entry.getUint16(at + 12, true);
      if (flags & INDIRECT) {
        if (table || flags & NEXT || segment.length % DESCRIPTOR_SIZE || segment.length > MAX_SIZE * DESCRIPTOR_SIZE)
          throw new QueueError("a table of indirect descriptors is malformed");
        [table, index] = [read(dma, segment.address, segment.length), 0];
        continue;
      }
      if (!(flags & WRITE) && chain.writable.length > 0)
        throw new QueueError("a readable buffer follows a writable one");
      (flags & WRITE ? chain.writable : chain.readable).push(segment);
      if (!(flags & NEXT)) return chain;
      index = entry.getUint16(at + 14, true);
    }
  }
}

export function lengthOf(segments: readonly Segment[]): number {
  return segments.reduce((sum, { length }) => sum + length, 0);
}

/** The bytes from `start` to `end` of some segments, taken as one run. A driver may cut a request anywhere. */
export function slice(segments: readonly Segment[], start: number, end: number): Segment[] {
  const parts: Segment[] = [];
  let at = 0;
  for (const { address, length } of segments) {
    const from = Math.max(start - at, 0);
    const to = Math.min(end - at, length);
    if (from < to) parts.push({ address: from === 0 ? address : address + BigInt(from), length: to - from });
    at += length;
  }
  return parts;
}
