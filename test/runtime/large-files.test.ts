// From 1 MiB on, a file's checksum is worked out in WebAssembly, a window at a time.
import fc from "fast-check";
import { loadState, saveState } from "qderive";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { readCheckpoints } from "../../runtime/state/formats/file/checkpoints.js";
import { makeSummer, WINDOW } from "../../runtime/state/formats/file/lanes.js";
import { areRight } from "../../runtime/state/formats/file/sum.js";
import { checksum } from "../support/checksum.js";
import { classOf, load } from "../support/load.js";

const MIB = 1 << 20;
const noise = new Uint8Array(Int32Array.from({ length: MIB }, (_, at) => Math.imul(at ^ (at >> 7), 0x9e3779b1)).buffer);

test("the WebAssembly compiles", () => {
  expect(makeSummer().addAbreast).toBeTypeOf("function");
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
      const whole = noise.subarray(0, MIB + more);
      const ends = [...cuts.map(Math.abs).sort((a, b) => a - b), whole.length];
      const pieces = ends.map((end, at) => whole.subarray(ends[at - 1] ?? 0, end));
      const file = new Uint8Array(whole.length + 4);
      expect([fill(file, whole.length, pieces), sumOf(file, whole.length)]).toEqual([checksum(whole), checksum(whole)]);
      expect(Buffer.compare(file.subarray(0, -4), whole)).toBe(0);
    }),
    { seed: 21, numRuns: 80 },
  );
});

test("a large file loads, and is refused once any one of its bytes has changed", () => {
  const { A } = load(classOf("ram = new Uint8Array();"));
  const ram = noise.slice(0, 2 * MIB + 5);
  const [file, live] = [saveState(Object.assign(new A(), { ram })), new A()];
  for (const at of [500, WINDOW - 1, WINDOW, MIB + 7, file.length - 5]) {
    const damaged = file.with(at, file[at] ^ 1);
    expect(() => loadState(live, damaged)).toThrow("corrupt: its checksum");
  }
  expect(live.ram.length).toBe(0);
  loadState(live, file);
  expect(Buffer.compare(live.ram, ram)).toBe(0);
});

describe("the checkpoints of a file of over 4 MiB", () => {
  const { A } = load(classOf("ram = new Uint8Array();"));
  const ram = new Uint8Array(Buffer.concat([noise, noise.toReversed().subarray(0, 3 * WINDOW + 9)]));
  const file = saveState(Object.assign(new A(), { ram }));
  const tableAt = 24 + Buffer.from(file).readUInt32BE(8);
  const { lanes } = JSON.parse(Buffer.from(file.subarray(tableAt, -4)).toString());
  const lanesAt = file.length - 6 - lanes.length;
  const resealed = (bytes) => (
    Buffer.from(bytes.buffer).writeUInt32BE(checksum(bytes.subarray(0, -4)), bytes.length - 4),
    bytes
  );

  test("leave it a file of format 2, with a plain checksum", () => {
    expect([file[7], lanes.length, Buffer.compare(resealed(file.slice()), file)]).toEqual([2, 19 * 32, 0]);
  });

  test("are right, and the same with no WebAssembly", async () => {
    expect(areRight(readCheckpoints(file, tableAt, file.length - 4)[0], file)).toBe(true);
    vi.resetModules();
    vi.stubGlobal("WebAssembly", undefined);
    onTestFinished(() => void vi.unstubAllGlobals());
    const { fill, sumOf } = await import("../../runtime/state/formats/file/sum.js");
    const [checkpoints, size] = [[], file.length - 4];
    const sum = fill(new Uint8Array(size), size, [file.subarray(0, size)], (_, each) => checkpoints.push(...each));
    expect(checkpoints).toEqual(readCheckpoints(file, tableAt, size)[0]);
    expect([sum, sumOf(file, size, checkpoints)]).toEqual([0, 0].map(() => checksum(file.subarray(0, size))));
  });

  test("hide no changed byte, in any window or in themselves", () => {
    const places = Array.from(
      { length: 20 },
      (_, window) => window * WINDOW + (window < 19 ? 30 + 13_001 * window : 1),
    );
    for (const at of [...places, lanesAt, lanesAt + lanes.length - 1, file.length - 1])
      expect(() => loadState(new A(), file.with(at, file[at] ^ 1))).toThrow("corrupt: its checksum");
  });

  test.each([
    ["are as they were", file],
    ["are wrong", resealed(file.with(lanesAt + 40, file[lanesAt + 40] === 0x61 ? 0x62 : 0x61))],
    ["are no letters", resealed(file.with(lanesAt, 0x30))],
    ["are from before a byte was edited", resealed(file.with(MIB, file[MIB] ^ 1))],
  ])("do not keep a file from loading where they %s", (_, bytes) => {
    const live = new A();
    loadState(live, bytes);
    const start = Buffer.from(file.buffer).indexOf(ram.subarray(64, 80)) - 64;
    expect(Buffer.compare(live.ram.subarray(MIB - 999, MIB), bytes.subarray(start + MIB - 999, start + MIB))).toBe(0);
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
