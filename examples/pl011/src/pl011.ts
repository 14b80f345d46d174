import { BqlRefCell, derive, Device, DeviceProperties, Flags, isMember, migrationState, objectType } from "qderive";
import { property, vmstate, type u32 } from "qderive";
import { CharBackend, log, MemoryRegion, SysBusDevice, type Clock } from "qderive/hw";
import { BREAK, Interrupt, Register } from "./bits.js";
import { Pl011Registers } from "./registers.js";

/** The last eight words of the page hold the bytes that identify the part. */
const ID_OFFSET = 0xfe0;

/** What raises each of the six interrupt lines. Most boards wire up the first alone. */
const LINE_CAUSES = [
  Interrupt.Any,
  Interrupt.Receive,
  Interrupt.Transmit,
  Interrupt.Timeout,
  Interrupt.Modem,
  Interrupt.Error,
];

/** Arm's PrimeCell UART: the registers, wired to a bus, interrupt lines, a clock and a character device. */
@derive(Device)
@objectType({ name: "pl011" })
@vmstate({
  name: "pl011",
  version: 2,
  minimumVersion: 2,
  subsections: [{ name: "pl011/clock", needed: (uart: Pl011) => uart.migrateClock }],
})
export class Pl011 extends SysBusDevice {
  /** ID of a chardev to use as a backend. */
  @property() readonly chardev = new CharBackend();

  /** Whether the period of the clock input is part of the saved state. */
  @property({ rename: "migrate-clk" }) migrateClock = true;

  // QEMU's state starts with a word that has no function. No borrow lasts over a call to the outside, which may call back.
  @vmstate({ unusedBefore: 4 }) readonly registers = new BqlRefCell(new Pl011Registers());

  // A save without the clock leaves it as the board drives it.
  @vmstate({ subsection: "pl011/clock", keep: true }) readonly clock: Clock = this.initClockIn("clk");

  @migrationState({ omit: true })
  private readonly lines = LINE_CAUSES.map((causes) => ({ causes, line: this.initIrq() }));

  protected get idBytes(): readonly number[] {
    return [0x11, 0x10, 0x14, 0x00, 0x0d, 0xf0, 0x05, 0xb1];
  }

  protected override onPostInit(): void {
    const region = new MemoryRegion("pl011", 0x1000, {
      read: (offset) => BigInt(this.read(offset)),
      write: (offset, value) => this.write(offset, Number(value)),
      implemented: { min: 4, max: 4 },
    });
    this.initMmio(region);
  }

  protected override onRealize(): void {
    this.chardev.setHandlers({
      canReceive: () => this.registers.borrow(({ depth, readCount }) => depth - readCount),
      receive: (bytes) => this.receive(bytes),
      event: (event) => this.receive(event === "break" ? [BREAK] : []),
    });
  }

  protected override onUnrealize(): void {
    this.chardev.setHandlers(undefined);
  }

  protected override onResetEnter(): void {
    this.registers.borrowMut((registers) => registers.reset());
  }

  protected override onResetHold(): void {
    this.updateLines();
  }

  protected override onResetExit(): void {
    this.chardev.acceptInput();
  }

  postLoad(): void {
    this.updateLines();
  }

  private read(offset: number): u32 {
    if (offset >= ID_OFFSET) return this.idBytes[(offset - ID_OFFSET) >> 2] ?? 0;
    if (!isRegister(offset, "read")) return 0;
    const value = this.registers.borrowMut((registers) => registers.read(offset));
    if (offset === Register.DR) {
      this.updateLines();
      this.chardev.acceptInput();
    }
    return value;
  }

  private write(offset: number, value: u32): void {
    if (!isRegister(offset, "write")) return;
    const { chardev, sendingBreak } = this;
    if (offset === Register.DR) chardev.write(Uint8Array.of(value));
    this.registers.borrowMut((registers) => registers.write(offset, value));
    if (this.sendingBreak !== sendingBreak) chardev.setBreak(!sendingBreak);
    this.updateLines();
    // Switching the FIFO on or off makes room.
    if (offset === Register.LCR_H) chardev.acceptInput();
  }

  /** In loopback the receiver hears the transmitter, and input from outside is lost. */
  private receive(entries: Iterable<number>): void {
    this.registers.borrowMut((registers) => {
      if (!registers.control.loopback) for (const entry of entries) registers.enqueue(entry);
    });
    this.updateLines();
  }

  private get sendingBreak(): boolean {
    return this.registers.borrow(({ lineControl }) => lineControl.sendBreak);
  }

  private updateLines(): void {
    const pending = this.registers.borrow(({ pendingInterrupts }) => pendingInterrupts);
    for (const { causes, line } of this.lines) line.set(Flags.anySet(Interrupt, pending, causes));
  }
}

/** The same UART in Luminary's Stellaris chips. It adds no state, so it is saved as a `pl011`. */
@derive(Object, DeviceProperties)
@objectType({ name: "pl011_luminary" })
export class Pl011Luminary extends Pl011 {
  protected override get idBytes(): readonly number[] {
    return [0x11, 0x00, 0x18, 0x01, 0x0d, 0xf0, 0x05, 0xb1];
  }
}

function isRegister(offset: number, access: "read" | "write"): offset is Register {
  if (isMember(Register, offset)) return true;
  log("guest-error", `pl011: ${access} at 0x${offset.toString(16)}, where there is no register`);
  return false;
}
