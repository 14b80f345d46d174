import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { writeWholeFile } from "../../../runtime/qemu/write-file.js";
import { InputError } from "./terminal.js";

/** Writes a file that the user named, whole or not at all. */
export function writeWhole(path: string, content: string | Uint8Array | Generator<Uint8Array>): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeWholeFile(path, typeof content === "string" || content instanceof Uint8Array ? [content] : content);
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code) throw error;
    throw new InputError(`${path} could not be written (${(error as NodeJS.ErrnoException).code}).`);
  }
}
