import { withBql } from "../cells/bql.js";
import type { VMStateDescription } from "../state/description.js";
import { flatStateOf } from "../state/formats/snapshot/flat.js";
import { restoreSnapshot, takeSnapshot } from "../state/formats/snapshot/snapshot.js";
import { uint64 } from "../state/wire/numbers.js";
import { QomObject, registerType, type TypeInfo } from "../qom/object.js";

/** One second, in the unit of a clock's period. */
const SECOND = 1_000_000_000n << 32n;

/** The saved state of a `Clock`. */
export interface ClockMigration {
  period: bigint;
}

/** A clock signal. It carries its period, not its ticks. */
export class Clock extends QomObject {
  static override readonly typeInfo: TypeInfo = registerType(Clock, { name: "clock" });
  static readonly vmstate: VMStateDescription = flatStateOf(Clock, {
    name: "clock",
    constructible: true,
    fields: [
      { name: "period", type: uint64, get: (clock) => clock.#period, set: (clock, period) => (clock.#period = period) },
    ],
  });

  #period = 0n;
  #source: Clock | undefined;
  readonly #followers = new Set<Clock>();
  readonly #onChange: (() => void) | undefined;

  /** `onChange` is called after the period changes. A load does not call it. */
  constructor(onChange?: () => void) {
    super();
    this.#onChange = onChange;
  }

  /** In units of 2^-32 nanoseconds, as in QEMU. 0 is a clock that does not run. */
  get period(): bigint {
    return this.#period;
  }

  set period(period: bigint) {
    if (BigInt.asUintN(64, period) !== period)
      throw new RangeError(`A clock's period has to fit a u64, and ${period} does not.`);
    if (period === this.#period) return;
    this.#period = period;
    if (this.#onChange) withBql(this.#onChange);
    for (const follower of this.#followers) follower.period = period;
  }

  /** The frequency, in whole hertz. */
  get hz(): number {
    return this.#period === 0n ? 0 : Number(SECOND / this.#period);
  }

  set hz(hz: number) {
    this.period = hz === 0 ? 0n : SECOND / BigInt(hz);
  }

  /** Makes this clock follow `source` from now on, in place of any earlier one. */
  connect(source: Clock): void {
    if (this.#source) this.#source.#followers.delete(this);
    this.#source = source;
    source.#followers.add(this);
    this.period = source.period;
  }

  /** A copy of the state. */
  toMigrationState(): ClockMigration {
    return takeSnapshot(this);
  }

  /** Copies the state into `target`. */
  snapshotMigrationState(target: ClockMigration): void {
    takeSnapshot(this, target);
  }

  /** Restores the state. */
  restoreMigratedState(source: ClockMigration, versionId?: number): void {
    restoreSnapshot(this, source, versionId);
  }
}
