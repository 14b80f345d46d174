import { tagOf } from "../values/data.js";

/** A member's name or an element's index. A value that stands in its holder's own place has none. */
export type Key = string | number | undefined;

/** How many steps of a path, or characters of a string, a message shows. */
const SHOWN = 40;

/** A value that does not fit its type. Its message is the type, the path, what was expected and what was found. */
export class SerdeError extends Error {
  override readonly name = "SerdeError";

  constructor(
    subject: string,
    /** The way to the fault, by the names that the JSON has, such as `drives[1].size`. */
    readonly path: string,
    readonly expected: string,
    readonly found: string,
    options?: { readonly cause?: unknown },
  ) {
    const place = path.length > 8 * SHOWN ? `${path.slice(0, 4 * SHOWN)}…${path.slice(-4 * SHOWN)}` : path;
    super([subject, place, `expected ${expected}, found ${found}`].filter(Boolean).join(": "), options);
  }
}

/** What kind of fault an issue is. */
export type IssueCode =
  | "missing"
  | "type"
  | "choice"
  | "min"
  | "max"
  | "minLength"
  | "maxLength"
  | "pattern"
  | "format"
  | "check"
  | "unknown"
  | "duplicate"
  | "union"
  | "invalid"
  | "limit";

/** An `Error` that takes no stack trace, which would take longer than all the rest of a refusal. */
const Untraced = /* @__PURE__ */ Object.assign(function () {}, {
  prototype: Error.prototype,
}) as unknown as ErrorConstructor;

/** A failure on its way out, which gathers its path as it goes. So a value that fits costs no path. */
export class Mismatch extends Untraced {
  /** The innermost first. */
  declare readonly keys: Key[];
  declare expected: string;
  declare readonly found: string;
  declare readonly code: IssueCode;
  /** What the type's author has it say in an issue. */
  declare wording?: string;
  /** For a length that is out of bounds: the bound, and whether it counts characters. */
  declare bound?: readonly [length: number, isText: boolean];
  /** The further constraints that the same value fails. */
  declare others?: readonly Mismatch[];

  constructor(expected: string, found: string, code: IssueCode) {
    super();
    this.keys = [];
    this.expected = expected;
    this.found = found;
    this.code = code;
  }

  override get message(): string {
    return `expected ${this.expected}, found ${this.found}`;
  }
}

/** A value as a message shows it. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, SHOWN)) + (value.length > SHOWN ? "…" : "");
  if (typeof value === "function" || typeof value === "symbol") return `a ${typeof value}`;
  if (typeof value !== "object" || value === null) return value === undefined ? "nothing" : `${value as number}`;
  if (Array.isArray(value)) return `a list of ${value.length}`;
  const name = (Object.getPrototypeOf(value) as object | null)?.constructor?.name || tagOf(value);
  return name === "Object" ? "a dictionary" : `an instance of ${name}`;
}

/** A throw takes as long as reading fifty fields. While this is set, the reader of a primitive gives its failure as its result. */
export const failing = { isQuiet: false };

export function fail(mismatch: Mismatch, key: Key): never {
  mismatch.keys.push(key);
  if (failing.isQuiet) return mismatch as never;
  throw mismatch;
}

/** Refuses the value at `key`. */
export function unexpected(expected: string, found: unknown, key: Key, code: IssueCode = "type"): never {
  return fail(new Mismatch(expected, describe(found), found === undefined ? "missing" : code), key);
}

/** Refuses the whole input, whatever union it is in. */
export function giveUp(expected: string, found: string, key: Key): never {
  throw within(new Mismatch(expected, found, "limit"), key);
}

/** An error from inside the value at `key`, to be thrown on. One from a user's constructor or conversion becomes its cause. */
export function within(error: unknown, key: Key): Error {
  return mismatchAt(error, key);
}

/** What `within` gives, for those who read or change it. */
export function mismatchAt(error: unknown, key: Key): Mismatch {
  const mismatch =
    error instanceof Mismatch
      ? error
      : Object.assign(
          new Mismatch(
            "a value that converts",
            `one that does not (${error instanceof Error ? error.message : String(error)})`,
            "invalid",
          ),
          { cause: error },
        );
  mismatch.keys.push(key);
  return mismatch;
}

/** Some keys, the outermost first, as `drives[1].size`. */
export function pathOf(keys: readonly Key[]): string {
  const steps = keys.map((key) =>
    key === undefined
      ? ""
      : typeof key === "string" && /^[\p{L}_$][\p{L}\p{N}_$-]*$/u.test(key)
        ? `.${key}`
        : `[${JSON.stringify(key)}]`,
  );
  return steps.join("").replace(/^\./, "");
}

/** A failure as users see it. */
export function publicError(subject: string, error: unknown): SerdeError {
  const { keys, expected, found, cause } = mismatchAt(error, undefined);
  return new SerdeError(
    subject,
    pathOf([...keys].reverse()),
    expected,
    found,
    cause === undefined ? undefined : { cause },
  );
}

/** Runs a conversion, whose failure is then a `SerdeError`. */
export function finish<Result>(subject: string, convert: () => Result): Result {
  try {
    return convert();
  } catch (error) {
    throw publicError(subject, error);
  }
}
