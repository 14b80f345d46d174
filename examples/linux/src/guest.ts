// A Linux guest of one shell script, made from a distribution's kernel and busybox.

import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

const CACHE = fileURLToPath(new URL("../../../.cache", import.meta.url));
/** In the order in which they need each other. A kernel may have some built in. */
const DRIVERS = ["virtio_ring", "virtio", "virtio_pci_legacy_dev", "virtio_pci_modern_dev", "virtio_pci", "virtio_blk"];

export interface Linux {
  readonly kernel: string;
  readonly drivers: readonly string[];
  readonly busybox: string;
}

/** The installed QEMU if it has vfio-user, or else that of `unpack-qemu-11.sh`. */
export function findQemu(): string | undefined {
  return ["qemu-system-x86_64", join(CACHE, "qemu-11/bin/qemu-system-x86_64")].find((program) =>
    String(spawnSync(program, ["-device", "vfio-user-pci,help"]).stdout).includes("vfio-user-pci options"),
  );
}

/** The kernel of `unpack-linux.sh`, or else an installed one. */
export function findLinux(): Linux | undefined {
  const list = (folder: string, recursive = false): string[] =>
    existsSync(folder) ? readdirSync(folder, { recursive, encoding: "utf8" }).map((name) => join(folder, name)) : [];
  for (const root of process.arch === "x64" ? [join(CACHE, "linux"), "/"] : []) {
    const kernel = list(join(root, "boot")).findLast((path) => basename(path).startsWith("vmlinuz-"));
    const busybox = ["bin/busybox", "usr/bin/busybox"].map((path) => join(root, path)).find(existsSync);
    // One that needs shared libraries names its loader.
    if (!kernel || !busybox || readFileSync(busybox).includes("/ld-linux")) continue;
    const version = basename(kernel).replace("vmlinuz-", "");
    const modules = ["lib", "usr/lib"].flatMap((lib) =>
      list(join(root, lib, "modules", version, "kernel/drivers"), true),
    );
    const drivers = DRIVERS.flatMap((name) => modules.find((path) => basename(path).startsWith(`${name}.ko`)) ?? []);
    return { kernel, drivers, busybox };
  }
  return undefined;
}

/** Writes an initial file system to `initrd`, and gives QEMU's arguments. The guest runs `script` on its serial port, and powers off. */
export function guestOf({ kernel, drivers, busybox }: Linux, script: string, initrd: string): string[] {
  const init = `#!/bin/busybox sh
/bin/busybox --install -s /bin
mount -t devtmpfs dev /dev; mount -t proc proc /proc; mount -t sysfs sys /sys
${drivers.map((path) => `insmod /${basename(path)}`).join("\n")}
sh /script
poweroff -f
`;
  const files: Record<string, Buffer | undefined> = {
    ...Object.fromEntries(["bin", "dev", "mnt", "proc", "sys"].map((folder) => [folder, undefined])),
    ...Object.fromEntries(drivers.map((path) => [basename(path), readFileSync(path)])),
    "bin/busybox": readFileSync(busybox),
    init: Buffer.from(init),
    script: Buffer.from(script),
  };
  writeFileSync(initrd, archiveOf(files));
  const machine = ["-M", "q35", "-m", "256", "-nodefaults", "-display", "none", "-serial", "stdio", "-no-reboot"];
  return [
    ...machine,
    "-kernel",
    kernel,
    "-initrd",
    initrd,
    "-append",
    "console=ttyS0 quiet loglevel=3 panic=-1 no_timer_check",
  ];
}

/** An archive in cpio's format "newc". A folder has no bytes. */
function archiveOf(files: Record<string, Buffer | undefined>): Buffer {
  const padded = (bytes: Buffer): Buffer => Buffer.concat([bytes], (bytes.length + 3) & ~3);
  const entries = Object.entries({ ...files, "TRAILER!!!": Buffer.of() }).flatMap(([name, bytes], index) => {
    const fields = [
      index + 1,
      bytes ? 0o100755 : 0o40755,
      0,
      0,
      1,
      0,
      bytes?.length ?? 0,
      0,
      0,
      0,
      0,
      name.length + 1,
      0,
    ];
    const header = `070701${fields.map((field) => field.toString(16).padStart(8, "0")).join("")}${name}\0`;
    return [padded(Buffer.from(header)), padded(bytes ?? Buffer.of())];
  });
  return Buffer.concat(entries);
}
