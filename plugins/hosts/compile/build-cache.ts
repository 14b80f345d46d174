import { cacheFolderOf, digestOf, readEntry, writeEntry } from "../../engine/cache/store.js";
import { disk } from "../../engine/source/files.js";

interface Stored {
  /** The text of the compiler's `.tsbuildinfo`. */
  readonly state: string;
  /** Each file that the builds have written, with its stamp. */
  readonly outputs: Readonly<Record<string, string | undefined>>;
}

/** What `qderive build` remembers of a project. */
export class BuildCache {
  /** Where the compiler is told that its state is. No file has that name. */
  readonly path: string;
  readonly #stored: Stored | undefined;

  static of(configPath: string): BuildCache | undefined {
    const folder = cacheFolderOf(configPath);
    return folder === undefined ? undefined : new BuildCache(folder, configPath);
  }

  private constructor(
    private readonly folder: string,
    configPath: string,
  ) {
    this.path = `${folder}/${digestOf(configPath)}.tsbuildinfo`;
    const stored = JSON.parse(readEntry(folder, this.path) ?? "null") as Stored | null;
    if (stored && Object.entries(stored.outputs).every(([file, stamp]) => disk.stampOf!(file) === stamp))
      this.#stored = stored;
  }

  /** The compiler's state after the last build, unless an output has been changed or removed since. */
  get state(): string | undefined {
    return this.#stored?.state;
  }

  /** Call it once all outputs are written. */
  save(state: string, written: readonly string[]): void {
    const outputs = {
      ...this.#stored?.outputs,
      ...Object.fromEntries(written.map((file) => [file, disk.stampOf!(file)])),
    };
    writeEntry(this.folder, this.path, JSON.stringify({ state, outputs } satisfies Stored));
  }
}
