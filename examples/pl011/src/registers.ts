import { derive, Flags, InvalidError, ToMigrationState, vmstate, type i32, type u32 } from "qderive";
import { log } from "qderive/hw";
import { BREAK, Control, Flag, Interrupt, LineControl, Register } from "./bits.js";

const FIFO_DEPTH = 16;
const POWER_ON_FLAGS = Flag.ReceiveEmpty | Flag.TransmitEmpty;
const POWER_ON_FIFO_LEVELS = 0x12;

/** In loopback, each modem output is wired to an input, which has a flag and an interrupt. */
const MODEM_LOOP = [
  ["requestToSend", Flag.ClearToSend, Interrupt.ClearToSend],
  ["terminalReady", Flag.DataSetReady, Interrupt.DataSetReady],
  ["out1", Flag.CarrierDetect, Interrupt.CarrierDetect],
  ["out2", Flag.Ring, Interrupt.Ring],
] as const;

/**
 * All that the guest can see of a PL011, and how it changes. It touches nothing outside itself.
 *
 * The fields are saved in the order and the widths in which they stand here, which are QEMU's.
 */
@derive(ToMigrationState)
@vmstate({ name: "pl011-registers" })
export class Pl011Registers {
  flags: Flag = POWER_ON_FLAGS;
  lineControl = new LineControl();
  receiveStatus: u32 = 0;
  control = new Control();
  dmaControl: u32 = 0;
  interruptMask: u32 = 0;
  interruptStatus: u32 = 0;
  /** A ring of characters, each with its error bits. An entry stays after it is read. */
  @vmstate({ length: FIFO_DEPTH }) readonly fifo = new Uint32Array(FIFO_DEPTH);
  irdaCounter: u32 = 0;
  integerDivisor: u32 = 0;
  fractionalDivisor: u32 = 0;
  fifoLevels: u32 = POWER_ON_FIFO_LEVELS;
  readPosition: i32 = 0;
  readCount: i32 = 0;
  /** The count at which the receive interrupt is raised. */
  readTrigger: i32 = 1;

  /** With the FIFO off, there is room for one character. */
  get depth(): number {
    return this.lineControl.fifoEnable ? FIFO_DEPTH : 1;
  }

  get pendingInterrupts(): Interrupt {
    return Flags.intersection(Interrupt, this.interruptStatus, this.interruptMask);
  }

  read(register: Register): u32 {
    switch (register) {
      case Register.DR:
        return this.dequeue();
      case Register.RSR:
        return this.receiveStatus;
      case Register.FR:
        return this.flags;
      case Register.ILPR:
        return this.irdaCounter;
      case Register.IBRD:
        return this.integerDivisor;
      case Register.FBRD:
        return this.fractionalDivisor;
      case Register.LCR_H:
        return this.lineControl.raw;
      case Register.CR:
        return this.control.raw;
      case Register.IFLS:
        return this.fifoLevels;
      case Register.IMSC:
        return this.interruptMask;
      case Register.RIS:
        return this.interruptStatus;
      case Register.MIS:
        return this.pendingInterrupts;
      case Register.ICR:
        return 0;
      case Register.DMACR:
        return this.dmaControl;
    }
  }

  write(register: Register, value: u32): void {
    switch (register) {
      case Register.DR:
        if (this.control.loopback) this.enqueue(value & 0xff);
        // Sending takes no time, so the transmitter is ready again at once.
        this.setInterrupt(Interrupt.Transmit, true);
        break;
      case Register.RSR:
        this.receiveStatus = 0;
        break;
      case Register.ILPR:
        this.irdaCounter = value;
        break;
      case Register.IBRD:
        this.integerDivisor = value & 0xffff;
        break;
      case Register.FBRD:
        this.fractionalDivisor = value & 0x3f;
        break;
      case Register.LCR_H:
        this.writeLineControl(LineControl.fromRaw(value));
        break;
      case Register.CR:
        this.control = Control.fromRaw(value);
        if (this.control.loopback) this.loopModemLines();
        break;
      case Register.IFLS:
        this.fifoLevels = value;
        // As in QEMU, the first character interrupts whatever the level, since there is no receive timeout to do it later.
        this.readTrigger = 1;
        break;
      case Register.IMSC:
        this.interruptMask = value;
        break;
      case Register.ICR:
        this.setInterrupt(value, false);
        break;
      case Register.DMACR:
        this.dmaControl = value;
        if (value & 0b11) log("unimplemented", "pl011: DMA");
        break;
      case Register.FR:
      case Register.RIS:
      case Register.MIS:
        break;
    }
  }

  /** Puts a character or a break into the receive FIFO. In a full one it takes the place of the oldest. */
  enqueue(entry: u32): void {
    this.fifo[(this.readPosition + this.readCount) % this.depth] = entry;
    this.readCount++;
    this.setFlag(Flag.ReceiveEmpty, false);
    if (this.readCount === this.depth) this.setFlag(Flag.ReceiveFull, true);
    if (this.readCount === this.readTrigger) this.setInterrupt(Interrupt.Receive, true);
  }

  reset(): void {
    this.receiveStatus = this.dmaControl = this.irdaCounter = 0;
    this.interruptMask = this.interruptStatus = this.integerDivisor = this.fractionalDivisor = 0;
    this.flags = POWER_ON_FLAGS;
    this.lineControl = new LineControl();
    this.control = new Control();
    this.fifoLevels = POWER_ON_FIFO_LEVELS;
    this.readTrigger = 1;
    this.emptyFifos();
  }

  /** Runs before a load writes anything, so a state that is refused here leaves the whole UART as it was. */
  validateMigratedState({ readPosition, readCount }: Pl011RegistersMigration): void {
    if (readPosition < 0 || readPosition >= FIFO_DEPTH) {
      throw new InvalidError(`${readPosition} is outside the FIFO`, { path: "readPosition" });
    }
    if (readCount < 0 || readCount > FIFO_DEPTH) {
      throw new InvalidError(`the FIFO cannot hold ${readCount} characters`, { path: "readCount" });
    }
  }

  postLoad(): void {
    // QEMU 7.2 uses the whole ring even with the FIFO off.
    if (this.depth === 1 && this.readCount > 0 && this.readPosition > 0) {
      this.fifo.copyWithin(0, this.readPosition, this.readPosition + 1);
      this.readPosition = 0;
    }
    this.integerDivisor &= 0xffff;
    this.fractionalDivisor &= 0x3f;
  }

  /** An empty FIFO gives whatever its next slot still holds. */
  private dequeue(): u32 {
    const entry = this.fifo[this.readPosition] ?? 0;
    if (this.readCount > 0) {
      this.readCount--;
      this.readPosition = (this.readPosition + 1) % this.depth;
    }
    this.setFlag(Flag.ReceiveFull, false);
    if (this.readCount === 0) this.setFlag(Flag.ReceiveEmpty, true);
    if (this.readCount === this.readTrigger - 1) this.setInterrupt(Interrupt.Receive, false);
    this.receiveStatus = (entry >>> 8) & 0xff;
    return entry;
  }

  private writeLineControl(next: LineControl): void {
    if (next.fifoEnable !== this.lineControl.fifoEnable) this.emptyFifos();
    if (next.sendBreak && !this.lineControl.sendBreak && this.control.loopback) this.enqueue(BREAK);
    this.lineControl = next;
    this.readTrigger = 1;
  }

  private emptyFifos(): void {
    this.readPosition = this.readCount = 0;
    this.setFlag(Flag.ReceiveFull | Flag.TransmitFull, false);
    this.setFlag(Flag.ReceiveEmpty | Flag.TransmitEmpty, true);
  }

  private loopModemLines(): void {
    for (const [output, flag, interrupt] of MODEM_LOOP) {
      const level = this.control[output];
      this.setFlag(flag, level);
      this.setInterrupt(interrupt, level);
    }
  }

  private setFlag(flags: Flag, on: boolean): void {
    this.flags = (on ? Flags.union : Flags.difference)(Flag, this.flags, flags);
  }

  private setInterrupt(causes: Interrupt, on: boolean): void {
    this.interruptStatus = (on ? Flags.union : Flags.difference)(Interrupt, this.interruptStatus, causes);
  }
}
