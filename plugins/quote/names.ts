import { QuoteError } from "./error.js";
import { literalTokens } from "./literal.js";
import { token } from "./token.js";
import { Tokens } from "./tokens.js";

const ASCII_NAME = /^[A-Za-z$_][\w$]*$/;
const NAME = /^[\p{ID_Start}$_][\p{ID_Continue}$\u200c\u200d]*$/u;
const RESERVED = new Set(
  (
    "await break case catch class const continue debugger default delete do else enum export extends false finally for " +
    "function if implements import in instanceof interface let new null package private protected public return static " +
    "super switch this throw true try typeof var void while with yield"
  ).split(" "),
);

/** Whether `name` can follow a dot, or stand unquoted as a key. */
export function isPropertyName(name: string): boolean {
  // The full pattern takes milliseconds to compile.
  return ASCII_NAME.test(name) || (/[^\0-~]/.test(name) && NAME.test(name));
}

/** Whether `name` can be declared. */
export function isIdentifier(name: string): boolean {
  return isPropertyName(name) && !RESERVED.has(name);
}

/**
 * A checked identifier, or a private name such as `#count`. As a tag, it joins its parts: ``ident`${name}Builder` ``.
 * Text that is not an identifier is an error, so it can never become other code.
 */
export function ident(name: string): Tokens;
export function ident(strings: TemplateStringsArray, ...parts: readonly (string | number | Tokens)[]): Tokens;
export function ident(first: string | TemplateStringsArray, ...parts: readonly (string | number | Tokens)[]): Tokens {
  const name = Array.isArray(first) ? String.raw({ raw: first }, ...parts) : first;
  if (typeof name === "string" && (name[0] === "#" ? isPropertyName(name.slice(1)) : isIdentifier(name))) {
    return new Tokens([token("word", name)]);
  }
  throw new QuoteError(`${JSON.stringify(name)} is not an identifier. For a member or a key, use propertyKey(name).`);
}

/**
 * Any text as the key of a member or of an object literal, quoted where it has to be. `__proto__` is computed, so that
 * it is an ordinary key.
 */
export function propertyKey(name: string): Tokens {
  if (name === "__proto__") return new Tokens([token("open", "["), ...literalTokens(name), token("close", "]")]);
  return new Tokens(isPropertyName(name) ? [token("word", name)] : literalTokens(name));
}
