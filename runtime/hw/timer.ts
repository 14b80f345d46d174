import { bqlLocked, withBql } from "../cells/bql.js";
import { DROP, RANK, ranked } from "../state/wire/transparent.js";

const LAST_NANOSECOND = 0x7fff_ffff_ffff_ffffn;

/** The armed timers of each clock, in the order in which they will fire. */
const queues = /* @__PURE__ */ new WeakMap<VirtualClock, Armed[]>();

interface Armed {
  readonly timer: Timer;
  readonly deadline: bigint;
  readonly callback: () => void;
}

function checkTime(what: string, time: bigint, least: bigint): void {
  if (typeof time !== "bigint") throw new TypeError(`${what} is a bigint of nanoseconds, not a ${typeof time}.`);
  if (time < least || time > LAST_NANOSECOND)
    throw new RangeError(`${what} has to be from ${least} to 2^63 - 1, not ${time}.`);
}

/** @internal What moves a clock along with real time. */
export interface ClockDriver {
  time(): bigint;
  /** A timer has been armed. */
  onArmed(): void;
}

const drivers = /* @__PURE__ */ new WeakMap<Armed[], ClockDriver>();

/** The time of a machine, in nanoseconds. It moves only when it is told to. */
export class VirtualClock {
  #now = 0n;
  #running = false;

  constructor(now = 0n) {
    checkTime("The time", now, 0n);
    this.#now = now;
    queues.set(this, []);
  }

  /** In a timer's callback, it is that timer's deadline. */
  get now(): bigint {
    // Time stands still during a dispatch. A promise's callback runs outside any.
    const time = bqlLocked() ? undefined : drivers.get(queues.get(this)!)?.time();
    if (time !== undefined && time > this.#now) this.#now = time;
    return this.#now;
  }

  /** @internal */
  drive(driver: ClockDriver | undefined): void {
    if (driver) drivers.set(queues.get(this)!, driver);
    else drivers.delete(queues.get(this)!);
  }

  /** The armed timers, in the order in which they will fire. */
  get pending(): Timer[] {
    return queues.get(this)!.map(({ timer }) => timer);
  }

  /** The earliest deadline, which is how far a machine can run before a timer is due. */
  get nextDeadline(): bigint | undefined {
    return queues.get(this)![0]?.deadline;
  }

  /** Moves on by `nanoseconds`, as `advanceTo` does. */
  advance(nanoseconds: bigint): void {
    checkTime("A step", nanoseconds, 0n);
    this.advanceTo(this.#now + nanoseconds);
  }

  /**
   * Moves on to `time`, and fires each timer that is due by then, under the big lock. Equal deadlines fire in the order in
   * which they were set. If a callback throws, the clock stays at its deadline.
   */
  advanceTo(time: bigint): void {
    checkTime("The new time", time, this.#now);
    if (this.#running) throw new Error("A clock cannot be advanced from the callback of one of its timers.");
    const queue = queues.get(this)!;
    this.#running = true;
    try {
      while (queue[0] && queue[0].deadline <= time) {
        const { deadline, callback } = queue.shift()!;
        if (deadline > this.#now) this.#now = deadline;
        withBql(callback);
      }
      this.#now = time;
    } finally {
      this.#running = false;
    }
  }

  /** For save states, in which it stands as its time, an `i64`. */
  toSavedValue(): bigint {
    return this.#now;
  }

  loadSavedValue(now: bigint): void {
    this.#now = now;
  }
}

/** The clock of devices that are given no other. */
export const virtualClock: VirtualClock = /* @__PURE__ */ new VirtualClock();

/** A callback at a time of a virtual clock. It fires once each time that it is armed. */
export class Timer {
  readonly #queue: Armed[];
  readonly #callback: () => void;

  constructor(clock: VirtualClock, callback: () => void) {
    this.#queue = queues.get(clock)!;
    this.#callback = callback;
    ranked.exist = true;
  }

  /** Whether it is armed. */
  get pending(): boolean {
    return this.expiry !== undefined;
  }

  /** Its deadline, if it is armed. */
  get expiry(): bigint | undefined {
    return this.#queue.find(({ timer }) => timer === this)?.deadline;
  }

  /** Arms it, in place of any earlier deadline. One that has passed fires when the clock is next advanced, even by 0. */
  modify(deadline: bigint): void {
    const due = typeof deadline === "bigint" && deadline < 0n ? 0n : deadline;
    checkTime("A deadline", due, 0n);
    this.delete();
    const index = this.#queue.findLastIndex((each) => each.deadline <= due) + 1;
    this.#queue.splice(index, 0, { timer: this, deadline: due, callback: this.#callback });
    drivers.get(this.#queue)?.onArmed();
  }

  /** Disarms it. */
  delete(): void {
    const index = this.#queue.findIndex(({ timer }) => timer === this);
    if (index >= 0) this.#queue.splice(index, 1);
  }

  /** For save states, in which it stands as its deadline or -1, an `i64`. */
  toSavedValue(): bigint {
    return this.expiry ?? -1n;
  }

  loadSavedValue(deadline: bigint): void {
    if (deadline === -1n) this.delete();
    else this.modify(deadline);
  }

  /** @internal How many timers of the same deadline fire before it. */
  [RANK](): number {
    const index = this.#queue.findIndex(({ timer }) => timer === this);
    return index < 0 ? 0 : index - this.#queue.findIndex(({ deadline }) => deadline === this.#queue[index]!.deadline);
  }

  /** @internal */
  [DROP](): void {
    this.delete();
  }
}
