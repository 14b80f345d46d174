import { bqlLocked } from "./bql.js";

/** A cell or a mutex that is used against its rules. */
export class BorrowError extends Error {
  override readonly name = "BorrowError";
}

/** Refuses a change that is made outside the big lock. */
export function needBql(what: string): void {
  if (!bqlLocked())
    throw new BorrowError(`${what} needs the big lock. Call it inside withBql(() => …), and again after each await.`);
}

/**
 * Where each call of the method `marker` that is under way was asked for, the innermost first. The method has to be called
 * by the public one. Reading the stack only when something is wrong keeps a borrow free of that cost.
 */
export function callersOf(marker: string): string[] {
  const settings = Error as { stackTraceLimit?: number | undefined };
  const limit = settings.stackTraceLimit;
  settings.stackTraceLimit = Infinity;
  const frames = (new Error().stack ?? "").split("\n");
  settings.stackTraceLimit = limit;
  return frames.flatMap((frame, index) =>
    frame.includes(marker) ? (frames[index + 2]?.trim().replace(/^at /, "") ?? []) : [],
  );
}
