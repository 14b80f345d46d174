// The save files and migration streams that the commands are given.

import { createReadStream, createWriteStream, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { InvalidError } from "../../../runtime/state/invalid-error.js";
import { StreamError } from "../../../runtime/qemu/stream/error.js";
import { MigrationStream } from "../../../runtime/qemu/stream/migration-stream.js";
import { readBytes, readStart } from "./read-file.js";
import { InputError, withProgress } from "./terminal.js";

/** Hands `use` a stream, or the bytes of a save file. Either may be compressed with gzip. */
export async function withInput<Result>(
  file: string,
  offset: number | undefined,
  use: (input: MigrationStream | Uint8Array) => Result | Promise<Result>,
): Promise<Result> {
  const directory =
    !offset && readStart(file).startsWith("\x1f\x8b") ? mkdtempSync(join(tmpdir(), "qderive-")) : undefined;
  let stream: MigrationStream | undefined;
  try {
    const path = directory ? await unpack(file, join(directory, "unpacked")) : file;
    // The reader of streams knows the files that hold one, and says so.
    if (/^(?:QEVM|Libv|QFI)/.test(readStart(path)) || offset !== undefined)
      stream = withProgress(`Reading ${file}`, (onProgress) =>
        MigrationStream.open(path, { offset: offset ?? 0, onProgress }),
      );
    return await use(stream ?? readBytes(path));
  } catch (error) {
    throw error instanceof InvalidError || error instanceof StreamError
      ? new InputError(`${file}: ${error.message}.`)
      : error;
  } finally {
    stream?.close();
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
