// `qderive/engine`: the engine, with the built-in derives handed to it.

import { BUILTIN_MACROS } from "./derives/index.js";
import { expandWith, type ExpandOptions } from "./engine/expand.js";
import type { ExpandResult } from "./engine/result.js";

export type { Diagnostic, Location } from "./engine/diagnostics.js";
export type { ExpandOptions } from "./engine/expand.js";
export { formatDiagnostic, type FormatOptions } from "./engine/format-diagnostic.js";
export type { Mapping } from "./engine/output/edits.js";
export type { SourceMap } from "./engine/output/source-map.js";
export type { ExpandResult } from "./engine/result.js";
export type { FileAccess } from "./engine/source/files.js";

/** Expands the macros in one TypeScript file. It never throws: whatever goes wrong is a diagnostic. */
export function expand(code: string, fileName: string, options: ExpandOptions = {}): ExpandResult {
  return expandWith(BUILTIN_MACROS, code, fileName, options);
}
