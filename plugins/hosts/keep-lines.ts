import type * as t from "@babel/types";
import { Lines } from "../engine/source/lines.js";
import { isFailure, parseFile } from "../engine/source/parse.js";
import type { ExpandResult } from "../expand.js";
import type { Source } from "../quote/token.js";

const NEEDS_AN_END =
  /^(?:(?:Expression|Return|Throw|Break|Continue|DoWhile)Statement|(?:Variable|TSTypeAlias)Declaration|Class\w*Property|TS\w+Signature|TSDeclare\w+)$/;

/** An expansion in which each line of the source has its own number, for a tool that takes no source map. */
export function onSourceLines(source: Source, { code, mappings }: ExpandResult): string {
  const program = code === source.text ? undefined : parseFile({ ...source, text: code });
  if (!program || isFailure(program)) return code;
  // Generated code is joined into the line on which it starts. These say what its line ends meant.
  const ends = new Set<number>();
  const roles = new Uint8Array(code.length);
  const [COMMENT, TEXT] = [1, 2];
  const nodes: (t.Node | t.Comment)[] = [program];
  for (const node of nodes) {
    const isInLoopHead = (child: unknown): boolean => /^For/.test(node.type) && child !== (node as t.ForStatement).body;
    if (/^Comment/.test(node.type)) roles.fill(COMMENT, node.start!, node.end!);
    else if (/^(?:TemplateElement|StringLiteral|JSXText)$/.test(node.type)) roles.fill(TEXT, node.start!, node.end!);
    for (const child of Object.values(node).flat() as (t.Node | null)[]) {
      if (!child?.type) continue;
      nodes.push(child);
      if (NEEDS_AN_END.test(child.type) && !isInLoopHead(child) && !/[;,]/.test(code[child.end! - 1]!))
        ends.add(child.end!);
    }
  }

  const lines = new Lines(source.text);
  let [text, line] = ["", 1];
  for (const { kind, start, end, sourceStart, sourceEnd } of mappings) {
    if (kind === "source") {
      const first = lines.positionAt(sourceStart).line;
      text += "\n".repeat(Math.max(0, first - line)) + code.slice(start, end);
      line = Math.max(line, first) + lines.positionAt(sourceEnd).line - first;
      continue;
    }
    for (let at = start; at < end; at++) {
      const isBreak = /[\r\n]/.test(code[at]!);
      // A comment of the user's, just before, lasts to the end of its line.
      const isKept =
        roles[at] === TEXT || (isBreak && at === start && roles[at - 1] === COMMENT && !code.startsWith("*/", at - 2));
      if (isKept && code[at] === "\n") line++;
      text += isKept || !(isBreak || roles[at] === COMMENT) ? code[at] : " ";
      if (ends.has(at + 1)) text += ";";
    }
  }
  return text;
}
