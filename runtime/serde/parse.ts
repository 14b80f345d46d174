import { put } from "../values/data.js";
import { MAX_NESTING, qInteger, type QDict, type QObject } from "./qobject.js";

/** Text that is not JSON. Lines and columns count from 1. */
export class JsonSyntaxError extends SyntaxError {
  override readonly name = "JsonSyntaxError";

  constructor(
    readonly reason: string,
    readonly line: number,
    readonly column: number,
  ) {
    super(`line ${line}, column ${column}: ${reason}`);
  }
}

const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const WORDS = [true, false, null];

/**
 * Reads JSON. An integer that a number cannot hold exactly becomes a bigint, from -2^63 to 2^64 - 1. A byte-order mark is
 * skipped, and of two equal keys the later counts.
 */
export function parseQObject(text: string): QObject {
  if (typeof text !== "string") throw new TypeError("JSON has to be given as a string. Decode bytes first.");
  return new Parser(text[0] === "\ufeff" ? text.slice(1) : text).document();
}

class Parser {
  #at = 0;

  constructor(readonly text: string) {}

  document(): QObject {
    const value = this.#value(0);
    return this.#next() === undefined ? value : this.#expected("the end of the text");
  }

  /** Steps over white space, and gives the character after it. */
  #next(): string | undefined {
    let char;
    while ((char = this.text[this.#at]) === " " || char === "\n" || char === "\r" || char === "\t") this.#at++;
    return char;
  }

  #accept(char: string): boolean {
    const isThere = this.#next() === char;
    if (isThere) this.#at++;
    return isThere;
  }

  #value(depth: number): QObject {
    const char = this.#next();
    if (char === '"') return this.#string();
    if (char !== "[" && char !== "{") return this.#atom();
    if (depth >= MAX_NESTING) this.#fail(`nested deeper than ${MAX_NESTING} levels`);
    this.#at++;
    return char === "[" ? this.#list(depth + 1) : this.#dict(depth + 1);
  }

  #list(depth: number): QObject[] {
    const list: QObject[] = [];
    if (this.#accept("]")) return list;
    do list.push(this.#value(depth));
    while (this.#accept(","));
    return this.#accept("]") ? list : this.#expected('"," or "]"');
  }

  #dict(depth: number): QDict {
    const dict: QDict = {};
    if (this.#accept("}")) return dict;
    do {
      const key = this.#next() === '"' ? this.#string() : this.#expected("a key in double quotes");
      if (!this.#accept(":")) this.#expected('":"');
      put(dict, key, this.#value(depth));
    } while (this.#accept(","));
    return this.#accept("}") ? dict : this.#expected('"," or "}"');
  }

  #string(): string {
    const { text } = this;
    const start = this.#at++;
    let hasEscape = false;
    for (let char; (char = text[this.#at]) !== '"';) {
      if (char === undefined || char < " ") this.#expected("the closing quote");
      ESCAPE.lastIndex = this.#at;
      if (char === "\\" && !ESCAPE.test(text)) this.#fail("JSON has no such escape");
      hasEscape ||= char === "\\";
      this.#at = char === "\\" ? ESCAPE.lastIndex : this.#at + 1;
    }
    this.#at++;
    return hasEscape ? (JSON.parse(text.slice(start, this.#at)) as string) : text.slice(start + 1, this.#at - 1);
  }

  #atom(): QObject {
    NUMBER.lastIndex = this.#at;
    const [digits, fraction, exponent] = NUMBER.exec(this.text) ?? [];
    if (digits === undefined) {
      const word = WORDS.find((each) => this.text.startsWith(String(each), this.#at));
      if (word === undefined) this.#expected("a value");
      this.#at += String(word).length;
      return word;
    }
    const number = Number(digits);
    if (!Number.isFinite(number)) this.#fail("this number is too large");
    this.#at += digits.length;
    const isExact = (fraction ?? exponent) === undefined && !Number.isSafeInteger(number) && digits.length <= 20;
    return (isExact ? qInteger(BigInt(digits)) : undefined) ?? number;
  }

  #expected(what: string): never {
    const found = this.text.codePointAt(this.#at);
    return this.#fail(
      `expected ${what}, found ${found === undefined ? "the end of the text" : JSON.stringify(String.fromCodePoint(found))}`,
    );
  }

  #fail(reason: string): never {
    const lines = this.text.slice(0, this.#at).split(/\r\n?|\n/);
    throw new JsonSyntaxError(reason, lines.length, lines.at(-1)!.length + 1);
  }
}
