import {
  chmodSync,
  closeSync,
  existsSync,
  ftruncateSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
  writeSync,
} from "node:fs";
import { fileURLToPath } from "node:url";

/** Writes a file whole or not at all. A link stays a link, and a file keeps its permissions. */
export function writeWholeFile(place: string | URL, pieces: Iterable<string | Uint8Array>): void {
  const path = typeof place === "string" ? place : fileURLToPath(place);
  const old = statSync(path, { throwIfNoEntry: false });
  const target = old?.isFile() ? realpathSync(path) : path;
  // Renaming would put a file in the place of a device or a pipe.
  const temporary = old && !old.isFile() ? undefined : `${target}.${process.pid}.tmp`;
  try {
    const file = openSync(temporary ?? target, "w", old?.mode);
    try {
      if (temporary) writeWithHoles(file, pieces);
      else for (const piece of pieces) writeFileSync(file, piece);
    } finally {
      closeSync(file);
    }
    if (temporary && old) chmodSync(temporary, old.mode);
    if (temporary) renameSync(temporary, target);
  } catch (error) {
    if (temporary && existsSync(temporary)) rmSync(temporary);
    throw error;
  }
}

/** A large piece that is all zeros is not written, so that a guest's unused memory takes no room on the disk. */
function writeWithHoles(file: number, pieces: Iterable<string | Uint8Array>): void {
  let size = 0;
  for (const piece of pieces) {
    const bytes = typeof piece === "string" ? Buffer.from(piece) : piece;
    const isHole =
      bytes.length >= 1 << 16 && bytes[0] === 0 && Buffer.compare(bytes.subarray(1), bytes.subarray(0, -1)) === 0;
    for (let done = isHole ? bytes.length : 0; done < bytes.length;)
      done += writeSync(file, bytes, done, Math.min(bytes.length - done, 1 << 30), size + done);
    size += bytes.length;
  }
  ftruncateSync(file, size);
}
