import { resolve } from "node:path";
import { Replay } from "./replay.js";
import { readTrace, TraceError } from "./trace.js";

const USAGE = "Usage: npm run -s replay -- FILE...\nReplays traces recorded from QEMU against the example devices.";
const SHOWN_FOR_A_FILE = 10;

function replayAll(files: readonly string[]): number {
  let [operations, snapshots, mismatches] = [0, 0, 0];
  for (const file of files) {
    // npm runs a script in the project's root, and says where it was called from.
    const { header, steps } = readTrace(resolve(process.env["INIT_CWD"] ?? ".", file), file);
    const replay = new Replay(header);
    for (const step of steps) replay.run(step);
    replay.close();
    for (const line of replay.mismatches.slice(0, SHOWN_FOR_A_FILE)) console.log(line);
    if (replay.mismatches.length > SHOWN_FOR_A_FILE)
      console.log(`${file}: and ${replay.mismatches.length - SHOWN_FOR_A_FILE} more`);
    operations += steps.length;
    snapshots += replay.snapshots;
    mismatches += replay.mismatches.length;
  }
  console.log(`${operations} operations, ${snapshots} snapshots, ${mismatches} mismatches`);
  return mismatches > 0 ? 1 : 0;
}

const files = process.argv.slice(2);
if (files.includes("--help")) {
  console.log(USAGE);
} else if (files.length === 0) {
  console.error(USAGE);
  process.exitCode = 2;
} else {
  try {
    process.exitCode = replayAll(files);
  } catch (error) {
    if (!(error instanceof TraceError)) throw error;
    console.error(error.message);
    process.exitCode = 1;
  }
}
