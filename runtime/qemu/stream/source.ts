import { closeSync, fstatSync, openSync, readSync, readvSync } from "node:fs";
import { StreamError } from "./error.js";

/** Bytes that can be read at any place, without all being in memory. */
export interface Source {
  readonly size: number;
  /** Exactly `length` bytes, which the caller must not change. */
  read(offset: number, length: number): Uint8Array;
  /** Fills each of `targets` in turn with the bytes from `offset` on. */
  readInto(offset: number, targets: readonly Uint8Array[]): void;
  close(): void;
}

export function memorySource(bytes: Uint8Array): Source {
  return {
    size: bytes.length,
    read: (offset, length) => bytes.subarray(offset, offset + length),
    readInto(offset, targets) {
      for (const target of targets) target.set(bytes.subarray(offset, (offset += target.length)));
    },
    close() {},
  };
}

export function fileSource(path: string | URL): Source {
  let file: number | undefined = openSync(path, "r");
  const stats = fstatSync(file);
  const close = (): void => {
    if (file !== undefined) closeSync(file);
    file = undefined;
  };
  if (!stats.isFile()) {
    close();
    throw new StreamError("this is no regular file. A stream is read from both ends, so save it to one first", 0);
  }
  function readInto(offset: number, targets: readonly Uint8Array[]): void {
    if (file === undefined) throw new Error("This migration stream has been closed.");
    // A read may stop early, as at the system's limit on the number of targets.
    let count = targets.length > 1 ? readvSync(file, targets, offset) : 0;
    for (const target of targets) {
      for (let done = count; done < target.length;) {
        const more = readSync(file, target, done, Math.min(target.length - done, 1 << 30), offset + done);
        if (more === 0) throw new StreamError("the file has become shorter since it was opened", offset + done);
        done += more;
      }
      count = Math.max(0, count - target.length);
      offset += target.length;
    }
  }
  function read(offset: number, length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    readInto(offset, [bytes]);
    return bytes;
  }
  return { size: stats.size, read, readInto, close };
}
