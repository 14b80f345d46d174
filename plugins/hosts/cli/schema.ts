import { existsSync } from "node:fs";
import { parse, printParseErrorCode, type ParseError } from "jsonc-parser";
import { dirname, join, relative, resolve } from "pathe";
import { locate, type Diagnostic } from "../../engine/diagnostics.js";
import { isRecord } from "../../engine/resolve/json-file.js";
import { listFiles } from "../../engine/resolve/project-files.js";
import { Tsconfigs } from "../../engine/resolve/tsconfig.js";
import { disk, rememberingDisk } from "../../engine/source/files.js";
import { Lines } from "../../engine/source/lines.js";
import { compareSchemas, type Incompatibility } from "../../schema/compare.js";
import { extractSchema, type Extracted } from "../../schema/extract.js";
import { faultInSchema, printSchema } from "../../schema/file.js";
import type { Schema } from "../../schema/model.js";
import { compareDumps, faultInDump, type Dump } from "../../schema/qemu-dump.js";
import { findConfig } from "./find-config.js";
import { readText } from "./read-file.js";
import { InputError, printable, reportDiagnostics } from "./terminal.js";
import { writeWhole } from "./write-file.js";

/** The options of `schema`. */
export interface SchemaOptions {
  readonly project?: string;
  readonly check?: boolean;
  readonly force?: boolean;
}

/** Writes a project's `qderive.schema.json`, or checks the code against it. */
export function schemaCommand({ project, check, force }: SchemaOptions): void {
  const configPath = findConfig(project);
  const path = join(dirname(configPath), "qderive.schema.json");
  const name = relative(resolve("."), path);
  if (check && !existsSync(path))
    throw new InputError(`${name}: there is no such file. Write it with \`qderive schema\`, and commit it.`);
  const extracted = extractSchema(filesOf(configPath), rememberingDisk());
  if (extracted.diagnostics.length > 0) return reportDiagnostics(extracted.diagnostics);

  const text = printSchema(extracted.schema);
  const old = existsSync(path) && !force ? readSchema(name) : undefined;
  const faults = old ? compareSchemas(old, extracted.schema, extracted.methods) : [];
  if (faults.length > 0) {
    reportDiagnostics(faults.map((fault) => diagnosticOf(fault, extracted, path)));
    throw new InputError(
      `This code cannot load all that ${name} describes. To give those saves up, run \`qderive schema --force\`.`,
    );
  }
  const count = Object.keys(extracted.schema.types).length;
  const types = `${count} saved type${count === 1 ? "" : "s"}`;
  if (old && printSchema(old) === text) return console.log(`${name} is up to date, with ${types}.`);
  if (check)
    return console.log(
      `This code loads all that ${name} describes. It has changed since: run \`qderive schema\` to record that.`,
    );
  writeWhole(path, text);
  console.log(`Wrote ${name}, with ${types}.`);
}

/** Compares two schema files, or two outputs of QEMU's `-dump-vmstate`. */
export function compareCommand(oldName: string, newName: string): void {
  const [old, current] = [readJson(oldName), readJson(newName)];
  if (isSchema(old) !== isSchema(current))
    throw new InputError(
      `Only one of ${oldName} and ${newName} is qderive's schema. Compare two of those, or two of QEMU's dumps.`,
    );
  const faults = isSchema(old)
    ? compareSchemas(checked<Schema>(old, oldName), checked<Schema>(current, newName))
    : compareDumps(checked<Dump>(old, oldName), checked<Dump>(current, newName));
  for (const { type, message, help } of faults)
    console.error(printable(`${type}: ${message}`) + (help ? `\n  help: ${printable(help)}` : ""));
  if (faults.length === 0) return console.log(`All that ${oldName} describes loads under ${newName}.`);
  console.error(`Found ${faults.length} incompatibilit${faults.length === 1 ? "y" : "ies"}.`);
  process.exitCode = 1;
}

function filesOf(configPath: string): string[] {
  return new Tsconfigs(disk).withReferences(configPath).flatMap((config) => listFiles(config, disk));
}

function isSchema(json: Record<string, unknown>): boolean {
  return "qderiveSchema" in json;
}

function readJson(name: string): Record<string, unknown> {
  const text = readText(name);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    const errors: ParseError[] = [];
    parse(text, errors, { disallowComments: true });
    const { line, column } = new Lines(text).positionAt(errors[0]?.offset ?? 0);
    throw new InputError(
      `${name}:${line}:${column + 1}: this is not JSON${errors[0] ? ` (${printParseErrorCode(errors[0].error)})` : ""}.`,
    );
  }
  if (isRecord(json) && Object.keys(json).length > 0) return json;
  throw new InputError(`${name} is neither qderive's schema nor QEMU's dump.`);
}

function checked<Content>(json: Record<string, unknown>, name: string): Content {
  const fault = isSchema(json) ? faultInSchema(json) : faultInDump(json);
  if (fault) throw new InputError(`${name} cannot be read: ${fault}.`);
  return json as Content;
}

function readSchema(name: string): Schema {
  const json = readJson(name);
  if (!isSchema(json)) throw new InputError(`${name} is not qderive's schema.`);
  return checked<Schema>(json, name);
}

/** At the field if it is still there, at its class if not, and in the schema file where the class is gone too. */
function diagnosticOf(
  { type, field, message, help }: Incompatibility,
  { places }: Extracted,
  path: string,
): Diagnostic {
  const place = places.get(type);
  let span = place?.fields.get(field ?? "") ?? place?.span;
  if (!span) {
    const source = { fileName: path, text: readText(path) };
    const start = Math.max(0, source.text.indexOf(`${JSON.stringify(type)}: {`));
    span = { source, start, end: start + JSON.stringify(type).length };
  }
  return { code: "QD5002", message, help, related: undefined, ...locate(span, new Lines(span.source.text)) };
}
