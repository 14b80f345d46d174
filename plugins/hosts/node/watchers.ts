// A watcher learns of a file when its own loader loads it. It never loads a macro or a file of types, and under our hooks it loads no
// TypeScript at all.

import { loading } from "./generations.js";

/** A function that tells of files to whatever watches this process. Call this before `extensions` is changed. */
export function watchersOf(extensions: NodeJS.RequireExtensions): (paths: readonly string[]) => void {
  const tsx = process.execArgv.some((each) => /[\\/]tsx[\\/]dist[\\/]/.test(each)) ? extensions[".ts"] : undefined;
  const told = new Set<string>();
  return (all) => {
    loading().onFiles?.(all);
    const paths = all.filter((path) => told.size < told.add(path).size);
    if (paths.length > 0 && process.env["WATCH_REPORT_DEPENDENCIES"] && process.connected)
      process.send!({ "watch:require": paths });
    for (const path of tsx ? paths : []) {
      try {
        // tsx has no call for this. Its loader reports a file first of all, and is given a module that runs nothing.
        tsx!({ _compile() {} } as unknown as NodeJS.Module, path);
      } catch {
        // What is wrong with the file is for our own loader to say.
      }
    }
  };
}
