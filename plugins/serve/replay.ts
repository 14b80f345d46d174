import { closeSync, openSync, readSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { setTimeout } from "node:timers/promises";
import { virtualClock } from "../../runtime/hw/index.js";
import type { DmaAccess } from "../../runtime/hw/pci/dma.js";
import { describeError, ServeError } from "./errors.js";
import { loadModule, pathOfModule } from "./load.js";
import { Slot, type Input, type Port } from "./slot.js";
import { Tap, TRACE_FORMAT, type Line } from "./trace.js";

/** What `replay` takes. */
export interface ReplayOptions {
  /** The path of a trace that `serve` has recorded. */
  readonly trace: string;
  /** The module that declares the device. */
  readonly file: string;
  /** The default is the device of the trace, with its properties. */
  readonly device?: string | undefined;
}

/** How a replay has ended. */
export interface ReplayResult {
  readonly operations: number;
  /** The first line that the device has not matched, and what it did instead. */
  readonly mismatch: string | undefined;
}

/** How long a device may take over what it does outside an operation, in milliseconds. */
const PATIENCE = 2000;
const MAX_LINE = 2 ** 28;
const INPUTS = ["read", "write", "receive", "reset", "clock", "unplug"];

/** Checks a device against a trace, with no QEMU. The device runs for real, so it writes to the files that it has. */
export async function replay({ trace, file, device }: ReplayOptions): Promise<ReplayResult> {
  const player = new Player(trace);
  let slot: Slot | undefined;
  try {
    const spec = player.readHeader();
    await loadModule(pathOfModule(file));
    try {
      slot = new Slot(device ?? spec, player);
    } catch (error) {
      throw new ServeError(describeError(error), { cause: error });
    }
    let operations = 0;
    for (let input; (input = await player.nextInput()); operations++) slot.perform(input);
    return { operations, mismatch: player.mismatch };
  } finally {
    player.close();
    slot?.close();
  }
}

class Player extends Tap {
  mismatch: string | undefined;
  readonly #descriptor: number;
  readonly #lines: Iterator<string, undefined>;
  readonly #epoch = virtualClock.now;
  /** The next line, and its number. */
  #line: Line | undefined;
  #number = 0;
  #now = 0n;
  /** A fault in the trace. It may be found inside a call of the device's, which must not catch it. */
  #fault: ServeError | undefined;
  #thrown = "";

  constructor(readonly path: string) {
    super();
    try {
      this.#descriptor = openSync(path, "r");
    } catch (error) {
      throw new ServeError(`The trace cannot be read: ${(error as Error).message}`);
    }
    this.#lines = linesOf(this.#descriptor);
    this.#advance();
  }

  #refuse(reason: string): undefined {
    this.#fault ??= new ServeError(`${this.path}:${this.#number}: ${reason}.`);
    return (this.#line = undefined);
  }

  #advance(): void {
    try {
      let text: string | undefined;
      do [text, this.#number] = [this.#lines.next().value, this.#number + 1];
      while (text?.trim() === "");
      this.#line = text === undefined ? undefined : (JSON.parse(text.trim()) as Line);
      if (text !== undefined && typeof this.#line?.["op"] !== "string") this.#refuse("this line has no `op`");
    } catch (error) {
      this.#refuse(error instanceof SyntaxError ? "this line is not JSON" : (error as Error).message);
    }
  }

  readHeader(): string {
    const { op, format, device } = this.#line ?? {};
    if (op !== "header" || typeof device !== "string" || typeof format !== "number")
      this.#refuse("this is no trace of `qderive serve`");
    else if (format !== TRACE_FORMAT)
      this.#refuse(`the trace has format ${format}, and this qderive reads ${TRACE_FORMAT}`);
    else this.#advance();
    if (this.#fault) throw this.#fault;
    return device as string;
  }

  /** Waits for what the device still has to do. Gives `undefined` at the end, and after a mismatch. */
  async nextInput(): Promise<Input | undefined> {
    let [number, deadline] = [-1, 0];
    await Promise.resolve();
    while (this.#line && !this.mismatch && !INPUTS.includes(this.#line["op"] as string)) {
      if (number !== this.#number) [number, deadline] = [this.#number, performance.now() + PATIENCE];
      if (performance.now() > deadline) this.#differ("nothing");
      else await setTimeout(1);
    }
    const input = this.#line && !this.mismatch ? this.#inputOf(this.#line) : undefined;
    if (input) this.#advance();
    if (this.#fault) throw this.#fault;
    return input;
  }

  #inputOf(line: Line): Input | undefined {
    const { op, now, region, offset, size, value, data } = line;
    const isNumber = (text: unknown): text is string => typeof text === "string" && /^0x[\da-f]{1,16}$/i.test(text);
    const isAccess = [region, offset].every(Number.isSafeInteger) && [1, 2, 4, 8].includes(size as number);
    if (!isNumber(now) || (op === "write" && !isNumber(value)) || ((op === "read" || op === "write") && !isAccess))
      return this.#refuse(`this \`${op as string}\` lacks a key, or has a wrong value`);
    this.#now = this.#epoch + BigInt(now);
    const bytes = op === "receive" ? this.#bytesOf(data) : undefined;
    return { ...line, value: op === "write" ? BigInt(value as string) : undefined, data: bytes } as unknown as Input;
  }

  #bytesOf(data: unknown, length?: number): Uint8Array | undefined {
    const bytes = typeof data === "string" ? Buffer.from(data, "hex") : undefined;
    const isWhole = bytes && 2 * bytes.length === (data as string).length && bytes.length === (length ?? bytes.length);
    return isWhole ? new Uint8Array(bytes) : this.#refuse("its `data` is not the bytes that it should be");
  }

  #differ(did: string): void {
    const expected = this.#line && !INPUTS.includes(this.#line["op"] as string) ? shown(this.#line) : "nothing more";
    this.mismatch ??= `${this.path}:${this.#number}: the trace has ${expected}, and the device did ${did}.${this.#thrown}`;
  }

  /** Whether the next line has all that `line` has. */
  #matches(line: Line): boolean {
    const next = this.#line;
    const key = Object.keys(line).find((each) => next?.[each] !== line[each]);
    const [ours, theirs] = [String(line["data"]), String(next?.["data"])];
    let at = 0;
    while (key === "data" && ours[at] === theirs[at] && at < ours.length) at++;
    if (key) this.#differ(shown(line) + (key === "data" ? `, which differs from byte ${at >> 1} on` : ""));
    return !this.mismatch;
  }

  begin(): bigint {
    return this.#now;
  }

  protected lend(request: Line, _address: bigint, length: number, access: DmaAccess): Uint8Array | undefined {
    if (!this.#matches(request)) return undefined;
    const { found, data } = this.#line!;
    const bytes =
      found === false
        ? undefined
        : access === "read" || access === "view"
          ? this.#bytesOf(data, length)
          : new Uint8Array(access === "write" ? length : 0);
    if (!this.#fault) this.#advance();
    return bytes;
  }

  override end(result: Parameters<Port["end"]>[0]): void {
    this.#thrown = result && "error" in result ? `\n${describeError(result.error)}` : "";
    super.end(result);
  }

  protected note(line: Line): void {
    if (this.#matches(line)) this.#advance();
  }

  close(): void {
    this.mismatch ??= "";
    this.#line = undefined;
    closeSync(this.#descriptor);
  }
}

function shown(line: Line): string {
  return JSON.stringify(line, (_, value: unknown) =>
    typeof value === "string" && value.length > 64 ? `${value.slice(0, 64)}…` : value,
  );
}

/** A device asks for memory in the middle of a call, so the trace is read without waiting. */
function* linesOf(descriptor: number): Generator<string, undefined> {
  const [chunk, decoder] = [Buffer.alloc(1 << 20), new StringDecoder()];
  let rest = "";
  for (let count; (count = readSync(descriptor, chunk)) > 0;) {
    const [first, ...others] = decoder.write(chunk.subarray(0, count)).split("\n");
    const lines = [rest + first!, ...others];
    rest = lines.pop()!;
    if (rest.length > MAX_LINE) throw new Error("this line has more than 256 MiB");
    yield* lines;
  }
  if (rest) yield rest;
}
