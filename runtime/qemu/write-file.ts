import {
  chmodSync,
  closeSync,
  existsSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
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
      for (const piece of pieces) writeFileSync(file, piece);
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
