/** A source file's name and text. */
export interface Source {
  readonly fileName: string;
  readonly text: string;
}

/** A range of a source file, in UTF-16 offsets. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
  /** @internal The code that it is given to is a copy, in which type errors mean nothing. */
  readonly unchecked?: boolean;
}

/** The white space before a token. A longer gap is a wider one. */
export type Gap = "" | " " | "\n" | "\n\n";

/**
 * `open` and `close` include the first and last piece of a template literal, and `middle` is a piece between two of
 * its substitutions. `syntax` is a whole syntax node, kept as it was written.
 */
export type TokenKind = "word" | "literal" | "punctuation" | "open" | "middle" | "close" | "comment" | "syntax";

/** The smallest unit of code. */
export interface Token {
  readonly kind: TokenKind;
  readonly text: string;
  readonly gap: Gap;
  /** Where in the user's source this token comes from, or what caused it. */
  readonly span: Span | undefined;
  /** For a `syntax` token, how tightly its outermost operator binds. */
  readonly precedence: number | undefined;
}

/** Makes a token. All are made here, so that they have one shape in the JavaScript engine. */
export function token(kind: TokenKind, text: string, gap: Gap = "", span?: Span, precedence?: number): Token {
  return { kind, text, gap, span, precedence };
}

/** The same token after other white space. */
export function withGap(original: Token, gap: Gap): Token {
  return original.gap === gap ? original : token(original.kind, original.text, gap, original.span, original.precedence);
}

/** The same token at `span`, unless it has a position already. */
export function withSpan(original: Token, span: Span): Token {
  return original.span ? original : token(original.kind, original.text, original.gap, span, original.precedence);
}

const WORD_START = /^\p{ID_Start}/u;

/** Tells the kind of a lexed token from its text. */
export function kindOf(text: string): TokenKind {
  switch (text[0]) {
    case "(":
    case "[":
    case "{":
      return "open";
    case ")":
    case "]":
      return "close";
    case "}":
      return text.endsWith("${") ? "middle" : "close";
    case "`":
      return text.endsWith("${") ? "open" : "literal";
    case '"':
    case "'":
      return "literal";
    case "/":
      if (text[1] === "/" || text[1] === "*") return "comment";
      return text === "/" || text === "/=" ? "punctuation" : "literal";
    default:
      if (/^\.?\d/.test(text)) return "literal";
      return /^[#A-Za-z$_\\]/.test(text) || (text > "~" && WORD_START.test(text)) ? "word" : "punctuation";
  }
}
