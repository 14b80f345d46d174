import {
  accessSync,
  constants,
  copyFileSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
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

/** Rewrites several files: all of them, or none. Each new text is on the disk before the first file is replaced. */
export function writeAll(files: readonly (readonly [path: string, content: Uint8Array])[]): void {
  const staged = files.map(([path, content]) => {
    const target = realpathSync(path);
    return { path, content, target, fresh: `${target}.${process.pid}.new`, kept: `${target}.${process.pid}.old` };
  });
  const replaced: typeof staged = [];
  let current = "";
  try {
    for (const { path, content, target, fresh, kept } of staged) {
      accessSync((current = path), constants.W_OK);
      // A copy has the file's permissions.
      for (const copy of [fresh, kept]) copyFileSync(target, copy);
      writeFileSync(fresh, content);
    }
    for (const each of staged) {
      current = each.path;
      renameSync(each.fresh, each.target);
      replaced.push(each);
    }
  } catch (error) {
    for (const { kept, target } of replaced) renameSync(kept, target);
    const { code } = error as NodeJS.ErrnoException;
    throw code ? new InputError(`${current} could not be written (${code}). No file has been changed.`) : error;
  } finally {
    for (const { fresh, kept } of staged)
      for (const path of [fresh, kept]) if (statSync(path, { throwIfNoEntry: false })?.isFile()) rmSync(path);
  }
}
