// Workspaces of npm, pnpm, Yarn and Bun.

import { dirname, join } from "pathe";
import type { globSync } from "tinyglobby";
import type { parse } from "yaml";
import { isRecord, parseJsonObject, stringsIn } from "../../engine/resolve/json-file.js";
import { ancestors, disk } from "../../engine/source/files.js";
import { requireLazily } from "../../platform.js";
import { InputError } from "./terminal.js";

export function manifestIn(folder: string): Record<string, unknown> {
  return parseJsonObject(disk.readFile(join(folder, "package.json")) ?? "{}");
}

/** The range of each package that a folder's package.json depends on. */
export function dependenciesIn(folder: string): Record<string, unknown> {
  const { dependencies, devDependencies, peerDependencies } = manifestIn(folder);
  return Object.assign({}, ...[peerDependencies, devDependencies, dependencies].filter(isRecord)) as Record<
    string,
    unknown
  >;
}

/** The nearest folder that has a package.json. */
export function packageOf(folder: string): string | undefined {
  return [...ancestors(folder)].find((each) => disk.stampOf!(join(each, "package.json")));
}

function patternsIn(root: string): string[] {
  const path = join(root, "pnpm-workspace.yaml");
  const text = disk.readFile(path);
  let listed = manifestIn(root)["workspaces"];
  try {
    if (text !== undefined) listed = (requireLazily("yaml") as { parse: typeof parse }).parse(text);
  } catch (error) {
    throw new InputError(`${path}: ${(error as Error).message.split("\n")[0]!}`);
  }
  return stringsIn(isRecord(listed) ? listed["packages"] : listed);
}

/** The folders of a workspace's packages, each after those that it depends on. A folder that is no workspace's root has none. */
export function membersOf(root: string): string[] {
  const patterns = patternsIn(root).map((pattern) => `${pattern.replace(/\/$/, "")}/package.json`);
  if (patterns.length === 0) return [];
  const { globSync: glob } = requireLazily("tinyglobby") as { globSync: typeof globSync };
  const folders = glob(patterns, { cwd: root, absolute: true, ignore: ["**/node_modules"] })
    .map((path) => dirname(path))
    .filter((folder) => folder !== root)
    .sort();
  const named = new Map(folders.map((folder) => [manifestIn(folder)["name"], folder]));
  const [seen, sorted] = [new Set<string>(), [] as string[]];
  function visit(folder: string | undefined): void {
    if (folder === undefined || seen.has(folder)) return;
    seen.add(folder);
    for (const name of Object.keys(dependenciesIn(folder))) visit(named.get(name));
    sorted.push(folder);
  }
  folders.forEach(visit);
  return sorted;
}
