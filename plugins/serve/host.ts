// The other side of a served device: real time, the client's memory and interrupts, and the terminal.

import { virtualClock } from "../../runtime/hw/index.js";
import type { DmaAccess } from "../../runtime/hw/pci/dma.js";
import { withBql } from "../../runtime/index.js";
import { describeError } from "./errors.js";
import { Interrupts, KINDS, MSI, MSIX } from "./interrupts.js";
import type { Libc } from "./libc.js";
import { SharedMemory } from "./shared-memory.js";
import type { Output, Port, Slot } from "./slot.js";

/** Node takes no longer delay, in milliseconds. */
const MAX_DELAY = 2 ** 31 - 1;
/** How much input may wait for the device. */
const MAX_WAITING = 1 << 16;

const UNSHARED =
  "The device reaches for memory that QEMU has not shared. Start QEMU with `-object memory-backend-memfd,id=ram,size=…,share=on -machine memory-backend=ram`.";

export class Host implements Port {
  readonly shared: SharedMemory;
  readonly interrupts: Interrupts;
  readonly #epoch = process.hrtime.bigint() - withBql(() => virtualClock.now);
  #slot: Slot | undefined;
  #isHeld = false;
  #alarm: { readonly deadline: bigint; readonly timer: NodeJS.Timeout } | undefined;

  constructor(
    libc: Libc,
    readonly report: (message: string) => void,
  ) {
    this.shared = new SharedMemory(libc, () => report(UNSHARED));
    this.interrupts = new Interrupts(libc);
  }

  start(slot: Slot): void {
    this.#slot = slot;
    virtualClock.drive({ time: () => this.begin(), onArmed: () => this.#setAlarm() });
    this.#setAlarm();
    if (slot.usesTerminal) process.stdin.on("data", this.#onInput);
  }

  readonly #onInput = (data: Buffer): void => {
    this.#slot!.perform({ op: "receive", data });
    this.#isHeld = this.#slot!.terminal.pending > MAX_WAITING;
    if (this.#isHeld) process.stdin.pause();
  };

  /** Makes Node wake for the earliest timer. To wake too soon does no harm. */
  #setAlarm(): void {
    const deadline = virtualClock.nextDeadline;
    if (deadline === undefined || (this.#alarm && this.#alarm.deadline <= deadline)) return;
    clearTimeout(this.#alarm?.timer);
    const ring = (): void => {
      this.#alarm = undefined;
      this.#slot!.perform({ op: "clock" });
    };
    const delay = Math.min(MAX_DELAY, Math.ceil(Number(deadline - this.begin()) / 1e6));
    this.#alarm = { deadline, timer: setTimeout(ring, Math.max(1, delay)) };
  }

  begin(): bigint {
    return process.hrtime.bigint() - this.#epoch;
  }

  memory(address: bigint, length: number, access: DmaAccess): Uint8Array | undefined {
    return this.shared.find(address, length, access);
  }

  emit(output: Output): void {
    if (output.op === "intx") this.interrupts.setPin(output.level);
    else if (output.op === "send") process.stdout.write(output.data);
    else this.interrupts.send(output.op === "msi" ? MSI : MSIX, output.vector);
  }

  end(result: Parameters<Port["end"]>[0]): void {
    if (result && "error" in result) this.report(`error: ${describeError(result.error)}`);
    this.#setAlarm();
    if (!this.#isHeld || this.#slot!.terminal.pending > 0) return;
    this.#isHeld = false;
    process.stdin.resume();
  }

  /** Lets go of all that a client has handed over. */
  forgetClient(): void {
    this.shared.unmapAll();
    for (let kind = 0; kind < KINDS; kind++) this.interrupts.disable(kind);
  }

  stop(): void {
    virtualClock.drive(undefined);
    clearTimeout(this.#alarm?.timer);
    if (this.#slot?.usesTerminal) process.stdin.off("data", this.#onInput).pause();
  }
}
