import { derive, migrationState, ToMigrationState, vmstate, type u64, type u8 } from "qderive";
import { deposit, Timer, type VirtualClock } from "qderive/hw";
import { masked, TIMER_CONFIG_WRITABLE, TimerConfig, TimerRegister, type Write } from "./bits.js";

const WRAP = 1n << 32n;

/** What a timer needs of the HPET that it is part of. */
export interface TimerHost {
  readonly clock: VirtualClock;
  running(): boolean;
  counter(): u64;
  /** The time at which the counter will have moved on by `ticks`. */
  timeAfter(ticks: bigint): bigint;
  isPending(timer: HpetTimer): boolean;
  /** Starts or ends the timer's interrupt. */
  interrupt(timer: HpetTimer, active: boolean): void;
}

/** One comparator. Its fields are saved in the order and the widths in which they stand here, which are QEMU's. */
@derive(ToMigrationState)
@vmstate({ name: "hpet_timer" })
export class HpetTimer {
  readonly index: u8;
  readonly config = new TimerConfig();
  comparator: u64 = 0n;
  /** Where a message goes, in the upper half, and its value in the lower. */
  message: u64 = 0n;
  period: u64 = 0n;
  /** A narrow one-shot timer also interrupts when the counter wraps, and that is what it is armed for. */
  awaitsWrap = false;
  readonly deadline: Timer;

  @migrationState({ omit: true }) private readonly host: TimerHost;

  constructor(host: TimerHost, index: u8) {
    this.host = host;
    this.index = index;
    this.deadline = new Timer(host.clock, () => this.expire());
  }

  read(register: TimerRegister): u64 {
    switch (register) {
      case TimerRegister.Config:
        return this.config.raw;
      case TimerRegister.Comparator:
        return this.comparator;
      case TimerRegister.Message:
        return this.message;
    }
  }

  write(register: TimerRegister, write: Write): void {
    if (register === TimerRegister.Config) this.writeConfig(write);
    else if (register === TimerRegister.Comparator) this.writeComparator(write);
    else this.message = deposit(this.message, write.start, write.length, write.value);
  }

  /** Arms it for the next match of the running counter. A wide comparator that has passed matches at once. */
  start(): void {
    const counter = this.host.counter();
    const toMatch = this.config.narrow
      ? this.cut(this.comparator - counter)
      : BigInt.asIntN(64, this.comparator - counter);
    const toWrap = WRAP - (counter % WRAP);
    this.awaitsWrap = this.config.narrow && !this.config.periodic && toMatch > toWrap;
    this.armAfter(this.awaitsWrap ? toWrap : toMatch);
  }

  stop(): void {
    this.deadline.delete();
    if (this.host.isPending(this)) this.host.interrupt(this, true);
  }

  /** The message and a pending interrupt outlast a reset. */
  reset(config: TimerConfig): void {
    this.stop();
    this.config.raw = config.raw;
    this.comparator = BigInt.asUintN(64, -1n);
    this.period = 0n;
    this.awaitsWrap = false;
  }

  private writeConfig({ start, length, value }: Write): void {
    const { config, host } = this;
    const next = TimerConfig.fromRaw(
      masked(config.raw, deposit(config.raw, start, length, value), TIMER_CONFIG_WRITABLE),
    );
    // The line to lower is that of the old route.
    if (config.levelTriggered && !next.levelTriggered) host.interrupt(this, false);
    const isUnmasked = next.interruptEnabled && !config.interruptEnabled;
    config.raw = next.raw;
    if (isUnmasked && host.isPending(this)) host.interrupt(this, true);
    this.comparator = this.cut(this.comparator);
    this.period = this.cut(this.period);
    if (host.running()) this.start();
  }

  private writeComparator({ start, length, value }: Write): void {
    const { config } = this;
    if (config.narrow && start > 0) return;
    if (!config.periodic || config.setsComparator)
      this.comparator = this.cut(deposit(this.comparator, start, length, value));
    if (config.periodic) this.period = this.cut(deposit(this.period, start, length, value));
    config.setsComparator = false;
    if (this.host.running()) this.start();
  }

  private expire(): void {
    const { config, period } = this;
    const counter = this.host.counter();
    if (config.periodic && period !== 0n) {
      // Periods that lie in the past are skipped, so that they make one interrupt between them.
      const late = BigInt.asIntN(config.narrow ? 32 : 64, counter - this.comparator);
      if (late >= 0n) this.comparator = this.cut(this.comparator + (late / period + 1n) * period);
      this.armAfter(this.cut(this.comparator - counter - 1n) + 1n);
    } else if (this.awaitsWrap) {
      this.awaitsWrap = false;
      this.armAfter(this.cut(this.comparator - counter));
    }
    this.host.interrupt(this, true);
  }

  private armAfter(ticks: bigint): void {
    this.deadline.modify(this.host.timeAfter(ticks));
  }

  /** As many low bits as it compares. */
  private cut(value: bigint): u64 {
    return BigInt.asUintN(this.config.narrow ? 32 : 64, value);
  }
}
