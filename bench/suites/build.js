import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { appendFileSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expand } from "qderive/engine";
import { interleave, mebibytes, report, timed } from "../support/measure.js";
import { SAVED_IMPORTS, savedClass, SHARED, sixtyLines } from "../support/samples.js";
import { cli, scratch, STRICT, times, tsc, tspc } from "../support/tools.js";

const PEAK = 'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS * 1024))';

// Half of the derived files have the three traits, and half a saved class whose types are in another file.
function sourceOf(serial) {
  if (serial % 10 === 0) return sixtyLines("Debug, Clone, PartialEq", serial);
  return serial % 10 === 5
    ? SAVED_IMPORTS + savedClass(`Saved${serial}`, 12) + sixtyLines("", serial)
    : sixtyLines("", serial);
}

function tsconfig(plugins) {
  const compilerOptions = { ...STRICT, rootDir: "src", outDir: "out", plugins };
  return JSON.stringify({ compilerOptions, include: ["src"] });
}

const sources = {
  "src/shared.ts": SHARED,
  ...Object.fromEntries(times(999, (serial) => [`src/file${serial}.ts`, sourceOf(serial)])),
};
const derived = scratch("derived", {
  ...sources,
  "tsconfig.json": tsconfig([{ transform: "qderive/ts-patch", transformProgram: true }]),
});
const texts = Object.entries(sources).map(([name, text]) => [name, expand(text, join(derived, name)).code]);
const expanded = scratch("expanded", { ...Object.fromEntries(texts), "tsconfig.json": tsconfig([]) });

function build(compiler, cwd, ...flags) {
  const env = { ...process.env, QDERIVE_CACHE: join(derived, "cache") };
  let result;
  const time = timed(
    () =>
      (result = spawnSync(process.execPath, ["--import", PEAK, compiler, ...flags], { cwd, env, encoding: "utf8" })),
  );
  assert.equal(result.status, 0, result.stdout);
  return { time, memory: Number(result.stderr) };
}

// ts-patch keeps its patched compiler on the disk after the first run.
build(tspc, derived);
const runs = {
  ours: () => {
    rmSync(join(derived, "cache"), { recursive: true });
    return build(tspc, derived);
  },
  cached: () => build(tspc, derived),
  theirs: () => build(tsc, expanded),
  patched: () => build(tspc, expanded),
};
const { ours, cached, theirs, patched } = interleave(runs, 7);
for (const file of ["out/file0.js", "out/file5.js"])
  assert.equal(readFileSync(join(derived, file), "utf8"), readFileSync(join(expanded, file), "utf8"));
const column = (runs, key) => runs.map((run) => run[key]);
report(
  "`tspc` on 1,000 files, 200 of them derived, from an empty cache",
  column(ours, "time"),
  "`tsc` on the expanded code",
  column(theirs, "time"),
  undefined,
);
report("Its peak memory", column(ours, "memory"), "the same", column(theirs, "memory"), 1.2, mebibytes);
report(
  "The same time",
  column(ours, "time"),
  "`tspc` on the expanded code, with no plugin",
  column(patched, "time"),
  1.2,
);
report("The same, from the cache", column(cached, "time"), "the same", column(patched, "time"), 1.08);

let edits = 0;
function afterAnEdit(compiler, cwd, flag) {
  appendFileSync(join(cwd, "src/file0.ts"), `export const EDIT${++edits} = 1;\n`);
  const { time } = build(compiler, cwd, flag);
  assert.match(readFileSync(join(cwd, "out/file0.js"), "utf8"), new RegExp(`EDIT${edits} = 1`));
  return time;
}
const rebuilds = {
  ours: () => afterAnEdit(cli, derived, "build"),
  theirs: () => afterAnEdit(tsc, expanded, "--incremental"),
};
interleave(rebuilds, 1);
const again = interleave(rebuilds, 7);
report(
  "`qderive build` after an edit to one of those files",
  again.ours,
  "`tsc --incremental` on the expanded code",
  again.theirs,
  1.15,
);
