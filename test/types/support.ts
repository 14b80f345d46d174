import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import * as runtime from "qderive";
import { expand } from "qderive/engine";
import { expect } from "vitest";
import { run } from "../support/load.js";
import { root } from "../support/project.js";

const NAMES =
  "Clone, Debug, derive, Deserialize, Hash, JsonSchema, Ord, PartialEq, partialEq, serde, Serialize, ToMigrationState, type u8, type u16";
export const FILE = join(root, "test/types/subject.ts");

/** Expands a source text as a file of this folder, with some others beside it. */
export function expansionOf(source, others = {}) {
  const texts = new Map(Object.entries(others).map(([name, text]) => [join(root, "test/types", name), text]));
  return expand(`import { ${NAMES} } from "qderive";\n${source}`, FILE, {
    files: { readFile: (path) => texts.get(path) ?? read(path) },
  });
}

export function exportsOf(source, others) {
  const { code, diagnostics } = expansionOf(source, others);
  expect(diagnostics.map(({ message }) => message)).toEqual([]);
  return run(code);
}

/** Reads and writes the values of a type. */
export function codecOf(type, declarations = "", others = {}) {
  const { T } = exportsOf(`${declarations}\n/** @derive(Serialize, Deserialize) */ export type T = ${type};`, others);
  return { read: (json) => runtime.fromQObject(T, json), write: (value) => runtime.toQObject(T, value) };
}

function read(path) {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path, "utf8") : undefined;
}
