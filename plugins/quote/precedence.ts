import type { Token } from "./token.js";

// How tightly code binds. Types share the scale: `|` and `&` rank the same way in both languages.
export const SEQUENCE = 1;
export const ASSIGNMENT = 2;
export const ASSERTION = 3;
const COALESCE = 4;
export const UNARY = 16;
/** A function, class or object literal: an operand, but not at the start of a statement or of an arrow's body. */
export const BRACED = 17;
const CALL = 18;
export const PRIMARY = 19;

const LEVELS = [
  "??",
  "||",
  "&&",
  "|",
  "^",
  "&",
  "== != === !==",
  "< > <= >= in instanceof",
  "<< >> >>>",
  "+ -",
  "* / %",
  "**",
];

/** The precedence of each binary operator. */
export const BINARY: ReadonlyMap<string, number> = new Map(
  LEVELS.flatMap((operators, level) => operators.split(" ").map((operator) => [operator, COALESCE + level] as const)),
);

const words = (list: string): ReadonlySet<string> => new Set(list.split(" "));
const ASSOCIATIVE = words("?? || && | &");
const PREFIX = words("! ~ + - ++ -- typeof void delete await keyof readonly unique infer");
const ASSIGNING = words("= += -= *= /= %= **= <<= >>= >>>= &= |= ^= &&= ||= ??= => extends");
const NO_OPERAND = words(
  "return throw case default else do if for while switch try catch finally break continue const let var export enum of " +
    "yield new as satisfies extends implements in instanceof",
);

/** Whether an expression or a type can end with this token. */
function endsOperand(tokens: readonly Token[], at: number): boolean {
  const token = tokens[at];
  if (!token) return false;
  if (token.kind === "word") return isMemberName(tokens, at) || !(NO_OPERAND.has(token.text) || PREFIX.has(token.text));
  if (token.kind === "comment" || /^(?:!|\+\+|--)$/.test(token.text)) return endsOperand(tokens, at - 1);
  return token.kind === "literal" || token.kind === "close" || token.kind === "syntax";
}

function isMemberName(tokens: readonly Token[], at: number): boolean {
  const before = tokens[at - 1]?.text;
  return before === "." || before === "?.";
}

/** The index of the bracket that closes the one at `open`. */
function closerOf(tokens: readonly Token[], open: number): number {
  let depth = 0;
  let at = open;
  for (; at < tokens.length; at++) {
    const { kind } = tokens[at]!;
    if (kind === "open") depth++;
    else if (kind === "close" && --depth === 0) break;
  }
  return at;
}

const IN_A_TYPE = words(", . | & ? : => = - ...");

/** Where the type arguments that open at `open` end, or -1 if this `<` compares. Only a comparison has a space before. */
function angleCloserOf(tokens: readonly Token[], open: number): number {
  if (tokens[open]?.text !== "<" || (tokens[open].gap === " " && endsOperand(tokens, open - 1))) return -1;
  let depth = 0;
  for (let at = open; at < tokens.length; at++) {
    const { kind, text } = tokens[at]!;
    if (kind === "open") at = closerOf(tokens, at);
    else if (text === "<") depth++;
    else if (kind === "punctuation" && /^>+$/.test(text)) depth -= text.length;
    else if (kind === "close" || (kind === "punctuation" && !IN_A_TYPE.has(text))) return -1;
    if (depth <= 0) return at;
  }
  return -1;
}

function closesAngle(tokens: readonly Token[], close: number): boolean {
  if (!/^>+$/.test(tokens[close]!.text) || tokens[close]!.gap === " ") return false;
  for (let at = close - 1; at >= 0 && tokens[at]!.text !== ";"; at--) {
    if (angleCloserOf(tokens, at) === close) return true;
  }
  return false;
}

/**
 * How tightly `tokens[start..end)` binds as an expression or a type. Anything else (a list, a statement, a member, half
 * of an expression) gives `undefined`, because parentheses would break it.
 */
function precedenceOf(tokens: readonly Token[], start: number, end: number): number | undefined {
  let loosest = PRIMARY;
  let afterOperand = false;
  let openConditionals = 0;
  let inHead = false;
  const binds = (precedence: number): void => void (loosest = Math.min(loosest, precedence));

  for (let at = start; at < end; at++) {
    const token = tokens[at]!;
    const { kind, text } = token;
    const angleCloser = angleCloserOf(tokens, at);
    if (kind === "comment") continue;
    if (kind === "open") {
      if (text === "{" && afterOperand && !inHead) return undefined;
      if (text === "{") inHead = false;
      at = closerOf(tokens, at);
      afterOperand = true;
    } else if (angleCloser >= 0 && angleCloser < end) {
      at = angleCloser;
    } else if (inHead) {
      continue;
    } else if (!afterOperand) {
      if (at > start && isMemberName(tokens, at)) afterOperand = true;
      else if (PREFIX.has(text) && at + 1 < end) binds(UNARY);
      else if (text === "yield") binds(ASSIGNMENT);
      else if (text === "function" || text === "class") inHead = true;
      else if (text === "new" || text === "async" || text === "|") continue;
      else if (kind === "punctuation" || (NO_OPERAND.has(text) && text !== "const")) return undefined;
      else afterOperand = true;
      binds(token.precedence ?? PRIMARY);
    } else if (text === "++" || text === "--") {
      binds(UNARY);
    } else if (text !== "!" && text[0] !== "`") {
      if (BINARY.has(text)) binds(BINARY.get(text)!);
      else if (text === "as" || text === "satisfies") binds(ASSERTION);
      else if (ASSIGNING.has(text)) binds(ASSIGNMENT);
      else if (text === "?") openConditionals++;
      // After a parameter list, a colon starts an arrow function's return type.
      else if (text === ":" && (openConditionals-- > 0 || tokens[start]!.text === "(")) binds(ASSIGNMENT);
      else if (text !== "." && text !== "?.") return undefined;
      afterOperand = false;
    }
  }
  return afterOperand && openConditionals <= 0 ? loosest : undefined;
}

/** Whether the code in `tokens[start..end)` would lose its meaning to the tokens on either side. */
export function needsParentheses(tokens: readonly Token[], start: number, end: number): boolean {
  const first = tokens[start]!;
  if (end === start + 1 && first.kind === "word") return false;
  if (end === start + 1 && first.precedence === SEQUENCE) return true;
  // `1.toFixed()` does not parse.
  if (end === start + 1 && tokens[end]?.text === "." && /^\d/.test(first.text)) return true;
  let before = start - 1;
  while (tokens[before]?.kind === "comment") before--;
  let after = end;
  while (tokens[after]?.kind === "comment") after++;
  if (!mayBind(tokens[before]) && !mayBind(tokens[after])) return false;

  const own = precedenceOf(tokens, start, end);
  if (own === undefined) return false;
  if (tokens[before]?.text === "new" && !isMemberName(tokens, before) && holdsCall(tokens, start, end, tokens[after]))
    return true;
  if (tokens[before]?.text === "=>" && startsObject(tokens, start, own)) return true;
  if (own >= CALL) return false;
  return losesToLeft(tokens, before, own) || losesToRight(tokens, after, own);
}

/** Whether `new` would take a call's arguments for its own. Tokens that end in their own list, and get no other, are meant so. */
function holdsCall(tokens: readonly Token[], start: number, end: number, next: Token | undefined): boolean {
  for (let at = start; at < end; at++) {
    const { kind, text } = tokens[at]!;
    if (kind === "syntax" && text.includes("(")) return true;
    if (text === "(" && at > start) return /^[(<]$/.test(next?.text ?? "");
    if (kind === "open") at = closerOf(tokens, at);
  }
  return false;
}

/** Whether code starts with an object, and not with a block. An empty pair of braces is a block. */
function startsObject(tokens: readonly Token[], start: number, own: number): boolean {
  while (tokens[start]!.kind === "comment") start++;
  if (tokens[start]!.kind === "syntax")
    return tokens[start]!.text[0] === "{" && (own < CALL || /[^}]$/.test(tokens[start]!.text));
  if (tokens[start]!.text !== "{") return false;
  const parts: Token[] = [];
  for (let at = start + 1, close = closerOf(tokens, start); at < close; at++) {
    if (tokens[at]!.kind !== "comment") parts.push(tokens[at]!);
    if (tokens[at]!.kind === "open") at = closerOf(tokens, at);
  }
  const [first, second, third] = parts.map(({ text }) => text);
  if (first === undefined || parts.some(({ text }) => text === ";")) return false;
  if (second === ":") return !/^(?:for|while|do|switch)$/.test(third ?? "");
  if (NO_OPERAND.has(first) || first === "debugger") return false;
  const isMethod = (at: number): boolean => parts[at]?.text === "(" && /^[{:]$/.test(parts[at + 1]?.text ?? "");
  return (
    first === "..." ||
    (parts[0]!.kind === "word" && (second === undefined || second === "," || isMethod(1))) ||
    (/^(?:get|set|async|\*)$/.test(first) && isMethod(2))
  );
}

const NEVER_BINDS = words(", ; : = { } ) ]");

function mayBind(token: Token | undefined): boolean {
  return token !== undefined && !NEVER_BINDS.has(token.text);
}

function losesToLeft(tokens: readonly Token[], at: number, own: number): boolean {
  const text = tokens[at]?.text;
  if (text === undefined || isMemberName(tokens, at)) return false;
  if (text === "new") return own < BRACED;
  if (text === "extends") return own < UNARY && own !== BINARY.get("|") && own !== BINARY.get("&");
  if (PREFIX.has(text) && !endsOperand(tokens, at - 1)) return own < UNARY;
  const operator = BINARY.get(text);
  if (operator === undefined || angleCloserOf(tokens, at) >= 0) return false;
  if (own === operator) return !ASSOCIATIVE.has(text) && text !== "**";
  return own < operator || mixesCoalescing(text, own);
}

function losesToRight(tokens: readonly Token[], at: number, own: number): boolean {
  const token = tokens[at];
  if (!token) return false;
  const { text } = token;
  if (text === "." || text === "?.") return true;
  if (text === "(" || text === "[" || text[0] === "`" || text === "++" || text === "--" || text === "!") {
    return token.gap[0] !== "\n" && tokens[at + 1]?.text !== ":";
  }
  if (text === "?" || text === "extends") return own <= ASSIGNMENT;
  if (text === "as" || text === "satisfies") return own !== ASSERTION && own < BINARY.get("<")!;
  if (text === "**") return own <= UNARY;
  const operator = BINARY.get(text);
  if (operator === undefined || closesAngle(tokens, at)) return false;
  return own < operator || mixesCoalescing(text, own);
}

/** `??` beside a bare `||` or `&&` is a syntax error. */
function mixesCoalescing(operator: string, own: number): boolean {
  return operator === "??" && (own === BINARY.get("||") || own === BINARY.get("&&"));
}
