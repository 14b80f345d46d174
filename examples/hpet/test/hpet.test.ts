// What the portable traces cannot show: where QEMU 10.1 differs from 7.2, and what its board does not use.
import { readFileSync } from "node:fs";
import { decodePayload, deviceFromString, encodePayload } from "qderive";
import { AddressSpace, MemoryRegion, VirtualClock } from "qderive/hw";
import { describe, expect, onTestFinished, test } from "vitest";
import { Hpet } from "../src/hpet.js";

const [CONFIG, STATUS, COUNTER, TIMER, COMPARATOR, MESSAGE] = [0x10, 0x20, 0xf0, 0x100, 0x108, 0x110];
const [LEVEL, ENABLE, PERIODIC, SET, NARROW, LINE_5, MSI] = [2, 4, 8, 0x40, 0x100, 5 << 9, 0x4000];

function board(properties = {}) {
  const clock = new VirtualClock();
  const hpet = new Hpet(clock);
  onTestFinished(() => hpet.finalize());
  for (const [name, value] of Object.entries(properties)) hpet.setProperty(name, value);
  const [levels, rises] = [Array(33).fill(false), []];
  for (const line of levels.keys()) {
    hpet.connectIrq(line, (level) => {
      if (level && !levels[line] && line < 32) rises.push(Number(clock.now));
      levels[line] = level;
    });
  }
  hpet.realize();
  const read = (offset, size = 8) => hpet.mmio().read(offset, size);
  const write = (offset, value, size = 8) => hpet.mmio().write(offset, BigInt(value), size);
  const run = (nanoseconds) => clock.advance(BigInt(nanoseconds));
  function start(config, comparator, counter = 0) {
    write(COUNTER, counter);
    write(TIMER, LINE_5 | config);
    write(COMPARATOR, comparator);
    write(CONFIG, 1);
  }
  return { hpet, levels, rises, read, write, run, start };
}

test.each([0, NARROW])("a periodic timer fires once a period (mode %d), also across a wrap", (mode) => {
  const { rises, read, write, run, start } = board();
  start(ENABLE | PERIODIC | SET | mode, 2 ** 32 - 100, 2 ** 32 - 150);
  write(COMPARATOR, 70);
  run(2000);
  expect([rises, read(COMPARATOR)]).toEqual([[500, 1200, 1900], mode ? 110n : 2n ** 32n + 110n]);
});

test("periods in the past make one interrupt, and a huge period makes no more", () => {
  const { rises, write, run, start } = board();
  start(ENABLE | PERIODIC | SET, 100, 1050);
  run(600);
  write(COMPARATOR, 2n ** 64n - 1n);
  run(1e9);
  expect(rises).toEqual([0, 500, 1500]);
});

describe("a level interrupt", () => {
  function pending(config = ENABLE) {
    const parts = board();
    parts.start(LEVEL | config, 10);
    parts.run(200);
    // Out of the way, so that arming it again does not fire it again.
    parts.write(COMPARATOR, 1e6);
    return { ...parts, state: () => [parts.read(STATUS), parts.levels[5]] };
  }

  test("sets its status while masked, and raises the line when switched on", () => {
    const { state, write } = pending(0);
    expect(state()).toEqual([1n, false]);
    write(TIMER, LINE_5 | LEVEL | ENABLE);
    expect(state()).toEqual([1n, true]);
  });

  test.each([
    ["masking it", TIMER, LINE_5 | LEVEL, [1n, true]],
    ["halting", CONFIG, 0, [1n, false]],
    ["making it an edge", TIMER, LINE_5 | ENABLE, [0n, false]],
    ["clearing it", STATUS, 1, [0n, false]],
  ])("after %s", (_, offset, value, expected) => {
    const { state, write } = pending();
    write(offset, value);
    expect(state()).toEqual(expected);
  });

  test("outlasts a reset, which clears the rest", () => {
    const { hpet, state, read } = pending();
    hpet.reset();
    expect([...state(), read(CONFIG), read(COUNTER), read(TIMER)]).toEqual([1n, true, 0n, 0n, 0x30n]);
  });
});

describe("in 32-bit mode", () => {
  test("a comparator that has passed waits for the wrap, which interrupts too", () => {
    const { rises, run, start } = board();
    start(ENABLE | NARROW, 100, 2 ** 32 - 256);
    run(1e6);
    expect(rises).toEqual([2560, 3560]);
  });

  test("the upper half is ignored, and a period keeps bit 31", () => {
    const { hpet, read, write } = board();
    write(TIMER, NARROW | PERIODIC | SET);
    write(COMPARATOR, 0x80000100, 4);
    write(COMPARATOR + 4, 7, 4);
    expect([read(COMPARATOR), hpet.toMigrationState().timers[0].period]).toEqual([0x80000100n, 0x80000100n]);
  });
});

test("a deadline is on the tick, every timer is armed, and set-value covers all of a wide write", () => {
  const { hpet, read, write, run, start } = board();
  start(PERIODIC | SET, 0x200000100);
  expect([read(COMPARATOR), hpet.deadlines.map(({ pending }) => pending)]).toEqual([0x200000100n, [true, true, true]]);
  run(13);
  write(COMPARATOR + 0x20, 100);
  expect(hpet.deadlines[1].expiry).toBe(1000n);
});

test("a timer past the last, a narrow access and an unaligned one read 0", () => {
  const { read, write } = board();
  write(COMPARATOR + 0x60, 0x1234);
  expect([read(COMPARATOR + 0x60), read(0, 2), read(4, 8), read(0)]).toEqual([0n, 0n, 0n, 0x989680_8086a201n]);
});

test("with msi, a timer writes its message and leaves its line alone", () => {
  const { hpet, rises, read, write, run, start } = board({ msi: true });
  const ram = new Uint8Array(8);
  hpet.memory = new AddressSpace();
  hpet.memory.map(0xfee00000, MemoryRegion.ram("apic", ram));
  write(MESSAGE, 0xfee00004_11223344n);
  start(ENABLE | MSI, 10);
  run(100);
  expect([[...ram], rises, read(TIMER) & 0x8000n]).toEqual([[0, 0, 0, 0, 0x44, 0x33, 0x22, 0x11], [], 0x8000n]);
});

test("legacy mode takes lines 0 and 8 from the PIT and the RTC, and gives them back", () => {
  const { hpet, levels, write, run, start } = board();
  const state = () => [levels[0], levels[8], levels[32]];
  hpet.gpioIn(1)(true);
  expect(state()).toEqual([false, true, true]);
  start(ENABLE | LEVEL, 10);
  write(CONFIG, 3);
  hpet.gpioIn(0)(true);
  expect(state()).toEqual([false, false, false]);
  run(100);
  expect(state()).toEqual([true, false, false]);
  write(CONFIG, 1);
  expect(state()).toEqual([false, true, true]);
});

test("it takes 3 to 32 timers, and there are at most 8 of it", () => {
  for (const timers of [2, 33])
    expect(() => deviceFromString(`hpet,timers=${timers}`).realize()).toThrow(`cannot have ${timers} timers`);
  const [{ hpet, read }] = Array.from({ length: 8 }, () => board({ timers: 32 }));
  expect(read(0, 4)).toBe(0x8086bf01n);
  expect(() => board()).toThrow(/at most 8/);
  hpet.unrealize();
  expect(board().hpet.realized).toBe(true);
  expect(Hpet.properties.map(({ name }) => name)).toEqual(["timers", "msi", "hpet-intcap", "hpet-offset-saved"]);
});

test("a load refuses a timer with another's index, and arms nothing", () => {
  const [source, { hpet }] = [board(), board()];
  source.start(ENABLE, 10);
  const payload = encodePayload(source.hpet);
  payload[25 + 42] = 200;
  expect(() => decodePayload(hpet, payload)).toThrow("timers[1].index");
  expect(hpet.deadlines[0].pending).toBe(false);
});

test.each([4, 5, 6])("every snapshot of hpet-full-%d loads and saves back unchanged", (seed) => {
  const text = readFileSync(new URL(`../../../test/data/qemu/hpet-full-${seed}.jsonl`, import.meta.url), "utf8");
  const [{ props }, ...steps] = text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  let [now, snapshots] = [0, 0];
  for (const { op, payload, version, ...rest } of steps) {
    now = rest.now ?? now;
    if (op !== "snapshot") continue;
    const { hpet, run } = board(props);
    run(now);
    decodePayload(hpet, Buffer.from(payload, "hex"), version);
    expect(Buffer.from(encodePayload(hpet)).toString("hex")).toBe(payload);
    hpet.finalize();
    snapshots++;
  }
  expect(snapshots).toBeGreaterThan(5);
});
