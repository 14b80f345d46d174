// Runs a macro of any kind. Whatever goes wrong in it becomes a diagnostic at the place where it is used.

import { dirname, normalize, relative } from "pathe";
import type { ErrorDetails } from "../../macro/derive.js";
import { TooMuchCode } from "../../quote/error.js";
import type { Span, Token } from "../../quote/token.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Analysis } from "../analysis.js";
import { TimedOut, withinTime } from "../input/time-limit.js";
import type { View } from "../resolve/checker/options.js";
import { loading } from "../resolve/checker/program.js";
import { Lines } from "../source/lines.js";
import { InvalidOutput } from "./read-output.js";

/** A macro ran out of time while the checker was being loaded for it. */
export class StoppedInChecker extends Error {
  constructor(readonly view: View) {
    super();
  }
}

const MAX_FRAMES = 8;
const FRAME = /^\s+at (?:(.*?) \()?(?:file:\/\/)?((?:\/|\w:).*?):(\d+):\d+\)?$/;

/** What `run` gives, or `undefined` where it fails. A built-in macro is trusted to end. */
export function runMacro<Result>(
  analysis: Analysis,
  macro: { readonly name: string },
  span: Span,
  isBuiltin: boolean,
  run: () => Result,
): Result | undefined {
  const { name } = macro;
  const report = (message: string, details: ErrorDetails): undefined =>
    void analysis.diagnostics.report(span, `\`${name}\` ${message}.`, details);
  if (analysis.passes.stopped.has(macro)) return undefined;
  try {
    return isBuiltin ? run() : withinTime(run);
  } catch (error) {
    const cause = (error instanceof Error ? error.message : String(error)).replace(/\.$/, "");
    if (error instanceof TimedOut) {
      if (loading.view) throw new StoppedInChecker(loading.view);
      analysis.passes.stopped.add(macro);
      return report(`was stopped: ${cause}`, {
        code: "QD1307",
        help: "look for a loop that never ends. If it needs longer, set QDERIVE_TIMEOUT to a number of seconds.",
      });
    }
    if (error instanceof TooMuchCode)
      return report(`writes too much: ${cause}`, {
        code: "QD1305",
        help: "split the file or the type. If neither is large, a type or a macro is doubling its code.",
      });
    const help =
      name === "comptime" ? "mend its function." : `this is a fault in the macro \`${name}\`, for its author to mend.`;
    if (error instanceof InvalidOutput)
      return report(`wrote code that is not valid: ${cause}`, { code: "QD1302", help });
    return report(`threw: ${cause}`, { code: "QD1301", ...withStack(help, isBuiltin ? undefined : error, analysis) });
  }
}

/** The frames of an error that are in users' files. The first is shown with its line. */
function withStack(help: string, error: unknown, { project }: Analysis): ErrorDetails {
  const lines = String((error as Error | undefined)?.stack).split("\n");
  // Below this one are the frames of whoever runs the engine.
  const end = lines.findIndex((line) => line.includes("evalmachine"));
  const frames = lines.slice(0, end < 0 ? undefined : end).flatMap((line) => {
    const [, name, path, number] = FRAME.exec(line) ?? [];
    const fileName =
      path &&
      normalize(line.includes("file://") ? decodeURIComponent(path) : path).replace(/\.comptime\d+(?=\.\w+$)/, "");
    return fileName && !/\/dist\/(?:esm|cjs)\/plugins\/|\/node_modules\/jiti\//.test(fileName)
      ? { name, fileName, line: Number(number) }
      : [];
  });
  const shown = frames
    .slice(0, MAX_FRAMES)
    .map(
      ({ name, fileName, line }) =>
        `\n    at ${name ?? "<anonymous>"} (${relative(dirname(project.fileName), fileName)}:${line})`,
    );
  const text = frames[0] && project.read(frames[0].fileName);
  if (text === undefined) return { help: help + shown.join("") };
  const lineStart = new Lines(text).starts[frames[0]!.line - 1] ?? 0;
  const [, margin, code] = /^(\s*)(.*)/.exec(text.slice(lineStart))!;
  const start = lineStart + margin!.length;
  const at = { source: { fileName: frames[0]!.fileName, text }, start, end: start + code!.length };
  return { help: help + shown.join(""), related: { at, message: "It is thrown here." } };
}

/** The tokens in a part of what a macro has returned. */
export function listOf(tokens: Tokens | undefined, part: string): readonly Token[] {
  if (tokens === undefined) return [];
  const list: unknown = (tokens as Partial<Tokens> | null)?.toTokens?.().list;
  if (!Array.isArray(list)) throw new InvalidOutput(`${part} is not the result of \`quote\``);
  return list as Token[];
}
