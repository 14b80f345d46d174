// Runs each suite in a process of its own, so that none warms the engine or fills the heap for another.
import { execFileSync, execSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { root, unlessCurrent } from "../scripts/stamp.js";
import { CHARTED, chartOf } from "./support/chart.js";
import { tspc } from "./support/tools.js";

const SUITES = [
  "expand",
  "quote",
  "build",
  "payload",
  "memory",
  "objects",
  "snapshots",
  "timeline",
  "machines",
  "traits",
  "serde",
  "validate",
  "types",
  "qapi",
  "streams",
  "serve",
  "bitfield",
  "size",
  "growth",
  "limits",
];
const bench = join(root, "bench");

const draws = process.argv.includes("--chart");
const wanted = [...new Set(process.argv.slice(2).flatMap((name) => (name === "--chart" ? CHARTED : name)))];
if (!wanted.every((name) => SUITES.includes(name))) {
  console.error(`Usage: npm run bench -- [--chart] [SUITE...]\nThe suites are: ${SUITES.join(", ")}.`);
  process.exit(wanted.includes("--help") ? 0 : 2);
}

await unlessCurrent("bench/node_modules/.installed", ["bench/package-lock.json"], () => {
  console.error("Installing the peers...");
  execSync("npm ci --prefix . --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error", {
    cwd: bench,
    stdio: ["ignore", "ignore", "inherit"],
  });
});
await unlessCurrent("bench/dist/.built", ["bench/subjects", "dist/.built"], () => {
  console.error("Building the subjects...");
  execFileSync(process.execPath, [tspc, "-p", join(bench, "subjects")], { stdio: "inherit" });
  execSync("npm run -s build -w examples/pl011", { cwd: root, stdio: "inherit" });
});

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}\n`);
console.log(
  "| Work | qderive | Against | Theirs | Ratio (quartiles) | Target | |\n| --- | --- | --- | --- | --- | --- | --- |",
);
const resultsOf = (suite) => join(bench, `dist/${suite}.jsonl`);
for (const suite of wanted.length > 0 ? wanted : SUITES) {
  writeFileSync(resultsOf(suite), "");
  const env = { ...process.env, BENCH_RESULTS: resultsOf(suite) };
  execFileSync(process.execPath, ["--expose-gc", join(bench, `suites/${suite}.js`)], { stdio: "inherit", env });
}
if (draws) {
  const rowsOf = (suite) =>
    readFileSync(resultsOf(suite), "utf8")
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  writeFileSync(join(root, "docs/chart.svg"), chartOf(rowsOf));
}
