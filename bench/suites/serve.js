// The example disk and QEMU's own, in one Linux guest and over one image. The guest reads from each in turn, past its own cache.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import "qderive/register";
import { root } from "../../scripts/stamp.js";
import { mebibytes, printRow, report } from "../support/measure.js";
import { cli, scratch } from "../support/tools.js";

const { findLinux, findQemu, guestOf } = await import("../../examples/linux/src/guest.ts");
const [qemu, linux] = [findQemu(), findLinux()];
if (!qemu || !linux) {
  console.error("The suite `serve` is left out. `npm run demo:linux` says what it needs.");
  process.exit();
}

const ROUNDS = 15;
const READS = { "1 MiB": "bs=1M count=128", "4 KiB": "bs=4k count=2000" };
const SCRIPT = `for disk in /sys/block/vd*; do ln -s /dev/\${disk##*/} /$(cat $disk/serial); done
for disk in ours theirs; do echo "sum $(head -c 8388608 /$disk | md5sum)"; done
for round in $(seq 0 ${ROUNDS}); do
  for read in ${Object.values(READS)
    .map((each) => `"${each}"`)
    .join(" ")}; do
    for disk in ours theirs; do echo start; dd if=/$disk of=/dev/null iflag=direct $read 2>/dev/null && echo "$disk $read"; done
  done
done
echo idle; sleep 7`;

const folder = scratch("serve", { "disk.img": "" });
const image = join(folder, "disk.img");
writeFileSync(image, randomBytes(128 << 20));
const theirs = [
  "-drive",
  "file=disk.img,format=raw,if=none,id=d,readonly=on",
  "-device",
  "virtio-blk-pci,drive=d,serial=theirs",
];
const device = [
  join(root, "examples/virtio-blk/src/virtio-blk.ts"),
  "--device",
  "virtio-blk,file=disk.img,readonly=on,serial=ours",
];
const guest = guestOf(linux, SCRIPT, join(folder, "initrd"));
const server = spawn(process.execPath, [cli, "serve", ...device, "--", qemu, ...guest, ...theirs], {
  cwd: folder,
  stdio: ["ignore", "pipe", "inherit"],
});
const exited = once(server, "exit");

const status = (name) => readFileSync(`/proc/${server.pid}/${name}`, "utf8");
/** Without the guest's memory, which it maps. */
const ownMemory = () => 1024 * Number(/RssAnon:\s*(\d+)/.exec(status("status"))[1]);
const cpuTime = () =>
  10 *
  status("stat")
    .split(" ")
    .slice(13, 15)
    .reduce((sum, ticks) => sum + Number(ticks), 0);

const [times, sums, sizes] = [{}, [], []];
let [start, idle] = [0, undefined];
for await (const line of createInterface({ input: server.stdout })) {
  if (line === "start") start = performance.now();
  else if (line.startsWith("sum ")) sums.push(line);
  else if (/^(?:ours|theirs) /.test(line)) (times[line] ??= []).push(performance.now() - start);
  else if (line === "idle") {
    await setTimeout(1000);
    const before = cpuTime();
    await setTimeout(5000);
    idle = cpuTime() - before;
  }
  if (line.startsWith("ours bs=4k")) sizes.push(ownMemory());
}
assert.deepEqual([await exited, sums.length, sums[0]], [[0, null], 2, sums[1]]);

for (const [name, read] of Object.entries(READS))
  report(
    `Linux reads ${read.split("=").at(-1)} times ${name} from the served disk`,
    times[`ours ${read}`].slice(1),
    "QEMU's virtio-blk",
    times[`theirs ${read}`].slice(1),
    1.3,
  );
printRow(
  "The server's own memory, after the last round",
  mebibytes(sizes.at(-1)),
  "after the third",
  mebibytes(sizes[2]),
  (sizes.at(-1) / sizes[2]).toFixed(2),
  "",
  "",
);
printRow("Its processor time in 5 idle seconds", `${idle} ms`, "", "", "", "", "");
