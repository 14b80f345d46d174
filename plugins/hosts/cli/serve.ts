import { describeError, ServeError } from "../../serve/errors.js";
import { replay, serve } from "../../serve/index.js";
import { InputError, printable, reportError } from "./terminal.js";

/** The options of `serve`. */
export interface ServeFlags {
  readonly device: string;
  readonly socket?: string;
  readonly watch?: boolean;
  readonly record?: string;
}

const report = (message: string): void => void process.stderr.write(`${printable(message)}\n`);

function asInputError(error: unknown): never {
  throw error instanceof ServeError ? new InputError(error.message) : error;
}

/** A device may have left a timer or a socket of its own, which would keep the process. */
function exitOnceWritten(): void {
  process.stdout.write("", () => process.stderr.write("", () => process.exit()));
}

export async function serveCommand(file: string, command: string[], flags: ServeFlags): Promise<void> {
  const server = await serve({ ...flags, file, command, report }).catch(asInputError);
  // A guest is not to lose its disk to a fault in one of the device's callbacks.
  process.on("uncaughtException", (error) => report(`error: ${describeError(error)}`));
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.once(signal, () => void server.close());
  try {
    process.exitCode = await server.closed;
  } catch (error) {
    reportError(describeError(error));
  }
  exitOnceWritten();
}

export async function replayCommand(trace: string, file: string, { device }: { device?: string }): Promise<void> {
  const { operations, mismatch } = await replay({ trace, file, device }).catch(asInputError);
  if (mismatch) reportError(mismatch);
  console.log(`${operations} operations, ${mismatch ? "1 mismatch" : "0 mismatches"}`);
  exitOnceWritten();
}
