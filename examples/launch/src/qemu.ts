import { spawn, spawnSync, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

const START_TIMEOUT = 30_000;

/** No device, display or network but what is asked for, and a guest that never runs. */
const BARE = ["-nodefaults", "-display", "none", "-nic", "none", "-accel", "tcg", "-S", "-bios", "firmware.bin"];

/** Says what to install, and gives `false`, unless all of these programs are there. */
export function checkInstalled(...programs: string[]): boolean {
  const missing = programs.filter((program) => spawnSync(program, ["--version"]).error);
  if (missing.length > 0) {
    console.error(`This needs QEMU 7.2 or later, and ${missing.join(" and ")} could not be started.`);
    console.error(
      "On Debian or Ubuntu: sudo apt-get install qemu-system-arm qemu-system-x86\nOn macOS: brew install qemu",
    );
  }
  return missing.length === 0;
}

/** A QEMU process with a private directory, in which all of its Unix sockets are. */
export class Qemu {
  readonly #directory = mkdtempSync(join(tmpdir(), "qemu-"));
  readonly #stopped = new AbortController();
  #process: ChildProcess | undefined;

  /** Runs `use`, and then ends the QEMU that it has started. */
  static async with<Result>(use: (qemu: Qemu) => Promise<Result>): Promise<Result> {
    const qemu = new Qemu();
    try {
      return await use(qemu);
    } finally {
      await qemu.#stop();
    }
  }

  /** The path of a file that QEMU knows by `name`. */
  path(name: string): string {
    return join(this.#directory, name);
  }

  /** Listens on the socket `name`, and gives QEMU's connection to it. It fails if QEMU ends first. */
  async accept(name: string): Promise<Socket> {
    const signal = this.#stopped.signal;
    const server = createServer().listen(this.path(name));
    const timer = setTimeout(() => this.#stopped.abort(new Error(`QEMU did not connect to ${name}.`)), START_TIMEOUT);
    try {
      const [socket] = (await once(server, "connection", { signal })) as [Socket];
      // Whoever reads the socket learns of a failure by its end.
      return socket.on("error", () => undefined);
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      clearTimeout(timer);
      server.close();
    }
  }

  start(program: string, options: readonly string[]): void {
    writeFileSync(this.path("firmware.bin"), new Uint8Array(0x10000));
    let errors = "";
    const child = (this.#process = spawn(program, [...BARE, ...options], {
      cwd: this.#directory,
      stdio: ["ignore", "ignore", "pipe"],
    }));
    child.stderr.setEncoding("utf8").on("data", (text: string) => (errors += text));
    child.on("error", (error) => this.#stopped.abort(error));
    child.on("close", (status) => {
      if (status) console.error(errors.trimEnd());
      this.#stopped.abort(new Error(`${program} has ended.`));
    });
  }

  async #stop(): Promise<void> {
    if (this.#process?.kill("SIGKILL")) await once(this.#process, "close");
    this.#stopped.abort();
    rmSync(this.#directory, { recursive: true, force: true });
  }
}
