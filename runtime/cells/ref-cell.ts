import { BorrowError, callersOf, needBql } from "./borrow-error.js";

/** A borrow whose callback gave a promise that has not settled. */
interface Overdue {
  readonly place: string;
}

/** The cell of each borrow that is on the call stack, the outermost first. */
const active: object[] = [];
const UNKNOWN = "an unknown place";

/** A value that is lent for the length of a callback: to any number of readers, or to one writer under the big lock. */
export class BqlRefCell<Value> {
  #value: Value;
  /** The number of shared borrows, or -1 for an exclusive one. */
  #borrows = 0;
  #overdue: Overdue[] = [];

  constructor(value: Value) {
    this.#value = value;
  }

  /** Lends the value for reading. `read` must neither keep it nor be asynchronous. */
  borrow<Result>(read: (value: Readonly<Value>) => Result): Result {
    return this.holdBqlBorrow(read, false);
  }

  /** Lends the value for writing. `write` must neither keep it nor be asynchronous. */
  borrowMut<Result>(write: (value: Value) => Result): Result {
    return this.holdBqlBorrow(write, true);
  }

  /** Puts `value` in, and gives what was there. It counts as an exclusive borrow. */
  replace(value: Value): Value {
    const old = this.#value;
    this.holdBqlBorrow(() => void (this.#value = value), true);
    return old;
  }

  /** For save states, in which it stands as its contents. A save is a reader and a load is a writer. */
  toSavedValue(forLoad = false): Value {
    if (this.#borrows < 0 || (forLoad && this.#borrows > 0)) throw new BorrowError(this.#whoHolds(0));
    return this.#value;
  }

  loadSavedValue(value: Value): void {
    this.#value = value;
  }

  static fromSavedValue<Value>(value: Value): BqlRefCell<Value> {
    return new BqlRefCell(value);
  }

  /** Errors find the borrowers by this name in the stack. It is no `#private` method, which a minifier would rename. */
  private holdBqlBorrow<Result>(use: (value: Value) => Result, exclusive: boolean): Result {
    if (exclusive ? this.#borrows !== 0 : this.#borrows < 0) {
      const here = callersOf("holdBqlBorrow")[0] ?? UNKNOWN;
      throw new BorrowError(
        `Cannot borrow a BqlRefCell${exclusive ? " exclusively" : ""} at ${here}: ${this.#whoHolds(1)}.`,
      );
    }
    if (exclusive) needBql("An exclusive borrow of a BqlRefCell");
    const step = exclusive ? -1 : 1;
    let result: Result;
    this.#borrows += step;
    active.push(this);
    try {
      result = use(this.#value);
    } finally {
      active.pop();
      this.#borrows -= step;
    }
    return typeof (result as PromiseLike<unknown> | null)?.then === "function"
      ? this.#refuseAwait(result as PromiseLike<unknown>, step)
      : result;
  }

  /** The callback still has the value, so the cell stays borrowed until it is done. */
  #refuseAwait(promise: PromiseLike<unknown>, step: number): never {
    const overdue = { place: callersOf("holdBqlBorrow")[0] ?? UNKNOWN };
    const release = (): void => {
      this.#borrows -= step;
      this.#overdue = this.#overdue.filter((each) => each !== overdue);
    };
    this.#borrows += step;
    this.#overdue.push(overdue);
    promise.then(release, release);
    throw new BorrowError(
      `A BqlRefCell is borrowed across an await at ${overdue.place}. End the borrow before the await, or use a Mutex.`,
    );
  }

  /** `attempts` is the number of calls at the top of the stack that have not been granted. */
  #whoHolds(attempts: number): string {
    const index = active.lastIndexOf(this);
    const place =
      index < 0
        ? `${this.#overdue[0]?.place}, across an await`
        : (callersOf("holdBqlBorrow")[attempts + active.length - 1 - index] ?? UNKNOWN);
    return `it is borrowed${this.#borrows < 0 ? " exclusively" : ""} at ${place}`;
  }
}
