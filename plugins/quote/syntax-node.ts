import type { Node } from "@babel/types";
import { requireLazily } from "../platform.js";
import { ASSERTION, ASSIGNMENT, BINARY, BRACED, PRIMARY, SEQUENCE, UNARY } from "./precedence.js";
import { token, type Source, type Span, type Token } from "./token.js";

/**
 * The parser's `sourceFilename` for a file. The parser puts that value, whatever it is, on every node's `loc`, so giving
 * it the whole `Source` lets any node find its text without a pass over the tree.
 */
export function asSourceFilename(source: Source): string {
  return source as unknown as string;
}

/** Whether `value` is a node of a Babel syntax tree. */
export function isNode(value: object): value is Node {
  if (!("type" in value && typeof value.type === "string" && /^[A-Z]/.test(value.type))) return false;
  // A node that was built and not parsed is a plain object, as data with a `type` is.
  return (
    "loc" in value ||
    Object.hasOwn((requireLazily("@babel/types") as { VISITOR_KEYS: object }).VISITOR_KEYS, value.type)
  );
}

/** Where a node stands, if the engine parsed it. */
export function spanOfNode(node: Node): Span | undefined {
  const source: unknown = node.loc?.filename;
  return typeof source === "object" ? { source: source as Source, start: node.start!, end: node.end! } : undefined;
}

/** A node as one token: its own text where it has one, and printed text where it was built or parsed elsewhere. */
export function nodeToken(node: Node): Token {
  const span = spanOfNode(node);
  if (node.type === "Identifier" && span)
    return token("word", node.name, "", { ...span, end: span.start + node.name.length });
  const text = span ? span.source.text.slice(span.start, span.end) : generate(node);
  return token("syntax", text, "", span, precedenceOfNode(node));
}

function generate(node: Node): string {
  const generator = requireLazily("@babel/generator") as { default(node: Node, options: object): { code: string } };
  return generator.default(node, { comments: false }).code;
}

function precedenceOfNode(node: Node): number {
  switch (node.type) {
    case "SequenceExpression":
      return SEQUENCE;
    case "AssignmentExpression":
    case "ArrowFunctionExpression":
    case "ConditionalExpression":
    case "YieldExpression":
    case "TSConditionalType":
    case "TSConstructorType":
    case "TSFunctionType":
      return ASSIGNMENT;
    case "TSAsExpression":
    case "TSSatisfiesExpression":
      return ASSERTION;
    case "BinaryExpression":
    case "LogicalExpression":
      return BINARY.get(node.operator) ?? ASSIGNMENT;
    case "TSUnionType":
      return BINARY.get("|")!;
    case "TSIntersectionType":
      return BINARY.get("&")!;
    case "AwaitExpression":
    case "UnaryExpression":
    case "UpdateExpression":
    case "TSInferType":
    case "TSTypeAssertion":
    case "TSTypeOperator":
    case "TSTypeQuery":
      return UNARY;
    case "ClassExpression":
    case "FunctionExpression":
    case "ObjectExpression":
    case "OptionalCallExpression":
    case "OptionalMemberExpression":
      return BRACED;
    case "NewExpression":
      return node.arguments.length === 0 ? BRACED : PRIMARY;
    default:
      return PRIMARY;
  }
}
