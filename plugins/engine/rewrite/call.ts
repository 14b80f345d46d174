// Hands a call to its macro, and puts the result in the call's place.

import type * as t from "@babel/types";
import type { MacroCall } from "../../macro/call.js";
import { print } from "../../quote/print.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import { token, withGap, type Token } from "../../quote/token.js";
import type { Analysis } from "../analysis.js";
import { InvalidOutput, parseStatements, parseValue } from "../output/read-output.js";
import type { Place } from "./forms.js";
import type { CallSite } from "./sites.js";

/** New code for a range of the file. */
export interface Rewritten {
  readonly start: number;
  readonly end: number;
  readonly tokens: readonly Token[];
}

const NEEDS_NO_PARENTHESES =
  /^(?:Identifier|ThisExpression|ArrayExpression|TemplateLiteral|(?:String|Boolean|Null|RegExp)Literal|MemberExpression|CallExpression)$/;
/** Where any one expression can stand as it is. */
const TAKES_ANY =
  /^(?:VariableDeclarator|Class\w*Property|ObjectProperty|ArrayExpression|AssignmentPattern|TemplateLiteral|JSXExpressionContainer)$/;

export function standsAlone({ parent, macro }: CallSite): boolean {
  return macro !== undefined && parent?.node.type === "ExpressionStatement";
}

export function readCall(site: CallSite, analysis: Analysis): MacroCall | undefined {
  const { node, scope } = site;
  const given = node.type === "CallExpression" ? node.arguments : node.quasi.expressions;
  const spread = given.find(({ type }) => type === "SpreadElement");
  if (spread)
    return void analysis.diagnostics.report(spread, "A macro's arguments cannot be spread.", {
      code: "QD1402",
      help: "write each of them out.",
    });
  const quasis = node.type === "TaggedTemplateExpression" ? node.quasi.quasis.map(({ value }) => value) : undefined;
  const types = (node.typeParameters?.params ?? []) as t.Node[];
  return {
    arguments: given as t.Expression[],
    get constants() {
      return given.map((each) => analysis.constants.evaluate(each, scope));
    },
    get typeArguments() {
      return types.map((each) => analysis.types.resolve(each, { scope }));
    },
    template: quasis && { strings: quasis.map(({ cooked, raw }) => cooked ?? raw), raw: quasis.map(({ raw }) => raw) },
    position: standsAlone(site) ? "statement" : "expression",
    span: spanOfNode(node)!,
  };
}

const between = (open: string, tokens: readonly Token[], close: string): Token[] => [
  token("open", open),
  ...tokens.map((each, index) => (index === 0 ? withGap(each, "") : each)),
  token("close", close),
];

/** Throws `InvalidOutput` where the code cannot stand in the call's place. */
export function placeResult(site: CallSite, result: readonly Token[], fileName: string): Rewritten {
  const parent = site.parent!;
  if (standsAlone(site)) {
    // An object would be read as a block.
    const isObject =
      result[0]?.kind === "syntax" &&
      result[0].text[0] === "{" &&
      result[0].precedence !== undefined &&
      !result[0].span;
    const code = isObject ? between("(", result, ")") : result;
    const last = parseStatements(code, fileName).at(-1);
    const isEnded =
      !last ||
      /;$/.test(print(code.filter(({ kind }) => kind !== "comment").slice(-1))) ||
      /^(?:Block|Switch|Try)Statement$|^(?:Function|Class)Declaration$/.test(last.type);
    const ended = isEnded && code.at(-1)?.kind !== "comment" ? code : [...code, token("punctuation", ";")];
    const isInList = siblingsOf(parent) !== undefined;
    return {
      start: parent.node.start!,
      end: parent.node.end!,
      tokens: isInList ? guarded(ended, parent) : between("{", ended, "}"),
    };
  }
  if (result.length === 0) throw new InvalidOutput("it gave no code, and an expression is needed here");
  const { type } = parseValue(result, fileName);
  const { node } = site;
  const isArgument = "arguments" in parent.node && (parent.node.arguments as t.Node[]).includes(node);
  const isBare =
    result.every(({ kind }) => kind !== "comment") &&
    type !== "SequenceExpression" &&
    (isArgument ||
      TAKES_ANY.test(parent.node.type) ||
      (NEEDS_NO_PARENTHESES.test(type) &&
        parent.node.type !== "NewExpression" &&
        !/^(?:\{|function|class)/.test(result[0]!.text)));
  let statement: Place | undefined = parent;
  while (statement && statement.node.type !== "ExpressionStatement") statement = statement.parent;
  const tokens = isBare ? result : between("(", result, ")");
  return {
    start: node.start!,
    end: node.end!,
    tokens: statement && statement.node.start === node.start ? guarded(tokens, statement) : tokens,
  };
}

function siblingsOf({ node, parent }: Place): readonly t.Node[] | undefined {
  const { body, consequent } = parent!.node as { body?: unknown; consequent?: unknown };
  return [body, consequent].find((each): each is t.Node[] => Array.isArray(each) && each.includes(node));
}

/** Code that starts with a bracket would continue a statement that has no semicolon. */
function guarded(tokens: readonly Token[], statement: Place): readonly Token[] {
  const siblings = siblingsOf(statement) ?? [];
  const previous = siblings[siblings.indexOf(statement.node) - 1];
  const first = tokens.find(({ kind }) => kind !== "comment");
  const continues =
    previous && first && /^[([`+\-/<]/.test(first.text) && spanOfNode(previous)!.source.text[previous.end! - 1] !== ";";
  return continues ? [token("punctuation", ";"), ...tokens] : tokens;
}
