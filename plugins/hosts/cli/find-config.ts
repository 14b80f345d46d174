import { existsSync } from "node:fs";
import { join, relative, resolve } from "pathe";
import { ancestors, configAt } from "../../engine/resolve/tsconfig.js";
import { InputError } from "./terminal.js";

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
