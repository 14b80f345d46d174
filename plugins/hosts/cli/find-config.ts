import { existsSync } from "node:fs";
import { join, relative, resolve } from "pathe";
import { ancestors } from "../../engine/source/files.js";
import { configAt } from "../../engine/resolve/tsconfig.js";
import { InputError } from "./terminal.js";
import { membersOf, packageOf } from "./workspace.js";

/** The tsconfig that `-p` names, or else the nearest one. A file with one of the `others` names serves too. */
export function findConfig(project: string | undefined, others: readonly string[] = [], from = resolve(".")): string {
  const candidates =
    project === undefined
      ? [...ancestors(from)].flatMap((directory) => ["tsconfig.json", ...others].map((name) => join(directory, name)))
      : [configAt(resolve(project))];
  const path = candidates.find((each) => existsSync(each));
  if (path) return path;
  throw new InputError(
    project === undefined
      ? "There is no tsconfig.json here or above. Make one with `npx tsc --init`, or name one with -p."
      : `${relative(resolve("."), candidates[0]!)}: there is no such file.`,
  );
}

/** As `findConfig`. At the root of a workspace, without `-p`, it gives the root's tsconfig if there is one, and then each package's. */
export function findConfigs(project: string | undefined, others: readonly string[] = []): string[] {
  const root = packageOf(resolve("."));
  const inner = [...ancestors(resolve("."))].find((each) => each === root || existsSync(join(each, "tsconfig.json")));
  const isAtRoot = project === undefined && root !== undefined && inner === root;
  const members = isAtRoot ? membersOf(root) : [];
  const paths = [root ?? "", ...members]
    .map((folder) => join(folder, "tsconfig.json"))
    .filter((path) => existsSync(path));
  return members.length > 0 && paths.length > 0 ? paths : [findConfig(project, others)];
}
