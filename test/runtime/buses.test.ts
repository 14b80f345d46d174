import fc from "fast-check";
import {
  AddressSpace,
  CharBackend,
  deposit,
  DeviceError,
  extract,
  MemoryRegion,
  setLogHandler,
  StreamChardev,
} from "qderive/hw";
import { expect, onTestFinished, test } from "vitest";

const turn = () => new Promise((resolve) => setImmediate(resolve));

test.each([32, 64])("extract and deposit agree with a string of %d bits", (width) => {
  const word = fc.bigInt(0n, 2n ** BigInt(width) - 1n);
  const own = (value) => (width === 32 ? Number(value) : value);
  const text = (value) => value.toString(2).padStart(width, "0");
  fc.assert(
    fc.property(word, word, fc.nat(width - 1), fc.nat(width - 1), (value, field, one, other) => {
      const [start, length] = [Math.min(one, other), Math.abs(one - other) + 1];
      const [from, to] = [width - start - length, width - start];
      expect(extract(own(value), start, length)).toBe(own(BigInt(`0b${text(value).slice(from, to)}`)));
      expect(text(deposit(own(value), start, length, own(field)))).toBe(
        text(value).slice(0, from) + text(field).slice(-length) + text(value).slice(to),
      );
    }),
    { seed: 1, numRuns: 500, examples: [[2n ** BigInt(width) - 1n, 1n, 0, width - 1]] },
  );
  expect(() => extract(own(0n), width - 1, 2)).toThrow(RangeError);
});

test("an address space routes by priority, over 64 bits, and logs what it cannot", () => {
  const logged = [];
  const previous = setLogHandler((_, message) => logged.push(message));
  onTestFinished(() => setLogHandler(previous));
  const [space, bytes, top] = [new AddressSpace(), new Uint8Array(16), 2n ** 64n - 16n];
  const registers = new MemoryRegion("registers", 8, {
    read: () => 7n,
    write() {},
    valid: { min: 4, max: 4, aligned: true },
  });
  space.map(top, MemoryRegion.ram("ram", bytes));
  expect(() => space.map(top + 8n, registers)).toThrow(/overlaps ram at 0xfffffffffffffff0/);
  expect(() => space.map(top + 9n, registers, 1)).toThrow(/outside 64 bits/);
  space.write(top + 7n, 0x0807060504030201n, 8);
  space.map(top + 8n, registers, 1);
  expect([space.read(top + 8n, 4), space.read(top + 10n, 4), space.read(0x10, 1)]).toEqual([7n, 0n, 0n]);
  space.unmap(registers);
  expect([space.read(top + 8n, 4), bytes[7]]).toEqual([0x05040302n, 1]);
  expect(logged).toEqual([
    "registers: invalid read of 4 bytes at 0x2",
    "memory: read at 0x10, where nothing is mapped",
  ]);
});

test("a DeviceError passes on its cause's message and hint", () => {
  const cause = new DeviceError("no such file", { hint: "Check the path." });
  const error = new DeviceError("Cannot load the ROM", { cause });
  expect([String(error), error.cause]).toEqual([
    "DeviceError: Cannot load the ROM: no such file\nCheck the path.",
    cause,
  ]);
});

function connect(readable, writable) {
  const line = { chardev: new StreamChardev({ readable, writable }), backend: new CharBackend(), room: 0, seen: [] };
  line.backend.attach(line.chardev);
  line.backend.setHandlers({
    canReceive: () => line.room,
    receive: (bytes) => ((line.room -= bytes.length), line.seen.push(...bytes)),
    event: (event) => line.seen.push(event),
  });
  return line;
}

test("over Web streams, input is read only as the device takes it, and closed comes last", async () => {
  let pulled = 0;
  const pull = (controller) => (pulled < 2 ? controller.enqueue(Uint8Array.of(++pulled, 0)) : controller.close());
  const line = connect(new ReadableStream({ pull }, { highWaterMark: 0 }), new WritableStream());
  await turn();
  expect([pulled, line.seen]).toEqual([1, ["opened"]]);
  line.room = 9;
  line.backend.acceptInput();
  expect([await line.chardev.closed, line.seen]).toEqual([undefined, ["opened", 1, 0, 2, 0, "closed"]]);
});

test("over Web streams, output is copied, waits for room, and a failure closes the line", async () => {
  const written = [];
  const write = async (bytes) =>
    bytes[0] === 9 ? Promise.reject(new Error("unplugged")) : void written.push(...bytes);
  const { chardev, backend, seen } = connect(new ReadableStream(), new WritableStream({ write }));
  const lent = Uint8Array.of(1);
  backend.write(lent);
  lent[0] = 2;
  backend.write(lent);
  expect(backend.writable).toBe(false);
  await turn();
  expect([written, backend.writable, seen]).toEqual([[1, 2], true, ["opened", "writable"]]);
  backend.write(Uint8Array.of(9));
  expect([(await chardev.closed).message, seen.at(-1)]).toEqual(["unplugged", "closed"]);
});
