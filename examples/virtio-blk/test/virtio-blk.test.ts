// The disk under a driver that is written here, and that breaks the rules.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { Project } from "../../../test/support/project.js";
import { VirtioBlk } from "../src/virtio-blk.js";

const [NEXT, WRITE, INDIRECT] = [1, 2, 4];
const [AVAILABLE, USED, HEADER, RESULT, DATA] = [0x100, 0x200, 0x300, 0x320, 0x400];
const IMAGE = Buffer.from(Array.from({ length: 4 * 512 }, (_, at) => 1 + (at >> 9)));

function driver(properties = {}) {
  const project = new Project({ "disk.img": IMAGE });
  const device = VirtioBlk.create({ file: project.path("disk.img"), ...properties });
  const ram = Buffer.alloc(0x1000);
  const write = (offset, value, size = 4) => device.bar(0).write(offset, BigInt(value), size);
  device.realize();
  device.dma.map(0, ram);
  onTestFinished(() => device.finalize());

  function start() {
    ram.fill(0);
    device.writeConfig(4, 6, 2);
    for (const [offset, value] of [
      [0x14, 0],
      [0x08, 1],
      [0x0c, 1],
      [0x14, 0x0b],
      [0x18, 8],
      [0x28, AVAILABLE],
      [0x30, USED],
      [0x1c, 1],
      [0x14, 0x0f],
    ])
      write(offset, value);
  }
  /** Each descriptor is its address, its length, its flags and the next one. Gives the result, or "broken". */
  function submit(kind, sector, descriptors, count = 1) {
    ram.writeUInt32LE(kind, HEADER);
    ram.writeBigUInt64LE(BigInt(sector), HEADER + 8);
    ram[RESULT] = 0xff;
    descriptors.forEach(([address, length, flags, next], index) => {
      ram.writeBigUInt64LE(BigInt(address), 16 * index);
      ram.writeUInt32LE(length, 16 * index + 8);
      ram.writeUInt32LE(flags + (next ?? index + 1) * 0x10000, 16 * index + 12);
    });
    ram.writeUInt16LE((ram.readUInt16LE(AVAILABLE + 2) + count) & 0xffff, AVAILABLE + 2);
    write(0x1000, 0, 2);
    return device.bar(0).read(0x14, 1) & 0x40n ? "broken" : ram[RESULT];
  }
  const request = (kind, sector, ...data) => submit(kind, sector, [[HEADER, 16, NEXT], ...data, [RESULT, 1, WRITE]]);
  start();
  return { device, ram, start, submit, request, image: () => readFileSync(project.path("disk.img")) };
}

test("it reads, writes, flushes and names itself, however a request is cut", () => {
  const { device, ram, request, image } = driver({ serial: "abc" });
  expect(request(0, 1, [DATA, 500, NEXT | WRITE], [DATA + 500, 524, NEXT | WRITE])).toBe(0);
  expect([ram.subarray(DATA, DATA + 1024), ram.readUInt32LE(USED + 8)]).toEqual([IMAGE.subarray(512, 1536), 1025]);
  expect([device.intx.level, device.bar(0).read(0x2000, 1), device.intx.level]).toEqual([true, 1n, false]);
  expect([request(1, 3, [DATA, 512, NEXT]), request(4, 0), image()[1536], request(99, 0)]).toEqual([0, 0, 2, 2]);
  expect([request(8, 0, [DATA, 20, NEXT | WRITE]), ram.toString("latin1", DATA, DATA + 4)]).toEqual([0, "abc\0"]);
  expect([device.bar(0).read(0x3000, 8), ram.readUInt16LE(USED + 2)]).toEqual([4n, 5]);
});

test("firmware reaches the registers through configuration space", () => {
  const { device } = driver();
  device.writeConfig(device.window + 8, 0x3000, 4);
  device.writeConfig(device.window + 12, 4, 4);
  expect(device.readConfig(device.window + 16, 4)).toBe(4);
});

test.each([
  ["past the end", {}, 3, [DATA, 1024, NEXT]],
  ["at a sector that overflows", {}, 2n ** 55n, [DATA, 512, NEXT]],
  ["of part of a sector", {}, 0, [DATA, 100, NEXT]],
  ["from outside memory", {}, 0, [0xf00, 512, NEXT]],
  ["from an address that wraps", {}, 0, [2n ** 64n - 256n, 512, NEXT]],
  ["of 4 GiB", {}, 0, [DATA, 2 ** 32 - 512, NEXT]],
  ["to a read-only disk", { readonly: true }, 0, [DATA, 512, NEXT]],
])("a write %s fails, and leaves the file", (_, properties, sector, data) => {
  const { request, image } = driver(properties);
  expect([request(1, sector, data), image(), request(4, 0)]).toEqual([1, IMAGE, 0]);
});

test.each([
  ["a chain that loops", [[HEADER, 16, NEXT, 0]]],
  ["a descriptor past the table", [[HEADER, 16, NEXT, 8]]],
  ["a table that names itself", [[0, 16, INDIRECT]]],
  ["no room for a result", [[HEADER, 16, 0]]],
  [
    "a short header",
    [
      [HEADER, 8, NEXT],
      [RESULT, 1, WRITE],
    ],
  ],
  [
    "more requests than entries",
    [
      [HEADER, 16, NEXT],
      [RESULT, 1, WRITE],
    ],
    9,
  ],
])("%s stops the device until it is reset", (_, descriptors, count) => {
  const { start, submit, request } = driver();
  expect([submit(4, 0, descriptors, count), request(4, 0)]).toEqual(["broken", "broken"]);
  start();
  expect(request(4, 0)).toBe(0);
});

test("no queue and no register throws, or changes the size of the file", () => {
  const { device, start, submit, image } = driver();
  const address = fc.oneof(fc.constantFrom(0, HEADER, RESULT, DATA), fc.nat(0x1100), fc.bigInt(0n, 2n ** 64n - 1n));
  const length = fc.oneof(fc.constantFrom(0, 1, 16, 32, 512, 513), fc.nat(), fc.constant(2 ** 32 - 1));
  const wild = fc.tuple(address, length, fc.nat(7), fc.nat(8));
  const near = (...good) =>
    fc.oneof({ weight: 3, arbitrary: fc.constantFrom(...good) }, { weight: 1, arbitrary: wild });
  const chain = fc.tuple(
    near([HEADER, 16, NEXT]),
    near([DATA, 512, NEXT], [DATA, 512, NEXT | WRITE]),
    near([RESULT, 1, WRITE]),
    wild,
  );
  const pokes = fc.array(fc.tuple(fc.nat(0x40), fc.bigInt(0n, 2n ** 64n - 1n), fc.constantFrom(1, 2, 4, 8)), {
    maxLength: 2,
  });
  const outcomes = new Set();
  fc.assert(
    fc.property(
      fc.constantFrom(0, 1, 1, 8, 77),
      fc.oneof(fc.nat(5), address),
      chain,
      pokes,
      (kind, sector, descriptors, writes) => {
        start();
        for (const [offset, value, size] of writes) device.bar(0).write(offset, value, size);
        outcomes.add(submit(kind, sector, descriptors));
      },
    ),
    { seed: 23, numRuns: 3000 },
  );
  expect([[0, 1, 2, "broken"].filter((each) => !outcomes.has(each)), image().length]).toEqual([[], IMAGE.length]);
});
