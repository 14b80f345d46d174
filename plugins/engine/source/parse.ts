import { parse, parseExpression, type ParserOptions, type ParserPlugin } from "@babel/parser";
import type { Expression, Program } from "@babel/types";
import { asSourceFilename } from "../../quote/syntax-node.js";
import type { Source } from "../../quote/token.js";

/** A syntax error, without the position that Babel puts in its message. */
export interface ParseFailure {
  readonly message: string;
  readonly at: number;
  readonly reason: string | undefined;
}

/** In characters. A tree takes some forty times the memory of its text. */
const MAX_SOURCE = 8 << 20;

/** The `reason` for a file past that. */
export const TOO_LARGE = "TooLarge";

/** Tells a failure from a parsed tree. */
export function isFailure(result: object): result is ParseFailure {
  return "at" in result;
}

/** Whether a file holds declarations alone. */
export function isDeclarationFile(fileName: string): boolean {
  return /\.d(?:\.[^./]+)?\.[cm]?ts$/.test(fileName);
}

function optionsFor(source: Source, start: number, decorators: ParserPlugin): ParserOptions {
  const plugins: ParserPlugin[] = [
    ["typescript", { dts: isDeclarationFile(source.fileName) }],
    decorators,
    "decoratorAutoAccessors",
    "deferredImportEvaluation",
    "deprecatedImportAssert",
  ];
  if (!/\.[cm]?ts$/.test(source.fileName)) plugins.push("jsx");
  // What the parser can recover from is for the host's compiler to report. That includes parameter decorators.
  return {
    sourceType: "module",
    errorRecovery: true,
    plugins,
    sourceFilename: asSourceFilename(source),
    startIndex: start,
  };
}

function failureOf(error: unknown): ParseFailure {
  if (error instanceof RangeError) return { message: "The code is nested too deeply", at: 0, reason: undefined };
  const { message, loc, reasonCode } = error as Error & { loc?: { index: number }; reasonCode?: string };
  return { message: message.replace(/\.? \(\d+:\d+\)$/, ""), at: loc?.index ?? 0, reason: reasonCode };
}

/** Parses a file in either style of decorators: only the standard one has `export @derive`, and only the legacy one `@a[0]`. */
export function parseFile(source: Source): Program | ParseFailure {
  if (source.text.length > MAX_SOURCE) return { message: "it is larger than 8 MiB", at: 0, reason: TOO_LARGE };
  const start = source.text[0] === "\ufeff" ? 1 : 0;
  const text = source.text.slice(start);
  try {
    return parse(text, optionsFor(source, start, "decorators")).program;
  } catch (standardError) {
    try {
      return parse(text, optionsFor(source, start, "decorators-legacy")).program;
    } catch (legacyError) {
      const [standard, legacy] = [failureOf(standardError), failureOf(legacyError)];
      return legacy.at > standard.at ? legacy : standard;
    }
  }
}

/** Parses a range of a file as an expression. */
export function parseRange(source: Source, start: number, end: number): Expression | ParseFailure {
  try {
    return parseExpression(source.text.slice(start, end), {
      ...optionsFor(source, start, "decorators"),
      errorRecovery: false,
    });
  } catch (error) {
    return failureOf(error);
  }
}

/** Errors that come from reading generated code apart from the file that it goes into. */
const OUT_OF_CONTEXT = new Set([
  "InvalidPrivateFieldResolution",
  "ModuleExportUndefined",
  "UnsupportedParameterDecorator",
  "VarRedeclaration",
  "DuplicateExport",
]);

/** For code whose function, loop and class are not known. */
const ANYWHERE: ParserOptions = {
  allowReturnOutsideFunction: true,
  allowAwaitOutsideFunction: true,
  allowYieldOutsideFunction: true,
  allowSuperOutsideMethod: true,
  allowNewTargetOutsideFunction: true,
};

/** Parses generated code, and forgives no syntax error in it. */
export function parseGenerated(text: string, fileName: string, isAnywhere = false): Program | ParseFailure {
  try {
    const file = parse(text, {
      ...optionsFor({ fileName, text }, 0, "decorators"),
      ...(isAnywhere && ANYWHERE),
      attachComment: false,
    });
    const error = file.errors?.find(
      ({ reasonCode }) => !OUT_OF_CONTEXT.has(reasonCode) && !(isAnywhere && reasonCode === "IllegalBreakContinue"),
    );
    return error ? failureOf(error) : file.program;
  } catch (error) {
    return failureOf(error);
  }
}
