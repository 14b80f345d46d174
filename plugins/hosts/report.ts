import { TYPES_MARK } from "../engine/resolve/project-files.js";
import { formatDiagnostic, type Diagnostic } from "../expand.js";

/** Whether the engine has anything to do with a file of this name. A bundler's id may end in a query. */
export function isTypeScript(fileName: string): boolean {
  return /\.[cm]?tsx?(?:$|\?)/.test(fileName);
}

/** Whether a text is one that `qderive types` wrote. The engine gives an empty module for it. */
export function isTypesFile(text: string | undefined): boolean {
  return text?.startsWith(TYPES_MARK) === true;
}

/** Diagnostics as text, with paths from the working directory. */
export function formatAll(diagnostics: readonly Diagnostic[], color = false): string {
  return diagnostics.map((each) => formatDiagnostic(each, { directory: process.cwd(), color })).join("\n\n");
}

/** Prints warnings, for a tool that has no way to show them without failing. */
export function printWarnings(warnings: readonly Diagnostic[]): void {
  if (warnings.length > 0) console.warn(`${formatAll(warnings)}\n`);
}

/** All the errors of one file, for a tool that takes errors as exceptions. */
export class ExpansionError extends Error {
  override readonly name = "ExpansionError";

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(`\n${formatAll(diagnostics)}`);
    // The place of the fault is in the message. Frames inside the plugin would only bury it.
    this.stack = `${this.name}: ${this.message}`;
  }
}
