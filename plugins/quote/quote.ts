import type { Node } from "@babel/types";
import { dataTokens } from "./data.js";
import { fill } from "./fill.js";
import { lexCode, lexTemplate, type Lexed } from "./lex.js";
import type { Literal } from "./literal.js";
import { isNode, spanOfNode } from "./syntax-node.js";
import { compile, type Template } from "./template.js";
import { token, type Span } from "./token.js";
import { Tokens, type ToTokens } from "./tokens.js";

/** What a hole can hold. An iterable has to stand inside a repetition. */
export type Quotable =
  Literal | undefined | ToTokens | Node | Iterable<Quotable> | { readonly macro: string } | PlainData;

/** An object that is spliced as a literal. For one whose type is an interface, use `literal`. */
export interface PlainData {
  readonly [key: string]: unknown;
}

/** Anything that has a place in the source: a span, a syntax node, a field, a declaration or tokens. */
export type Spanned = Span | Node | { readonly span: Span } | ToTokens;

/** A template tag that gives code. The transform calls it with the template's lexed form in place of its strings. */
export type QuoteTag = (template: TemplateStringsArray | Lexed, ...values: Quotable[]) => Tokens;

const templates = new WeakMap<object, Template>();

function templateOf(site: TemplateStringsArray | Lexed): Template {
  let template = templates.get(site);
  if (!template) templates.set(site, (template = compile("raw" in site ? lexTemplate(site.raw) : site)));
  return template;
}

/**
 * Code from a template. Tokens and syntax nodes are spliced as code and other values as literals; `#( … ),*` repeats.
 *
 * ```ts
 * const names = ["x", "y"];
 * String(quote`[#(${names}),*]`); // ["x", "y"]
 * ```
 */
export const quote: QuoteTag = (template, ...values) => new Tokens(fill(templateOf(template), values));

/** Like `quote`, for code whose type errors and source map point at `origin`. Spliced code keeps its own position. */
export function quoteSpanned(origin: Spanned): QuoteTag {
  const span = spanOf(origin);
  if (!span) return quote;
  return (template, ...values) => new Tokens(fill(templateOf(template), values, span));
}

/** Code from text, which has to be whole tokens with balanced brackets. Never give it text that a user wrote. */
export function raw(code: string): Tokens {
  return new Tokens(fill(compile(lexCode(code)), []));
}

/** The code that makes a value again: a primitive, a plain object, an array, a typed array, a `Map`, a `Set`, a `Date` or a `RegExp`. */
export function literal(value: unknown): Tokens {
  return new Tokens(dataTokens(value));
}

/**
 * An altered copy of the user's code at `origin`, written just as it is given. The checker sees the original, so type errors in
 * the copy are not reported.
 */
export function uncheckedCopy(code: string, origin: Spanned): Tokens {
  const span = spanOf(origin);
  return new Tokens([token("literal", code, "", span && { ...span, unchecked: true })]);
}

/** The place of `origin`, if it has one. */
export function spanOf(origin: Spanned): Span | undefined {
  if ("span" in origin) return origin.span;
  if ("toTokens" in origin) return origin.toTokens().list.find((each) => each.span)?.span;
  return isNode(origin) ? spanOfNode(origin) : origin;
}
