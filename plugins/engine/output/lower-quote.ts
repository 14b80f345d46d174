import type * as t from "@babel/types";
import { TemplateSyntaxError } from "../../quote/error.js";
import { lexTemplate, type Lexed } from "../../quote/lex.js";
import { ident } from "../../quote/names.js";
import { quote, quoteSpanned } from "../../quote/quote.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Analysis } from "../analysis.js";
import type { Scoped } from "../resolve/evaluate.js";
import { builtinName, pathOf } from "../resolve/resolve-name.js";
import type { Edits } from "./edits.js";
import type { FileNames } from "./file-names.js";

/**
 * Checks a `quote` template, and turns it into a call that takes its lexed form. Gives the declaration of that form, which
 * goes to the top of the file so that it is built once.
 */
export function lowerQuote(
  analysis: Analysis,
  template: Scoped<t.TaggedTemplateExpression>,
  names: FileNames,
  edits: Edits,
): Tokens | undefined {
  const { quasi } = template.node;
  const lexed = checkQuote(analysis, template);
  if (!lexed) return undefined;

  const name = names.fresh("template");
  const { text } = analysis.project;
  for (const [index, { start, end }] of quasi.quasis.entries()) {
    const [isFirst, isLast] = [index === 0, index === quasi.quasis.length - 1];
    const wraps = (at: number): boolean => quasi.expressions[at]?.type === "SequenceExpression";
    const before = isFirst ? `(${name}` : wraps(index - 1) ? ")" : "";
    const after = isLast ? ")" : wraps(index) ? ", (" : ", ";
    // The range takes in the backtick or the brace on either side.
    edits.replace(start! - 1, end! + (text[end!] === "`" ? 1 : 2), before + after);
  }
  return quoteSpanned(quasi)`const ${ident(name)} = ${literalOf(lexed)} as const;`;
}

/** Reports the fault in a `quote` template, or gives its lexed form. Any other template has neither. */
export function checkQuote(analysis: Analysis, template: Scoped<t.TaggedTemplateExpression>): Lexed | undefined {
  return isQuoteTag(analysis, template.node.tag, template) ? lexOrReport(analysis, template.node.quasi) : undefined;
}

function isQuoteTag(analysis: Analysis, tag: t.Node, { scope }: Scoped): boolean {
  const isCall = tag.type === "CallExpression";
  const path = pathOf(isCall ? tag.callee : tag);
  const name = path && builtinName(analysis.names.resolve(path, scope, "value"), "qderive/macro");
  return name === (isCall ? "quoteSpanned" : "quote");
}

function lexOrReport(analysis: Analysis, { quasis }: t.TemplateLiteral): Lexed | undefined {
  try {
    return lexTemplate(quasis.map(({ value }) => value.raw));
  } catch (error) {
    if (!(error instanceof TemplateSyntaxError)) throw error;
    const span = spanOfNode(quasis[error.part]!)!;
    // In a template's raw text, CRLF is one character.
    let start = span.start;
    for (let count = 0; count < error.offset; count++) start += span.source.text.startsWith("\r\n", start) ? 2 : 1;
    const end = start === span.end ? quasis[error.part + 1]?.start : undefined;
    analysis.diagnostics.report({ ...span, start, end: end ?? start + 1 }, error.reason, {
      code: error.code,
      help: error.help,
    });
    return undefined;
  }
}

function literalOf(lexed: Lexed): Tokens {
  return quote`[#(${lexed.map((item) => (typeof item === "object" ? quote`[${item[0]}, ${item[1]}, ${literalOf(item[2])}]` : item))}),*]`;
}
