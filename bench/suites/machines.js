// What saving and rewinding cost a machine: while it runs, and for each moment.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { saveState, Timeline } from "qderive";
import { expand } from "qderive/engine";
import { Simulator } from "rp2040js";
import { root } from "../../scripts/stamp.js";
import { loadRp2040, runRp2040 } from "../../test/support/firmware.js";
import { interleave, mebibytes, printRow, race, report, timed } from "../support/measure.js";

/** One source as two modules: with its derives, and with those lines taken out. */
async function twins(name) {
  const file = `${root}/bench/subjects/${name}.ts`;
  const source = readFileSync(file, "utf8");
  const texts = [expand(source, file).code, source.replace(/^@derive.*$/gm, "")];
  return Promise.all(
    texts.map(async (contents, index) => {
      const outfile = `${root}/bench/dist/${name}-${index}.js`;
      buildSync({ stdin: { contents, loader: "ts" }, format: "esm", target: "es2022", outfile });
      return import(outfile);
    }),
  );
}

const [derived, plain] = await twins("machine");
for (const [work, loop, target] of [
  ["An emulator's inner loop, for each instruction", "emulate", 1.02],
  ["Making a closure that can be saved, queueing it and calling it", "schedule", 1.5],
]) {
  assert.equal(derived[loop](1000), plain[loop](1000));
  const times = race({ derived: derived[loop], plain: plain[loop] }, 101);
  report(work, times.derived, "the same with no derive", times.plain, target);
}
assert.ok(saveState(new derived.Machine().queue(1)).length > saveState(new derived.Machine()).length);

const simulator = new Simulator();
const { rp2040 } = simulator;
loadRp2040(rp2040);
const timeline = new Timeline(simulator);
const used = () => (globalThis.gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
const before = used();
for (let index = 0; index < 600; index++) {
  runRp2040(rp2040, index, 20_000);
  timeline.record();
}
await new Promise((resolve) => setTimeout(resolve, 100));
const taken = used() - before;
assert.equal(timeline.moments.length, 600);
const verdict = taken <= 64 << 20 ? "met" : "**missed**";
printRow(
  "600 moments of rp2040js, in the heap and in buffers",
  mebibytes(taken),
  "what `bytes` says",
  mebibytes(timeline.bytes),
  "",
  "64 MiB",
  verdict,
);

const afterRunning = (work) => () => (runRp2040(rp2040, 0, 20_000), timed(work));
const times = interleave(
  {
    record: afterRunning(() => timeline.record()),
    copy: afterRunning(() => [rp2040.flash.slice(), rp2040.sram.slice()]),
  },
  201,
);
report("Recording one", times.record, "`slice()` of its flash and RAM", times.copy, 1.5);
