import { BufferChardev, CharBackend, Clock, InterruptSource, MemoryRegion, setLogHandler } from "qderive/hw";
import { expect, onTestFinished, test } from "vitest";

test("a memory region splits, widens and refuses accesses", () => {
  const seen = [];
  const previous = setLogHandler((category, message) => seen.push(`${category}: ${message}`));
  onTestFinished(() => setLogHandler(previous));
  const region = new MemoryRegion("regs", 16, {
    read: (offset) => 0x11223300n + BigInt(offset),
    write: (...access) => seen.push(access),
    valid: { min: 2, max: 8 },
    implemented: { min: 4, max: 4 },
  });
  expect([region.read(8, 8), region.read(4, 2), region.read(0, 1), region.read(12, 8)]).toEqual([
    0x1122330c11223308n,
    0x3304n,
    0n,
    0n,
  ]);
  region.write(0, 0x0000000200000001n, 8);
  region.write(4, 0xabcdefn, 2);
  expect(seen).toEqual([
    "guest-error: regs: invalid read of 1 bytes at 0x0",
    "guest-error: regs: invalid read of 8 bytes at 0xc",
    [0, 1n, 4],
    [4, 2n, 4],
    [4, 0xcdefn, 4],
  ]);
});

test("an interrupt line tells its sink each level", () => {
  const [line, levels] = [new InterruptSource(), []];
  line.raise();
  line.connect((level) => levels.push(level));
  line.lower();
  line.pulse();
  expect([levels, line.level]).toEqual([[false, true, false], false]);
});

test("a clock follows its source", () => {
  let changes = 0;
  const [source, input] = [new Clock(), new Clock(() => changes++)];
  source.hz = 24_000_000;
  input.connect(source);
  source.hz = 1_000_000_000;
  expect([input.period, input.hz, changes]).toEqual([1n << 32n, 1e9, 2]);
  expect(() => (source.period = -1n)).toThrow(RangeError);
});

test("input waits until the device has room", () => {
  const [chardev, backend, taken] = [new BufferChardev(), new CharBackend(), []];
  let room = 2;
  backend.attach(chardev);
  chardev.send("abcde");
  backend.setHandlers({
    canReceive: () => room,
    receive(bytes) {
      room -= bytes.length;
      taken.push(Buffer.from(bytes).toString());
    },
  });
  expect([taken, chardev.pending]).toEqual([["ab"], 3]);
  room = 9;
  backend.acceptInput();
  expect([taken, chardev.pending]).toEqual([["ab", "cde"], 0]);
});
