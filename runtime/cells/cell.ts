import { needBql } from "./borrow-error.js";

type Primitive = string | number | bigint | boolean | symbol | null | undefined;

const EMPTY: Readonly<Record<string, Primitive>> = { number: 0, bigint: 0n, boolean: false, string: "" };

/** A value that is copied or moved in and out, and never lent. Only code under the big lock can change it. */
export class BqlCell<Value> {
  #value: Value;

  constructor(value: Value) {
    this.#value = value;
  }

  /** A copy of the value, which has to be a primitive: an object would be a reference to the inside. */
  get(this: { toSavedValue(): Primitive }): Value;
  get(): Value {
    if (Object(this.#value) === this.#value)
      throw new TypeError("BqlCell.get cannot copy an object. Use take or replace, or a BqlRefCell.");
    return this.#value;
  }

  set(value: Value): void {
    needBql("BqlCell.set");
    this.#value = value;
  }

  /** Puts `value` in, and gives what was there. */
  replace(value: Value): Value {
    needBql("BqlCell.replace");
    const old = this.#value;
    this.#value = value;
    return old;
  }

  /** Gives the value, and leaves `0`, `0n`, `false` or `""`. Where the type allows it, any other value leaves `undefined`. */
  take(
    this: { toSavedValue(): number | bigint | boolean | string } | { loadSavedValue: (value: undefined) => void },
  ): Value;
  take(): Value {
    needBql("BqlCell.take");
    return this.replace(EMPTY[typeof this.#value] as Value);
  }

  /** For save states, in which it stands as its contents. */
  toSavedValue(): Value {
    return this.#value;
  }

  loadSavedValue(value: Value): void {
    this.#value = value;
  }

  static fromSavedValue<Value>(value: Value): BqlCell<Value> {
    return new BqlCell(value);
  }
}
