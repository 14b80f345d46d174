// The folder in which builds keep what they can use again. Nothing in it is needed, so no failure here is an error.

import { dirname, join, resolve } from "pathe";
import { builtinModule } from "../../platform.js";
import { ancestors, disk } from "../source/files.js";

/** Past this many bytes, the entries that were written first go, until three quarters are left. */
export const MAX_BYTES = 128 << 20;
const MAX_ENTRY = MAX_BYTES / 16;
const ENTRY = /^[\da-f]{32}$/;

const fs = builtinModule?.("node:fs");
const folders = new Map<string, string | undefined>();
/** For each folder, how many more bytes this process may write before it counts what is there. */
const allowances = new Map<string, number>();

export function digestOf(text: string): string {
  return builtinModule!("node:crypto").createHash("sha256").update(text).digest("hex").slice(0, 32);
}

/** The cache's folder for a file. There is none where it is turned off, or outside a package that has its dependencies installed. */
export function cacheFolderOf(fileName: string): string | undefined {
  const chosen = fs && process.env["QDERIVE_CACHE"];
  if (!fs || chosen) return !chosen || /^(?:off|0|false)$/.test(chosen) ? undefined : resolve(chosen);
  const directory = dirname(fileName);
  if (!folders.has(directory)) {
    const root = [...ancestors(directory)].find(
      (each) => disk.isFolder!(join(each, "node_modules")) || (disk.locate && disk.stampOf!(join(each, ".pnp.cjs"))),
    );
    folders.set(directory, root && join(root, "node_modules/.cache/qderive"));
  }
  return folders.get(directory);
}

/** What was stored under a key. An entry starts with a digest of its key and its text, so one that is cut or foreign is none. */
export function readEntry(folder: string, key: string): string | undefined {
  try {
    const path = `${folder}/${digestOf(key)}`;
    const stats = fs!.statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile() || stats.size > 4 * MAX_ENTRY) return undefined;
    const entry = fs!.readFileSync(path, "utf8");
    const text = entry.slice(32);
    return entry.startsWith(digestOf(key + text)) ? text : undefined;
  } catch {
    return undefined;
  }
}

/** Two builds may write one entry at once. What mixes their bytes then fails its digest. */
export function writeEntry(folder: string, key: string, text: string): void {
  if (text.length > MAX_ENTRY) return;
  try {
    const allowance = (allowances.get(folder) ?? 0) - text.length;
    allowances.set(folder, allowance < 0 ? MAX_ENTRY : allowance);
    if (allowance < 0) sweep(folder);
    fs!.writeFileSync(`${folder}/${digestOf(key)}`, digestOf(key + text) + text);
  } catch {
    // The folder may have been removed since it was made.
    allowances.delete(folder);
  }
}

function sweep(folder: string): void {
  fs!.mkdirSync(folder, { recursive: true });
  const entries = fs!.readdirSync(folder).flatMap((name) => {
    const stats = ENTRY.test(name) ? fs!.statSync(`${folder}/${name}`, { throwIfNoEntry: false }) : undefined;
    return stats?.isFile() ? { name, size: Math.max(stats.size, 4096), time: stats.mtimeMs } : [];
  });
  let total = entries.reduce((sum, { size }) => sum + size, 0);
  if (total <= MAX_BYTES - MAX_ENTRY) return;
  for (const { name, size } of entries.sort((a, b) => a.time - b.time)) {
    if (total <= (3 * MAX_BYTES) / 4) return;
    fs!.rmSync(`${folder}/${name}`, { force: true });
    total -= size;
  }
}
