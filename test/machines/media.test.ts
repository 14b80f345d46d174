// ROMs, media that the host swaps, and memories that grow.
import { randomBytes } from "node:crypto";
import { decodePayload, encodePayload, loadState, saveState, Timeline } from "qderive";
import { describe, expect, test } from "vitest";
import { classOf, load } from "../support/load.js";

const formatOf = (file) => new DataView(file.buffer, file.byteOffset).getUint32(4);

describe("a ROM", () => {
  const { A } = load(
    classOf(`@vmstate({ rom: true }) rom = new Uint8Array(); bank = new Uint8Array(); pc = 0;
      insert(rom: Uint8Array) { this.rom = rom; this.select(0); return this; }
      select(at: number) { this.bank = this.rom.subarray(at, at + 4096); }`),
  );
  const image = new Uint8Array(randomBytes(1 << 16));
  const saved = new A().insert(image.slice());
  saved.select(8192);
  saved.pc = 7;
  const file = saveState(saved);

  test("is not in the file, and its views are found again in the live bytes", () => {
    const bytes = image.slice();
    const live = new A().insert(bytes);
    loadState(live, file);
    expect([file.length < 1000, formatOf(file), live.pc]).toEqual([true, 3, 7]);
    expect([live.rom === bytes, live.bank.buffer === bytes.buffer, live.bank.byteOffset]).toEqual([true, true, 8192]);
  });

  test("is taken from `roms` where the machine has none or another", () => {
    const [other, given] = [new Uint8Array(1 << 16), image.slice()];
    for (const live of [new A(), new A().insert(other)]) {
      loadState(live, file, { roms: [new Uint8Array(3), given] });
      expect([live.rom.buffer === given.buffer, live.bank[0]]).toEqual([true, image[8192]]);
    }
    expect(other).toEqual(new Uint8Array(1 << 16));
  });

  test("that differs by a bit refuses the load, and nothing is written", () => {
    const other = image.slice();
    other[60_000] ^= 1;
    const live = new A().insert(other);
    expect(() => loadState(live, file)).toThrow("the save needs a ROM of 65536 bytes");
    expect([live.pc, live.bank.byteOffset, other[60_000]]).toEqual([0, 0, image[60_000] ^ 1]);
    expect(() => loadState(live, file, { roms: ["game.nes"] })).toThrow("a list of buffers for roms");
  });

  test("takes no room in a timeline", () => {
    const live = new A().insert(image.slice());
    const timeline = new Timeline(live);
    const moment = timeline.record();
    live.select(4096);
    timeline.restore(moment);
    expect([timeline.bytes < 1 << 14, live.bank.byteOffset]).toEqual([true, 0]);
  });

  test("is all that makes a file one of format 3", () => {
    expect(formatOf(saveState(new (load(classOf("ram = new Uint8Array(4);")).A)()))).toBe(2);
  });
});

describe("a disk", () => {
  const { A, Disk } = load(`
    @derive(ToMigrationState) export class Disk { track = 0; constructor(readonly data: Uint8Array) {} }
    ${classOf(`@migrationState({ factory: () => new Disk(new Uint8Array()) }) @vmstate({ removable: true })
      disk: Disk | null = null;`)}`);
  const driveWith = (...bytes) => Object.assign(new A(), { disk: new Disk(Uint8Array.from(bytes)) });

  test("is loaded into an empty drive, whose factory makes an empty one", () => {
    const live = new A();
    loadState(live, saveState(driveWith(1, 2, 3)));
    expect(live.disk).toEqual(new Disk(Uint8Array.of(1, 2, 3)));
  });

  test("that is removable is written only if it is the very one that was saved", () => {
    const live = driveWith(1, 1);
    const [first, file] = [live.disk, saveState(live)];
    first.data[0] = 5;
    loadState(live, file);
    expect([live.disk === first, [...first.data]]).toEqual([true, [1, 1]]);

    const elsewhere = driveWith(2, 2);
    const second = elsewhere.disk;
    loadState(elsewhere, file);
    expect([[...elsewhere.disk.data], [...second.data]]).toEqual([
      [1, 1],
      [2, 2],
    ]);
  });
});

describe("a WebAssembly memory", () => {
  const { A } = load(
    classOf(`readonly memory: WebAssembly.Memory; heap: Uint8Array; words: Uint32Array;
      constructor(maximum = 4) { this.memory = new WebAssembly.Memory({ initial: 1, maximum }); this.grow(0); }
      grow(pages: number) {
        this.memory.grow(pages);
        this.heap = new Uint8Array(this.memory.buffer);
        this.words = new Uint32Array(this.memory.buffer, 8, 2);
        return this;
      }`),
  );
  const isWhole = ({ memory, heap, words }) => heap.buffer === memory.buffer && words.buffer === memory.buffer;

  test("grows to the saved size, and its views follow", () => {
    const [saved, live] = [new A().grow(2), new A()];
    const { memory } = live;
    [saved.heap[150_000], saved.words[1]] = [9, 77];
    loadState(live, saveState(saved));
    expect([live.memory === memory, isWhole(live), live.heap.length]).toEqual([true, true, 3 << 16]);
    expect([live.heap[150_000], live.words[1]]).toEqual([9, 77]);
  });

  test("that is larger keeps its size, with zeros after the saved bytes", () => {
    const [saved, live] = [new A(), new A().grow(1)];
    [saved.heap[1], live.heap[70_000]] = [4, 5];
    loadState(live, saveState(saved));
    const bytes = new Uint8Array(live.memory.buffer);
    expect([isWhole(live), bytes.length, bytes[1], bytes[70_000]]).toEqual([true, 2 << 16, 4, 0]);
  });

  test("that cannot grow so far refuses the load, and stays as it was", () => {
    const live = new A(1);
    live.heap[0] = 3;
    expect(() => loadState(live, saveState(new A().grow(1)))).toThrow("cannot grow so large");
    expect([isWhole(live), live.heap[0]]).toEqual([true, 3]);
  });

  test("is rewound across its growth, both ways", () => {
    const live = new A();
    const timeline = new Timeline(live);
    live.words[0] = 1;
    const small = timeline.record();
    live.grow(1);
    [live.words[0], live.heap[70_000]] = [2, 6];
    const large = timeline.record();
    timeline.restore(small);
    expect([isWhole(live), live.words[0], new Uint8Array(live.memory.buffer)[70_000]]).toEqual([true, 1, 0]);
    timeline.restore(large);
    expect([isWhole(live), live.words[0], live.heap[70_000]]).toEqual([true, 2, 6]);
  });

  test("goes through a payload at its size", () => {
    const { A: Plain } = load(classOf("readonly memory = new WebAssembly.Memory({ initial: 1 });"));
    const [saved, live] = [new Plain(), new Plain()];
    new Uint8Array(saved.memory.buffer)[5] = 8;
    decodePayload(live, encodePayload(saved));
    expect(new Uint8Array(live.memory.buffer)[5]).toBe(8);
  });
});

test("a resizable buffer that has grown is saved and rewound in place, with a view that tracks it", () => {
  const { A } = load(
    classOf(
      "readonly buffer: ArrayBuffer = new ArrayBuffer(2, { maxByteLength: 8 }); readonly bytes = new Uint8Array(this.buffer);",
    ),
  );
  const [saved, live] = [new A(), new A()];
  const timeline = new Timeline(live);
  const moment = timeline.record();
  saved.buffer.resize(6);
  saved.bytes[5] = 3;
  loadState(live, saveState(saved));
  expect([...live.bytes]).toEqual([0, 0, 0, 0, 0, 3]);
  timeline.restore(moment);
  expect([...live.bytes]).toEqual([0, 0]);
});

test("truncate drops the later moments and their memory, and the timeline goes on from there", () => {
  const machine = { ram: new Uint8Array(1 << 16), pc: 0 };
  const timeline = new Timeline(machine);
  const moments = [1, 2, 3].map(
    (value) => (machine.ram.set(randomBytes(1 << 16)), (machine.pc = value), timeline.record()),
  );
  const before = timeline.bytes;
  timeline.restore(moments[0]);
  timeline.truncate(moments[0]);
  expect([timeline.moments, timeline.bytes < before / 2]).toEqual([[moments[0]], true]);
  expect(() => timeline.restore(moments[1])).toThrow("this moment is not kept");
  expect(() => timeline.truncate(moments[2])).toThrow("this moment is not kept");

  const first = machine.ram.slice();
  machine.ram.fill((machine.pc = 9));
  const next = timeline.record();
  timeline.restore(moments[0]);
  expect([machine.pc, machine.ram]).toEqual([1, first]);
  timeline.restore(next);
  expect([machine.pc, machine.ram[9]]).toEqual([9, 9]);
});
