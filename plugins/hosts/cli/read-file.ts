import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { decodeText } from "../../engine/source/files.js";
import { InputError } from "./terminal.js";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "it is a directory",
  EACCES: "it may not be read",
  ERR_FS_FILE_TOO_LARGE: "it is larger than 2 GiB",
};

function reading<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const { code = "", message } = error as NodeJS.ErrnoException;
    throw new InputError(`${path}: ${REASONS[code] ?? message}.`);
  }
}

/** The bytes of a file that the user named. */
export function readBytes(path: string): Buffer {
  return reading(path, () => readFileSync(path));
}

/** Its first four bytes, as Latin-1. A pipe can be read only once, and gives none. */
export function readStart(path: string): string {
  return reading(path, () => {
    if (!statSync(path).isFile()) return "";
    const [file, start] = [openSync(path, "r"), Buffer.alloc(4)];
    try {
      return start.toString("latin1", 0, readSync(file, start));
    } finally {
      closeSync(file);
    }
  });
}

/** The text of a file that the user named. An encoding that would have to be guessed is refused. */
export function readText(path: string): string {
  const bytes = readBytes(path);
  const isMarkedUtf16 = /^(?:fffe|feff)/.test(bytes.toString("hex", 0, 2));
  if (isMarkedUtf16 || (isUtf8(bytes) && !bytes.subarray(0, 2).includes(0))) return decodeText(bytes);
  const line = bytes
    .toString("latin1")
    .split("\n")
    .findIndex((each) => !isUtf8(Buffer.from(each, "latin1")));
  throw new InputError(
    `${path}:${Math.max(line, 0) + 1}: this is neither UTF-8 nor UTF-16 with a byte-order mark. Save the file as UTF-8.`,
  );
}
