import { derive, Device, InvalidError, isMember, migrationState, objectType, property, vmstate } from "qderive";
import type { u32, u64, u8 } from "qderive";
import { deposit, DeviceError, extract, log, MemoryRegion, SysBusDevice, virtualClock } from "qderive/hw";
import type { AccessSize, AddressSpace, Timer, VirtualClock } from "qderive/hw";
import { Capabilities, Config, CONFIG_WRITABLE, FIRST_TIMER_OFFSET, masked, Register } from "./bits.js";
import { TICK_NANOSECONDS, TIMER_BLOCK_SIZE, TimerConfig, TimerRegister, type Write } from "./bits.js";
import { HpetTimer, type TimerHost } from "./timer.js";

const [MIN_TIMERS, MAX_TIMERS] = [3, 32];
const MAX_INSTANCES = 8;
const END_OF_TIME = (1n << 63n) - 1n;

/** The interrupt lines of the PIT and the RTC. Their inputs here, and the timers that replace them, have these indexes. */
const LEGACY_LINES = [0, 8] as const;
const RTC_INPUT = 1;

/** The bit of `flags` that the property `msi` sets. */
const MSI_BIT = 0;

const realized = new Set<Hpet>();

/**
 * The High Precision Event Timer: a 100 MHz counter and its comparators.
 *
 * Its interrupt lines 0 to 31 go to the interrupt controller, and line 32 is high while the PIT may run. Its GPIO inputs 0
 * and 1 take the PIT's and the RTC's lines, which it passes on unless it is in legacy mode.
 */
@derive(Device)
@objectType({ name: "hpet" })
@vmstate({
  name: "hpet",
  version: 2,
  minimumVersion: 2,
  subsections: [
    { name: "hpet/rtc_irq_level", needed: (hpet: Hpet) => hpet.rtcLevel },
    { name: "hpet/offset", needed: (hpet: Hpet) => hpet.config.running && hpet.savesOffset },
  ],
})
export class Hpet extends SysBusDevice {
  private readonly config = new Config();
  /** A bit for each timer whose level interrupt has not been cleared. */
  private status: u64 = 0n;
  /** The counter, while it is halted. */
  private counter: u64 = 0n;

  /** How many comparators it has. */
  @property({ rename: "timers" }) @vmstate({ name: "num_timers" }) timerCount: u8 = MIN_TIMERS;

  @vmstate({ lengthField: "timerCount", length: MAX_TIMERS }) private readonly timers: readonly HpetTimer[];

  @vmstate({ subsection: "hpet/rtc_irq_level" }) private rtcLevel = false;

  /** While it runs, the counter is the clock's time plus this, in ticks. */
  @vmstate({ subsection: "hpet/offset" }) private offset: u64 = 0n;

  /** Whether its timers can interrupt by a write to memory. */
  @property({ rename: "msi", bit: MSI_BIT, default: false }) flags: u32 = 0;

  /** The lines that its timers say they can be routed to, a bit for each. */
  @property({ rename: "hpet-intcap" }) possibleRoutes: u32 = 0;

  /** Whether a saved counter follows the machine's clock. Otherwise it goes on from the value that was saved. */
  @property({ rename: "hpet-offset-saved" }) savesOffset = true;

  /** Where messages go. */
  @migrationState({ omit: true }) memory: AddressSpace | undefined;
  @migrationState({ omit: true }) private readonly clock: VirtualClock;
  @migrationState({ omit: true }) private readonly lines = Array.from({ length: 32 }, () => this.initIrq());
  @migrationState({ omit: true }) private readonly pitEnable = this.initIrq();

  constructor(clock = virtualClock) {
    super();
    this.clock = clock;
    const host: TimerHost = {
      clock,
      running: () => this.config.running,
      counter: () => this.runningCounter(),
      timeAfter: (ticks) => this.timeAfter(ticks),
      isPending: ({ index }) => extract(this.status, index, 1) === 1n,
      interrupt: (timer, active) => this.interrupt(timer, active),
    };
    this.timers = Array.from({ length: MAX_TIMERS }, (_, index) => new HpetTimer(host, index));
    this.initGpioIn(LEGACY_LINES.length, (input, level) => this.setLegacyInput(input, level));
    this.initMmio(
      new MemoryRegion("hpet", 0x400, {
        read: (offset) => this.read(offset),
        write: (offset, value, size) => this.write(offset, value, size),
        valid: { min: 4, max: 8, aligned: true },
        implemented: { min: 4, max: 8 },
      }),
    );
  }

  protected override onRealize(): void {
    if (this.timerCount < MIN_TIMERS || this.timerCount > MAX_TIMERS)
      throw new DeviceError(`An hpet cannot have ${this.timerCount} timers`, {
        hint: `Set 'timers' to a number from ${MIN_TIMERS} to ${MAX_TIMERS}.`,
      });
    if (realized.size >= MAX_INSTANCES)
      throw new DeviceError(`There can be at most ${MAX_INSTANCES} hpet devices`, {
        hint: "Unrealize or finalize one of the others.",
      });
    if (this.possibleRoutes === 0)
      log("guest-error", "hpet: hpet-intcap is 0, so a guest will find no line for its timers");
    realized.add(this);
    this.onResetHold();
  }

  protected override onUnrealize(): void {
    realized.delete(this);
    for (const timer of this.timers) timer.deadline.delete();
  }

  protected override onResetHold(): void {
    const config = new TimerConfig();
    config.messageCapable = extract(this.flags, MSI_BIT, 1) === 1;
    config.possibleRoutes = this.possibleRoutes;
    for (const timer of this.fitted) timer.reset(config);
    this.config.raw = this.counter = this.offset = 0n;
    this.rtcLevel = false;
    this.pitEnable.raise();
  }

  preSave(): void {
    if (this.config.running) this.counter = this.runningCounter();
  }

  validateMigratedState({ timerCount, timers }: HpetMigration): void {
    if (timerCount !== this.timerCount)
      throw new InvalidError(`the save has ${timerCount} timers, and this device has ${this.timerCount}`, {
        path: "timerCount",
      });
    const misplaced = timers.findIndex((timer, index) => timer.index !== index);
    if (misplaced >= 0)
      throw new InvalidError("this timer has another's index", { path: `timers[${misplaced}].index` });
  }

  postLoad(): void {
    if (!this.savesOffset) this.startCounter();
    this.pitEnable.set(!this.config.legacy);
  }

  /** The timers of the clock that stand for its comparators. */
  get deadlines(): Timer[] {
    return this.fitted.map(({ deadline }) => deadline);
  }

  private get fitted(): readonly HpetTimer[] {
    return this.timers.slice(0, this.timerCount);
  }

  private read(offset: number): u64 {
    const register = offset & ~7;
    const value = isMember(Register, register)
      ? this.readShared(register)
      : this.withTimer(register, (timer, own) => timer.read(own));
    return (value ?? 0n) >> BigInt(8 * (offset & 4));
  }

  private write(offset: number, value: u64, size: AccessSize): void {
    const register = offset & ~7;
    const write = { start: 8 * (offset & 4), length: 8 * size, value };
    if (isMember(Register, register)) this.writeShared(register, write);
    else this.withTimer(register, (timer, own) => timer.write(own, write));
  }

  private withTimer<Result>(
    offset: number,
    access: (timer: HpetTimer, register: TimerRegister) => Result,
  ): Result | undefined {
    const timer = this.fitted[Math.floor((offset - FIRST_TIMER_OFFSET) / TIMER_BLOCK_SIZE)];
    const register = offset % TIMER_BLOCK_SIZE;
    if (timer && isMember(TimerRegister, register)) return access(timer, register);
    log("guest-error", `hpet: access at 0x${offset.toString(16)}, where there is no register`);
    return undefined;
  }

  private readShared(register: Register): u64 {
    switch (register) {
      case Register.Capabilities:
        return Object.assign(new Capabilities(), { lastTimer: this.timerCount - 1 }).raw;
      case Register.Config:
        return this.config.raw;
      case Register.Status:
        return this.status;
      case Register.Counter:
        return this.config.running ? this.runningCounter() : this.counter;
    }
  }

  private writeShared(register: Register, { start, length, value }: Write): void {
    if (register === Register.Config) {
      this.writeConfig(masked(this.config.raw, deposit(this.config.raw, start, length, value), CONFIG_WRITABLE));
    } else if (register === Register.Status) {
      const cleared = this.status & deposit(0n, start, length, value);
      for (const timer of this.fitted) if (extract(cleared, timer.index, 1)) this.interrupt(timer, false);
    } else if (register === Register.Counter) {
      if (this.config.running) log("guest-error", "hpet: the counter is written while it runs");
      this.counter = deposit(this.counter, start, length, value);
    }
  }

  private writeConfig(raw: u64): void {
    const { config } = this;
    const old = Config.fromRaw(config.raw);
    config.raw = raw;
    if (config.running && !old.running) {
      this.startCounter();
      for (const timer of this.fitted) {
        if (timer.config.interruptEnabled && extract(this.status, timer.index, 1)) this.interrupt(timer, true);
        timer.start();
      }
    } else if (old.running && !config.running) {
      this.counter = this.runningCounter();
      for (const timer of this.fitted) timer.stop();
    }
    if (config.legacy === old.legacy) return;
    const [pitLine, rtcLine] = LEGACY_LINES;
    this.lines[pitLine]!.lower();
    this.pitEnable.set(!config.legacy);
    this.lines[rtcLine]!.set(!config.legacy && this.rtcLevel);
  }

  private setLegacyInput(input: number, level: boolean): void {
    if (input === RTC_INPUT) this.rtcLevel = level;
    if (!this.config.legacy) this.lines[LEGACY_LINES[input]!]!.set(level);
  }

  private interrupt({ index, config, message }: HpetTimer, active: boolean): void {
    this.status = deposit(this.status, index, 1, active && config.levelTriggered ? 1n : 0n);
    const isSent = active && config.interruptEnabled && this.config.running;
    const line = this.lines[(this.config.legacy ? LEGACY_LINES[index] : undefined) ?? config.route]!;
    if (config.sendsMessage) {
      if (isSent) this.memory?.write(extract(message, 32, 32), extract(message, 0, 32), 4);
    } else if (isSent && !config.levelTriggered) {
      line.pulse();
    } else {
      line.set(isSent);
    }
  }

  /** Makes the running counter go on from the halted one. */
  private startCounter(): void {
    this.offset = BigInt.asUintN(64, this.counter * TICK_NANOSECONDS - this.clock.now);
  }

  private get counterNanoseconds(): u64 {
    return BigInt.asUintN(64, this.clock.now + this.offset);
  }

  private runningCounter(): u64 {
    return this.counterNanoseconds / TICK_NANOSECONDS;
  }

  /** A match comes on a tick, also where it is asked for between two. */
  private timeAfter(ticks: bigint): bigint {
    const time = this.clock.now - (this.counterNanoseconds % TICK_NANOSECONDS) + ticks * TICK_NANOSECONDS;
    return time < END_OF_TIME ? time : END_OF_TIME;
  }
}
