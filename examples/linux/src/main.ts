import { mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { serve } from "qderive/serve";
import { findLinux, findQemu, guestOf, type Linux } from "./guest.js";

const GREETING = "Written by Linux, through a disk in TypeScript.";
const SCRIPT = `set -e
echo "Linux $(uname -r) has a disk of $(cat /sys/block/vda/size) sectors, with the serial number $(cat /sys/block/vda/serial)."
mke2fs /dev/vda > /dev/null
mount -t ext4 /dev/vda /mnt
echo "${GREETING}" > /mnt/greeting
umount /mnt
grep virtio /proc/interrupts
`;

async function boot(qemu: string, linux: Linux, folder: string): Promise<number> {
  const image = join(folder, "disk.img");
  writeFileSync(image, "");
  truncateSync(image, 16 << 20);
  const server = await serve({
    file: fileURLToPath(new URL("../../virtio-blk/src/virtio-blk.ts", import.meta.url)),
    device: `virtio-blk,serial=qderive,file=${image.replaceAll(",", ",,")}`,
    command: [qemu, ...guestOf(linux, SCRIPT, join(folder, "initrd"))],
  });
  const status = await server.closed;
  const isThere = readFileSync(image).includes(GREETING);
  console.log(isThere ? `The image now holds: ${GREETING}` : "The guest has not written its file.");
  return status || Number(!isThere);
}

const [qemu, linux] = [findQemu(), findLinux()];
if (!qemu)
  console.error(
    "This needs QEMU 10.1 or later, as qemu-system-x86_64.\nOn Debian 12, this unpacks one: test/toolchains/unpack-qemu-11.sh .cache/qemu-11",
  );
if (!linux)
  console.error(
    "This needs a Linux kernel for x86-64, and a static busybox.\nOn Debian 12, this unpacks both: test/toolchains/unpack-linux.sh .cache/linux",
  );
const folder = mkdtempSync(join(tmpdir(), "qderive-linux-"));
try {
  process.exitCode = qemu && linux ? await boot(qemu, linux, folder) : 1;
} finally {
  rmSync(folder, { recursive: true, force: true });
}
