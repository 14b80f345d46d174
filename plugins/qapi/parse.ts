import type { Source, Span } from "../quote/token.js";
import { SchemaFault } from "./fault.js";

/** A schema's values: JSON without numbers and `null`, and with single quotes. */
export type Value = string | boolean | readonly Value[] | Dictionary;
export type Dictionary = ReadonlyMap<string, Value>;

/** One object at the top of a file. */
export interface Expression {
  readonly keys: Dictionary;
  /** Its first line. Faults in what it says are reported there, as QEMU reports them. */
  readonly span: Span;
  /** The lines of the doc comment before it, without their `# `. */
  readonly doc: readonly string[] | undefined;
}

const MAX_DEPTH = 100;
const SPACE = /[ \t\r\n\f\v]+|#[^\r\n]*/y;
const STRAY = /[^\s,:[\]{}']+/y;

export function isDictionary(value: Value | undefined): value is Dictionary {
  return value instanceof Map;
}

export function isList(value: Value | undefined): value is readonly Value[] {
  return Array.isArray(value);
}

/** The expressions of one file. Each is read when it is asked for, so that an earlier include is read first. */
export function* parseSchema(source: Source): Generator<Expression, void, undefined> {
  const parser = new Parser(source);
  for (let expression; (expression = parser.expression());) yield expression;
}

class Parser {
  #at: number;
  /** The comments since the last token. */
  #comments: string[] = [];

  constructor(readonly source: Source) {
    this.#at = source.text[0] === "\ufeff" ? 1 : 0;
  }

  expression(): Expression | undefined {
    this.#comments = [];
    if (this.#next() === undefined) return undefined;
    const { source } = this;
    const [start, doc] = [this.#at, lastDocComment(this.#comments)];
    const keys = this.#value(0);
    const span = {
      source,
      start,
      end: start + source.text.slice(start, Math.min(this.#at, start + 200)).search(/[\r\n]|$/),
    };
    if (!isDictionary(keys))
      throw new SchemaFault(
        "syntax",
        span,
        "Only objects can stand at the top of a schema.",
        "write a definition, such as `{ 'struct': 'Name', 'data': {} }`.",
      );
    return { keys, span, doc };
  }

  /** Steps over white space and comments, and gives the character after them. */
  #next(): string | undefined {
    const { text } = this.source;
    for (let match; (SPACE.lastIndex = this.#at), (match = SPACE.exec(text)); this.#at += match[0].length)
      if (match[0][0] === "#") this.#comments.push(match[0]);
    return text[this.#at];
  }

  #accept(char: string): boolean {
    const isThere = this.#next() === char;
    if (isThere) this.#at++;
    return isThere;
  }

  #value(depth: number): Value {
    const char = this.#next();
    if (depth > MAX_DEPTH) this.#fail(`This is nested more than ${MAX_DEPTH} deep.`);
    if (char === "'") return this.#string();
    if (this.#accept("{")) return this.#dictionary(depth + 1);
    if (this.#accept("[")) return this.#list(depth + 1);
    const word =
      ["true", "false"].find((each) => this.source.text.startsWith(each, this.#at)) ??
      this.#expected("an object, a list, a string, `true` or `false`");
    this.#at += word.length;
    return word === "true";
  }

  #list(depth: number): Value[] {
    const list: Value[] = [];
    if (this.#accept("]")) return list;
    do list.push(this.#value(depth));
    while (this.#accept(","));
    return this.#accept("]") ? list : this.#expected("`,` or `]`");
  }

  #dictionary(depth: number): Dictionary {
    const keys = new Map<string, Value>();
    if (this.#accept("}")) return keys;
    do {
      if (this.#next() !== "'") this.#expected("a key");
      const start = this.#at;
      const key = this.#string();
      if (keys.has(key)) this.#fail(`The key '${key}' is given twice.`, "keep one of the two.", start);
      if (!this.#accept(":")) this.#expected("`:`");
      keys.set(key, this.#value(depth));
    } while (this.#accept(","));
    return this.#accept("}") ? keys : this.#expected("`,` or `}`");
  }

  #string(): string {
    const { text } = this.source;
    const start = this.#at++;
    for (let char; (char = text[this.#at++]) !== "'";) {
      if (char === undefined || char === "\n" || char === "\r")
        this.#fail("This string does not end on its line.", "close it with `'`.", start);
      if (char < " " || char > "~")
        this.#fail("A string can hold printable ASCII alone.", "remove this character.", this.#at - 1);
      if (char === "\\" && text[this.#at++] !== "\\")
        this.#fail("The only escape in a string is `\\\\`.", "write the character itself.", this.#at - 2);
    }
    return text.slice(start + 1, this.#at - 1).replaceAll("\\\\", "\\");
  }

  #expected(what: string): never {
    const { text } = this.source;
    if (this.#at >= text.length) {
      // The last line end starts no line.
      this.#fail(
        `The file ends where ${what} should come.`,
        "close each bracket.",
        text.length - (/\r?\n$|\r$/.exec(text.slice(-2))?.[0].length ?? 0),
      );
    }
    STRAY.lastIndex = this.#at;
    const found = (STRAY.exec(text)?.[0] ?? text[this.#at]!).slice(0, 20);
    const help = /^["‘’“”]/.test(found)
      ? "strings take plain single quotes."
      : /^[\]}]/.test(found)
        ? "the last item takes no comma, and brackets have to match."
        : "a schema has no numbers and no `null`, strings take single quotes, and commas separate items.";
    return this.#fail(`Expected ${what}, and found ${JSON.stringify(found).replace(/\p{Cc}/gu, "\ufffd")}.`, help);
  }

  #fail(message: string, help?: string, start = this.#at): never {
    throw new SchemaFault("syntax", { source: this.source, start, end: start + 1 }, message, help);
  }
}

/** A doc comment stands between two lines of `##`. */
function lastDocComment(comments: readonly string[]): string[] | undefined {
  const fences = comments.flatMap((line, index) => (line.trimEnd() === "##" ? [index] : []));
  const [start, end] = fences.slice(-2);
  return end === undefined
    ? undefined
    : comments.slice(start! + 1, end).map((line) => line.replace(/^# ?/, "").trimEnd());
}
