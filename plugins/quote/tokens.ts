import { print } from "./print.js";
import type { Token } from "./token.js";

/** A value that knows its own code, and so can stand in a template. */
export interface ToTokens {
  toTokens(): Tokens;
}

/** A piece of code. `String(tokens)` is its text. */
export class Tokens implements ToTokens {
  /** @internal */
  readonly list: readonly Token[];

  /** @internal */
  constructor(list: readonly Token[]) {
    this.list = list;
  }

  /** Whether an identifier or a keyword occurs in it, outside strings and comments. */
  mentions(word: string): boolean {
    return this.list.some(({ text }) => text === word);
  }

  toTokens(): Tokens {
    return this;
  }

  toString(): string {
    return print(this.list);
  }
}
