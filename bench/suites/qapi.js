import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/stamp.js";
import { interleave, printRow, report, timed } from "../support/measure.js";
import { scratch, STRICT, tsc } from "../support/tools.js";

const WORK = "Generate and expand QEMU 7.2's QAPI types";
const schema = process.env["QAPI_SCHEMA"] ?? join(root, "../shared/qapi/qemu-7.2/qapi-schema.json");
const compilerOptions = { ...STRICT, noEmit: true };
const cwd = scratch("qapi", { "tsconfig.json": JSON.stringify({ compilerOptions, files: ["expanded.ts"] }) });
const node = (...args) => execFileSync(process.execPath, args, { cwd, encoding: "utf8", maxBuffer: 2 ** 26 });

// Each step is a new process, as it is in a build.
function generateAndExpand() {
  node(join(root, "bin/qderive.js"), "qapi", schema, "--define-all", "--out", "generated.ts");
  const code = node(join(root, "bin/qderive.js"), "expand", "generated.ts");
  assert.match(code, /export const BlockdevOptions = \{/);
  writeFileSync(join(cwd, "expanded.ts"), code);
}

if (existsSync(schema)) {
  const { ours, theirs } = interleave(
    { ours: () => timed(generateAndExpand), theirs: () => timed(() => node(tsc)) },
    7,
  );
  report(WORK, ours, "type-checking the result", theirs, 0.5);
} else {
  printRow(WORK, "", "", "", "", 0.5, "not run: set QAPI_SCHEMA to QEMU's qapi-schema.json");
}
