import { withBql } from "../../cells/bql.js";
import { mismatch, refuse } from "../invalid-error.js";
import type { Loader } from "../engine/commit.js";
import { sameData, type Data } from "../../values/data.js";
import type { Walk } from "../walk.js";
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

/** Walks the contents in the place of their holder, so that a path has no step for it. */
function inPlace<Result>(walk: Walk, visit: (key: NonNullable<Walk["place"]>["key"]) => Result): Result {
  const place = walk.place!;
  walk.leave();
  const result = visit(place.key);
  walk.place = place;
  return result;
}

/** An object that is saved as the value that it holds: a bitfield, a wrapper, a cell or a timer. */
export function transparent<Owner, Key>(inner: WireType, options: TransparentOptions<Owner, Key> = {}): WireType {
  const makerOf = (live: unknown): Maker | undefined => (isHolder(live) ? live.constructor : options.class?.());

  function restoreInto(loader: Loader, holder: SavedAs<unknown>, source: unknown): unknown {
    const held = holder.toSavedValue(true);
    const value = inPlace(loader, (key) => loader.restore(key, inner, held, source));
    loader.writes.push(() => withBql(() => holder.loadSavedValue(value)));
    return holder;
  }

  return wireType({
    layout: inner.layout,
    form: { kind: "holder", inner, options },
    encode: (output, value) => inner.encode(output, holderOf(value).toSavedValue()),
    read: (input, live) => inner.read(input, isHolder(live) ? live.toSavedValue(true) : undefined),
    snapshot(saver, value, reuse) {
      const held = holderOf(value).toSavedValue();
      return inPlace(saver, (key) => saver.snapshot(key, inner, held, reuse));
    },
    restore(loader, live, source) {
      // Two places that share a live holder must not write two states into it.
      const claim = loader.claims?.get(live as object);
      if (claim && sameData(claim(), source)) return live;
      if (!claim && isHolder(live)) {
        (loader.claims ??= new Map()).set(live, () => source);
        return restoreInto(loader, live, source);
      }
      const step = loader.place?.key;
      const made = options.factory?.(
        loader.owner as Owner,
        (typeof step === "object" ? step[0] : step) as Key,
        undefined,
      );
      if (made) return restoreInto(loader, holderOf(made), source);
      const maker = makerOf(live);
      if (!maker?.fromSavedValue)
        refuse(
          "the save has an object here that the live state lacks, and none can be made: give the field a `factory`",
        );
      let value: unknown;
      loader.whole(() => (value = inPlace(loader, (key) => loader.restore(key, inner, undefined, source))));
      return maker.fromSavedValue(value as never);
    },
    preview: (live, source) =>
      makerOf(live)?.fromSavedValue?.(source as never) ??
      refuse(`\`when\` cannot read a ${(live as Data | null)?.constructor?.name} during a load`),
  });
}
