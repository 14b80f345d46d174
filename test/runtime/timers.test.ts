import fc from "fast-check";
import { bqlLocked, derive, migrationState, ToMigrationState } from "qderive";
import { Timer, VirtualClock } from "qderive/hw";
import { expect, test } from "vitest";
import { FORMS } from "../support/forms.js";

test("timers fire in deadline order, at their deadlines, also when callbacks arm them again", () => {
  const steps = fc.array(fc.array(fc.bigInt(0n, 20n), { minLength: 1, maxLength: 4 }), { maxLength: 6 });
  fc.assert(
    fc.property(steps, (plans) => {
      const start = 2n ** 62n + 1n;
      const clock = new VirtualClock(start);
      const fired = [];
      for (const [first, ...rest] of plans) {
        const timer = new Timer(clock, () => {
          fired.push(clock.now - start);
          if (rest.length > 0) timer.modify(clock.now + rest.shift());
        });
        timer.modify(start + first);
      }
      for (let step = 0; step < 12; step++) clock.advance(7n);
      const sums = plans.flatMap((plan) => plan.map((_, index) => plan.slice(0, index + 1).reduce((a, b) => a + b)));
      expect([fired, clock.now - start]).toEqual([sums.sort((a, b) => Number(a - b)), 84n]);
    }),
    { seed: 1 },
  );
});

test("equal deadlines fire as they were set, under the lock, and one may delete another", () => {
  const [clock, fired] = [new VirtualClock(), []];
  const [a, b, c] = ["a", "b", "c"].map(
    (name) => new Timer(clock, () => (fired.push([name, bqlLocked()]), c.delete())),
  );
  for (const timer of [a, b, c, a]) timer.modify(5n);
  expect([a.pending, a.expiry, clock.nextDeadline]).toEqual([true, 5n, 5n]);
  clock.advanceTo(5n);
  expect([fired.join(" "), a.pending, a.expiry]).toEqual(["b,true a,true", false, undefined]);
});

test("a deadline in the past fires on the next step, and time never goes back", () => {
  const clock = new VirtualClock(10n);
  let at;
  new Timer(clock, () => (at = clock.now)).modify(-3n);
  clock.advance(0n);
  expect(at).toBe(10n);
  expect(() => clock.advanceTo(9n)).toThrow(RangeError);
  expect(() => clock.advance(2n ** 63n - 10n)).toThrow(RangeError);
  expect(() => clock.advance(1)).toThrow(/is a bigint of nanoseconds/);
});

test("a callback that fails leaves the clock at its deadline, with later timers armed", () => {
  const clock = new VirtualClock();
  new Timer(clock, () => clock.advance(1n)).modify(1n);
  new Timer(clock, () => {}).modify(2n);
  expect(() => clock.advance(5n)).toThrow(/cannot be advanced from the callback/);
  expect([clock.now, clock.nextDeadline]).toEqual([1n, 2n]);
});

@derive(ToMigrationState)
class Board {
  readonly clock = new VirtualClock();
  @migrationState({ omit: true }) readonly fired: string[] = [];
  readonly first = new Timer(this.clock, () => this.fired.push("first"));
  readonly second = new Timer(this.clock, () => this.fired.push("second"));
  readonly later: Timer[] = [];
}

test.each(Object.keys(FORMS))("the load of a %s disarms a timer that it drops", (form) => {
  const [save, restore] = FORMS[form];
  const board = new Board();
  const saved = save(board);
  board.later.push(new Timer(board.clock, () => board.fired.push("later")));
  board.later[0].modify(5n);
  restore(board, saved);
  board.clock.advance(9n);
  expect(board.fired).toEqual([]);
});

test.each(["file", "snapshot"])("a %s keeps the order of equal deadlines", (form) => {
  const [save, restore] = FORMS[form];
  const [saved, live] = [new Board(), new Board()];
  saved.second.modify(5n);
  saved.first.modify(5n);
  restore(live, save(saved));
  live.clock.advance(9n);
  expect(live.fired).toEqual(["second", "first"]);
});
