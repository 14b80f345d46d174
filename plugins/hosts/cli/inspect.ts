import { statSync } from "node:fs";
import type { MigrationStream } from "../../../runtime/qemu/stream/migration-stream.js";
import { inspectSave } from "./inspect-save.js";
import { inspectStream } from "./inspect-stream.js";
import { writeJson } from "./json-values.js";
import { withInput } from "./open-input.js";
import { InputError, withProgress } from "./terminal.js";
import { writeWhole } from "./write-file.js";

export interface InspectOptions {
  readonly full?: boolean;
  readonly offset?: number;
  readonly ram?: string;
  readonly out?: string;
}

const PIECE = 1 << 20;

/** Prints a save file or a migration stream as JSON, or writes one block of a stream's RAM to a file. */
export function inspectCommand(file: string, { full = false, offset, ram, out }: InspectOptions): Promise<void> {
  return withInput(file, offset, (input) => {
    if (ram === undefined || out === undefined)
      return writeJson(input instanceof Uint8Array ? inspectSave(input, full) : inspectStream(input, full), (text) =>
        process.stdout.write(text),
      );
    if (input instanceof Uint8Array) throw new InputError(`${file} is no migration stream, and has no blocks of RAM.`);
    const [own, other] = [file, out].map((path) => statSync(path, { throwIfNoEntry: false }));
    if (own?.ino === other?.ino && own?.dev === other?.dev)
      throw new InputError(`${out} is the stream itself, and would be overwritten.`);
    withProgress(`Writing ${out}`, (report) => writeWhole(out, piecesOf(input, ram, report)));
  });
}

/** Each piece is in the same buffer. */
function* piecesOf(
  stream: MigrationStream,
  block: string,
  report: (done: number, total: number) => void,
): Generator<Uint8Array> {
  const size = stream.ramBlocks.find(({ name }) => name === block)?.size ?? 1;
  const buffer = new Uint8Array(PIECE);
  try {
    for (let at = 0; at < size; at += PIECE) {
      const length = Math.min(PIECE, size - at);
      yield stream.readRam(block, at, length, buffer.subarray(0, length));
      report(at, size);
    }
  } catch (error) {
    throw error instanceof RangeError ? new InputError(error.message) : error;
  }
}
