import { InvalidError } from "../../../runtime/migration/invalid-error.js";
import { inspectSave } from "./inspect-save.js";
import { writeJson } from "./json-values.js";
import { readBytes } from "./read-file.js";
import { InputError } from "./terminal.js";

/** Prints a save file as JSON. */
export function inspectCommand(file: string, { full = false }: { full?: boolean }): void {
  try {
    writeJson(inspectSave(readBytes(file), full), (text) => process.stdout.write(text));
  } catch (error) {
    throw error instanceof InvalidError ? new InputError(`${file}: ${error.message}.`) : error;
  }
}
