import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

function filesIn(path) {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesIn(join(path, name)));
}

/** Runs `step` unless the file `stamp` says that it has run on these inputs. Paths are from the project's root. */
export async function unlessCurrent(stamp, inputs, step) {
  const hash = createHash("sha256");
  const existing = inputs.map((input) => join(root, input)).filter((path) => existsSync(path));
  for (const file of existing.flatMap(filesIn)) hash.update(file.slice(root.length)).update(readFileSync(file));
  const digest = hash.digest("hex");
  const path = join(root, stamp);
  if (existsSync(path) && readFileSync(path, "utf8") === digest) return;
  await step(digest);
  writeFileSync(path, digest);
}
