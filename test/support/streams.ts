import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { root, run } from "./project.js";

export const data = join(root, "test/data/qemu");
export const STREAMS = { pl011: "virt-7.2.stream.gz", hpet: "pc-i440fx-7.2.stream.gz" };

/** A recorded stream, in a buffer of its own. */
export const recorded = (name) => gunzipSync(readFileSync(join(data, name)));

/** Whether both of the QEMU programs that the examples start are installed. */
export const hasQemu = await Promise.all(
  ["arm", "x86_64"].map((target) => run(`qemu-system-${target}`, ["--version"])),
).then(
  () => true,
  () => false,
);
