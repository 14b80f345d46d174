import type { ErrorDetails } from "../macro/derive.js";
import { spanOf, type Spanned } from "../quote/quote.js";
import type { Source, Span } from "../quote/token.js";
import { Lines } from "./source/lines.js";

/** A range of a file. `start` and `end` are UTF-16 offsets; `line` and `column` count from 1. */
export interface Location {
  readonly fileName: string;
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly column: number;
  /** The text of the line on which it starts. */
  readonly lineText: string;
}

/** An error or a warning in the user's source. */
export interface Diagnostic extends Location {
  /** Absent for an error. */
  readonly severity?: "warning";
  /** A stable code, such as `QD2401`. */
  readonly code: string;
  readonly message: string;
  /** What to do about it. */
  readonly help: string | undefined;
  /** A second place that explains it. */
  readonly related: (Location & { readonly message: string }) | undefined;
}

/** Gathers the errors and the warnings of one file. */
export class Diagnostics {
  readonly #source: Source;
  readonly #found = new Map<string, Diagnostic>();
  readonly #lines = new Map<Source, Lines>();

  constructor(source: Source) {
    this.#source = source;
  }

  /** The errors, in the order of the file. */
  get list(): Diagnostic[] {
    return this.#sorted().filter(({ severity }) => !severity);
  }

  /** Of errors and warnings. */
  get count(): number {
    return this.#found.size;
  }

  get warnings(): Diagnostic[] {
    return this.#sorted().filter(({ severity }) => severity);
  }

  #sorted(): Diagnostic[] {
    return [...this.#found.values()].sort((a, b) => a.start - b.start);
  }

  /** Reports a warning, unless a comment on its line or on the line above names its code. */
  warn(at: Spanned, message: string, details: ErrorDetails, cause?: Span): void {
    const span = spanOf(at);
    const place = this.isLocal(span) ? span : cause;
    if (!this.isLocal(place)) return;
    const { text } = this.#source;
    const lineStart = text.lastIndexOf("\n", place.start) + 1;
    const above = text.slice(text.lastIndexOf("\n", lineStart - 2) + 1, lineStart);
    const line = /.*/y;
    line.lastIndex = lineStart;
    const comments = (/^\s*(?:\/[/*]|\*)/.test(above) ? above : "") + line.exec(text)![0];
    const silenced = [...comments.matchAll(/qderive-ignore((?:[ ,]+\w+)*)/g)].flatMap(([, codes]) =>
      codes!.split(/[ ,]+/),
    );
    if (!silenced.includes(details.code ?? "QD3000")) this.report(at, message, details, cause, "warning");
  }

  /** Adds one that has been found in another text of this file, and moved. */
  add(diagnostic: Diagnostic): void {
    this.#found.set(`${diagnostic.code} ${diagnostic.start} ${diagnostic.message}`, diagnostic);
  }

  /** Whether a place is in the file being expanded. */
  isLocal(span: Span | undefined): span is Span {
    return span?.source.fileName === this.#source.fileName;
  }

  /**
   * Reports an error, once however often it is found. One in another file is that file's to report, unless there is a
   * `cause` in this one: then it stands there and points at the other file.
   */
  report(at: Spanned, message: string, details: ErrorDetails, cause?: Span, severity?: "warning"): void {
    const span = spanOf(at);
    const place = this.isLocal(span) ? span : cause;
    if (!this.isLocal(place)) return;
    const related = place === span || !span ? details.related : { at: span, message: "It is declared here." };
    const relatedSpan = related && spanOf(related.at);
    const code = details.code ?? "QD3000";
    this.#found.set(`${code} ${place.start} ${message}`, {
      ...(severity && { severity }),
      code,
      message,
      help: details.help,
      ...this.#locate({ ...place, source: this.#source }),
      // The summaries of qderive's own modules are no files that a user could open.
      related:
        relatedSpan && !/^qderive\b/.test(relatedSpan.source.fileName)
          ? { message: related.message, ...this.#locate(relatedSpan) }
          : undefined,
    });
  }

  /** Reports an error at the later of two places. A place in another file counts as the earlier. */
  clash(one: Spanned, other: Spanned, message: string, details: ErrorDetails, cause?: Span): void {
    const rank = (span: Span | undefined): number => (this.isLocal(span) ? span.start : -1);
    const [earlier, later] = rank(spanOf(one)) <= rank(spanOf(other)) ? [one, other] : [other, one];
    this.report(later, message, { ...details, related: { at: earlier, message: "It clashes with this." } }, cause);
  }

  #locate(span: Span): Location {
    let lines = this.#lines.get(span.source);
    if (!lines) this.#lines.set(span.source, (lines = new Lines(span.source.text)));
    return locate(span, lines);
  }
}

/** Where a span stands. `lines` are those of its source. */
export function locate({ source, start, end }: Span, lines: Lines): Location {
  const { line, column } = lines.positionAt(start);
  const text = source.text.slice(start - column, lines.starts[line]).replace(/[\r\n\u2028\u2029]+$/, "");
  const lineText = line === 1 ? text.replace(/^\ufeff/, "") : text;
  const visibleColumn = Math.max(0, column - (text.length - lineText.length)) + 1;
  return { fileName: source.fileName, start, end, line, column: visibleColumn, lineText };
}
