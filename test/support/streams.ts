import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { gunzipSync } from "node:zlib";
import { root } from "./project.js";

export const data = join(root, "test/data/qemu");
export const STREAMS = { pl011: "virt-7.2.stream.gz", hpet: "pc-i440fx-7.2.stream.gz" };

/** A recorded stream, in a buffer of its own. */
export const recorded = (name) => gunzipSync(readFileSync(join(data, name)));

const FOLDERS = ["", ...[10, 11].map((version) => join(root, `.cache/qemu-${version}/bin`))];

/** Each QEMU that has both of the programs that the examples start: the installed one, and those of the unpack scripts. */
export const QEMUS = FOLDERS.flatMap((folder) => {
  const outputs = ["arm", "x86_64"].map(
    (target) => spawnSync(join(folder, `qemu-system-${target}`), ["--version"]).stdout,
  );
  const version = outputs.every(Boolean) && /version (\d+\.\d+)/.exec(String(outputs[0]))[1];
  return version ? { version, folder, env: { PATH: [folder, process.env.PATH].filter(Boolean).join(delimiter) } } : [];
});

if (process.env.QDERIVE_NEEDS_QEMU && QEMUS.length < FOLDERS.length) throw new Error("A version of QEMU is missing.");
