import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { duration, median, printRow } from "../support/measure.js";
import { times } from "../support/tools.js";

const runs = times(5, () =>
  JSON.parse(
    execFileSync(process.execPath, ["--max-old-space-size=512", join(import.meta.dirname, "../support/refuse.js")]),
  ),
);
for (const { name, code, codes } of runs[0]) assert.equal(codes[0], code, name);
const [slowest] = runs[0]
  .map(({ name }, index) => ({ name, time: median(runs.map((run) => run[index].time)) }))
  .sort((a, b) => b.time - a.time);
printRow(
  `The slowest of ${runs[0].length} refusals, in a heap of 512 MB: ${slowest.name}`,
  duration(slowest.time),
  "",
  "",
  "",
  "1 s",
  slowest.time <= 1000 ? "met" : "**missed**",
);
