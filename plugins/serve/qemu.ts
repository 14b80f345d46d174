// Starts the user's QEMU with the device added.

import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { basename } from "node:path";
import { ServeError } from "./errors.js";

export function checkQemu(program: string): void {
  // Another program, such as `timeout`, may stand before QEMU.
  if (!basename(program).startsWith("qemu")) return;
  const { error, output } = spawnSync(program, ["-device", "vfio-user-pci,help"], { encoding: "utf8" });
  if (error) throw new ServeError(`${program} cannot be started: ${error.message}. Install QEMU 10.1 or later.`);
  if (output.join().includes("'vfio-user-pci'"))
    throw new ServeError(`${program} has no device vfio-user-pci. Install QEMU 10.1 or later.`);
}

/** The values of an option, which QEMU takes with one dash or two. */
function valuesOf(options: readonly string[], ...names: string[]): string[] {
  return options.filter((_, index) => names.includes(/^--?(.*)/.exec(options[index - 1] ?? "")?.[1] ?? ""));
}

/** Memory that this process can map, of the size that `-m` asks for, unless the command has memory of its own. */
function memoryFor(options: readonly string[]): string[] {
  if (valuesOf(options, "M", "machine", "numa").some((value) => /(?:^|,)(?:memory-backend|memdev)=/.test(value)))
    return [];
  const sizes = valuesOf(options, "m").flatMap(
    (value) => /(?:^|(?:^|,)size=)([\d.]+[a-z]?)(?:,|$)/i.exec(value)?.[1] ?? [],
  );
  const size = sizes.at(-1)?.replace(/\d$/, "$&M") ?? "128M";
  return [
    "-object",
    `memory-backend-memfd,id=qderive-ram,size=${size},share=on`,
    "-machine",
    "memory-backend=qderive-ram",
  ];
}

/** `hasInput` is false where the device reads the terminal. */
export function startQemu(
  [program, ...options]: readonly string[],
  socket: string,
  id: string | undefined,
  hasInput: boolean,
): ChildProcess {
  const device = JSON.stringify({ driver: "vfio-user-pci", id, socket: { type: "unix", path: socket } });
  return spawn(program!, [...options, ...memoryFor(options), "-device", device], {
    stdio: [hasInput ? "inherit" : "ignore", "inherit", "inherit"],
  });
}
