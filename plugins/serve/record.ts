import { closeSync, openSync, writeFileSync } from "node:fs";
import type { DmaAccess } from "../../runtime/hw/pci/dma.js";
import { describeError, ServeError } from "./errors.js";
import type { Input, Output, Port } from "./slot.js";
import { hexOf, lineOf, Tap, TRACE_FORMAT, type Line } from "./trace.js";

/** How much text is gathered before it is written, at the most. */
const BATCH = 1 << 16;

/** Stands before a port, and writes a trace. A file that is there is replaced only by `open`. */
export class Recorder extends Tap {
  #descriptor: number | undefined;
  #text = "";
  #isOver = false;

  constructor(
    readonly path: string,
    readonly port: Port,
    spec: string,
    readonly report: (message: string) => void,
  ) {
    super();
    this.note({ op: "header", format: TRACE_FORMAT, device: spec });
  }

  open(): void {
    try {
      // It holds the guest's memory.
      this.#descriptor = openSync(this.path, "w", 0o600);
    } catch (error) {
      throw new ServeError(`The trace cannot be written: ${(error as Error).message}`);
    }
    this.#flush();
  }

  begin(input: Input): bigint {
    const now = this.port.begin(input);
    this.settle();
    this.note(lineOf({ ...input, now }));
    return now;
  }

  protected lend(request: Line, address: bigint, length: number, access: DmaAccess): Uint8Array | undefined {
    const found = this.port.memory(address, length, access);
    // The guest may change its memory at any time, and the device has to get what the trace has.
    const bytes = access === "read" ? found?.slice() : found;
    const hasData = bytes && (access === "read" || access === "view");
    this.note({ ...request, ...(hasData ? { data: hexOf(bytes) } : { found: bytes !== undefined }) });
    return bytes;
  }

  override emit(output: Output): void {
    super.emit(output);
    this.port.emit(output);
  }

  override end(result: Parameters<Port["end"]>[0]): void {
    super.end(result);
    this.port.end(result);
  }

  protected note(line: Line): void {
    if (this.#isOver) return;
    if (!this.#text) setImmediate(() => this.#flush());
    this.#text += `${JSON.stringify(line)}\n`;
    if (this.#text.length > BATCH) this.#flush();
  }

  #flush(): void {
    if (this.#descriptor === undefined || this.#isOver) return;
    try {
      writeFileSync(this.#descriptor, this.#text);
    } catch (error) {
      this.#isOver = true;
      this.report(`error: The trace ends here, and the device goes on: ${describeError(error)}`);
    }
    this.#text = "";
  }

  close(): void {
    this.#flush();
    this.#isOver = true;
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }
}
