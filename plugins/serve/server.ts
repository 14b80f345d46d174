import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { constants, tmpdir } from "node:os";
import { join } from "node:path";
import { setLogHandler } from "../../runtime/hw/index.js";
import { BrokenProtocol, Connection } from "./connection.js";
import { describeError, ServeError, throttled } from "./errors.js";
import { Host } from "./host.js";
import { loadLibc } from "./libc.js";
import { Listener } from "./listener.js";
import { loadModule, pathOfModule, Watcher } from "./load.js";
import { checkQemu, startQemu } from "./qemu.js";
import { Recorder } from "./record.js";
import { Session } from "./session.js";
import { Slot } from "./slot.js";

/** What `serve` takes. It needs a `socket`, a `command`, or both. */
export interface ServeOptions {
  /** The module that declares the device. */
  readonly file: string;
  /** The device and its properties, as in `adder,bias=3`. */
  readonly device: string;
  /** Where to wait for QEMU. */
  readonly socket?: string | undefined;
  /** A QEMU and its arguments. It is started with the device added, and the server ends with it. */
  readonly command?: readonly string[] | undefined;
  /** After an edit, moves the device's state into the new code. */
  readonly watch?: boolean | undefined;
  /** The path of a trace to write. */
  readonly record?: string | undefined;
  /** Takes the server's messages, the guest's errors and the device's exceptions. The default prints them. */
  readonly report?: ((message: string) => void) | undefined;
}

/** A device that is being served. */
export interface Server {
  readonly socket: string;
  /** Settles when all has ended, with the exit status of the `command`, or else 0. */
  readonly closed: Promise<number>;
  /** Ends the server, and the `command`. */
  close(): Promise<void>;
}

type Report = (message: string) => void;

/** Serves a device over vfio-user. The promise is kept once a client can connect. */
export async function serve(options: ServeOptions): Promise<Server> {
  /** What is to be undone at the end, last first. */
  const undo: (() => unknown)[] = [];
  const end = async (): Promise<void> => {
    while (undo.length > 0) await undo.pop()!();
  };
  try {
    const { socket, stop, running } = await start(options, undo);
    const closed = running.finally(end);
    return { socket, closed, close: () => (stop(), closed.then(ignore, ignore)) };
  } catch (error) {
    await end();
    throw error instanceof ServeError ? error : new ServeError(describeError(error), { cause: error });
  }
}

function ignore(): void {}

async function start(
  { file, device, socket: given, command = [], watch, record, report = console.error }: ServeOptions,
  undo: (() => unknown)[],
): Promise<{ socket: string; stop: () => void; running: Promise<number> }> {
  if (given === undefined && command.length === 0)
    throw new ServeError("Say where to wait for QEMU with --socket, or give its command after --.");
  const path = pathOfModule(file);
  const libc = loadLibc(path);
  if (command.length > 0) checkQemu(command[0]!);
  const watcher = watch ? new Watcher(path) : undefined;
  undo.push(() => watcher?.close());
  const warn = throttled(report);
  const handler = setLogHandler((category, message) => warn(`${category}: ${message}`));
  undo.push(() => setLogHandler(handler));
  await loadModule(path, watch);

  const host = new Host(libc, warn);
  const recorder = record === undefined ? undefined : new Recorder(record, host, device, report);
  const slot = new Slot(device, recorder ?? host);
  undo.push(() => {
    recorder?.close();
    host.stop();
    for (const error of slot.close()) report(`error: ${describeError(error)}`);
  });
  const folder = given === undefined ? mkdtempSync(join(tmpdir(), "qderive-")) : undefined;
  if (folder) undo.push(() => rmSync(folder, { recursive: true, force: true }));
  const socket = given ?? join(folder!, "socket");
  const listener = new Listener(libc, socket);
  undo.push(() => listener.close());
  recorder?.open();
  host.start(slot);
  watcher?.start(() => reload(path, slot, report));
  // No reload is to come after the device's end.
  undo.push(() => watcher?.close());

  if (command.length === 0) {
    report(`Serving ${slot.card.device.objectType.name} at ${socket}.`);
    return { socket, stop: listener.stop, running: takeClients(listener, slot, host, false).then(() => 0) };
  }
  const qemu = startQemu(command, socket, slot.card.device.deviceId, !slot.usesTerminal);
  const stop = (): void => void qemu.kill();
  process.on("exit", stop);
  undo.push(() => process.off("exit", stop));
  // QEMU still uses the device while it ends.
  const status = once(qemu, "exit")
    .then(([code, signal]) => (code as number | null) ?? 128 + constants.signals[signal as NodeJS.Signals])
    .catch((error: Error) => Promise.reject(new ServeError(`${command[0]!} cannot be started: ${error.message}.`)))
    .finally(listener.stop);
  const serving = takeClients(listener, slot, host, true).catch((error: unknown) => {
    stop();
    throw error;
  });
  return { socket, stop, running: Promise.allSettled([serving, status]).then(() => serving.then(() => status)) };
}

async function takeClients(listener: Listener, slot: Slot, host: Host, isOnlyOne: boolean): Promise<void> {
  for (let socket; (socket = await listener.accept()) !== undefined;) {
    const connection = new Connection(listener, socket);
    const session = new Session(slot, host.shared, host.interrupts, host.report);
    try {
      for (let request; (request = await connection.receive());) {
        const result = session.answer(request);
        if (connection.wantsReply) await connection.reply(result);
      }
    } catch (error) {
      if (!(error instanceof BrokenProtocol)) throw error;
      host.report(`The client is disconnected: ${error.message}.`);
    } finally {
      host.forgetClient();
      connection.close();
    }
    if (isOnlyOne || listener.isStopped) return;
    slot.perform({ op: "unplug" });
    if (!slot.card.device.realized) throw new ServeError("The device cannot be made ready for another client.");
  }
}

async function reload(path: string, slot: Slot, report: Report): Promise<boolean> {
  try {
    await loadModule(path, true);
    for (const error of slot.replace()) report(`error: ${describeError(error)}`);
    report(`Reloaded ${slot.card.device.objectType.name}.`);
    return true;
  } catch (error) {
    report(`error: ${describeError(error)}\nThe old code goes on.`);
    return false;
  }
}
