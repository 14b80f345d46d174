// Hands a class, a member or a function to its attribute macro, and puts the result in its place.

import type * as t from "@babel/types";
import type { Item } from "../../macro/decorator.js";
import { ASSIGNMENT } from "../../quote/precedence.js";
import { token, withGap, type Source, type Token } from "../../quote/token.js";
import { Tokens } from "../../quote/tokens.js";
import type { Analysis } from "../analysis.js";
import { docCommentOf } from "../input/doc-comment.js";
import { isComplete, readOptions } from "../input/read-options.js";
import { skipSpace } from "../output/layout.js";
import { InvalidOutput, parseStatements, parseValue, readMembers } from "../output/read-output.js";
import { annotationOf } from "../resolve/evaluate.js";
import type { Rewritten } from "./call.js";
import type { Place } from "./forms.js";
import type { ItemSite } from "./sites.js";

/** The range of an item, with its doc comment and its decorators. */
function rangeOf({ heads }: ItemSite): { start: number; end: number } {
  const [statement, node] = heads[0]!;
  const starts = [
    docCommentOf([statement, node]),
    statement,
    ...((node as t.ClassDeclaration).decorators ?? []),
  ].flatMap((each) => each?.start ?? []);
  return { start: Math.min(...starts), end: heads.at(-1)![0].end! };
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

/** `undefined` where it lacks an option that is required. */
export function readItem(site: ItemSite, analysis: Analysis): Item | undefined {
  const { node, kind, name, holder, macro, annotation, scope } = site;
  const use = readOptions(analysis, macro, annotation, undefined, scope);
  if (!isComplete(use, macro.required)) return undefined;
  const { source } = annotation.span;
  const { text } = source;
  const { start, end } = rangeOf(site);
  const copy = (from: number, to: number): Token[] => copyOf(site, source, from, text.slice(0, to).trimEnd().length);
  const { body: block, params = [], returnType, async = false } = holder as Partial<t.ArrowFunctionExpression>;
  const { static: isStatic = false } = node as t.ClassMethod;
  const startOf = (each: t.Node): number => (each.extra?.["parenStart"] as number | undefined) ?? each.start!;
  const { value } = node as t.ClassProperty;
  const fieldEnd = node.end! - Number(text[node.end! - 1] === ";");
  const valueStart = value && startOf(value);

  function bodyOf(inside: t.Node): Token[] {
    if (!/^(?:BlockStatement|ClassBody)$/.test(inside.type))
      return [token("word", "return"), withGap(copy(startOf(inside), holder.end!)[0]!, " "), token("punctuation", ";")];
    const { start: open, end: close, body } = inside as t.BlockStatement;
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

  let owner: Place | undefined = kind === "class" ? site : site.among === "class" ? site.parent?.parent : undefined;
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
    name,
    options: use.options,
    code: new Tokens(
      (kind === "field" || holder !== node) && site.among !== "object" && text[end - 1] !== ";"
        ? [...whole, token("punctuation", ";")]
        : whole,
    ),
    signature: new Tokens(
      copy(start, block ? startOf(block) : valueStart ? text.lastIndexOf("=", valueStart) : fieldEnd),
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
  if (site.among === "object") {
    const { properties } = parseValue(
      [token("open", "{"), ...result, token("close", "}")],
      fileName,
    ) as t.ObjectExpression;
    if (properties.length === 0) throw new InvalidOutput("it gave no member, and one is needed here");
    // The comma after it stays.
    const tokens = result.at(-1)!.text === "," ? result.slice(0, -1) : result;
    return { ...rangeOf(site), tokens };
  }
  const isMember = site.among === "class";
  const last = isMember
    ? undefined
    : (parseStatements(result, fileName).at(-1) as t.ExportNamedDeclaration | undefined);
  const isEnded = isMember
    ? readMembers(result, "class", fileName, true).at(-1)?.kind !== "field"
    : !last || /^(?:Function|Class)Declaration$/.test((last.declaration ?? last).type);
  const needsEnd = result.at(-1)?.kind === "comment" || !(isEnded || result.at(-1)!.text.endsWith(";"));
  return { ...rangeOf(site), tokens: needsEnd ? [...result, token("punctuation", ";")] : result };
}
