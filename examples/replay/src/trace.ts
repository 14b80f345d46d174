import { readFileSync } from "node:fs";

/** A trace that cannot be replayed. Its message starts with the file and the line. */
export class TraceError extends Error {}

/** One line of a trace: an operation, and what QEMU did. docs/qemu/traces.md has the format. */
export class Step {
  constructor(
    /** The file and the line. */
    readonly place: string,
    private readonly data: Readonly<Record<string, unknown>>,
  ) {}

  get op(): string {
    return this.text("op", /./);
  }

  /** A result, which a line leaves out where nothing happened. */
  recorded(key: string): unknown {
    return this.data[key];
  }

  text(key: string, pattern: RegExp): string {
    const value = this.data[key];
    return typeof value === "string" && pattern.test(value) ? value : this.fail(`"${key}" is missing or malformed`);
  }

  hex(key: string): bigint {
    return BigInt(this.text(key, /^0x[\da-f]{1,16}$/i));
  }

  bytes(key: string): Buffer {
    const digits = this.text(key, /^[\da-f]*$/i);
    return digits.length % 2 === 0 ? Buffer.from(digits, "hex") : this.fail(`"${key}" has an odd number of digits`);
  }

  integer<Value extends number>(key: string, allowed?: readonly Value[]): Value {
    const value = this.data[key] as Value;
    return Number.isSafeInteger(value) && (allowed?.includes(value) ?? value >= 0)
      ? value
      : this.fail(`"${key}" is missing or malformed`);
  }

  fail(reason: string): never {
    throw new TraceError(`${this.place}: ${reason}`);
  }
}

/** The header of a trace, and its operations. `name` is how messages call the file. */
export function readTrace(path: string, name: string): { header: Step; steps: Step[] } {
  const [header, ...steps] = readText(path, name)
    .split(/\r\n?|\n/)
    .flatMap((line, index) => (line.trim() === "" ? [] : [parseLine(line, `${name}:${index + 1}`)]));
  if (header?.op !== "header") throw new TraceError(`${name}:1: a trace has to start with a header`);
  return { header, steps };
}

function readText(path: string, name: string): string {
  try {
    const bytes = readFileSync(path);
    const mark = bytes.toString("hex", 0, 2);
    return new TextDecoder(mark === "fffe" ? "utf-16le" : mark === "feff" ? "utf-16be" : "utf-8").decode(bytes);
  } catch (error) {
    throw new TraceError(`${name}: cannot be read (${(error as NodeJS.ErrnoException).code})`);
  }
}

function parseLine(line: string, place: string): Step {
  try {
    return new Step(place, { ...(JSON.parse(line) as object) });
  } catch {
    throw new TraceError(`${place}: this line is not JSON in UTF-8`);
  }
}
