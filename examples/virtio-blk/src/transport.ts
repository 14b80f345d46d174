// Virtio 1 over PCI, for a device with one queue.

import { derive, Device, objectType, type u8, type u16, type u32, type u64 } from "qderive";
import { log, MemoryRegion, PciDevice } from "qderive/hw";
import { NO_VECTOR, Queue, QueueError, type Chain } from "./queue.js";

/** The registers of the common configuration. */
enum Common {
  DeviceFeatureSelect = 0x00,
  DeviceFeature = 0x04,
  DriverFeatureSelect = 0x08,
  DriverFeature = 0x0c,
  ConfigVector = 0x10,
  QueueCount = 0x12,
  Status = 0x14,
  QueueSelect = 0x16,
  QueueSize = 0x18,
  QueueVector = 0x1a,
  QueueEnable = 0x1c,
  QueueAreas = 0x20,
  End = 0x38,
}

/** The kinds of virtio's capabilities. Each of the first four has a page of BAR 0, in this order. */
enum Structure {
  Common = 1,
  Notify = 2,
  Interrupt = 3,
  Device = 4,
  Window = 5,
}

const PAGE = 0x1000;
const VENDOR_CAPABILITY = 0x09;
/** Where the window's capability has its BAR, its offset, its length and its data. */
const [WINDOW_BAR, WINDOW_OFFSET, WINDOW_LENGTH, WINDOW_DATA] = [4, 8, 12, 16];
const VECTORS = 2;
const [INDIRECT_DESCRIPTORS, VERSION_1] = [1n << 28n, 1n << 32n];
const [DRIVER_OK, FEATURES_OK, NEEDS_RESET] = [0x04, 0x08, 0x40];
const [QUEUE_INTERRUPT, CONFIG_INTERRUPT] = [1, 2];

@derive(Device)
@objectType({ name: "virtio-pci" })
export abstract class VirtioDevice extends PciDevice {
  status: u8 = 0;
  causes: u8 = 0;
  configVector: u16 = NO_VECTOR;
  deviceSelect: u32 = 0;
  driverSelect: u32 = 0;
  driverFeatures: u64 = 0n;
  queueSelect: u16 = 0;
  queue = new Queue();
  /** The offset of the capability through which firmware reaches the registers without a BAR. */
  window: u8 = 0;

  /** Those of its own kind of device. */
  protected abstract get features(): bigint;
  protected abstract get configuration(): Uint8Array;
  /** Does what a request asks, and gives the number of bytes that it has written. */
  protected abstract answer(chain: Chain): number;

  protected override onPostInit(): void {
    const registers = new MemoryRegion("virtio", 4 * PAGE, {
      read: (offset, size) => BigInt(this.read(offset, size)),
      write: (offset, value) => this.write(offset, Number(value)),
    });
    this.initBar(0, registers);
    this.initMsix(VECTORS, { bar: 1 });
    const lengths = [Common.End, 2, 1, this.configuration.length];
    lengths.forEach((length, page) => {
      // That for notifications ends with a multiplier, which one queue does not need.
      const rest = page + 1 === Structure.Notify ? [0] : [];
      this.addCapability(VENDOR_CAPABILITY, capability(page + 1, [0, page * PAGE, length, ...rest]));
    });
    const writable = capability(0, [0xff, -1, -1, -1]).fill(0, 0, 2);
    this.window = this.addCapability(VENDOR_CAPABILITY, capability(Structure.Window, [0, 0, 0, 0]), writable);
  }

  protected override onResetEnter(): void {
    this.status = this.causes = this.deviceSelect = this.driverSelect = this.queueSelect = 0;
    this.configVector = NO_VECTOR;
    this.driverFeatures = 0n;
    this.queue = new Queue();
    this.intx.lower();
  }

  override readConfig(offset: number, size: 1 | 2 | 4): number {
    const target = this.windowAt(offset);
    if (target) super.writeConfig(offset, Number(this.bar(0).read(...target)), 4);
    return super.readConfig(offset, size);
  }

  override writeConfig(offset: number, value: number, size: 1 | 2 | 4): void {
    super.writeConfig(offset, value, size);
    const target = this.windowAt(offset);
    if (target) this.bar(0).write(target[0], BigInt(super.readConfig(offset, 4)), target[1]);
  }

  /** The register that an access to configuration space stands for, if it is one to the window's data. */
  private windowAt(offset: number): [offset: number, size: 1 | 2 | 4] | undefined {
    if (this.window === 0 || offset !== this.window + WINDOW_DATA) return undefined;
    const size = super.readConfig(this.window + WINDOW_LENGTH, 4);
    const isValid = super.readConfig(this.window + WINDOW_BAR, 1) === 0 && (size === 1 || size === 2 || size === 4);
    return isValid ? [super.readConfig(this.window + WINDOW_OFFSET, 4), size] : undefined;
  }

  private read(offset: number, size: number): number {
    const [structure, at] = [Math.floor(offset / PAGE) + 1, offset % PAGE];
    if (structure === Structure.Common) return this.readCommon(at);
    if (structure === Structure.Device)
      return this.configuration.subarray(at, at + size).reduceRight((value, byte) => value * 256 + byte, 0);
    if (structure !== Structure.Interrupt || at !== 0) return 0;
    const { causes } = this;
    this.causes = 0;
    this.intx.lower();
    return causes;
  }

  private get offered(): bigint {
    return this.features | INDIRECT_DESCRIPTORS | VERSION_1;
  }

  private readCommon(at: number): number {
    const { queue } = this;
    if (at >= Common.QueueSize && this.queueSelect !== 0) return 0;
    if (at >= Common.QueueAreas && at < Common.End)
      return halfOf(queue.areas[(at - Common.QueueAreas) >> 3]!, (at >> 2) & 1);
    switch (at) {
      case Common.DeviceFeatureSelect:
        return this.deviceSelect;
      case Common.DeviceFeature:
        return halfOf(this.offered, this.deviceSelect);
      case Common.DriverFeatureSelect:
        return this.driverSelect;
      case Common.DriverFeature:
        return halfOf(this.driverFeatures, this.driverSelect);
      case Common.ConfigVector:
        return this.configVector;
      case Common.QueueCount:
        return 1;
      case Common.Status:
        return this.status;
      case Common.QueueSelect:
        return this.queueSelect;
      case Common.QueueSize:
        return queue.size;
      case Common.QueueVector:
        return queue.vector;
      case Common.QueueEnable:
        return Number(queue.isEnabled);
      default:
        return 0;
    }
  }

  private write(offset: number, value: number): void {
    const { queue } = this;
    const vector = value < VECTORS ? value : NO_VECTOR;
    if (offset === (Structure.Notify - 1) * PAGE) this.serveQueue();
    else if (offset === Common.DeviceFeatureSelect) this.deviceSelect = value;
    else if (offset === Common.DriverFeatureSelect) this.driverSelect = value;
    else if (offset === Common.DriverFeature && !(this.status & FEATURES_OK))
      this.driverFeatures = withHalf(this.driverFeatures, this.driverSelect, value);
    else if (offset === Common.ConfigVector) this.configVector = vector;
    else if (offset === Common.Status) this.setStatus(value & 0xff);
    else if (offset === Common.QueueSelect) this.queueSelect = value & 0xffff;
    else if (offset === Common.QueueVector && this.queueSelect === 0) queue.vector = vector;
    else if (this.queueSelect === 0 && !queue.isEnabled) this.setUpQueue(offset, value);
  }

  private setUpQueue(offset: number, value: number): void {
    const { queue } = this;
    const area = (offset - Common.QueueAreas) >> 3;
    if (offset === Common.QueueSize) queue.size = value & 0xffff;
    else if (offset === Common.QueueEnable) queue.isEnabled = value === 1;
    else if (offset >= Common.QueueAreas && offset < Common.End)
      queue.areas[area] = withHalf(queue.areas[area]!, (offset >> 2) & 1, value);
  }

  private setStatus(status: number): void {
    if (status === 0) return this.onResetEnter();
    const agrees = (this.driverFeatures & ~this.offered) === 0n && (this.driverFeatures & VERSION_1) !== 0n;
    this.status = (agrees ? status : status & ~FEATURES_OK) | (this.status & NEEDS_RESET);
  }

  private serveQueue(): void {
    if ((this.status & (DRIVER_OK | NEEDS_RESET)) !== DRIVER_OK || !this.queue.isEnabled) return;
    try {
      if (this.queue.serve(this.dma, (chain) => this.answer(chain))) this.interrupt(QUEUE_INTERRUPT, this.queue.vector);
    } catch (error) {
      if (!(error instanceof QueueError)) throw error;
      log("guest-error", `${this.objectType.name}: ${error.message}, so the device needs a reset`);
      this.status |= NEEDS_RESET;
      // The requests before the faulty one have been answered.
      this.interrupt(QUEUE_INTERRUPT, this.queue.vector);
      this.interrupt(CONFIG_INTERRUPT, this.configVector);
    }
  }

  private interrupt(cause: number, vector: number): void {
    if (!this.messagesEnabled || cause === CONFIG_INTERRUPT) this.causes |= cause;
    if (!this.messagesEnabled) this.intx.raise();
    else if (vector !== NO_VECTOR) this.notify(vector);
  }
}

/** One of virtio's capabilities, after its ID and its link: its length, its kind, and words of 32 bits. */
function capability(structure: number, words: readonly number[]): Uint8Array {
  return Uint8Array.of(4 + 4 * words.length, structure, ...new Uint8Array(Uint32Array.from(words).buffer));
}

function halfOf(value: bigint, half: number): number {
  return half > 1 ? 0 : Number(BigInt.asUintN(32, value >> BigInt(32 * half)));
}

function withHalf(value: bigint, half: number, word: number): bigint {
  return half > 1 ? value : value ^ (BigInt((halfOf(value, half) ^ word) >>> 0) << BigInt(32 * half));
}
