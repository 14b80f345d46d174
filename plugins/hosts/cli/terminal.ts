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
  process.stderr.write(`${formatAll(diagnostics, usesColor(process.stderr))}\n\n`);
  if (diagnostics.some(({ severity }) => !severity)) process.exitCode = 1;
}

/** Prints an error that has no place in a source file, and makes the command fail. */
export function reportError(message: string): void {
  process.stderr.write(`error: ${printable(message)}\n`);
  process.exitCode = 1;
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
