import { derive, Device, migrationState, objectType, property } from "qderive";
import { DeviceError, log } from "qderive/hw";
import { Disk, SECTOR } from "./disk.js";
import { lengthOf, MAX_SIZE, QueueError, slice, type Chain, type Segment } from "./queue.js";
import { VirtioDevice } from "./transport.js";

enum Request {
  Read = 0,
  Write = 1,
  Flush = 4,
  Identify = 8,
}

enum Result {
  Done = 0,
  Failed = 1,
  Unsupported = 2,
}

const [SEGMENT_LIMIT, READ_ONLY, FLUSH] = [1n << 2n, 1n << 5n, 1n << 9n];
/** A request starts with its kind, a reserved word and its sector. */
const HEADER_SIZE = 16;
const SERIAL_SIZE = 20;
/** The most bytes that one request may move. */
const MAX_TRANSFER = 2 ** 30;

/** A disk of virtio 1, over a file. */
@derive(Device)
@objectType({ name: "virtio-blk" })
export class VirtioBlk extends VirtioDevice {
  /** The image, of raw sectors. */
  @property() file = "";

  /** Whether the guest may only read it. */
  @property() readonly = false;

  /** What the guest gets as the disk's serial number, of up to 20 bytes. */
  @property() serial = "";

  @migrationState({ omit: true }) private disk: Disk | undefined;

  constructor() {
    super({ vendor: 0x1af4, device: 0x1042, class: 0x010000, revision: 1 });
  }

  protected override onRealize(): void {
    if (!this.file) throw new DeviceError("A virtio-blk needs an image", { hint: "Add file=PATH to the device." });
    if (Buffer.byteLength(this.serial) > SERIAL_SIZE)
      throw new DeviceError(`A serial number has up to ${SERIAL_SIZE} bytes`);
    this.disk = new Disk(this.file, this.readonly);
  }

  protected override onUnrealize(): void {
    this.disk?.close();
    this.disk = undefined;
  }

  protected override get features(): bigint {
    return SEGMENT_LIMIT | FLUSH | (this.readonly ? READ_ONLY : 0n);
  }

  /** The number of sectors, and the most segments that a request may have beside its header and its result. */
  protected override get configuration(): Uint8Array {
    const bytes = Buffer.alloc(60);
    bytes.writeBigUInt64LE(BigInt((this.disk?.size ?? 0) / SECTOR));
    bytes.writeUInt32LE(MAX_SIZE - 2, 12);
    return bytes;
  }

  protected override answer({ readable, writable }: Chain): number {
    const room = lengthOf(writable) - 1;
    const [header, [end]] = [slice(readable, 0, HEADER_SIZE), slice(writable, room, room + 1)];
    if (lengthOf(header) < HEADER_SIZE || !end || !this.isInMemory([...header, end]))
      throw new QueueError("a request lacks its header, or room for its result");
    const fields = Buffer.concat(header.map(({ address, length }) => this.dma.readBytes(address, length)));
    const [kind, sector] = [fields.readUInt32LE(0), fields.readBigUInt64LE(8)];
    const data =
      kind === Request.Write
        ? slice(readable, HEADER_SIZE, Infinity)
        : slice(writable, 0, kind === Request.Identify ? Math.min(room, SERIAL_SIZE) : room);
    const result = this.isInMemory(data) ? this.perform(kind, sector, data) : this.refuse("its data is not in memory");
    this.dma.writeBytes(end.address, Uint8Array.of(result));
    const hasWritten = result === Result.Done && (kind === Request.Read || kind === Request.Identify);
    return 1 + (hasWritten ? lengthOf(data) : 0);
  }

  private isInMemory(segments: readonly Segment[]): boolean {
    return segments.every(({ address, length }) => this.dma.contains(address, length));
  }

  private refuse(reason: string): Result {
    log("guest-error", `virtio-blk: a request has failed: ${reason}`);
    return Result.Failed;
  }

  private perform(kind: number, sector: bigint, data: readonly Segment[]): Result {
    const disk = this.disk!;
    const [position, length, isWrite] = [Number(sector) * SECTOR, lengthOf(data), kind === Request.Write];
    if (kind === Request.Identify) {
      let rest = Buffer.concat([Buffer.from(this.serial)], SERIAL_SIZE);
      for (const each of data) {
        this.dma.writeBytes(each.address, rest.subarray(0, each.length));
        rest = rest.subarray(each.length);
      }
      return Result.Done;
    }
    if (kind !== Request.Read && kind !== Request.Flush && !isWrite) return Result.Unsupported;
    if (isWrite && this.readonly) return this.refuse("the disk is read-only");
    if (kind !== Request.Flush && (length % SECTOR !== 0 || length > MAX_TRANSFER || position + length > disk.size))
      return this.refuse(`the disk has no ${length} bytes of whole sectors at sector ${sector}`);
    try {
      if (kind !== Request.Flush)
        disk.transfer(
          data.map((each) => this.dma.view(each.address, each.length)),
          position,
          isWrite,
        );
      // A driver that knows of no flush counts on each write being on the disk.
      if (kind === Request.Flush || (isWrite && !(this.driverFeatures & FLUSH))) disk.flush();
      return Result.Done;
    } catch (error) {
      return this.refuse((error as Error).message);
    }
  }
}
