import { derive, Device, objectType, property, type u32, type u64 } from "qderive";
import { log, MemoryRegion, PciDevice, Timer, virtualClock } from "qderive/hw";

enum Register {
  Identity = 0x00,
  Liveness = 0x04,
  Factorial = 0x08,
  Status = 0x20,
  Causes = 0x24,
  Raise = 0x60,
  Acknowledge = 0x64,
  Source = 0x80,
  Destination = 0x88,
  Count = 0x90,
  Command = 0x98,
}

const VERSION_1_0 = 0x0100_00edn;
/** The bit of the status register that asks for an interrupt after a factorial. */
const WANTS_INTERRUPT = 0x80;
/** The causes of an interrupt that the device itself gives. */
const [FACTORIAL_DONE, TRANSFER_DONE] = [0x001, 0x100];
/** The bits of the command register. */
const [RUNNING, TO_MEMORY, INTERRUPTS] = [1n, 2n, 4n];
/** Where a transfer finds the device's own buffer, and how many nanoseconds it takes. */
const [BUFFER_ADDRESS, TRANSFER_TIME] = [0x4_0000n, 100_000_000n];

/** A device for learning to write drivers: it works out factorials, raises interrupts, and copies memory. */
@derive(Device)
@objectType({ name: "edu" })
export class Edu extends PciDevice {
  /** The bits of an address that a transfer keeps. */
  @property({ rename: "dma_mask" }) dmaMask: u64 = (1n << 28n) - 1n;

  liveness: u32 = 0;
  factorial: u32 = 0;
  status: u32 = 0;
  causes: u32 = 0;
  source: u64 = 0n;
  destination: u64 = 0n;
  count: u64 = 0n;
  command: u64 = 0n;
  readonly buffer = new Uint8Array(4096);
  readonly timer = new Timer(virtualClock, () => this.transfer());

  constructor() {
    super({ vendor: 0x1234, device: 0x11e8, class: 0x00ff00, revision: 0x10 });
  }

  protected override onPostInit(): void {
    const sizes = { min: 4, max: 8 } as const;
    const registers = new MemoryRegion("edu", 1 << 20, {
      read: (offset, size) => (offset < Register.Source && size !== 4 ? -1n : this.read(offset)),
      write: (offset, value, size) => {
        if (offset >= Register.Source) this.writeTransfer(offset, value);
        else if (size === 4) this.write(offset, Number(value));
      },
      valid: { ...sizes, aligned: true },
      implemented: sizes,
    });
    this.initBar(0, registers);
    this.initMsi(1);
  }

  /** Only a loss of power clears the registers. In QEMU, too, they outlast a reset. */
  protected override onUnrealize(): void {
    this.liveness = this.factorial = this.status = this.causes = 0;
    this.source = this.destination = this.count = this.command = 0n;
    this.buffer.fill(0);
    this.timer.delete();
  }

  private read(offset: number): bigint {
    switch (offset) {
      case Register.Identity:
        return VERSION_1_0;
      case Register.Liveness:
        return BigInt(this.liveness);
      case Register.Factorial:
        return BigInt(this.factorial);
      case Register.Status:
        return BigInt(this.status);
      case Register.Causes:
        return BigInt(this.causes);
      case Register.Source:
        return this.source;
      case Register.Destination:
        return this.destination;
      case Register.Count:
        return this.count;
      case Register.Command:
        return this.command;
      default:
        return -1n;
    }
  }

  private write(offset: number, value: number): void {
    switch (offset) {
      case Register.Liveness:
        this.liveness = ~value >>> 0;
        break;
      case Register.Factorial:
        // It is done at once, so the bit that says "computing" is never seen.
        this.factorial = factorialOf(value);
        if (this.status & WANTS_INTERRUPT) this.raise(FACTORIAL_DONE);
        break;
      case Register.Status:
        this.status = value & WANTS_INTERRUPT;
        break;
      case Register.Raise:
        this.raise(value);
        break;
      case Register.Acknowledge:
        this.causes = (this.causes & ~value) >>> 0;
        if (this.causes === 0) this.intx.lower();
    }
  }

  private writeTransfer(offset: number, value: bigint): void {
    if (this.command & RUNNING) return;
    if (offset === Register.Source) this.source = value;
    else if (offset === Register.Destination) this.destination = value;
    else if (offset === Register.Count) this.count = value;
    else if (offset === Register.Command && value & RUNNING) {
      this.command = value;
      this.timer.modify(virtualClock.now + TRANSFER_TIME);
    }
  }

  private raise(causes: number): void {
    this.causes = (this.causes | causes) >>> 0;
    if (this.causes !== 0 && !this.notify()) this.intx.raise();
  }

  private transfer(): void {
    const isToMemory = (this.command & TO_MEMORY) !== 0n;
    const [inside, outside] = isToMemory ? [this.source, this.destination] : [this.destination, this.source];
    const start = inside - BUFFER_ADDRESS;
    if (start < 0n || start + this.count > this.buffer.length) {
      log("guest-error", `edu: its buffer has no ${this.count} bytes at 0x${inside.toString(16)}`);
    } else {
      const part = this.buffer.subarray(Number(start), Number(start + this.count));
      if (isToMemory) this.dma.writeBytes(outside & this.dmaMask, part);
      else part.set(this.dma.readBytes(outside & this.dmaMask, part.length));
    }
    this.command &= ~RUNNING;
    if (this.command & INTERRUPTS) this.raise(TRANSFER_DONE);
  }
}

/** Its low 32 bits. From 34 on, those are all zero. */
function factorialOf(value: number): number {
  let product = 1;
  for (let factor = 2; factor <= value && product !== 0; factor++) product = Math.imul(product, factor) >>> 0;
  return product;
}
