// The packages that a project turns out to need, and its package manager.

import { applyEdits, modify } from "jsonc-parser";
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "pathe";
import { layoutOf } from "../../../engine/output/layout.js";
import { ancestors } from "../../../engine/source/files.js";
import { shown, type Plan } from "./plan.js";

const LOCKS = {
  // The TypeScript that was installed last has taken the command `tsc`.
  "package-lock.json": "npm install --no-audit --no-fund && npm rebuild typescript",
  "pnpm-lock.yaml": "pnpm install --no-frozen-lockfile",
  "yarn.lock": "yarn install",
  "bun.lock": "bun install",
};

export function addDependency(folder: string, list: string, name: string, range: string, plan: Plan): void {
  const path = join(folder, "package.json");
  const text = plan.read(path);
  const { indent, lineEnd } = layoutOf(text);
  const edits = modify(text, [list, name], range, {
    formattingOptions: { insertSpaces: indent !== "\t", tabSize: indent.length, eol: lineEnd },
    getInsertionIndex: (names) => (names.includes("name") ? names.length : names.filter((each) => each < name).length),
  });
  plan.write(path, applyEdits(text, edits), `Added ${name} to the ${list} of ${shown(path)}.`);
  plan.needsInstall = true;
}

/** Has the manager whose lock file is there install what has been added, and says what came of it. */
export function install(folder: string, isWanted: boolean): string {
  const [root, command] =
    [...ancestors(folder)]
      .flatMap((each) => Object.entries(LOCKS).map(([lock, line]) => [each, line, join(each, lock)] as const))
      .find(([, , lock]) => existsSync(lock)) ?? [];
  if (!isWanted || !command) return "Now install your dependencies again.";
  // With a shell, Windows finds the manager's `.cmd` file.
  const env = { ...process.env, YARN_ENABLE_IMMUTABLE_INSTALLS: "false" };
  const { status } = spawnSync(command, { cwd: root, env, shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exitCode = 1;
  return status === 0 ? `Ran ${command}.` : `\`${command}\` failed. Mend that, and run it again.`;
}
