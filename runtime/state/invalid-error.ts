/** What an `InvalidError` says beyond its reason. */
export interface InvalidErrorOptions {
  /** The place of the fault. In a hook, it is relative to the object that has the hook. */
  readonly path?: string | undefined;
  readonly className?: string | undefined;
  readonly cause?: unknown;
}

/** A state that cannot be saved or loaded. Its message is the class, the path and the reason. */
export class InvalidError extends Error {
  override readonly name = "InvalidError";
  /** What is wrong, without the place. */
  readonly reason: string;
  /** The way from the outermost object to the fault, such as `uart[1].fifo.length`. */
  readonly path: string;
  /** The class of the outermost object. */
  readonly className: string;

  constructor(reason: string, options: InvalidErrorOptions = {}) {
    const { path = "", className = "" } = options;
    super([className, path, reason].filter(Boolean).join(": "), options);
    this.reason = reason;
    this.path = path;
    this.className = className;
  }
}

/** Refuses a value. The walk that is under way adds its own place in front of `path`. */
export function refuse(reason: string, path?: string): never {
  throw new InvalidError(reason, { path });
}

/** Refuses a value that is not what was expected. */
export function mismatch(expected: string | number, found: unknown, path?: string): never {
  const shown =
    typeof found === "string"
      ? JSON.stringify(found.slice(0, 40))
      : Object(found) === found
        ? ((found as object).constructor?.name ?? "an object")
        : String(found) + (typeof found === "bigint" ? "n" : "");
  const hint = expected === "u32" && shown[0] === "-" ? ": bit operators give signed results, so end with `>>> 0`" : "";
  return refuse(`expected ${expected}, found ${shown}${hint}`, path);
}

/** Checks the byte of a boolean. */
export function checkBoolean(byte: number, path?: string): boolean {
  return byte > 1 ? mismatch("0 or 1 for a boolean", byte, path) : byte === 1;
}
