// The registers of the HPET and their bits, after Intel's IA-PC HPET specification, revision 1.0a.

import { Bitfield, bits, derive, repr, u64, type u16, type u32, type u8 } from "qderive";

/** The length of one tick of the main counter. */
export const TICK_NANOSECONDS = 10n;

/**
 * Offsets of the registers that all timers share. Each register is 64 bits wide.
 * @derive(TryInto) @repr(u16)
 */
export enum Register {
  Capabilities = 0x00,
  Config = 0x10,
  Status = 0x20,
  Counter = 0xf0,
}

/**
 * Offsets within the block of one timer.
 * @derive(TryInto) @repr(u8)
 */
export enum TimerRegister {
  Config = 0x00,
  Comparator = 0x08,
  Message = 0x10,
}

export const FIRST_TIMER_OFFSET = 0x100;
export const TIMER_BLOCK_SIZE = 0x20;

@derive(Bitfield)
@repr(u64)
export class Capabilities {
  @bits(8) revision: u8 = 1;
  @bits(5) lastTimer: u8 = 0;
  wideCounter = true;
  @bits(1, { reserved: true }) _reserved = 0;
  legacyCapable = true;
  @bits(16) vendor: u16 = 0x8086;
  @bits(32) tickFemtoseconds: u32 = 10_000_000;
}

@derive(Bitfield)
@repr(u64)
export class Config {
  /** The counter runs, and timers may interrupt. */
  running = false;
  /** Timers 0 and 1 take the lines of the PIT and the RTC. */
  legacy = false;
  @bits(62, { reserved: true }) _reserved = 0;
}

/** The bits of `Config` that a guest can change. */
export const CONFIG_WRITABLE = 0b11n;

@derive(Bitfield)
@repr(u64)
export class TimerConfig {
  @bits(1, { reserved: true }) _low = 0;
  /** The line stays high until the guest clears the status bit. Otherwise it pulses. */
  levelTriggered = false;
  interruptEnabled = false;
  periodic = false;
  readonly periodicCapable: boolean = true;
  readonly wideCapable: boolean = true;
  /** The next write to a periodic timer's comparator sets that too, and not the period alone. */
  setsComparator = false;
  @bits(1, { reserved: true }) _middle = 0;
  /** It compares 32 bits, not 64. */
  narrow = false;
  @bits(5) route: u8 = 0;
  /** It interrupts by a write to memory, and not by a line. */
  sendsMessage = false;
  messageCapable = false;
  @bits(16, { reserved: true }) _high = 0;
  /** The lines that it can be routed to, a bit for each. */
  @bits(32) possibleRoutes: u32 = 0;
}

/** The bits of `TimerConfig` that a guest can change. */
export const TIMER_CONFIG_WRITABLE = 0x7f4en;

/** The part of a register that one write covers. */
export interface Write {
  readonly start: number;
  readonly length: number;
  readonly value: bigint;
}

/** `old`, with those bits of `changed` that are in `writable`. */
export function masked(old: bigint, changed: bigint, writable: bigint): bigint {
  return (old & ~writable) | (changed & writable);
}
