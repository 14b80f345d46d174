// Answers the commands of vfio-user, for one client. Nothing in a request is trusted.

import { constants } from "node:os";
import { MAX_DATA, MAX_DESCRIPTORS, BrokenProtocol, type Request } from "./connection.js";
import { Refusal } from "./errors.js";
import { INTX, KINDS, type Interrupts } from "./interrupts.js";
import { MAX_MAPS, type SharedMemory } from "./shared-memory.js";
import { CONFIG, type Slot } from "./slot.js";

const { EINVAL, EIO, ENOTSUP } = constants.errno;
const NOTHING = new Uint8Array();

const VERSION = 1;
const [CAN_RESET, IS_PCI, REGIONS] = [1, 2, 9];
const [READABLE, WRITABLE] = [1, 2];
const UNMAP_ALL = 2;
const [HAS_EVENTFD, MASKABLE, AUTOMASKED] = [1, 2, 4];
const [DATA_NONE, DATA_BOOL, DATA_EVENTFD, DATA] = [1, 2, 4, 7];
const [MASK, UNMASK, TRIGGER] = [8, 16, 32];

function check(holds: boolean, reason: string): void {
  if (!holds) throw new Refusal(EINVAL, reason);
}

function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}

export class Session {
  #isGreeted = false;
  /** For each command, its name, the least size of its body, and what it does. */
  readonly #commands = new Map<number, readonly [string, number, (request: Request) => Uint8Array | void]>([
    [VERSION, ["VERSION", 4, ({ body }) => this.#version(body)]],
    [2, ["DMA_MAP", 32, (request) => this.#map(request)]],
    [3, ["DMA_UNMAP", 24, ({ body }) => this.#unmap(body)]],
    [4, ["DEVICE_GET_INFO", 4, () => words(16, CAN_RESET | IS_PCI, REGIONS, KINDS)]],
    [5, ["DEVICE_GET_REGION_INFO", 12, ({ body }) => this.#regionInfo(body.readUInt32LE(8))]],
    [7, ["DEVICE_GET_IRQ_INFO", 12, ({ body }) => this.#irqInfo(body.readUInt32LE(8))]],
    [8, ["DEVICE_SET_IRQS", 20, (request) => this.#setIrqs(request)]],
    [9, ["REGION_READ", 16, ({ body }) => this.#access(body, false)]],
    [10, ["REGION_WRITE", 16, ({ body }) => this.#access(body, true)]],
    [13, ["DEVICE_RESET", 0, () => this.#reset()]],
  ]);

  constructor(
    readonly slot: Slot,
    readonly memory: SharedMemory,
    readonly interrupts: Interrupts,
    readonly report: (message: string) => void,
  ) {}

  /** The body of the reply, or an error number. */
  answer(request: Request): Uint8Array | number {
    if (this.#isGreeted === (request.command === VERSION))
      throw new BrokenProtocol("VERSION has to be the first command, and comes once");
    const [name, size, perform] = this.#commands.get(request.command) ?? [];
    if (!perform) return ENOTSUP;
    try {
      check(request.body.length >= size!, "it is too short");
      return perform(request) ?? NOTHING;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.message) this.report(`The client's ${name!} is refused: ${error.message}.`);
      return error.errno;
    }
  }

  #version(body: Buffer): Uint8Array {
    if (body.readUInt16LE(0) !== 0) throw new BrokenProtocol(`it speaks version ${body.readUInt16LE(0)}, not 0`);
    let theirs: unknown;
    try {
      theirs = (JSON.parse(body.toString("utf8", 4).replace(/\0$/, "") || "{}") as Record<string, unknown>)[
        "capabilities"
      ];
    } catch {
      throw new BrokenProtocol("its capabilities are not JSON");
    }
    this.#isGreeted = true;
    const ours = { max_msg_fds: MAX_DESCRIPTORS, max_data_xfer_size: MAX_DATA, max_dma_maps: MAX_MAPS };
    const capabilities = Object.fromEntries(Object.entries(ours).filter(([key]) => key in Object(theirs)));
    return Buffer.concat([words(0), Buffer.from(`${JSON.stringify({ capabilities })}\0`)]);
  }

  #map({ body, descriptors }: Request): void {
    check(descriptors.length <= 1, "it has more than one descriptor");
    const [offset, address, size] = [8, 16, 24].map((at) => body.readBigUInt64LE(at)) as [bigint, bigint, bigint];
    this.memory.map(address, size, (body.readUInt32LE(4) & WRITABLE) !== 0, descriptors[0], offset);
  }

  #unmap(body: Buffer): Uint8Array {
    const flags = body.readUInt32LE(4);
    check(flags === 0 || flags === UNMAP_ALL, "its flags are unknown");
    if (flags) this.memory.unmapAll();
    else this.memory.unmap(body.readBigUInt64LE(8), body.readBigUInt64LE(16));
    return body.subarray(0, 24);
  }

  #regionInfo(index: number): Uint8Array {
    check(index < REGIONS, `there is no region ${index}`);
    const size = this.slot.sizeOf(index);
    return words(32, size > 0 ? READABLE | WRITABLE : 0, index, 0, size, size / 2 ** 32, 0, 0);
  }

  #irqInfo(kind: number): Uint8Array {
    check(kind < KINDS, `there are no interrupts of kind ${kind}`);
    const count = this.slot.vectorCounts[kind] ?? 0;
    return words(16, count === 0 ? 0 : HAS_EVENTFD | (kind === INTX ? MASKABLE | AUTOMASKED : 0), kind, count);
  }

  #setIrqs({ body, descriptors }: Request): void {
    const { interrupts } = this;
    const [flags, kind] = [body.readUInt32LE(4), body.readUInt32LE(8)];
    const [start, count] = [body.readUInt32LE(12), body.readUInt32LE(16)];
    const [data, action] = [flags & DATA, flags & ~DATA];
    check(
      [DATA_NONE, DATA_BOOL, DATA_EVENTFD].includes(data) && [MASK, UNMASK, TRIGGER].includes(action),
      "its flags are unknown",
    );
    check(kind < KINDS && start + count <= (this.slot.vectorCounts[kind] ?? 0), "the device has no such vectors");
    check(data !== DATA_BOOL || body.length >= 20 + count, "it is too short");
    check(
      descriptors.length === 0 || (data === DATA_EVENTFD && descriptors.length === count),
      "its count is not that of its descriptors",
    );
    if (data === DATA_EVENTFD && action !== TRIGGER) throw new Refusal(ENOTSUP, "only a trigger can have a descriptor");
    if (count === 0 && data === DATA_NONE && action === TRIGGER) return interrupts.disable(kind);
    for (let at = 0; at < count; at++) {
      if (data === DATA_EVENTFD) interrupts.assign(kind, start + at, descriptors.shift());
      else if (data === DATA_BOOL && !body[20 + at]) continue;
      else if (action === TRIGGER) interrupts.signal(kind, start + at);
      else interrupts.mask(kind, start + at, action === MASK);
    }
  }

  /** What is not of a size that a bus has goes to the device in pieces. */
  #access(body: Buffer, isWrite: boolean): Uint8Array {
    const [start, region, count] = [Number(body.readBigUInt64LE(0)), body.readUInt32LE(8), body.readUInt32LE(12)];
    check(count <= MAX_DATA && start + count <= this.slot.sizeOf(region), `region ${region} has no such range`);
    check(!isWrite || body.length === 16 + count, "its count is not that of its bytes");
    const reply = isWrite ? body : Buffer.concat([body.subarray(0, 16)], 16 + count);
    for (let at = 0, size = region === CONFIG ? 4 : 8; at < count; at += size) {
      while (size > count - at) size /= 2;
      const [offset, place] = [start + at, 16 + at];
      const given = !isWrite ? 0n : size === 8 ? body.readBigUInt64LE(place) : BigInt(body.readUIntLE(place, size));
      const value = this.slot.perform(
        isWrite ? { op: "write", region, offset, size, value: given } : { op: "read", region, offset, size },
      );
      if (value === undefined) throw new Refusal(EIO, "");
      if (!isWrite && size === 8) reply.writeBigUInt64LE(value, place);
      else if (!isWrite) reply.writeUIntLE(Number(value), place, size);
    }
    return isWrite ? body.subarray(0, 16) : reply;
  }

  #reset(): void {
    this.interrupts.reset();
    if (this.slot.perform({ op: "reset" }) === undefined) throw new Refusal(EIO, "");
  }
}
