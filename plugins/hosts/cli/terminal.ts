import { writeFileSync } from "node:fs";
import { Socket } from "node:net";
import type { Writable } from "node:stream";
import type { Diagnostic } from "../../expand.js";
import { formatAll } from "../report.js";

/** A fault in what the command was given to read. It ends the command with status 1. */
export class InputError extends Error {}

/** Whether a stream is to have colours: a terminal's does, unless `NO_COLOR` or `FORCE_COLOR` says otherwise. */
function usesColor(stream: NodeJS.WriteStream): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR === undefined ? stream.isTTY && TERM !== "dumb" : !/^(?:0|false)$/.test(FORCE_COLOR);
}

/** Prints diagnostics to standard error, and makes the command fail if any is an error. */
export function reportDiagnostics(diagnostics: readonly Diagnostic[]): void {
  if (diagnostics.length === 0) return;
  // Each file that imports a half-typed one has found its error.
  const distinct = [...new Map(diagnostics.map((each) => [JSON.stringify(each), each])).values()];
  process.stderr.write(`${formatAll(distinct, usesColor(process.stderr))}\n\n`);
  if (diagnostics.some(({ severity }) => !severity)) process.exitCode = 1;
}

/** Prints an error that has no place in a source file, and makes the command fail. */
export function reportError(message: string): void {
  process.stderr.write(`error: ${printable(message)}\n`);
  process.exitCode = 1;
}

/** Makes the command fail, with one line, where its output cannot be written whole. */
export function guardOutput(): void {
  const output: Writable = process.stdout;
  // Node's stream for a file takes a short write for a whole one.
  if (!(output instanceof Socket))
    output._write = (chunk: Buffer, _encoding, done) => {
      try {
        writeFileSync(1, chunk);
        done();
      } catch (error) {
        done(error as Error);
      }
    };
  let hasFailed = false;
  output.on("error", ({ code }: NodeJS.ErrnoException) => {
    // A reader that has seen enough, such as `head`, is no fault.
    if (code !== "EPIPE" && !hasFailed) reportError(`The output could not be written (${code}).`);
    hasFailed = true;
  });
}

/** Text from a file, with nothing left in it that a terminal would take for a command. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}

/** Runs long work, and shows on a terminal how far it is. Work that ends within a moment shows nothing. */
export function withProgress<Result>(
  title: string,
  work: (report: (done: number, total: number) => void) => Result,
): Result {
  let [next, isShown] = [performance.now() + 100, false];
  try {
    return work((done, total) => {
      if (!process.stderr.isTTY || performance.now() < next) return;
      [next, isShown] = [performance.now() + 100, true];
      process.stderr.write(`\r${printable(title)}: ${Math.floor((100 * done) / total)}%`);
    });
  } finally {
    if (isShown) process.stderr.write("\r\x1b[K");
  }
}
