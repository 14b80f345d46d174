import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { StreamError } from "./error.js";

/** Bytes that can be read at any place, without all being in memory. */
export interface Source {
  readonly size: number;
  /** Exactly `length` bytes, which the caller must not change. */
  read(offset: number, length: number): Uint8Array;
  close(): void;
}

export function memorySource(bytes: Uint8Array): Source {
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length), close() {} };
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
  function read(offset: number, length: number): Uint8Array {
    if (file === undefined) throw new Error("This migration stream has been closed.");
    const bytes = new Uint8Array(length);
    for (let done = 0; done < length;) {
      const count = readSync(file, bytes, done, length - done, offset + done);
      if (count === 0) throw new StreamError("the file has become shorter since it was opened", offset + done);
      done += count;
    }
    return bytes;
  }
  return { size: stats.size, read, close };
}
