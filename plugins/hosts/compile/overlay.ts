import { basename, dirname, join, normalize } from "pathe";
import { Inputs } from "../../engine/resolve/inputs.js";
import { Result } from "../../engine/result.js";
import { disk } from "../../engine/source/files.js";
import { isDeclarationFile } from "../../engine/source/parse.js";
import { expand, type ExpandResult, type FileAccess } from "../../expand.js";
import { isTypeScript, isTypesFile } from "../report.js";

/** A source file and its expansion. */
export interface Expanded {
  readonly text: string;
  readonly result: ExpandResult;
}

/** The disk as one run of the compiler sees it: with each source file expanded, and with outputs that are only in memory. */
export class Overlay {
  /** Each file that the run depends on, with its text. */
  readonly inputs = new Map<string, string | undefined>();
  readonly #expanded = new Map<string, Expanded | undefined>();
  readonly #virtual = new Map<string, string>();
  readonly files: FileAccess = {
    ...disk,
    isFixed: true,
    readFile: (path) => this.virtual(path) ?? this.original(path),
  };
  /** The tsconfig that is being built. */
  tsconfig: string | undefined;
  #previous: Overlay | undefined;

  /** The expansions of `previous` are reused where nothing that they depend on has changed. */
  constructor(previous?: Overlay) {
    this.#previous = previous;
    if (previous) previous.#previous = undefined;
  }

  /** A file as the user wrote it. */
  original(path: string): string | undefined {
    if (!this.inputs.has(path)) this.inputs.set(path, disk.readFile(path));
    return this.inputs.get(path);
  }

  expansionOf(fileName: string): Expanded | undefined {
    const path = normalize(fileName);
    if (
      !isTypeScript(path) ||
      (isDeclarationFile(path) && (path.includes("/node_modules/") || !isTypesFile(this.original(path))))
    )
      return undefined;
    if (!this.#expanded.has(path)) {
      const text = this.original(path);
      this.#expanded.set(
        path,
        text === undefined
          ? undefined
          : (this.#reusable(path) ?? {
              text,
              result: expand(text, path, { files: this.files, tsconfig: this.tsconfig }),
            }),
      );
    }
    return this.#expanded.get(path);
  }

  /** A file's text where it is not the disk's. */
  read(path: string): string | undefined {
    return this.virtual(path) ?? this.expansionOf(path)?.result.code;
  }

  /** Lets later projects see a declaration file that was not written. */
  addVirtual(path: string, text: string): void {
    this.#virtual.set(realPathOf(path), text);
  }

  virtual(path: string): string | undefined {
    return this.#virtual.size > 0 && isDeclarationFile(path) ? this.#virtual.get(realPathOf(path)) : undefined;
  }

  hasVirtualDirectory(path: string): boolean {
    const prefix = this.#virtual.size > 0 ? `${realPathOf(path)}/` : "";
    return [...this.#virtual.keys()].some((each) => each.startsWith(prefix));
  }

  #reusable(path: string): Expanded | undefined {
    const previous = this.#previous;
    const known = previous && previous.#expanded.get(path);
    if (!known || known.text !== this.original(path)) return undefined;
    return Result.isCurrent(known.result, new Inputs(this.files, { tsconfig: this.tsconfig })) ? known : undefined;
  }
}

/** The real path of a file that may not exist, in a directory that may be linked into `node_modules`. */
export function realPathOf(path: string): string {
  const real = disk.realPath!(path);
  return real !== path || dirname(path) === path ? real : join(realPathOf(dirname(path)), basename(path));
}
