// The lines of a trace, and the part of making them that a recording and a replay share.

import type { DmaAccess } from "../../runtime/hw/pci/dma.js";
import type { Input, Output, Port } from "./slot.js";

export const TRACE_FORMAT = 1;

export type Line = Readonly<Record<string, unknown>>;

export const hexOf = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");

/** A bigint is written as `0x…`, and bytes as bare hexadecimal. */
export function lineOf(event: object): Line {
  const textOf = (value: unknown): unknown =>
    typeof value === "bigint" ? `0x${value.toString(16)}` : value instanceof Uint8Array ? hexOf(value) : value;
  return Object.fromEntries(Object.entries(event).map(([key, value]) => [key, textOf(value)]));
}

/** Turns what a device does into lines. What it has written to memory is looked at before the next thing that it does. */
export abstract class Tap implements Port {
  #open: { readonly address: bigint; readonly bytes: Uint8Array; readonly before: Uint8Array | undefined }[] = [];

  abstract begin(input: Input): bigint;
  /** Gives the memory, and sees to the line that says what was in it. */
  protected abstract lend(request: Line, address: bigint, length: number, access: DmaAccess): Uint8Array | undefined;
  protected abstract note(line: Line): void;

  memory(address: bigint, length: number, access: DmaAccess): Uint8Array | undefined {
    if (access === "read" || access === "write") this.settle();
    const bytes = this.lend(lineOf({ op: "dma", access, address, length }), address, length, access);
    if (!bytes || access === "read" || access === "probe") return bytes;
    // Outside an operation, nothing else would look.
    if (this.#open.length === 0) queueMicrotask(() => this.settle());
    this.#open.push({ address, bytes, before: access === "view" ? new Uint8Array(bytes) : undefined });
    return bytes;
  }

  protected settle(): void {
    for (const { address, bytes, before } of this.#open.splice(0))
      if (!before || Buffer.compare(before, bytes) !== 0) this.note(lineOf({ op: "wrote", address, data: bytes }));
  }

  emit(output: Output): void {
    this.settle();
    this.note(lineOf(output));
  }

  end(result: Parameters<Port["end"]>[0]): void {
    this.settle();
    if (result) this.note("error" in result ? { op: "error" } : lineOf({ op: "result", ...result }));
  }
}
