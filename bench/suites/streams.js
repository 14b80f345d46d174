// All the RAM of a stream of 3 GiB, which is written to the temporary folder first.
import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MigrationStream } from "qderive/qemu";
import { interleave, mebibytes, printRow, report, timed } from "../support/measure.js";

const [SIZE, PAGE, PIECE] = [3 * 2 ** 30, 4096, 1 << 20];
const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const u64 = (value) => hex(value.toString(16).padStart(16, "0"));
const named = (text) => Buffer.from([text.length, ...Buffer.from(text)]);

function writeStream(path, page) {
  const file = openSync(path, "w");
  const add = (...pieces) => writeSync(file, Buffer.concat(pieces));
  add(
    Buffer.from("QEVM"),
    hex("00000003 01 00000001"),
    named("ram"),
    hex("00000000 00000004"),
    u64(SIZE + 4),
    named("main"),
    u64(SIZE),
  );
  for (let at = 0; at < SIZE; at += PIECE) {
    const offsets = Array.from({ length: PIECE / PAGE }, (_, index) => at + index * PAGE);
    add(...offsets.flatMap((offset) => (offset === 0 ? [u64(8), named("main"), page] : [u64(offset + 0x28), page])));
  }
  const description = Buffer.from(JSON.stringify({ page_size: PAGE, devices: [] }));
  add(u64(0x10), hex("7e 00000001 00 06"), u64(description.length).subarray(4), description);
  closeSync(file);
}

const directory = mkdtempSync(join(tmpdir(), "qderive-"));
try {
  const [path, page, buffer] = [join(directory, "stream"), randomBytes(PAGE), Buffer.alloc(PIECE)];
  writeStream(path, page);
  function ours() {
    const stream = MigrationStream.open(path);
    for (let at = 0; at < SIZE; at += PIECE) stream.readRam("main", at, PIECE, buffer);
    stream.close();
    assert.ok(page.equals(buffer.subarray(-PAGE)));
  }
  function readInto(target) {
    const file = openSync(path, "r");
    while (readSync(file, target) > 0);
    closeSync(file);
  }
  // On some processors the kernel copies five times more slowly at certain alignments, so the fastest of a few counts.
  const targets = [0, 8, 48].map((offset) => Buffer.alloc(offset + PIECE).subarray(offset));
  const theirs = () => Math.min(...targets.map((target) => timed(() => readInto(target))));
  const samples = interleave({ ours: () => timed(ours), theirs }, 7);
  report(
    "Opening a stream of 3 GiB and reading all its RAM",
    samples.ours,
    "reading the file into one buffer",
    samples.theirs,
    2,
  );
  const peak = process.resourceUsage().maxRSS * 1024;
  printRow(
    "The peak memory of that process",
    mebibytes(peak),
    "",
    "",
    "",
    "200 MB",
    peak < 200e6 ? "met" : "**missed**",
  );
} finally {
  rmSync(directory, { recursive: true });
}
