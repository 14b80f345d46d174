/** A fault in a template, or in a value that was given to one. */
export class QuoteError extends Error {
  override readonly name = "QuoteError";
}

/** A fault in the text of a template, at an offset in one of its raw strings. */
export class TemplateSyntaxError extends QuoteError {
  constructor(
    readonly code: string,
    readonly reason: string,
    readonly help: string,
    readonly part: number,
    readonly offset: number,
    excerpt: string,
  ) {
    super(`${reason} Near \`${excerpt}\`: ${help}`);
  }
}

/** Code that has grown past what one template may give. */
export class TooMuchCode extends QuoteError {}
