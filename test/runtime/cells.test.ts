import { BorrowError, BqlCell, bqlLocked, BqlRefCell, Mutex, withBql } from "qderive";
import { expect, test } from "vitest";

const turn = () => new Promise((resolve) => setImmediate(resolve));

test("the big lock nests, ends on a throw, and does not last over an await", async () => {
  expect(withBql(() => [withBql(bqlLocked), bqlLocked()])).toEqual([true, true]);
  expect(() => withBql(() => JSON.parse("{"))).toThrow(SyntaxError);
  expect(await withBql(async () => [await bqlLocked(), bqlLocked()])).toEqual([true, false]);
});

test("a BqlCell moves values in and out, under the lock alone", () => {
  const cell = new BqlCell(1);
  for (const change of [() => cell.set(2), () => cell.replace(2), () => cell.take()])
    expect(change).toThrow(/needs the big lock/);
  expect(withBql(() => [cell.replace(2), cell.take(), cell.get()])).toEqual([1, 2, 0]);
  const boxed = new BqlCell([1]);
  expect(() => boxed.get()).toThrow(/cannot copy an object/);
  expect(withBql(() => [boxed.take(), boxed.get()])).toEqual([[1], undefined]);
});

test("a BqlRefCell has many readers or one writer, and is free again after a throw", () => {
  const cell = new BqlRefCell([1]);
  expect(cell.borrow((a) => cell.borrow((b) => a === b))).toBe(true);
  expect(() => cell.borrowMut(() => {})).toThrow(/needs the big lock/);
  withBql(() => {
    expect(() => cell.borrow(() => cell.replace([2]))).toThrow(BorrowError);
    expect(() => cell.borrowMut(() => cell.borrow(() => {}))).toThrow(BorrowError);
    expect([cell.replace([3]), cell.borrowMut((value) => value.pop())]).toEqual([[1], 3]);
  });
});

test("a device that is entered again is told both places, past other cells and deep calls", () => {
  const [cell, other] = [new BqlRefCell(0), new BqlRefCell(0)];
  const deep = (levels) => (levels > 0 ? deep(levels - 1) : other.borrow(secondEntry));
  function firstEntry() {
    cell.borrowMut(() => deep(50));
  }
  function secondEntry() {
    cell.borrow(() => {});
  }
  const limit = Error.stackTraceLimit;
  expect(() => withBql(firstEntry)).toThrow(
    /^Cannot borrow a BqlRefCell at secondEntry \(.*cells.test.ts:\d+:\d+\): it is borrowed exclusively at firstEntry \(.*cells.test.ts:\d+:\d+\)\.$/,
  );
  expect(Error.stackTraceLimit).toBe(limit);
});

test("a borrow across an await fails at once, and holds the cell until it has ended", async () => {
  const cell = new BqlRefCell(0);
  function holder() {
    cell.borrowMut(turn);
  }
  function intruder() {
    cell.borrow(() => {});
  }
  expect(() => withBql(holder)).toThrow(/borrowed across an await at holder \(/);
  expect(intruder).toThrow(/at intruder \(.*exclusively at holder \(.*across an await/);
  await turn();
  expect(cell.borrow((value) => value)).toBe(0);
});

test("a Mutex serves in order, outlasts a failure, and its guard ends with the lock", async () => {
  const mutex = new Mutex("");
  let kept;
  const append = (text) =>
    mutex.lock(async (guard) => {
      const before = (kept = guard).value;
      await turn();
      guard.value = before + text;
      if (text === "b") throw new Error("b");
    });
  const outcomes = await Promise.allSettled([..."abc"].map(append));
  expect(outcomes.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "fulfilled"]);
  expect([mutex.locked, await mutex.lock(({ value }) => value)]).toEqual([false, "abc"]);
  expect(() => kept.value).toThrow(BorrowError);
});
