// From 1 MiB on, a file's checksum is worked out in WebAssembly, a window at a time.
import fc from "fast-check";
import { loadState, saveState } from "qderive";
import { expect, onTestFinished, test, vi } from "vitest";
import { makeSummer, WINDOW } from "../../runtime/state/formats/file/lanes.js";
import { checksum } from "../support/checksum.js";
import { classOf, load } from "../support/load.js";

const MIB = 1 << 20;
const noise = new Uint8Array(Int32Array.from({ length: MIB }, (_, at) => Math.imul(at ^ (at >> 7), 0x9e3779b1)).buffer);

test("the WebAssembly compiles", () => {
  expect(makeSummer().window.length).toBe(WINDOW);
});

test.each(["with", "without"])("%s WebAssembly, the sum is the same wherever the pieces end", async (wasm) => {
  vi.resetModules();
  if (wasm === "without") vi.stubGlobal("WebAssembly", undefined);
  onTestFinished(() => void vi.unstubAllGlobals());
  const { sumOf } = await import("../../runtime/state/formats/file/sum.js");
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
      expect([sumOf(file, whole.length, pieces), sumOf(file, whole.length)]).toEqual([
        checksum(whole),
        checksum(whole),
      ]);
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
