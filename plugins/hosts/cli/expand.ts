import { expand } from "../../expand.js";
import { readText } from "./read-file.js";
import { InputError, reportDiagnostics, reportError } from "./terminal.js";

/** Prints the expanded source of each file that has no error, under its name if there are several. */
export function expandCommand(files: readonly string[]): void {
  for (const file of files) {
    try {
      const { code, diagnostics, warnings } = expand(readText(file), file);
      reportDiagnostics([...diagnostics, ...warnings]);
      if (diagnostics.length > 0) continue;
      if (files.length > 1) process.stdout.write(`// ${file.replace(/[\r\n\u2028\u2029]/g, " ")}\n`);
      process.stdout.write(files.length > 1 && !code.endsWith("\n") ? `${code}\n` : code);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reportError(error.message);
    }
  }
}
