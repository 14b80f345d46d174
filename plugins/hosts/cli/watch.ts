import { setTimeout as sleep } from "node:timers/promises";
import { disk } from "../../engine/source/files.js";
import type { Overlay } from "../compile/overlay.js";

// Polling sees the same on every file system, and needs no watcher on `node_modules`.
const POLL_MS = 200;
/** Finding new files means reading the tsconfigs again, and packages have many files, so both wait for every so many polls. */
const POLLS_FOR_A_LISTING = 10;

/** Waits until a file that a run has read is another, or there are other files. */
export async function untilChanged({ inputs }: Overlay, hasOtherFiles: () => boolean): Promise<void> {
  const stamps = new Map<string, string>();
  function hasChanged([path, text]: [string, string | undefined]): boolean {
    const stamp = (text !== undefined && disk.stampOf!(path)) || "";
    if (text !== undefined && stamps.get(path) === stamp) return false;
    stamps.set(path, stamp);
    return disk.readFile(path) !== text;
  }
  const own = [...inputs].filter(([path]) => !path.includes("/node_modules/"));
  const isOver = (poll: number): boolean =>
    poll % POLLS_FOR_A_LISTING === 0 ? [...inputs].some(hasChanged) || hasOtherFiles() : own.some(hasChanged);
  for (let poll = 1; !isOver(poll); poll++) await sleep(POLL_MS);
  // An editor may save in two steps, or save several files.
  await sleep(POLL_MS / 2);
}
