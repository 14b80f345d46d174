import { existsSync } from "node:fs";
import { relative, resolve } from "pathe";
import { readBytes, readText } from "../read-file.js";
import { writeWhole } from "../write-file.js";

export const shown = (path: string): string => relative(resolve("."), path);

/** What `init` is going to write and to say. Nothing is written until all of it is known. */
export class Plan {
  readonly done: string[] = [];
  readonly advice = new Set<string>();
  /** A package.json has gained a dependency. */
  needsInstall = false;
  readonly #files = new Map<string, string>();

  /** A file as it will be. */
  read(path: string): string {
    return this.#files.get(path) ?? readText(path);
  }

  write(path: string, text: string, message: string): void {
    this.#files.set(path, text);
    this.done.push(message);
  }

  commit(): void {
    for (const [path, text] of this.#files)
      writeWhole(path, existsSync(path) ? encodeLike(readBytes(path), text) : text);
  }
}

/** The text with the encoding and the byte-order mark of the old bytes. */
function encodeLike(old: Buffer, text: string): Buffer {
  const mark = /^(?:fffe|feff|efbbbf)/.exec(old.toString("hex", 0, 3))?.[0];
  const bytes = Buffer.from(mark ? `\ufeff${text}` : text, mark?.length === 4 ? "utf16le" : "utf8");
  return mark === "feff" ? bytes.swap16() : bytes;
}
