import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "pathe";
import { writeWholeFile } from "../../../runtime/qemu/write-file.js";
import { ancestors } from "../../engine/resolve/tsconfig.js";
import { disk } from "../../engine/source/files.js";

interface Stored {
  /** The text of the compiler's `.tsbuildinfo`. */
  readonly state: string;
  /** Each file that the builds have written, with its stamp. */
  readonly outputs: Readonly<Record<string, string | undefined>>;
}

/** What `qderive build` remembers of a project, in `node_modules/.cache`. */
export class BuildCache {
  readonly #stored: Stored | undefined;

  /** There is none outside a package that has its dependencies installed. */
  static of(configPath: string): BuildCache | undefined {
    const folder = [...ancestors(dirname(configPath))].map((each) => join(each, "node_modules")).find(existsSync);
    const name = createHash("sha256").update(configPath).digest("hex").slice(0, 16);
    return folder === undefined ? undefined : new BuildCache(join(folder, ".cache/qderive", `${name}.tsbuildinfo`));
  }

  private constructor(readonly path: string) {
    try {
      const stored = JSON.parse(readFileSync(path, "utf8")) as Stored;
      if (Object.entries(stored.outputs).every(([file, stamp]) => disk.stampOf!(file) === stamp)) this.#stored = stored;
    } catch {
      // With no cache, or a damaged one, all is built.
    }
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
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      writeWholeFile(this.path, [JSON.stringify({ state, outputs } satisfies Stored)]);
    } catch {
      // A folder that cannot be written to only makes the next build slower.
    }
  }
}
