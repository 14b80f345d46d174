import type { BuildCache } from "./build-cache.js";
import type { Overlay } from "./overlay.js";

/** A tsconfig, read by the compiler. */
export interface Config {
  readonly path: string;
  readonly fileNames: readonly string[];
  /** The paths of the tsconfigs that it refers to, or of their directories. */
  readonly references: readonly string[];
  readonly options: {
    readonly noEmit?: boolean;
    readonly noEmitOnError?: boolean;
    readonly declaration?: boolean;
    readonly composite?: boolean;
    readonly emitBOM?: boolean;
  };
}

/** One of the compiler's errors. Its offsets are in the text that the compiler saw. */
export interface CompilerError {
  readonly code: number;
  readonly message: string;
  readonly place: { readonly fileName: string; readonly start: number; readonly end: number } | undefined;
  readonly related: readonly CompilerError[];
}

/** A file that the compiler would write. */
export interface OutputFile {
  readonly fileName: string;
  readonly text: string;
  /** The source files that it comes from. */
  readonly sources: readonly string[];
}

/** A program over an overlay. */
export interface Program {
  readonly fileNames: readonly string[];
  /** In the order in which `tsc` asks, which stops at the first step that has any. */
  readonly errorSteps: readonly (() => readonly CompilerError[])[];
  readonly configErrors: readonly CompilerError[];
  declarationErrors(): readonly CompilerError[];
  emit(): { readonly outputs: readonly OutputFile[]; readonly errors: readonly CompilerError[] };
}

/** One run of one family of compilers. */
export interface Backend {
  readConfig(path: string): Config;
  /** With a `cache`, the program may check and emit only what has changed. Its new state is then the output at that path. */
  createProgram(config: Config, cache?: BuildCache): Program;
  close(): void;
}

/** Starts a run. */
export type OpenBackend = (overlay: Overlay) => Backend;
