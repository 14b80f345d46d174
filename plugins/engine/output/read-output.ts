import type * as t from "@babel/types";
import { print } from "../../quote/print.js";
import { token, type Token } from "../../quote/token.js";
import { isFieldNode, startAfterDecorators } from "../input/field.js";
import { plainKey } from "../resolve/evaluate.js";
import { textOf } from "../resolve/shapes.js";
import { lastPassing } from "../source/lines.js";
import { declaredNames } from "../source/module.js";
import { isFailure, parseGenerated } from "../source/parse.js";
import type { Meaning } from "../source/scope.js";

/** Thrown for generated code that is not valid where it is to go. */
export class InvalidOutput extends Error {}

/** A member of a class or an interface that a derive wrote. Its numbers are indexes into `tokens`. */
export interface GeneratedMember {
  /** With the comments before it. */
  readonly tokens: readonly Token[];
  readonly name: string | undefined;
  readonly static: boolean;
  readonly override: boolean;
  readonly kind: "field" | "method" | "accessor";
  /** Its first modifier, or else its key. */
  readonly start: number;
  /** Just past its key. */
  readonly keyEnd: number;
  /** Where the parts of a field start. */
  readonly annotation: number | undefined;
  readonly initializer: number | undefined;
}

/** A name that a derive's items declare. */
export interface GeneratedName {
  readonly name: string;
  readonly meaning: Meaning;
  /** It is an interface or a namespace, which may be meant to merge with the derived type. */
  readonly merges: boolean;
}

interface Parsed {
  readonly program: t.Program;
  /** The index of the first token that starts at or after an offset. */
  readonly tokenAt: (offset: number) => number;
}

function parseTokens(
  tokens: readonly Token[],
  before: string,
  after: string,
  fileName: string,
  isAnywhere = false,
): Parsed {
  const ranges: number[] = [];
  const text = `${before}${print(tokens, undefined, ranges)}\n${after}`;
  const program = parseGenerated(text, fileName, isAnywhere);
  if (isFailure(program)) {
    const line =
      text.slice(before.length).split("\n")[text.slice(before.length, program.at).split("\n").length - 1] ?? "";
    throw new InvalidOutput(`${program.message}, in \`${line.trim().slice(0, 100)}\``);
  }
  const starts = ranges.filter((_, index) => index % 2 === 0);
  return { program, tokenAt: (offset) => lastPassing(starts, (start) => start < offset - before.length) + 1 };
}

/**
 * What some code declares, and no more: the code without the insides of its braces, and with one name for all types. A pattern
 * after `const` declares the names in it, so it stays whole. `indexes` has the place of each of its tokens among all.
 */
function outlineOf(tokens: readonly Token[]): { outline: Token[]; indexes: number[]; key: string } {
  const outline: Token[] = [];
  const indexes: number[] = [];
  let key = "";
  for (let at = 0, depth = 0, skipping = 0, isName = false; at < tokens.length; at++) {
    const each = tokens[at]!;
    const { kind, text, gap } = each;
    if (kind === "close" && depth-- === skipping) skipping = 0;
    if (skipping > 0) {
      if (kind === "open") depth++;
      continue;
    }
    const before = tokens[at - 1]?.text ?? "";
    const isType = kind === "word" && !(isName && depth > 0) && /^[:<|(]$/.test(before) && /^[A-Z]/.test(text);
    const kept = isType
      ? token(kind, "T", gap)
      : kind === "comment" && text[1] === "*"
        ? token(kind, "/**/", gap)
        : each;
    outline.push(kept);
    indexes.push(at);
    key += gap + kept.text + "\0";
    if (kind !== "open") continue;
    // A computed key is a name too.
    if (depth++ === 0) isName = text === "[" || /^(?:const|let|var|,)$/.test(before);
    if (text === "{" && !isName) skipping = depth;
  }
  return { outline, indexes, key };
}

/** A derive writes much the same outline for every type, so few are ever parsed. */
const outlines = new Map<string, Parsed>();
const MAX_OUTLINES = 256;

/** Parses as much of some code as tells what it declares. With `checksAll`, a syntax error anywhere in it is found. */
function parseOutline(
  tokens: readonly Token[],
  before: string,
  after: string,
  fileName: string,
  checksAll: boolean,
): Parsed {
  if (checksAll) return parseTokens(tokens, before, after, fileName);
  const { outline, indexes, key } = outlineOf(tokens);
  if (outlines.size > MAX_OUTLINES) outlines.clear();
  const parsed = outlines.get(before + key) ?? parseTokens(outline, before, after, fileName);
  outlines.set(before + key, parsed);
  return { program: parsed.program, tokenAt: (offset) => indexes[parsed.tokenAt(offset)] ?? tokens.length };
}

/** Parses generated members, and splits them. */
export function readMembers(
  tokens: readonly Token[],
  owner: "class" | "interface",
  fileName: string,
  checksAll: boolean,
): GeneratedMember[] {
  if (tokens.length === 0) return [];
  const head = owner === "class" ? "abstract class A extends B {" : "interface A {";
  const { program, tokenAt } = parseOutline(tokens, head, "}", fileName, checksAll);
  const nodes: readonly t.Node[] = (program.body[0] as t.ClassDeclaration | t.TSInterfaceDeclaration).body.body;
  let first = 0;
  return nodes.map((node, index) => {
    const offset = first;
    first = index === nodes.length - 1 ? tokens.length : tokenAt(node.end!);
    const at = (position: number): number => tokenAt(position) - offset;
    const { key, computed, value, typeAnnotation, ...modifiers } = node as Partial<t.ClassProperty>;
    const kind = "kind" in node ? node.kind : undefined;
    const valueStart = value?.extra?.["parenthesized"] ? (value.extra["parenStart"] as number) : value?.start;
    return {
      tokens: tokens.slice(offset, first),
      name: key && (plainKey(node) ?? (key.type === "StringLiteral" ? key.value : `[${textOf(key)}]`)),
      static: modifiers.static === true,
      override: modifiers.override === true,
      kind: kind === "get" || kind === "set" ? "accessor" : isFieldNode(node) && kind !== "method" ? "field" : "method",
      start: at(startAfterDecorators(node)),
      keyEnd: at(key?.end ?? node.end!) + (computed ? 1 : 0),
      annotation: typeAnnotation ? at(typeAnnotation.start!) + 1 : undefined,
      initializer: valueStart == null ? undefined : at(valueStart),
    };
  });
}

/** Parses generated statements, and tells what they declare. */
export function readItems(tokens: readonly Token[], fileName: string, checksAll: boolean): GeneratedName[] {
  if (tokens.length === 0) return [];
  return parseOutline(tokens, "", "", fileName, checksAll).program.body.flatMap((statement) => {
    const { type } = (statement.type === "ExportNamedDeclaration" && statement.declaration) || statement;
    if (type === "TSDeclareFunction") return [];
    const isType = type === "TSInterfaceDeclaration" || type === "TSTypeAliasDeclaration";
    const isBoth = type === "ClassDeclaration" || type === "TSEnumDeclaration";
    const meanings: Meaning[] = isBoth ? ["type", "value"] : [isType ? "type" : "value"];
    const merges = type === "TSInterfaceDeclaration" || type === "TSModuleDeclaration";
    return declaredNames(statement).flatMap((name) => meanings.map((meaning) => ({ name, meaning, merges })));
  });
}

/** Checks that generated code is one expression. */
export function checkExpression(tokens: readonly Token[], fileName: string): void {
  parseTokens(tokens, "class A { a = [", "] }", fileName);
  if (tokens.length === 0) throw new InvalidOutput("An initializer is empty");
}

/** Parses generated statements, as they may stand in any function or at the top of a file. */
export function parseStatements(tokens: readonly Token[], fileName: string): readonly t.Node[] {
  return parseTokens(tokens, "", "", fileName, true).program.body;
}

/** Parses a generated expression. */
export function parseValue(tokens: readonly Token[], fileName: string): t.Node {
  return (parseTokens(tokens, "(", ")", fileName, true).program.body[0] as t.ExpressionStatement).expression;
}
