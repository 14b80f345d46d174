import { dataTokens, isPlain } from "./data.js";
import { QuoteError, TooMuchCode } from "./error.js";
import { literalTokens } from "./literal.js";
import { needsParentheses } from "./precedence.js";
import { nameOfMacro, shared } from "./shared.js";
import { isNode, nodeToken } from "./syntax-node.js";
import type { Repetition, Template } from "./template.js";
import { token, withGap, withSpan, type Gap, type Span, type Token } from "./token.js";
import { Tokens, type ToTokens } from "./tokens.js";

/** Stops an endless generator before it takes all memory. */
const MAX_REPETITIONS = 1_000_000;
/** The same for code that doubles. */
const MAX_TOKENS = 500_000;

/** Puts values into a template's holes. With a `span`, each token that has no position gets that one. */
export function fill(template: Template, values: unknown[], span?: Span): Token[] {
  const filler = new Filler(values);
  filler.fill(template);
  const tokens = filler.finish();
  if (span) for (let at = 0; at < tokens.length; at++) tokens[at] = withSpan(tokens[at]!, span);
  return tokens;
}

class Filler {
  readonly #tokens: Token[] = [];
  /** The start and the end of each spliced value in `#tokens`. */
  readonly #spliced: number[] = [];
  /** Inside a repetition, an iterable's place holds its current item. */
  readonly #values: unknown[];
  /** An iterator can be run only once, however many holes it fills. */
  #drained: Map<object, unknown[]> | undefined;
  /** The gap for the next token, where a hole or a repetition decides it. */
  #gap: Gap | undefined;
  /** A line break before something that gave no code. The next token keeps it. */
  #unusedGap: Gap = "";
  #atSeam = false;

  constructor(values: unknown[]) {
    this.#values = values;
  }

  fill(template: Template): void {
    for (let at = 0; at < template.length; at++) {
      const item = template[at]!;
      if (item.kind !== "hole" && item.kind !== "repetition" && item.kind !== "optional") {
        this.#push(item as Token);
        continue;
      }
      const start = this.#tokens.length;
      const outerGap = this.#gap;
      this.#gap ??= item.gap;
      this.#atSeam = true;
      if (item.kind === "hole") this.#splice(this.#values[item.index], item.index);
      else if (item.kind === "repetition") this.#repeat(item);
      else if (item.holes.every((index) => this.#values[index] !== undefined)) this.fill(item.body);
      this.#atSeam = true;
      if (this.#tokens.length === start) {
        this.#gap = outerGap;
        if (item.gap[0] === "\n" || item.gap === "") this.#keepUnused(item.gap);
      }
    }
  }

  finish(): Token[] {
    const tokens = this.#tokens;
    const spliced = this.#spliced;
    if (spliced.length === 0) return tokens;
    const wrapped: Token[] = [];
    let copied = 0;
    for (let index = 0; index < spliced.length; index += 2) {
      const start = spliced[index]!;
      const end = spliced[index + 1]!;
      if (!needsParentheses(tokens, start, end)) continue;
      while (copied < start) wrapped.push(tokens[copied++]!);
      const first = tokens[copied++]!;
      wrapped.push(token("open", "(", first.gap, first.span), withGap(first, ""));
      while (copied < end) wrapped.push(tokens[copied++]!);
      wrapped.push(token("close", ")", "", first.span));
    }
    return copied === 0 ? tokens : wrapped.concat(tokens.slice(copied));
  }

  #keepUnused(gap: Gap): void {
    if (gap !== "") {
      if (gap.length > this.#unusedGap.length) this.#unusedGap = gap;
    } else if (this.#tokens.at(-1)?.kind === "open") {
      this.#gap ??= "";
    }
  }

  #push(next: Token): void {
    if (!this.#atSeam) return void this.#tokens.push(next);
    let gap = this.#gap ?? next.gap;
    if (this.#unusedGap !== "" && gap !== "\n\n") gap = this.#unusedGap;
    const { length } = this.#tokens;
    if (gap === "" && length > 0 && wouldMerge(this.#tokens[length - 1]!.text, next.text)) gap = " ";
    this.#tokens.push(withGap(next, gap));
    this.#gap = undefined;
    this.#unusedGap = "";
    this.#atSeam = false;
  }

  #splice(value: unknown, index: number): void {
    let tokens = value instanceof Tokens ? value.list : tokensOf(value, index);
    if (tokens[0]?.kind === "comment" && /^(?:return|throw|yield)$/.test(this.#tokens.at(-1)?.text ?? ""))
      tokens = startingOnOneLine(tokens);
    const { length } = tokens;
    if (length === 0) return;
    const all = this.#tokens;
    if (all.length + length > MAX_TOKENS) throw new TooMuchCode(`One template gave more than ${MAX_TOKENS} tokens.`);
    // A lone name or string never needs parentheses.
    const isAtom = length === 1 && (tokens[0]!.kind === "word" || typeof value === "string");
    if (!isAtom) this.#spliced.push(all.length, all.length + length);
    this.#push(tokens[0]!);
    for (let at = 1; at < length; at++) all.push(tokens[at]!);
  }

  #repeat({ body, gap, holes, separator }: Repetition): void {
    const values = this.#values;
    const driving = holes.filter((index) => isIterable(values[index]));
    const iterables = driving.map((index) => values[index] as Iterable<unknown>);
    const lists = iterables.map((iterable) => this.#toList(iterable));
    const count = commonLength(lists, driving, holes);
    const start = this.#tokens.length;
    const between = gap[0] === "\n" ? gap : body[0]?.gap[0] === "\n" ? body[0].gap : spacing(body, separator);

    for (let round = 0; round < count; round++) {
      for (let list = 0; list < lists.length; list++) values[driving[list]!] = lists[list]![round];
      const before = this.#tokens.length;
      if (before > start) {
        this.#atSeam = true;
        if (separator) this.#push(separator);
        this.#gap = between;
        this.#atSeam = true;
      } else if (body[0]?.gap[0] === "\n") {
        this.#gap = body[0].gap;
      }
      const afterSeparator = this.#tokens.length;
      this.fill(body);
      // A round that gives no code gives no separator either.
      if (this.#tokens.length === afterSeparator && before > start) {
        this.#tokens.length = before;
        this.#gap = undefined;
      }
    }
    for (const [list, index] of driving.entries()) values[index] = iterables[list];
  }

  #toList(iterable: Iterable<unknown>): unknown[] {
    if (Array.isArray(iterable)) return iterable;
    let list = (this.#drained ??= new Map()).get(iterable) as unknown[] | undefined;
    if (!list) {
      this.#drained.set(iterable, (list = []));
      for (const item of iterable) {
        if (list.push(item) > MAX_REPETITIONS) throw new QuoteError(`A repetition ran past ${MAX_REPETITIONS} items.`);
      }
    }
    return list;
  }
}

/** After `return`, a line break ends the statement, so the comments that code starts with must not have one. */
function startingOnOneLine(tokens: readonly Token[]): Token[] {
  const first = tokens.findIndex(({ kind }) => kind !== "comment");
  return tokens.map((each, at) => {
    if (at >= first) return at === first ? withGap(each, " ") : each;
    const words = each.text
      .replace(/^\/[/*]+|\*\/$/g, "")
      .replaceAll("*/", "* /")
      .replace(/\s+/g, " ");
    return token("comment", `/* ${words.trim()} */`, " ", each.span);
  });
}

/** The gap between two rounds on one line: none within a chain such as `a.b[0]`. */
function spacing(body: Template, separator: Token | undefined): Gap {
  const joint = separator ?? body[0];
  return joint && "text" in joint && /^(?:\??\.|[[(])$/.test(joint.text) ? "" : " ";
}

function commonLength(lists: readonly unknown[][], driving: readonly number[], holes: readonly number[]): number {
  const first = lists[0];
  if (!first) {
    const where = `hole ${holes.map((index) => index + 1).join(", ")}`;
    throw new QuoteError(
      `A repetition needs an iterable, and has none (${where}). Strings and tokens are not iterated.`,
    );
  }
  const odd = lists.findIndex((list) => list.length !== first.length);
  if (odd < 0) return first.length;
  throw new QuoteError(
    `The iterables of a repetition differ in length: hole ${driving[0]! + 1} has ${first.length} items, ` +
      `and hole ${driving[odd]! + 1} has ${lists[odd]!.length}.`,
  );
}

function hasToTokens(value: object): value is ToTokens {
  return typeof (value as Partial<ToTokens>).toTokens === "function";
}

function isIterable(value: unknown): boolean {
  return typeof value === "object" && value !== null && Symbol.iterator in value && !hasToTokens(value);
}

function tokensOf(value: unknown, index: number): readonly Token[] {
  switch (typeof value) {
    case "undefined":
      shared.emptyHoles++;
      return [];
    case "string":
    case "number":
    case "bigint":
    case "boolean":
      return literalTokens(value);
    case "object": {
      if (value === null) return literalTokens(value);
      if (hasToTokens(value)) {
        const list: unknown = (value.toTokens() as { list?: unknown } | undefined)?.list;
        if (Array.isArray(list)) return list as Token[];
        throw new QuoteError(`The toTokens() of hole ${index + 1} did not return tokens. Return the result of quote.`);
      }
      if (isNode(value)) return [nodeToken(value)];
      if (ArrayBuffer.isView(value) || (isPlain(value) && !nameOfMacro(value) && !isIterable(value)))
        return dataTokens(value);
      if (isIterable(value)) throw new QuoteError(`Hole ${index + 1} holds an iterable. Repeat it: #(\${items}),*`);
    }
  }
  const name = typeof value === "symbol" ? undefined : nameOfMacro(value as object);
  if (name) return [token("word", name)];
  throw new QuoteError(
    `Hole ${index + 1} holds a value (${typeof value}) that has no code. Give it a toTokens() method.`,
  );
}

const MERGES =
  /^(?:[\w$\u0080-\uffff][\w$#\u0080-\uffff]|\+[+=]|-[-=]|\/[/*=]|[*%^!]=|\*\*|&&|\|\||\?[?.]|<[<=]|=[=>]|[,;][^)\]])$/;

/** What `MERGES` has said of each pair of ASCII characters: 1 for no, and 2 for yes. */
const merges = new Uint8Array(128 * 128);

/** Whether two tokens would read as another if nothing stood between them. A comma asks for a space too. */
function wouldMerge(left: string, right: string): boolean {
  const last = left.charCodeAt(left.length - 1);
  const first = right.charCodeAt(0);
  if ((last | first) >= 128) return MERGES.test(String.fromCharCode(last, first));
  return (merges[128 * last + first] ||= MERGES.test(String.fromCharCode(last, first)) ? 2 : 1) === 2;
}
