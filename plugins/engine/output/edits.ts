import { print, type Layout } from "../../quote/print.js";
import type { Source, Span, Token } from "../../quote/token.js";

/**
 * Ties a range of the expanded text to a range of the source. Together, a file's mappings cover all of the expanded text,
 * in order.
 */
export interface Mapping {
  /**
   * `source` is the user's text in its own place, and `spliced` a copy of some of it inside generated code: both map
   * character by character. `generated` is new text, mapped as a whole to what caused it.
   */
  readonly kind: "source" | "spliced" | "generated";
  readonly start: number;
  readonly end: number;
  readonly sourceStart: number;
  readonly sourceEnd: number;
  /** @internal It is only there to be looked at, and its errors mean nothing. */
  readonly inert?: boolean;
}

/** Generated tokens, and what to blame for those that have no place of their own in this file. */
export interface Code {
  readonly tokens: readonly Token[];
  readonly cause: Span;
  readonly layout: Layout;
  readonly inert?: boolean;
}

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly parts: readonly (string | Code)[];
}

/**
 * Changes to one file, each addressed by offsets in the original. A text editor such as magic-string cannot serve here: it
 * maps inserted text to the place of insertion, and each generated token has to map to the field that caused it.
 */
export class Edits {
  readonly #source: Source;
  readonly #edits: Edit[] = [];
  /** The names that generated code uses. */
  readonly words = new Set<string>();
  /** The ranges of the source that generated code holds a copy of. */
  readonly spliced: Span[] = [];

  constructor(source: Source) {
    this.#source = source;
  }

  get isEmpty(): boolean {
    return this.#edits.length === 0;
  }

  /** The ranges of the source that are gone, in order. */
  get removed(): readonly { readonly start: number; readonly end: number }[] {
    return this.#edits.filter(({ start, end }) => end > start).sort((a, b) => a.start - b.start);
  }

  /** Insertions at one offset keep the order in which they were made. */
  replace(start: number, end: number, ...parts: (string | Code)[]): void {
    this.#edits.push({ start, end, parts });
    for (const part of parts) if (typeof part !== "string") this.noteUses(part.tokens);
  }

  insert(at: number, ...parts: (string | Code)[]): void {
    this.replace(at, at, ...parts);
  }

  apply(): { code: string; mappings: Mapping[] } {
    const { text } = this.#source;
    const mappings: { -readonly [Key in keyof Mapping]: Mapping[Key] }[] = [];
    let code = "";
    let copied = 0;
    let isInertCode = false;

    function append(
      piece: string,
      kind: Mapping["kind"],
      sourceStart: number,
      sourceEnd: number,
      inert = isInertCode,
    ): void {
      if (piece === "") return;
      const last = mappings[mappings.length - 1];
      const start = code.length;
      code += piece;
      if (
        kind === "generated" &&
        last?.kind === kind &&
        !inert &&
        !last.inert &&
        last.sourceStart === sourceStart &&
        last.sourceEnd === sourceEnd
      )
        last.end = code.length;
      else if (inert) mappings.push({ kind, start, end: code.length, sourceStart, sourceEnd, inert });
      else mappings.push({ kind, start, end: code.length, sourceStart, sourceEnd });
    }

    const isInsertion = (edit: Edit): number => (edit.start === edit.end ? 0 : 1);
    for (const { start, end, parts } of this.#edits.sort(
      (a, b) => a.start - b.start || isInsertion(a) - isInsertion(b),
    )) {
      if (start > copied) append(text.slice(copied, start), "source", copied, start);
      copied = Math.max(copied, end);
      const cause = parts.find((part) => typeof part !== "string")?.cause ?? { start, end: start };
      for (const part of parts) {
        isInertCode = typeof part !== "string" && part.inert === true;
        if (typeof part === "string") append(part, "generated", cause.start, cause.end);
        else this.#appendCode(part, append);
      }
    }
    append(text.slice(copied), "source", copied, text.length);
    return { code, mappings };
  }

  #appendCode(
    { tokens, cause, layout }: Code,
    append: (piece: string, kind: Mapping["kind"], start: number, end: number, inert?: boolean) => void,
  ): void {
    const ranges: number[] = [];
    const printed = print(tokens, layout, ranges);
    let done = 0;
    let previous = cause;
    for (let index = 0; index < tokens.length; index++) {
      const token = tokens[index]!;
      const span = this.#isLocal(token.span) ? token.span : cause;
      const isCopy =
        !span.unchecked &&
        span.end - span.start === token.text.length &&
        span.source.text.startsWith(token.text, span.start);
      if (!isCopy && span === previous) continue;
      const start = ranges[2 * index]!;
      append(printed.slice(done, start), "generated", previous.start, previous.end, previous.unchecked);
      done = isCopy ? ranges[2 * index + 1]! : start;
      append(printed.slice(start, done), "spliced", span.start, span.end);
      previous = span;
    }
    append(printed.slice(done), "generated", previous.start, previous.end, previous.unchecked);
  }

  #isLocal(span: Span | undefined): span is Span {
    return span !== undefined && span.source.fileName === this.#source.fileName;
  }

  noteUses(tokens: readonly Token[]): void {
    for (let index = 0, before = ""; index < tokens.length; before = tokens[index++]!.text) {
      const { kind, text, span } = tokens[index]!;
      if (kind === "syntax" && this.#isLocal(span)) this.spliced.push(span);
      if (kind !== "word" || before === ".") continue;
      const next = tokens[index + 1];
      const isKey = next?.text === ":" && next.gap === "" && before !== "?" && before !== "case";
      if (!isKey) this.words.add(text);
    }
  }
}

/** A text, and its way back to the user's. */
export interface Edited {
  readonly code: string;
  readonly mappings: readonly Mapping[];
}

/** What one pass has made. `again` is the place of a macro that it has run, where its result may hold another. */
export interface Pass extends Edited {
  readonly again: { readonly start: number; readonly end: number } | undefined;
}
