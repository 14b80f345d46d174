import { statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { disk } from "../../engine/source/files.js";
import type { OpenBackend } from "../compile/backend.js";
import { compile, projectsOf } from "../compile/compile.js";
import { installedBackend } from "../compile/installed.js";
import { Overlay } from "../compile/overlay.js";
import { findConfig } from "./find-config.js";
import { InputError, reportDiagnostics, reportError } from "./terminal.js";

/** The options of `check` and `build`. */
export interface CompileOptions {
  readonly project?: string;
  readonly watch?: boolean;
}

// Polling sees the same on every file system, and needs no watcher on `node_modules`.
const POLL_MS = 200;
/** Finding new files means reading the tsconfigs again, so it is done on every so many polls. */
const POLLS_FOR_A_LISTING = 10;

/** Type-checks a project and those that it refers to, and with `write` builds them. */
export async function compileCommand({ project, watch }: CompileOptions, write: boolean): Promise<void> {
  const configPath = findConfig(project);
  const open = installedBackend(configPath);
  for (let overlay = new Overlay(); ; overlay = new Overlay(overlay)) {
    const listing = watch && listFiles(configPath, open);
    const count = runOnce(configPath, open, overlay, write);
    const summary = `Found ${count} error${count === 1 ? "" : "s"}.`;
    if (!watch) return count > 0 ? console.error(summary) : undefined;
    console.log(`${summary} Watching for file changes.`);
    await untilChanged(overlay, () => listFiles(configPath, open) !== listing);
  }
}

function runOnce(configPath: string, open: OpenBackend, overlay: Overlay, write: boolean): number {
  const backend = open(overlay);
  try {
    const problems = compile(projectsOf(configPath, backend, overlay), backend, overlay, write);
    for (const problem of problems) if (typeof problem === "string") console.error(`${problem}\n`);
    reportDiagnostics(problems.filter((problem) => typeof problem !== "string"));
    const { length } = problems.filter((problem) => typeof problem === "string" || !problem.severity);
    if (length > 0) process.exitCode = 1;
    return length;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reportError(error.message);
    return 1;
  } finally {
    backend.close();
  }
}

function listFiles(configPath: string, open: OpenBackend): string {
  const overlay = new Overlay();
  const backend = open(overlay);
  try {
    return projectsOf(configPath, backend, overlay)
      .flatMap(({ fileNames }) => fileNames)
      .join("\n");
  } catch (error) {
    // The run itself reports it.
    if (error instanceof InputError) return error.message;
    throw error;
  } finally {
    backend.close();
  }
}

async function untilChanged({ inputs }: Overlay, hasOtherFiles: () => boolean): Promise<void> {
  const stamps = new Map<string, string>();
  function hasChanged([path, text]: [string, string | undefined]): boolean {
    const stats = text === undefined ? undefined : statSync(path, { throwIfNoEntry: false });
    const stamp = `${stats?.mtimeMs} ${stats?.size}`;
    if (text !== undefined && stamps.get(path) === stamp) return false;
    stamps.set(path, stamp);
    return disk.readFile(path) !== text;
  }
  for (let poll = 1; ![...inputs].some(hasChanged) && !(poll % POLLS_FOR_A_LISTING === 0 && hasOtherFiles()); poll++)
    await sleep(POLL_MS);
  // An editor may save in two steps, or save several files.
  await sleep(POLL_MS / 2);
}
