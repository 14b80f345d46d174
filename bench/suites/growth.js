// Each kind of work at two sizes. Memory is all that a run allocates, which bounds its peak.
import assert from "node:assert/strict";
import { GCProfiler, getHeapStatistics } from "node:v8";
import { loadState, saveState } from "qderive";
import { expand } from "qderive/engine";
import { Machine, Scene, Sprite } from "../dist/states.js";
import { interleave, mebibytes, report, timed } from "../support/measure.js";
import { SAVED_IMPORTS, savedClass, SHARED } from "../support/samples.js";
import { times } from "../support/tools.js";

/** Ten times, and a fifth more for caches that the larger size outgrows. */
const ABOUT_TEN = 12;

const files = { readFile: (path) => (path === "/shared.ts" ? SHARED : undefined) };
let serial = 0;
function expanding(...texts) {
  return () =>
    texts.map((text, index) =>
      assert.deepEqual(expand(`${SAVED_IMPORTS}${text}// ${serial++}`, `/file${index}.ts`, { files }).diagnostics, []),
    );
}

function saving(source, target, isLoaded) {
  return () => {
    const file = saveState(source);
    loadState(target, file);
    assert.ok(isLoaded());
    return file;
  };
}

const KINDS = [
  ["files", 100, (size) => expanding(...times(size, () => savedClass("Saved", 12)))],
  ["fields in a class", 500, (size) => expanding(savedClass("Saved", size))],
  ["classes in a file", 50, (size) => expanding(times(size, (index) => savedClass(`Saved${index}`, 12)).join(""))],
  [
    "objects in an array",
    10_000,
    (size) => {
      const [source, target] = [
        Object.assign(new Scene(), { sprites: times(size, (x) => Object.assign(new Sprite(), { x })) }),
        new Scene(),
      ];
      return saving(source, target, () => target.sprites.at(-1).x === size - 1);
    },
  ],
  [
    "MiB in a save",
    40,
    (size) => {
      const [source, target] = [new Machine(size << 20), new Machine(size << 20)];
      // One repeated byte would take no room.
      Buffer.from(source.ram.buffer).fill(Buffer.of(1, 7));
      return saving(source, target, () => target.ram.at(-1) === 7);
    },
  ],
];

function allocated(work) {
  globalThis.gc();
  const profiler = new GCProfiler();
  const before = getHeapStatistics().used_heap_size;
  profiler.start();
  const result = work();
  const freed = profiler
    .stop()
    .statistics.reduce(
      (sum, each) => sum + each.beforeGC.heapStatistics.usedHeapSize - each.afterGC.heapStatistics.usedHeapSize,
      0,
    );
  return getHeapStatistics().used_heap_size - before + freed + (result.byteLength ?? 0);
}

for (const [what, size, make] of KINDS) {
  const [small, large] = [make(size), make(10 * size)];
  for (const work of [large, small]) work();
  // The small one runs ten times, so that it pays its share of collecting garbage.
  const time = interleave({ small: () => timed(() => times(10, small)) / 10, large: () => timed(large) }, 7);
  const memory = interleave({ small: () => allocated(small), large: () => allocated(large) }, 3);
  report(`Time for ${(10 * size).toLocaleString("en")} ${what}`, time.large, "a tenth as many", time.small, ABOUT_TEN);
  report("Its memory", memory.large, "the same", memory.small, ABOUT_TEN, mebibytes);
}
