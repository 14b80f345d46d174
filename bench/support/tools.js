import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { root } from "../../scripts/stamp.js";

export const tspc = join(root, "node_modules/ts-patch/bin/tspc.js");
export const cli = join(root, "bin/qderive.js");
export const tsc = join(root, "node_modules/typescript/bin/tsc");

/** The compiler options that every measured build has. */
export const STRICT = { target: "es2022", module: "nodenext", strict: true, types: [], skipLibCheck: true };

/** Writes a scratch directory anew, where it finds qderive, and gives its path. */
export function scratch(name, files) {
  const directory = join(root, ".cache/bench", name);
  rmSync(directory, { recursive: true, force: true });
  for (const [file, text] of Object.entries({ "package.json": '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(directory, file)), { recursive: true });
    writeFileSync(join(directory, file), text);
  }
  return directory;
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
