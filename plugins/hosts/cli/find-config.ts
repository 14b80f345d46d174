import { existsSync } from "node:fs";
import { join, resolve } from "pathe";
import { ancestors } from "../../engine/resolve/tsconfig-paths.js";
import { configAt } from "../compile/compile.js";
import { InputError } from "./terminal.js";

/** The tsconfig that `-p` names, or else the nearest one. */
export function findConfig(project: string | undefined): string {
  const candidates =
    project === undefined
      ? Array.from(ancestors(resolve(".")), (directory) => join(directory, "tsconfig.json"))
      : [configAt(resolve(project))];
  const path = candidates.find((each) => existsSync(each));
  if (path) return path;
  throw new InputError(
    project === undefined
      ? "There is no tsconfig.json here or above. Make one with `npx tsc --init`, or name one with -p."
      : `${configAt(project)}: there is no such file.`,
  );
}
