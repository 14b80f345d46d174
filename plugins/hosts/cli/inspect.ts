import { createReadStream, createWriteStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { InvalidError } from "../../../runtime/migration/invalid-error.js";
import { StreamError } from "../../../runtime/qemu/stream/error.js";
import { inspectSave } from "./inspect-save.js";
import { inspectStream } from "./inspect-stream.js";
import { writeJson } from "./json-values.js";
import { readBytes, readStart } from "./read-file.js";
import { InputError } from "./terminal.js";

/** Prints a save file or a migration stream as JSON. Either may be compressed with gzip. */
export async function inspectCommand(file: string, { full = false }: { full?: boolean }): Promise<void> {
  const directory = readStart(file).startsWith("\x1f\x8b") ? mkdtempSync(join(tmpdir(), "qderive-")) : undefined;
  try {
    const path = directory ? await unpack(file, join(directory, "unpacked")) : file;
    // The reader of streams knows the files that hold one, and says so.
    const isStream = /^(?:QEVM|Libv|QFI)/.test(readStart(path));
    writeJson(isStream ? inspectStream(path, full) : inspectSave(readBytes(path), full), (text) =>
      process.stdout.write(text),
    );
  } catch (error) {
    throw error instanceof InvalidError || error instanceof StreamError
      ? new InputError(`${file}: ${error.message}.`)
      : error;
  } finally {
    if (directory) rmSync(directory, { recursive: true });
  }
}

async function unpack(file: string, target: string): Promise<string> {
  try {
    await pipeline(createReadStream(file), createGunzip(), createWriteStream(target));
    return target;
  } catch (error) {
    throw new InputError(`${file}: it could not be unpacked: ${(error as Error).message}.`);
  }
}
