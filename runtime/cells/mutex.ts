import { BorrowError } from "./borrow-error.js";

/** The contents of a locked `Mutex`. It is of no use once the lock has ended. */
export interface MutexGuard<Value> {
  value: Value;
}

/** A value that one asynchronous task has at a time. It needs no big lock, and may be held across `await`. */
export class Mutex<Value> {
  #value: Value;
  #locked = false;
  readonly #waiting: (() => void)[] = [];

  constructor(value: Value) {
    this.#value = value;
  }

  get locked(): boolean {
    return this.#locked;
  }

  /** Waits for its turn, in the order of the calls, and holds the lock until `use` has settled. It is not re-entrant. */
  async lock<Result>(use: (guard: MutexGuard<Value>) => Result | PromiseLike<Result>): Promise<Result> {
    if (this.#locked) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    this.#locked = true;
    let isHeld = true;
    const mutex = (): this => {
      if (!isHeld) throw new BorrowError("A Mutex's guard is used after its lock has ended.");
      return this;
    };
    try {
      return await use({
        get value() {
          return mutex().#value;
        },
        set value(value) {
          mutex().#value = value;
        },
      });
    } finally {
      isHeld = false;
      // The lock passes straight to the next in line, so that no newcomer gets between them.
      const next = this.#waiting.shift();
      this.#locked = next !== undefined;
      next?.();
    }
  }

  /** For save states, in which it stands as its contents. */
  toSavedValue(): Value {
    if (this.#locked) throw new BorrowError("the Mutex is locked");
    return this.#value;
  }

  loadSavedValue(value: Value): void {
    this.#value = value;
  }

  static fromSavedValue<Value>(value: Value): Mutex<Value> {
    return new Mutex(value);
  }
}
