export type { Diagnostic, Location } from "./diagnostics.js";
export { expand, type ExpandOptions, type ExpandResult } from "./expand.js";
export { formatDiagnostic, type FormatOptions } from "./format-diagnostic.js";
export type { Mapping } from "./output/edits.js";
export type { SourceMap } from "./output/source-map.js";
export type { FileAccess } from "./source/files.js";
