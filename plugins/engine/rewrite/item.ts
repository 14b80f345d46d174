// Hands a class, a member or a function to its attribute macro, and puts the result in its place.

import type * as t from "@babel/types";
import type { Item } from "../../macro/decorator.js";
import { ASSIGNMENT } from "../../quote/precedence.js";
import { token, type Source, type Token } from "../../quote/token.js";
import { Tokens } from "../../quote/tokens.js";
import type { Analysis } from "../analysis.js";
import { docCommentOf } from "../input/doc-comment.js";
import { readOptions } from "../input/read-options.js";
import { skipSpace } from "../output/layout.js";
import { parseStatements, readMembers } from "../output/read-output.js";
import { annotationOf, plainKey } from "../resolve/evaluate.js";
import { textOf } from "../resolve/shapes.js";
import type { Rewritten } from "./call.js";
import type { ItemSite, Place } from "./sites.js";

/** The range of an item, with its doc comment and its decorators. */
function rangeOf({ node, statement }: ItemSite): { start: number; end: number } {
  const starts = [
    docCommentOf([statement, node]),
    statement,
    ...((node as t.ClassDeclaration).decorators ?? []),
  ].flatMap((each) => each?.start ?? []);
  return { start: Math.min(...starts), end: statement.end! };
}

/** The user's text in a range, without the attribute macro. */
function copyOf({ annotation: { span, comment } }: ItemSite, source: Source, from: number, to: number): Token[] {
  const isBare =
    comment &&
    /^[\s*]*$/.test(source.text.slice(comment.start! + 2, span.start) + source.text.slice(span.end, comment.end! - 2));
  const [cutStart, cutEnd] = isBare ? [comment.start!, comment.end!] : [span.start, span.end];
  const ranges =
    from <= cutStart && cutEnd <= to
      ? [
          [from, cutStart],
          [skipSpace(source.text, cutEnd), to],
        ]
      : [[from, to]];
  return ranges.flatMap(([start, end]) =>
    start! < end! ? token("syntax", source.text.slice(start, end), "", { source, start: start!, end: end! }) : [],
  );
}

/** The item as it would be with no such macro. */
export function unchanged(site: ItemSite): Rewritten {
  const range = rangeOf(site);
  return { ...range, tokens: copyOf(site, site.annotation.span.source, range.start, range.end) };
}

export function readItem(site: ItemSite, analysis: Analysis): Item {
  const { node, kind, macro, annotation, scope } = site;
  const { source } = annotation.span;
  const { text } = source;
  const { start, end } = rangeOf(site);
  const copy = (from: number, to: number): Token[] => copyOf(site, source, from, text.slice(0, to).trimEnd().length);
  const {
    body: block,
    params = [],
    returnType,
    async = false,
    static: isStatic = false,
    key,
  } = node as Partial<t.ClassMethod>;
  const { value } = node as t.ClassProperty;
  const fieldEnd = node.end! - Number(text[node.end! - 1] === ";");
  const valueStart = value && ((value.extra?.["parenStart"] as number | undefined) ?? value.start!);

  function bodyOf({ start: open, end: close, body }: t.BlockStatement): Token[] {
    const inner = copy(skipSpace(text, open! + 1), close! - 1);
    const last = body.at(-1);
    // What follows may be on the same line, so a last line comment and a last statement are ended.
    const hasComment = text.slice(last?.end ?? open!, close!).includes("//");
    const isOpen =
      last !== undefined &&
      text[last.end! - 1] !== ";" &&
      /^(?!ClassMethod|ClassPrivateMethod|Function|Block|Try|Switch)/.test(last.type);
    return hasComment || isOpen ? [...inner, token("punctuation", ";", hasComment ? "\n" : "")] : inner;
  }

  let owner: Place | undefined = kind === "class" ? site : kind === "function" ? undefined : site.parent?.parent;
  if (owner?.node.type !== "ClassDeclaration") owner = undefined;
  const statement = owner?.parent?.node.type.startsWith("Export") ? owner.parent.node : owner?.node;
  const declaration =
    owner &&
    analysis.declarationOf({
      kind: "local",
      name: (owner.node as t.ClassDeclaration).id?.name ?? "default",
      node: owner.node,
      statement: statement!,
      scope: owner.scope,
    });
  const whole = copy(start, end);
  return {
    kind,
    name: key ? (plainKey(node) ?? textOf(key)) : ((node as t.ClassDeclaration).id?.name ?? "default"),
    options: readOptions(analysis, macro, annotation, undefined, scope).options,
    code: new Tokens(kind === "field" && fieldEnd === node.end ? [...whole, token("punctuation", ";")] : whole),
    signature: new Tokens(
      copy(start, block ? block.start! : valueStart ? text.lastIndexOf("=", valueStart) : fieldEnd),
    ),
    body: block
      ? new Tokens(bodyOf(block))
      : valueStart
        ? new Tokens([{ ...copy(valueStart, fieldEnd)[0]!, precedence: ASSIGNMENT }])
        : undefined,
    parameters: params,
    returnType: annotationOf({ typeAnnotation: returnType } as t.Node),
    static: isStatic,
    async,
    declaration,
    get field() {
      return declaration?.fields.find((each) => each.node === node);
    },
    node,
    span: { source, start, end },
  };
}

/** Throws `InvalidOutput` where the code cannot stand in the item's place. */
export function placeItem(site: ItemSite, result: readonly Token[], fileName: string): Rewritten {
  const isMember = site.kind === "method" || site.kind === "field";
  const last = isMember
    ? undefined
    : (parseStatements(result, fileName).at(-1) as t.ExportNamedDeclaration | undefined);
  const isEnded = isMember
    ? readMembers(result, "class", fileName, true).at(-1)?.kind !== "field"
    : !last || /^(?:Function|Class)Declaration$/.test((last.declaration ?? last).type);
  const needsEnd = result.at(-1)?.kind === "comment" || !(isEnded || result.at(-1)!.text.endsWith(";"));
  return { ...rangeOf(site), tokens: needsEnd ? [...result, token("punctuation", ";")] : result };
}
