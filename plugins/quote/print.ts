import type { Token } from "./token.js";

/** How printed code is laid out in the file that receives it. */
export interface Layout {
  /** What every line but the first starts with. */
  readonly margin: string;
  /** One level of indentation. */
  readonly indent: string;
  readonly lineEnd: string;
}

const PLAIN: Layout = { margin: "", indent: "  ", lineEnd: "\n" };
const CONTINUES_A_LINE = new Set([".", "?.", "?", ":", "&&", "||", "??", "|", "&", "+"]);

/**
 * Prints tokens with the line breaks that they were written with, indented by their brackets.
 * `ranges` receives the start and the end of each token in the result.
 */
export function print(tokens: readonly Token[], layout: Layout = PLAIN, ranges?: number[]): string {
  let text = "";
  let level = 0;
  // For each open bracket, the level of the line that it opened on.
  const openedAt: number[] = [];
  let previous: Token | undefined;

  // For each level, what ends a line and starts one at that level.
  const breaks: string[] = [];
  const lineBreak = (at: number): string => (breaks[at] ??= layout.lineEnd + layout.margin + layout.indent.repeat(at));

  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index]!;
    const { kind, gap } = token;
    if (previous && !(kind === "close" && previous.kind === "open")) {
      if (gap === "\n" || gap === "\n\n" || isLineComment(previous)) {
        const outer = openedAt.length > 0 ? openedAt[openedAt.length - 1]! : -1;
        level =
          kind === "close"
            ? Math.max(outer, 0)
            : outer + (kind === "punctuation" && CONTINUES_A_LINE.has(token.text) ? 2 : 1);
        if (gap === "\n\n" && kind !== "close" && previous.kind !== "open") text += layout.lineEnd;
        text += lineBreak(level);
      } else if (gap !== "") {
        text += gap;
      }
    }

    ranges?.push(text.length);
    text += kind === "comment" ? token.text.replace(/\r?\n[ \t]*/g, `${lineBreak(level)} `) : token.text;
    ranges?.push(text.length);

    if (kind === "open") openedAt.push(level);
    else if (kind === "close") level = openedAt.pop() ?? 0;
    previous = token;
  }
  return text;
}

function isLineComment(token: Token): boolean {
  return token.kind === "comment" && token.text[1] === "/";
}
