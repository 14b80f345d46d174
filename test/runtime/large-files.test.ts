// From 4 MiB on, a file and a ROM have the wide checksum, which is worked out a window at a time.
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { loadState, saveState } from "qderive";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { makeSummer, WINDOW } from "../../runtime/state/formats/file/lanes.js";
import { root } from "../../scripts/stamp.js";
import { checksum } from "../support/checksum.js";
import { classOf, load } from "../support/load.js";

const MIB = 1 << 20;
const noise = new Uint8Array(
  Int32Array.from({ length: 2 * MIB }, (_, at) => Math.imul(at ^ (at >> 7), 0x9e3779b1)).buffer,
);
const formatOf = (file) => Buffer.from(file).readUInt32BE(4);

/** As the manual defines it. */
function wideChecksum(bytes) {
  const words = new Int32Array(Math.ceil(bytes.length / 65536) * 16384);
  new Uint8Array(words.buffer).set(bytes);
  const lanes = Int32Array.from({ length: 32 }, (_, lane) => lane + 1);
  for (let at = 0; at < words.length; at++) {
    const sum = lanes[at % 32] + Math.imul(words[at], 0x85ebca77);
    lanes[at % 32] = Math.imul((sum << 13) | (sum >>> 19), 0x9e3779b1);
  }
  return checksum(new Uint8Array(lanes.buffer));
}

test("the WebAssembly compiles", () => {
  expect(String(makeSummer().add)).toContain("[native code]");
});

test.each(["with", "without"])("%s WebAssembly, the sum is the same wherever the pieces end", async (wasm) => {
  vi.resetModules();
  if (wasm === "without") vi.stubGlobal("WebAssembly", undefined);
  onTestFinished(() => void vi.unstubAllGlobals());
  const { fill, sumOf } = await import("../../runtime/state/formats/file/sum.js");
  const nearAnEdge = fc
    .tuple(fc.nat(3), fc.integer({ min: -17, max: 17 }))
    .map(([windows, more]) => windows * WINDOW + more);
  const offset = fc.oneof(nearAnEdge, fc.nat(3 * WINDOW));
  fc.assert(
    fc.property(offset, fc.array(offset, { maxLength: 5 }), (more, cuts) => {
      const whole = noise.subarray(0, 4 * MIB + more);
      const ends = [...cuts.map(Math.abs).sort((a, b) => a - b), whole.length];
      const pieces = ends.map((end, at) => whole.subarray(ends[at - 1] ?? 0, end));
      const file = new Uint8Array(whole.length + 4);
      const sum = more < 0 ? checksum(whole) : wideChecksum(whole);
      expect([fill(file, whole.length, pieces), sumOf(file, whole.length)]).toEqual([sum, sum]);
      expect(Buffer.compare(file.subarray(0, -4), whole)).toBe(0);
    }),
    { seed: 21, numRuns: 40 },
  );
});

describe("a large file", () => {
  const { A } = load(classOf("ram = new Uint8Array();"));
  const ram = noise.slice(0, 4 * MIB + 5);
  const file = saveState(Object.assign(new A(), { ram }));

  test("has format 4, and a smaller one format 2", () => {
    const smaller = saveState(Object.assign(new A(), { ram: ram.subarray(1024) }));
    expect([formatOf(file), formatOf(smaller)]).toEqual([4, 2]);
  });

  test("loads, and is refused once any one of its bytes has changed", () => {
    const live = new A();
    const inEachLane = Array.from({ length: 32 }, (_, lane) => 2 * lane * WINDOW + 1024 + 4 * lane);
    for (const at of [20, WINDOW - 1, WINDOW, ...inEachLane, file.length - 5, file.length - 1])
      expect(() => loadState(live, file.with(at, file[at] ^ 1))).toThrow("corrupt: its checksum");
    expect(live.ram.length).toBe(0);
    loadState(live, file);
    expect(Buffer.compare(live.ram, ram)).toBe(0);
  });

  test("of format 2 has a plain checksum, and loads", () => {
    const [old, live] = [Buffer.from(file), new A()];
    old.writeUInt32BE(2, 4);
    old.writeUInt32BE(checksum(old.subarray(0, 16)), 16);
    old.writeUInt32BE(checksum(old.subarray(0, -4)), old.length - 4);
    loadState(live, old);
    expect(Buffer.compare(live.ram, ram)).toBe(0);
  });
});

describe("with a large ROM", () => {
  const { A } = load(
    classOf("ram = new Uint8Array(); @vmstate({ rom: true }) rom = new Uint8Array(4 << 20).map((_, at) => at % 251);"),
  );
  const stored = (name) => readFileSync(`${root}/test/data/formats/${name}`);

  test("a file of format 4 loads whole, and is what this version writes", () => {
    const [file, live] = [gunzipSync(stored("format-4.save.gz")), new A()];
    loadState(live, file);
    expect([formatOf(file), live.ram.length, live.ram.every((byte, at) => byte === at % 7)]).toEqual([
      4,
      4 << 20,
      true,
    ]);
    expect(Buffer.compare(saveState(live), file)).toBe(0);
  });

  test("a small file has format 4 too, and needs just that ROM", () => {
    const [file, live] = [saveState(new A()), new A()];
    expect([formatOf(file), file.length < 1024]).toEqual([4, true]);
    live.rom[3 * MIB]++;
    expect(() => loadState(live, file)).toThrow("needs a ROM of 4194304 bytes");
  });

  test("a file of format 3 finds it by its plain checksum", () => {
    const [file, live] = [stored("format-3-large-rom.save"), new A()];
    loadState(live, file);
    expect([formatOf(file), ...live.ram]).toEqual([3, 1, 2]);
  });
});

test("a long stretch of one byte takes no room, wherever it is in a memory of noise", () => {
  const { A } = load(classOf("ram = new Uint8Array();"));
  const fileOf = (ram) => saveState(Object.assign(new A(), { ram }));
  const whole = fileOf(noise.subarray(0, MIB)).length;
  fc.assert(
    fc.property(fc.nat(MIB - 8192), fc.integer({ min: 2200, max: 8192 }), fc.nat(255), (at, length, byte) => {
      const ram = noise.slice(0, MIB).fill(byte, at, at + length);
      const [file, live] = [fileOf(ram), new A()];
      // It is cut to whole blocks of 64 bytes.
      expect(whole - file.length).toBeGreaterThan(length - 150);
      loadState(live, file);
      expect(Buffer.compare(live.ram, ram)).toBe(0);
    }),
    { seed: 5, numRuns: 60 },
  );
});
