import { realpathSync, statSync } from "node:fs";
import { basename, normalize } from "pathe";
import { QTYPE } from "../../qapi/check.js";
import { generate } from "../../qapi/generate.js";
import { readSchema } from "../../qapi/index.js";
import type { Source } from "../../quote/token.js";
import { readText } from "./read-file.js";
import { InputError, reportDiagnostics } from "./terminal.js";
import { writeWhole } from "./write-file.js";

export interface QapiOptions {
  readonly out?: string;
  readonly define?: readonly string[];
  readonly defineAll?: boolean;
}

/** Writes the TypeScript for a QAPI schema, or reports its first fault and writes nothing. */
export function qapiCommand(file: string, { out, define = [], defineAll = false }: QapiOptions): void {
  const sources = new Map<string, Source>();
  function open(path: string): Source {
    // A device could be read for ever.
    if (statSync(path, { throwIfNoEntry: false })?.isCharacterDevice())
      throw new InputError(`${path}: it is a device.`);
    const text = readText(path);
    const fileName = normalize(realpathSync(path));
    return sources.get(fileName) ?? sources.set(fileName, { fileName, text }).get(fileName)!;
  }

  const result = readSchema(open(file), open);
  if ("diagnostic" in result) return reportDiagnostics([result.diagnostic]);
  for (const name of define.filter((each) => ![...sources.values()].some(({ text }) => text.includes(`'${each}'`))))
    process.stderr.write(`warning: no condition in the schema names ${name}.\n`);
  if (out !== undefined && statSync(out, { throwIfNoEntry: false }) && sources.has(normalize(realpathSync(out))))
    throw new InputError(`${out} is a part of the schema, and would be overwritten.`);

  if ([...result.schema.values()].every((each) => each === QTYPE))
    process.stderr.write(`warning: ${file} defines nothing.\n`);
  const code = generate(result.schema, defineAll ? "all" : new Set(define), basename(file));
  if (out === undefined) process.stdout.write(code);
  else writeWhole(out, code);
}
