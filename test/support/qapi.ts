import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { readSchema } from "../../plugins/qapi/index.js";
import { root } from "./project.js";

/** QEMU's own schemas and tests are not ours to ship. The tests that use them run where they lie beside the project. */
export const shared = join(root, "../shared");
export const hasShared = existsSync(join(shared, "qapi"));

/** Reads a schema whose files exist only in memory. */
export function readText(text, files = {}) {
  const open = (path) => ({ fileName: path, text: { "main.json": text, ...files }[path.slice(1)] ?? JSON.parse("") });
  return readSchema(open("/main.json"), open);
}

export function readFile(path) {
  const open = (fileName) => ({ fileName, text: readFileSync(fileName, "utf8") });
  return readSchema(open(path), open);
}
