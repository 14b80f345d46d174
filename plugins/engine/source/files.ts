import type { Stats } from "node:fs";
import { dirname, normalize } from "pathe";
import { builtinModule } from "../../platform.js";

/** How the engine reads other files. Paths are absolute, with forward slashes. */
export interface FileAccess {
  /** A file's text, or `undefined` where there is no such file. */
  readFile(path: string): string | undefined;
  /** A file's bytes, for `cx.readBytes`. The default is those of its text. */
  readBytes?(path: string): Uint8Array | undefined;
  /** A path without its symbolic links. */
  realPath?(path: string): string;
  /** @internal Whether a file has bytes that are not UTF-8, and no byte-order mark of UTF-16. */
  isMisread?(path: string): boolean;
  /** @internal What a directory holds, or `undefined` where there is no such directory. */
  entries?(path: string): readonly { readonly name: string; readonly isDirectory: boolean }[] | undefined;
  /** @internal A text that changes when the file does, or `undefined` where there is no such file. */
  stampOf?(path: string): string | undefined;
  /** @internal Whether a folder is there. */
  isFolder?(path: string): boolean;
  /** @internal Under Yarn's Plug'n'Play, the folder of a file's dependency. */
  readonly locate?: ((name: string, importer: string) => string | undefined) | undefined;
  /** @internal Stands in for the search for a file's tsconfig. */
  configOf?(path: string): string | undefined;
  /** @internal No file changes for as long as this is in use. */
  readonly isFixed?: boolean;
}

/** A directory and those above it, nearest first. */
export function* ancestors(directory: string): Generator<string> {
  for (let next = directory, last = ""; next !== last; last = next, next = dirname(next)) yield next;
}

/** Decodes a file as TypeScript does: UTF-16 where a byte-order mark says so, and otherwise UTF-8. The mark is dropped. */
export function decodeText(bytes: Uint8Array, fatal = false): string {
  const mark = ((bytes[0] ?? 0) << 8) | (bytes[1] ?? 0);
  return new TextDecoder(mark === 0xfffe ? "utf-16le" : mark === 0xfeff ? "utf-16be" : "utf-8", { fatal }).decode(
    bytes,
  );
}

const fs = builtinModule?.("node:fs");

function statOf(path: string): Stats | undefined {
  try {
    return fs?.statSync(path, { throwIfNoEntry: false });
  } catch {
    // A path through a file names nothing.
    return undefined;
  }
}

function readBytes(path: string): Buffer | undefined {
  try {
    return statOf(path)?.isFile() ? fs!.readFileSync(path) : undefined;
  } catch {
    // A file that may not be read is no module.
    return undefined;
  }
}

interface PlugAndPlay {
  resolveToUnqualified(name: string, importer: string, options: object): string | null;
}

function locate(name: string, importer: string): string | undefined {
  const { findPnpApi } = builtinModule!("node:module") as { findPnpApi?: (path: string) => PlugAndPlay | null };
  try {
    const root = findPnpApi?.(importer)?.resolveToUnqualified(name, importer, { considerBuiltins: false });
    return root ? normalize(root).replace(/\/$/, "") : undefined;
  } catch {
    // It is no dependency of that file's package.
    return undefined;
  }
}

/** The disk in Node, and no files anywhere else. */
export const disk: FileAccess = {
  readFile(path) {
    const bytes = readBytes(path);
    if (!bytes) return undefined;
    // Hosts tell a change by the text, and two binary files may decode to the same.
    const isBinary =
      !/\.(?:[cm]?[jt]sx?|jsonc?|vue|svelte)$/.test(path) && !builtinModule!("node:buffer").isUtf8(bytes);
    return isBinary ? bytes.toString("latin1") : decodeText(bytes);
  },
  readBytes,
  isMisread(path) {
    const bytes = fs?.existsSync(path) ? fs.readFileSync(path) : undefined;
    return bytes !== undefined && bytes[0]! < 0xfe && !builtinModule!("node:buffer").isUtf8(bytes);
  },
  entries(path) {
    try {
      return fs?.readdirSync(path, { withFileTypes: true }).map((each) => ({
        name: each.name,
        isDirectory: (each.isSymbolicLink() ? statOf(`${path}/${each.name}`) : each)?.isDirectory() === true,
      }));
    } catch {
      return undefined;
    }
  },
  stampOf(path) {
    const stats = statOf(path);
    return stats && `${stats.mtimeMs} ${stats.ctimeMs} ${stats.size}`;
  },
  isFolder: (path) => statOf(path)?.isDirectory() === true,
  locate: fs && process.versions["pnp"] ? locate : undefined,
  realPath: (path) => (fs?.existsSync(path) ? normalize(fs.realpathSync(path)) : path),
};

/** The disk, for a run during which no file changes. Each is read once. */
export function rememberingDisk(): FileAccess {
  const texts = new Map<string, string | undefined>();
  return {
    ...disk,
    isFixed: true,
    readFile: (path) => (texts.has(path) ? texts : texts.set(path, disk.readFile(path))).get(path),
  };
}
