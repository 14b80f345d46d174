import { existsSync, readFileSync } from "node:fs";
import { createTwoFilesPatch, FILE_HEADERS_ONLY } from "diff";
import { dirname, relative, resolve } from "pathe";
import { planAdoption, type Adoption } from "../../adopt/index.js";
import { AdoptError } from "../../adopt/program.js";
import { listFiles } from "../../engine/resolve/project-files.js";
import { Tsconfigs } from "../../engine/resolve/tsconfig.js";
import { decodeText, disk, rememberingDisk } from "../../engine/source/files.js";
import { findConfig } from "./find-config.js";
import { InputError, reportDiagnostics, reportError } from "./terminal.js";
import { writeAll } from "./write-file.js";

/** The options of `adopt`. */
export interface AdoptOptions {
  readonly project?: string;
  readonly write?: boolean;
  readonly check?: boolean;
  readonly host?: readonly string[];
}

const count = (number: number, noun: string, plural = `${noun}s`): string =>
  `${number} ${number === 1 ? noun : plural}`;

/** Adds what save states need to all that a root reaches, or shows it, or checks that nothing lacks it. */
export function adoptCommand(root: string, { project, write = false, check, host = [] }: AdoptOptions): void {
  const [, path, className] = /^(.*?)(?:#([^#/\\]*))?$/s.exec(root)!;
  if (!existsSync(path!)) throw new InputError(`${path!}: there is no such file. Name the root as in src/nes.ts#Nes.`);
  const rootFile = disk.realPath!(resolve(path!));
  const configPath = configOf(rootFile, project);
  let adoption: Adoption;
  try {
    adoption = planAdoption({ configPath, rootFile, className, hosts: host, afterEdits: write }, rememberingDisk());
  } catch (error) {
    throw error instanceof AdoptError ? new InputError(error.message.replace(`${resolve(".")}/`, "")) : error;
  }
  const { edits, open, optional, classes, modules, unmatched } = adoption;
  if (write) writeAll(edits.map(({ fileName, old, text }) => [fileName, encodedAs(fileName, old, text)]));
  else
    for (const { fileName, old, text } of edits) {
      const name = relative(resolve("."), fileName);
      process.stdout.write(
        createTwoFilesPatch(`a/${name}`, `b/${name}`, old, text, undefined, undefined, {
          headerOptions: FILE_HEADERS_ONLY,
        }),
      );
    }

  reportDiagnostics(check ? open : [...optional, ...open]);
  for (const name of unmatched) console.warn(`warning: --host ${name}: no field that is still saved has that type.`);
  const reached = `The root reaches ${count(classes, "class", "classes")} and the variables of ${count(modules, "file")}.`;
  const files = count(edits.length, "file");
  const done =
    edits.length === 0 ? "No file needs an edit." : write ? `Edited ${files}.` : `Add --write to edit ${files}.`;
  const left =
    open.length > 0
      ? ` ${count(open.length, "question")} about state that no save holds ${open.length === 1 ? "is" : "are"} left.`
      : "";
  if (check && edits.length + open.length > 0)
    reportError(`${reached} ${edits.length > 0 ? `${files} would need an edit.` : done}${left}`);
  else console.error(`${reached} ${done}${left}`);
}

/** The tsconfig that lists the root: the nearest to it, or one that this refers to. */
function configOf(rootFile: string, project: string | undefined): string {
  const path = disk.realPath!(findConfig(project, [], dirname(rootFile)));
  const all = new Tsconfigs(disk).withReferences(path);
  return all.find((config) => listFiles(config, disk).includes(rootFile))?.path ?? path;
}

/** A file's new text, in the encoding and with the byte-order mark that it has. */
function encodedAs(fileName: string, old: string, text: string): Uint8Array {
  const bytes = readFileSync(fileName);
  const name = relative(resolve("."), fileName);
  if (disk.isMisread!(fileName))
    throw new InputError(`${name} is not UTF-8. Save it as that, and run this again. No file has been changed.`);
  if (decodeText(bytes) !== old)
    throw new InputError(`${name} has changed meanwhile. Run this again. No file has been changed.`);
  if (bytes[0]! < 0xfe) return Buffer.from((bytes[0] === 0xef && bytes[1] === 0xbb ? "\ufeff" : "") + text);
  const wide = Buffer.from(`\ufeff${text}`, "utf16le");
  return bytes[0] === 0xff ? wide : wide.swap16();
}
