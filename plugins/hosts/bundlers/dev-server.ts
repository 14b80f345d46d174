import { normalize } from "pathe";
import type { ExpandResult } from "../../expand.js";

/** The part of Vite's file watcher that is used. */
export interface Watcher {
  add(paths: string[]): unknown;
  on(event: "all", listener: (event: string, path: string) => void): unknown;
  emit(event: "change", path: string): unknown;
}

const outcomeOf = ({ code, diagnostics }: ExpandResult): string => JSON.stringify([code, diagnostics]);

/**
 * Tells a dev server that a file has changed when its expansion has. `addWatchFile` is not enough: a module runner reloads
 * only for files that it has run, and it never runs a macro.
 */
export class DependencyWatcher {
  readonly #watcher: Watcher;
  readonly #files = new Map<string, { result: ExpandResult; expandAgain: () => ExpandResult }>();

  constructor(watcher: Watcher) {
    this.#watcher = watcher;
    watcher.on("all", (event, path) => {
      for (const [fileName, { result, expandAgain }] of [...this.#files]) {
        if (event === "unlink" && normalize(path) === fileName) this.#files.delete(fileName);
        // A new file may be one that was missing, or may hide one that was read.
        if (!this.#files.has(fileName) || (event !== "add" && !result.dependencies.includes(normalize(path)))) continue;
        const next = expandAgain();
        this.watch(fileName, next, expandAgain);
        if (outcomeOf(next) !== outcomeOf(result)) watcher.emit("change", fileName);
      }
    });
  }

  watch(fileName: string, result: ExpandResult, expandAgain: () => ExpandResult): void {
    if (result.dependencies.length + result.diagnostics.length === 0) return void this.#files.delete(fileName);
    this.#files.set(fileName, { result, expandAgain });
    this.#watcher.add(result.dependencies.filter((path) => !path.includes("/node_modules/")));
  }
}
