import { dirname } from "pathe";
import type { OpenBackend } from "../compile/backend.js";
import { compile, projectsOf } from "../compile/build-projects.js";
import { installedBackend } from "../compile/installed.js";
import { Overlay } from "../compile/overlay.js";
import { findConfigs } from "./find-config.js";
import { InputError, reportDiagnostics, reportError } from "./terminal.js";
import { untilChanged } from "./watch.js";

/** The options of `check` and `build`. */
export interface CompileOptions {
  readonly project?: string;
  readonly watch?: boolean;
}

/** Type-checks a project and those that it refers to, and with `write` builds them. */
export async function compileCommand({ project, watch }: CompileOptions, write: boolean): Promise<void> {
  const found = findConfigs(project);
  // A tsconfig at a workspace's root says itself what is to be built.
  const paths = found.every((path) => path.startsWith(`${dirname(found[0]!)}/`)) ? found.slice(0, 1) : found;
  const open = installedBackend(paths[0]!);
  for (let overlay = new Overlay(); ; overlay = new Overlay(overlay)) {
    const listing = watch && listFiles(paths, open);
    const count = runOnce(paths, open, overlay, write);
    const summary = `Found ${count} error${count === 1 ? "" : "s"}.`;
    if (!watch) return count > 0 ? console.error(summary) : undefined;
    console.log(`${summary} Watching for file changes.`);
    await untilChanged(overlay, () => listFiles(paths, open) !== listing);
  }
}

function runOnce(paths: readonly string[], open: OpenBackend, overlay: Overlay, write: boolean): number {
  const backend = open(overlay);
  try {
    const problems = compile(projectsOf(paths, backend, overlay), backend, overlay, write);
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

function listFiles(paths: readonly string[], open: OpenBackend): string {
  const overlay = new Overlay();
  const backend = open(overlay);
  try {
    return projectsOf(paths, backend, overlay)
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
