/** `guest-error` is a guest that misuses a device, and `unimplemented` one that uses what the model lacks. */
export type LogCategory = "guest-error" | "unimplemented";

/** Receives what devices log. */
export type LogHandler = (category: LogCategory, message: string) => void;

let handler: LogHandler | undefined;

/** Sends the log to `next`, and gives the handler that it replaces. With none, as at the start, nothing is logged. */
export function setLogHandler(next: LogHandler | undefined): LogHandler | undefined {
  const previous = handler;
  handler = next;
  return previous;
}

/** Logs a message. A guest can cause any number of them, so they never throw or go to the console unasked. */
export function log(category: LogCategory, message: string): void {
  handler?.(category, message);
}
