import { isAbsolute, relative } from "pathe";
import type { Diagnostic, Location } from "./diagnostics.js";

/** How `formatDiagnostic` shows an error. */
export interface FormatOptions {
  /** File names are shown relative to this directory. The default is to show them whole. */
  readonly directory?: string;
  /** Whether to use a terminal's colours. */
  readonly color?: boolean;
}

const MAX_FRAME_WIDTH = 160;

/** An error as `file:line:column - error QD1234: message`, with its code frames and its help. */
export function formatDiagnostic(diagnostic: Diagnostic, { directory, color = false }: FormatOptions = {}): string {
  const paint = (code: number, text: string): string => (color ? `\x1b[${code}m${text}\x1b[0m` : text);
  const place = ({ fileName, line, column }: Location): string =>
    paint(36, `${directory && isAbsolute(fileName) ? relative(directory, fileName) : fileName}:${line}:${column}`);

  function frame({ line, column, lineText, start, end }: Location, tint: number): string[] {
    const skipped = column > MAX_FRAME_WIDTH - 20 ? column - 40 : 0;
    // Control characters in the source must not reach a terminal as commands.
    const text = lineText.slice(skipped, skipped + MAX_FRAME_WIDTH).replace(/[^\P{Cc}\t]/gu, "\ufffd");
    const margin = `${line} ${text.slice(0, column - 1 - skipped)}`;
    const width = Math.max(1, Math.min(end - start, text.length - (column - 1 - skipped)));
    return [`${line} ${text}`, margin.replace(/[^\t]/g, " ") + paint(tint, "~".repeat(width))];
  }

  const { code, message, help, related, severity = "error" } = diagnostic;
  const tint = severity === "error" ? 31 : 33;
  return [
    `${place(diagnostic)} - ${paint(tint, severity)} ${code}: ${message}`,
    ...frame(diagnostic, tint),
    ...(related ? [`  ${place(related)} - ${related.message}`, ...frame(related, 36).map((line) => `  ${line}`)] : []),
    ...(help ? [`  ${paint(1, "help")}: ${help}`] : []),
  ].join("\n");
}
