import { Hpet } from "qderive-example-hpet";
import { AddressSpace, MemoryRegion, VirtualClock } from "qderive/hw";
import type { Bench } from "./bench.js";
import type { Step } from "./trace.js";

/** A trace lists the lines of one I/O APIC. */
const WATCHED_LINES = 24;

/** An HPET with a clock of its own, and its lines and messages watched. */
export class HpetBench implements Bench {
  readonly device: Hpet;
  readonly #clock: VirtualClock;
  /** The interrupt controller holds these, so they are no part of the HPET's state. */
  readonly #levels: boolean[];
  readonly #messages = new Map<number, bigint>();
  #changes: [line: number, level: number][] = [];
  #advanced = false;

  constructor(properties: Readonly<Record<string, unknown>>, previous: Bench | undefined) {
    const earlier = previous instanceof HpetBench ? previous : undefined;
    this.#clock = new VirtualClock(earlier ? earlier.#clock.now : 0n);
    this.#levels = earlier ? [...earlier.#levels] : [];
    this.device = new Hpet(this.#clock);
    for (const [name, value] of Object.entries(properties)) this.device.setProperty(name, value);
    for (let line = 0; line < WATCHED_LINES; line++)
      this.device.connectIrq(line, (level) => this.#setLine(line, level));
    this.device.memory = new AddressSpace();
    const sink = new MemoryRegion("messages", 2 ** 32, {
      read: () => 0n,
      write: (address, value) => void this.#messages.set(address, value),
    });
    this.device.memory.map(0, sink);
    this.device.realize();
  }

  perform(step: Step): boolean {
    if (step.op === "clock") this.#clock.advance(BigInt(step.integer("ns")));
    else if (step.op === "input") this.device.gpioIn(step.integer("line", [0, 1]))(step.integer("level", [0, 1]) === 1);
    else return false;
    this.#advanced = step.op === "clock";
    return true;
  }

  /** The recorded QEMU ran on, and kept the order in which its timers were armed. A save has no place for that order. */
  resume(previous: Bench): void {
    if (!(previous instanceof HpetBench)) return;
    const [before, after] = [previous.device.deadlines, this.device.deadlines];
    for (const timer of previous.#clock.pending) {
      const twin = after[before.indexOf(timer)];
      if (twin?.expiry !== undefined) twin.modify(twin.expiry);
    }
  }

  observe(): Readonly<Record<string, unknown>> {
    const irqs = this.#changes.splice(0);
    const messages = [...this.#messages]
      .sort(([a], [b]) => a - b)
      .map((pair) => pair.map((each) => `0x${each.toString(16)}`));
    const now = this.#advanced ? Number(this.#clock.now) : undefined;
    this.#messages.clear();
    this.#advanced = false;
    return { now, irqs: irqs.length > 0 ? irqs : undefined, msi: messages.length > 0 ? messages : undefined };
  }

  #setLine(line: number, level: boolean): void {
    if (level !== (this.#levels[line] ?? false)) this.#changes.push([line, Number(level)]);
    this.#levels[line] = level;
  }
}
