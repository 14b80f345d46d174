import { TemplateSyntaxError } from "./error.js";
import { kindOf, type Gap } from "./token.js";

/**
 * A template after lexing, as plain data. Lowered templates hold this in users' compiled code, so every later version
 * has to read it.
 *
 * - A string is a token, after the gap that precedes it.
 * - A number is a hole: the index of its gap in `GAPS`.
 * - An array is a repetition: its gap, its operator (`*`, `,*`, `?`) and its body.
 */
export type Lexed = readonly (string | number | readonly [gap: Gap, operator: string, body: Lexed])[];

export const GAPS: readonly Gap[] = ["", " ", "\n", "\n\n"];

const PUNCTUATION_SOURCE = String.raw`>>>=?|\.\.\.|[=!]==?|=>|(?:\*\*|<<|>>|&&|\|\||\?\?)=?|\?\.(?!\d)|\+\+|--|[-+*/%&|^<>]=?|[=!~?:;,.@]`;
const PUNCTUATION = new RegExp(PUNCTUATION_SOURCE, "y");
const REPETITION_OPERATOR = new RegExp(
  String.raw`(?:${PUNCTUATION_SOURCE})\*|[*?]|[ \t]*(?:${PUNCTUATION_SOURCE})[ \t]*\*`,
  "y",
);
const SPACE = /\s*/y;
// The full pattern takes milliseconds to compile, so it is kept for the text that needs it.
const ASCII_WORD = /#?[A-Za-z$_][\w$]*(?![\w$\\\u0080-\uffff])/y;
const WORD = /#?(?:[\p{ID_Start}$_]|\\u[\da-fA-F{}]+)(?:[\p{ID_Continue}$\u200c\u200d]|\\u[\da-fA-F]{4})*/uy;
const NUMBER = /0[xob][\da-f_]+n?|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[+-]?[\d_]+)?n?/iy;
const STRING = /"(?:[^"\\\r\n]|\\\r\n|\\[^])*"|'(?:[^'\\\r\n]|\\\r\n|\\[^])*'/y;
const TEMPLATE_PIECE = /[`}](?:[^`\\$]|\\[^]|\$(?!\{))*(?:`|\$\{)/y;
const COMMENT = /\/\/.*|\/\*[^]*?\*\//y;
const REGEXP = /\/(?:[^\\/[\r\n]|\\.|\[(?:[^\]\\\r\n]|\\.)*\])+\/[a-z]*/y;
const BEFORE_AN_OPERAND = /^(?:return|typeof|case|in|of|void|delete|throw|yield|await|else|do|instanceof)$/;
const CLOSER: Readonly<Record<string, string>> = { "(": ")", "[": "]", "{": "}" };

/** Lexes the raw strings of a tagged template. */
export function lexTemplate(strings: readonly string[]): Lexed {
  return new Lexer(strings, true).run();
}

/** Lexes plain code, in which there is no hole, repetition or escape. */
export function lexCode(code: string): Lexed {
  return new Lexer([code], false).run();
}

interface Bracket {
  readonly closer: string;
  readonly at: number;
  /** It opens a statement's condition, so a regular expression may follow its closer. */
  readonly condition?: boolean;
  readonly repetition?: { readonly gap: Gap; readonly outer: Lexed[number][]; readonly holesBefore: number };
}

class Lexer {
  /** The strings joined, with one character for each hole. */
  readonly #text: string;
  readonly #holes: number[] = [];
  readonly #brackets: Bracket[] = [];
  readonly #strings: readonly string[];
  readonly #isTemplate: boolean;
  #items: Lexed[number][] = [];
  #at = 0;
  #holesRead = 0;
  #previous = "";
  #afterOperand = false;

  constructor(strings: readonly string[], isTemplate: boolean) {
    let text = "";
    for (const [index, part] of strings.entries()) {
      if (index > 0) {
        this.#holes.push(text.length);
        text += "\0";
      }
      text += isTemplate ? unescape(part) : part;
    }
    this.#text = text;
    this.#strings = strings;
    this.#isTemplate = isTemplate;
  }

  run(): Lexed {
    for (let gap = this.#readGap(); this.#at < this.#text.length; gap = this.#readGap()) this.#readItem(gap);
    const open = this.#brackets.at(-1);
    if (open)
      this.#fail("QD4001", open.at, "This bracket is never closed.", `add the \`${open.closer}\` that ends it.`);
    return this.#items;
  }

  #readGap(): Gap {
    const space = this.#match(SPACE) ?? "";
    this.#at += space.length;
    const firstBreak = space.indexOf("\n");
    if (firstBreak < 0) return space ? " " : "";
    return space.includes("\n", firstBreak + 1) ? "\n\n" : "\n";
  }

  #readItem(gap: Gap): void {
    const char = this.#text.charAt(this.#at);
    const next = this.#text.charAt(this.#at + 1);
    if (this.#holes[this.#holesRead] === this.#at) {
      this.#items.push(GAPS.indexOf(gap));
      this.#holesRead++;
      this.#at++;
      this.#afterOperand = true;
    } else if (char === "#" && next === "(" && this.#isTemplate) {
      const repetition = { gap, outer: this.#items, holesBefore: this.#holesRead };
      this.#brackets.push({ closer: ")", at: this.#at, repetition });
      this.#items = [];
      this.#at += 2;
    } else if (char in CLOSER) {
      const condition = char === "(" && /^(?:if|while|for)$/.test(this.#previous);
      this.#brackets.push({ closer: CLOSER[char]!, at: this.#at, condition });
      this.#push(gap, char);
    } else if (char === ")" || char === "]" || char === "}") {
      this.#readCloser(gap, char);
    } else if (char === "`") {
      this.#readTemplatePiece(gap);
    } else if (char === '"' || char === "'") {
      this.#readEnclosed(gap, STRING, "string");
    } else if (char === "/" && (next === "/" || next === "*")) {
      this.#readEnclosed(gap, COMMENT, "comment");
    } else if (char === "/" && !this.#afterOperand && this.#match(REGEXP)) {
      this.#readEnclosed(gap, REGEXP, "regular expression");
    } else {
      this.#push(
        gap,
        this.#match(ASCII_WORD) ??
          this.#match(NUMBER) ??
          this.#match(PUNCTUATION) ??
          this.#match(WORD) ??
          this.#failAt(char),
      );
    }
  }

  #readCloser(gap: Gap, char: string): void {
    const open = this.#brackets.pop();
    if (open?.closer === "}`" && char === "}") return this.#readTemplatePiece(gap);
    if (open?.closer !== char) {
      const help = open ? `close the last open bracket with \`${open.closer}\` first.` : "remove it, or open it.";
      this.#fail("QD4001", this.#at, `This \`${char}\` matches no open bracket.`, help);
    }
    if (!open.repetition) {
      this.#push(gap, char);
      if (open.condition) this.#afterOperand = false;
      return;
    }

    this.#at++;
    const operator = this.#match(REPETITION_OPERATOR);
    if (operator === undefined) {
      const help = "end it with `)*`, with a separator as in `),*`, or with `)?`.";
      this.#fail("QD4002", this.#at - 1, "This repetition has no operator.", help);
    }
    if (this.#holesRead === open.repetition.holesBefore) {
      const help = "put a hole such as `${items}` inside it.";
      this.#fail("QD4002", open.at, "This repetition has no value to repeat over.", help);
    }
    this.#at += operator.length;
    open.repetition.outer.push([open.repetition.gap, operator.replace(/\s/g, ""), this.#items]);
    this.#items = open.repetition.outer;
    this.#afterOperand = true;
  }

  #readTemplatePiece(gap: Gap): void {
    const at = this.#at;
    this.#readEnclosed(gap, TEMPLATE_PIECE, "string");
    if (this.#previous.endsWith("${")) this.#brackets.push({ closer: "}`", at });
  }

  #readEnclosed(gap: Gap, pattern: RegExp, what: "string" | "comment" | "regular expression"): void {
    const text = this.#match(pattern);
    if (text === undefined) this.#fail("QD4004", this.#at, `This ${what} never ends.`, "close it.");
    const hole = this.#holes[this.#holesRead];
    if (hole !== undefined && hole < this.#at + text.length) {
      const help = {
        string: 'build the text first and splice it whole, as in ${"Hello, " + name}: it becomes a string literal.',
        comment: "splice the whole comment, as in ${docComment(text)}.",
        "regular expression": "write new RegExp(${source}).",
      }[what];
      this.#fail("QD4003", hole, `A hole cannot stand inside a ${what}.`, help);
    }
    this.#push(gap, text);
  }

  #push(gap: Gap, text: string): void {
    this.#items.push(gap + text);
    this.#at += text.length;
    const kind = kindOf(text);
    if (kind === "comment") return;
    if (kind === "word") this.#afterOperand = this.#previous === "." || !BEFORE_AN_OPERAND.test(text);
    // These three can be prefixes or suffixes, and change nothing either way.
    else if (text !== "!" && text !== "++" && text !== "--")
      this.#afterOperand = kind === "literal" || kind === "close";
    this.#previous = text;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    return pattern.exec(this.#text)?.[0];
  }

  #failAt(char: string): never {
    const help = char === "#" ? 'write `#(` for a repetition, or ${ident("#name")} for a private name.' : "remove it.";
    this.#fail("QD4004", this.#at, `${JSON.stringify(char)} cannot start a token.`, help);
  }

  #fail(code: string, at: number, reason: string, help: string): never {
    const part = this.#holes.filter((hole) => hole < at).length;
    const raw = this.#strings[part]!;
    let offset = at - (part > 0 ? this.#holes[part - 1]! + 1 : 0);
    for (const escape of this.#isTemplate ? raw.matchAll(ESCAPE) : []) {
      if (escape.index < offset && escape[1]) offset++;
    }
    const excerpt = this.#text.slice(Math.max(0, at - 20), at + 20);
    throw new TemplateSyntaxError(
      code,
      reason,
      help,
      part,
      offset,
      excerpt.replaceAll("\0", "${…}").replace(/\s+/g, " "),
    );
  }
}

// A doubled backslash is matched too, so that its second half escapes nothing.
const ESCAPE = /\\(`|\$(?=\{))|\\\\/g;

function unescape(raw: string): string {
  return raw.includes("\\") ? raw.replace(ESCAPE, (whole, escaped?: string) => escaped ?? whole) : raw;
}
