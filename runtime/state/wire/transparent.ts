import { mismatch, refuse } from "../invalid-error.js";
import type { Data } from "../../values/data.js";
import type { Maker, TransparentOptions, WireType } from "../wire-type.js";
import { wireType } from "./define.js";

/**
 * An object that is saved as one value, with no name or version of its own. Where its class also has
 * `static fromSavedValue(value)`, a load can make one that the live state lacks.
 */
export interface SavedAs<Value> {
  /** The value. A load asks for it too, with `forLoad`, before it writes anything. It may throw to refuse. */
  toSavedValue(forLoad?: boolean): Value;
  /** Takes the loaded value. It must not throw. */
  loadSavedValue(value: Value): void;
}

/** The keys of two more methods that an object which is saved as one value may have. */
export const RANK = /* @__PURE__ */ Symbol.for("qderive.rank");
export const DROP = /* @__PURE__ */ Symbol.for("qderive.drop");

/** One that is a part of something larger, as a timer is of its clock's queue. */
export interface Ranked {
  /** Those of a lower rank take their values first. */
  [RANK](): number;
  /** A load has taken it out of the state. */
  [DROP](): void;
}

/** Whether the program has made one. Until then, no load has to look for those that it drops. */
export const ranked = { exist: false };

export function isHolder(value: unknown): value is SavedAs<unknown> {
  return typeof (value as Partial<SavedAs<unknown>> | null)?.toSavedValue === "function";
}

export function holderOf(value: unknown): SavedAs<unknown> {
  return isHolder(value) ? value : mismatch("an object that has toSavedValue", value);
}

/** An object that is saved as the value that it holds: a bitfield, a wrapper, a cell or a timer. */
export function transparent<Owner, Key>(inner: WireType, options: TransparentOptions<Owner, Key> = {}): WireType {
  const makerOf = (live: unknown): Maker | undefined => (isHolder(live) ? live.constructor : options.class?.());

  return wireType({
    layout: inner.layout,
    form: { kind: "holder", inner, options },
    encode: (output, value) => inner.encode(output, holderOf(value).toSavedValue()),
    read: (input, live) => inner.read(input, isHolder(live) ? live.toSavedValue(true) : undefined),
    preview: (live, source) =>
      makerOf(live)?.fromSavedValue?.(source as never) ??
      refuse(`\`when\` cannot read a ${(live as Data | null)?.constructor?.name} during a load`),
  });
}
