// A PCI device, driven with no QEMU.
import { derive, Device, loadState, objectType, saveState, Timeline } from "qderive";
import { MemoryRegion, PciDevice, setLogHandler } from "qderive/hw";
import { beforeEach, expect, test } from "vitest";

const ram = (size) => MemoryRegion.ram("ram", new Uint8Array(size));

@derive(Device)
@objectType({ name: "test-card" })
class Card extends PciDevice {
  total = 0;

  constructor() {
    super({ vendor: 0x1234, device: 0xbeef, class: 0x020001, revision: 3, subsystem: 9 });
  }

  onPostInit() {
    this.initBar(0, ram(100));
    this.initBar(1, ram(32), { kind: "io" });
    this.initBar(2, new MemoryRegion("wide", 2 ** 33, { read: () => 0n, write() {} }), {
      kind: "memory64",
      prefetchable: true,
    });
    this.initMsi(4);
    this.initMsix(3, { bar: 4 });
    this.addCapability(9, [4, 0xa5], [0, 0x0f]);
  }

  onResetEnter() {
    this.total = 0;
  }
}

const [MSI, MSIX, VENDOR] = [0x40, 0x50, 0x5c];
let [card, events] = [];

beforeEach(() => {
  [card, events] = [new Card(), []];
  card.intx.connect((level) => events.push(level));
  card.connectMessages((message) => events.push(message));
  card.writeConfig(4, 6, 2);
  const earlier = setLogHandler((_, message) => events.push(message));
  return () => setLogHandler(earlier);
});

test("a guest finds its identity, the sizes of its BARs and its capabilities, and changes only its own bits", () => {
  for (let offset = 0; offset < 256; offset += 4) card.writeConfig(offset, 2 ** 32 - 1, 4);
  const at = (...offsets) => offsets.map((offset) => card.readConfig(offset, 4).toString(16));
  expect(at(0, 4, 8, 0x2c, 0x34, 0x3c)).toEqual(["beef1234", "100507", "2000103", "91af4", "40", "1ff"]);
  expect(at(0x10, 0x14, 0x18, 0x1c, 0x20, 0x24)).toEqual(["ffffff80", "ffffffe1", "c", "fffffffe", "fffff000", "0"]);
  expect(at(MSI, MSIX, MSIX + 4, MSIX + 8, VENDOR)).toEqual(["f55005", "c0025c11", "4", "34", "af040009"]);
  expect([card.readConfig(255, 2), events]).toEqual([
    0xffff,
    [expect.stringContaining("invalid read of 2 bytes at 255")],
  ]);
  card.reset();
  expect(at(4, 0x10, MSI, VENDOR)).toEqual(["100000", "0", "845005", "a5040009"]);
});

test("the pin shows in the status, and is held low while it is disabled or messages are on", () => {
  expect(card.notify(0)).toBe(false);
  card.intx.raise();
  card.writeConfig(4, 0x406, 2);
  expect([card.readConfig(6, 1), card.intx.level]).toEqual([0x18, false]);
  card.writeConfig(4, 6, 2);
  card.writeConfig(MSI + 2, 1, 2);
  expect(events).toEqual([true, false, true, false]);
});

test("MSI puts the vector into its data", () => {
  for (const [offset, value] of [
    [4, 0xfee00000],
    [8, 1],
    [12, 0x41],
    [0, 0x11 << 16],
  ])
    card.writeConfig(MSI + offset, value, 4);
  expect([card.notify(1), card.notify(2)]).toEqual([true, true]);
  expect(events).toEqual([
    { vector: 1, address: 0x1fee00000n, data: 0x41 },
    expect.stringContaining("the guest has enabled 2"),
  ]);
});

test("a masked vector of MSI-X waits, also across a save", () => {
  card.writeConfig(MSIX + 2, 0x8000, 2);
  card.bar(4).write(16, 0x1000n, 8);
  card.bar(4).write(24, 7n, 4);
  card.notify(1);
  expect([events, card.bar(4).read(48, 8)]).toEqual([[], 2n]);

  const other = new Card();
  other.connectMessages((message) => events.push(message));
  loadState(other, saveState(card));
  other.bar(4).write(28, 0n, 4);
  expect([events, other.bar(4).read(48, 8)]).toEqual([[{ vector: 1, address: 0x1000n, data: 7 }], 0n]);
});

test.each([
  ["file", (from, to) => loadState(to, saveState(from))],
  ["snapshot", (from, to) => to.restoreMigratedState(from.toMigrationState())],
])("a %s has configuration space and the pin, beside the device's own state", (_, copy) => {
  const [other, levels] = [new Card(), []];
  other.intx.connect((level) => levels.push(level));
  card.total = 5;
  card.writeConfig(VENDOR + 3, 2, 1);
  card.intx.raise();
  copy(card, other);
  expect([other.total, other.readConfig(4, 4), other.readConfig(VENDOR + 3, 1), levels]).toEqual([
    5,
    0x180006,
    0xa2,
    [true],
  ]);
});

test("a timeline takes configuration space back", () => {
  const timeline = new Timeline(card);
  const moment = timeline.record();
  card.bar(4).write(8, 1n, 4);
  card.writeConfig(4, 0, 2);
  timeline.restore(moment);
  expect([card.readConfig(4, 2), card.bar(4).read(8, 4)]).toEqual([6, 0n]);
});

test("DMA to nowhere, or with bus mastering off, reads zeros and writes nothing", () => {
  const memory = Uint8Array.of(1, 2, 3, 4);
  card.dma.map(0x100, memory);
  card.dma.view(0x101n, 1)[0] = 9;
  card.dma.writeBytes(0x103, Uint8Array.of(7, 7));
  expect([card.dma.readBytes(0x100, 4), card.dma.readBytes(-1n, 2), card.dma.view(0x100, 2 ** 32)]).toEqual([
    Uint8Array.of(1, 9, 3, 4),
    new Uint8Array(2),
    new Uint8Array(),
  ]);
  card.writeConfig(4, 2, 2);
  card.dma.writeBytes(0x100, Uint8Array.of(7));
  expect([memory[0], events.length, events.at(-1)]).toEqual([
    1,
    4,
    "DMA write of 1 bytes at 0x100: bus mastering is off",
  ]);
});

test.each([
  [(each) => each.initBar(3, ram(16)), "it is taken"],
  [(each) => each.initBar(5, ram(16), { kind: "memory64" }), "takes two"],
  [(each) => each.initBar(5, ram(300), { kind: "io" }), "1 to 256 bytes"],
  [(each) => each.initMsi(1), "has MSI already"],
  [(each) => each.addCapability(9, new Uint8Array(200)), "no room"],
  [(each) => each.bar(3), "has no BAR 3"],
])("a wrong declaration is refused: %#", (declare, message) => expect(() => declare(card)).toThrow(message));

test("readBytes gives a copy, also of a Buffer", () => {
  const memory = Buffer.of(1, 2);
  card.dma.map(0, memory);
  const bytes = card.dma.readBytes(1, 1);
  memory[1] = 9;
  expect(bytes).toStrictEqual(Uint8Array.of(2));
});
