// Loads the device's module as `qderive/register` does, and again after each edit.

import { existsSync, realpathSync, watch, type FSWatcher } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { loading, urlOf } from "../hosts/node/generations.js";
import { formatOf } from "../hosts/node/load-source.js";
import { isTypeScript } from "../hosts/report.js";
import { describeError, ServeError } from "./errors.js";

/** An editor may write a file in several steps. In milliseconds. */
const SETTLE = 60;
const REGISTER = "qderive/register";

let generations = 0;

export function pathOfModule(file: string): string {
  if (!existsSync(file)) throw new ServeError(`${file}: there is no such file.`);
  return realpathSync(resolve(file));
}

export async function loadModule(path: string, isAgain = false): Promise<void> {
  const generation = isAgain ? String(generations++) : undefined;
  await import(REGISTER);
  const require = createRequire(path);
  loading().generation = generation;
  for (const name of isAgain ? Object.keys(require.cache) : [])
    if (isTypeScript(name) && !name.includes("/node_modules/")) delete require.cache[name];
  try {
    if (isTypeScript(path) && formatOf(path) === "cjs") require(path);
    else await import(urlOf(path, generation));
  } catch (error) {
    throw new ServeError(describeError(error), { cause: error });
  }
}

/** Watches the files that a module was made from. Their folders are watched, since many editors replace a file. */
export class Watcher {
  readonly #files = new Set<string>();
  readonly #folders = new Map<string, FSWatcher>();
  #onEdit: (() => Promise<boolean>) | undefined;
  #timer: NodeJS.Timeout | undefined;
  #running: Promise<unknown> = Promise.resolve();
  /** The last load has failed, perhaps in a file that is not known yet. */
  #hasFailed = false;
  #isEdited = false;

  constructor(path: string) {
    this.#add([path]);
    loading().onFiles = (paths) => this.#add(paths);
  }

  #add(paths: readonly string[]): void {
    for (const path of paths.filter((each) => !each.includes("/node_modules/") && existsSync(each))) {
      const folder = dirname(path);
      this.#files.add(path);
      if (this.#folders.has(folder)) continue;
      const watcher = watch(folder, { persistent: false }, (_, name) => {
        if (name && (this.#files.has(join(folder, name)) || (this.#hasFailed && isTypeScript(name)))) this.#schedule();
      });
      this.#folders.set(
        folder,
        watcher.on("error", () => this.#folders.delete(folder)),
      );
    }
  }

  #schedule(): void {
    this.#isEdited = true;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#running = this.#running.then(async () => (this.#hasFailed = (await this.#onEdit?.()) === false));
    }, SETTLE);
  }

  /** `onEdit` gives whether the new code runs. No two calls of it overlap. */
  start(onEdit: () => Promise<boolean>): void {
    this.#onEdit = onEdit;
    if (this.#isEdited) this.#schedule();
  }

  async close(): Promise<void> {
    this.#onEdit = undefined;
    await this.#running;
    clearTimeout(this.#timer);
    for (const each of this.#folders.values()) each.close();
    Object.assign(loading(), { generation: undefined, onFiles: undefined });
  }
}
