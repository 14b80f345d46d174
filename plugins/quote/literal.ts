import { token, type Token } from "./token.js";

/** A value that has a literal. */
export type Literal = string | number | bigint | boolean | null;

/** The code that evaluates to `value`. */
export function literalTokens(value: Literal): Token[] {
  if (typeof value === "string") return [token("literal", stringLiteral(value))];
  if (typeof value === "boolean" || value === null) return [token("word", String(value))];
  if (value < 0 || Object.is(value, -0)) return [token("punctuation", "-"), ...literalTokens(-value)];
  if (typeof value === "bigint") return [token("literal", `${value}n`)];
  // `NaN` and `Infinity` are names, which a file can shadow.
  if (Number.isNaN(value)) return [token("syntax", "(0 / 0)")];
  return [value === Infinity ? token("syntax", "(1 / 0)") : token("literal", String(value))];
}

/** JSON leaves U+2028 and U+2029 bare, where tools would count them as line ends. */
function stringLiteral(text: string): string {
  if (/^[ !#-[\]-~]*$/.test(text)) return `"${text}"`;
  return JSON.stringify(text).replace(/[\u2028\u2029]/g, (char) => `\\u${char.charCodeAt(0).toString(16)}`);
}
