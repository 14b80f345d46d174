import type * as t from "@babel/types";

/** A tag that is written as a call, such as `@derive(Debug)`, or as a name alone. Offsets are in the file. */
export interface DocTag {
  readonly name: string;
  /** The offset of its `@`. */
  readonly start: number;
  /** Just past its closing parenthesis, or `undefined` where there is none. */
  readonly end: number | undefined;
  readonly isBare: boolean;
  readonly comment: t.Comment;
}

/** The doc comment of a node: the last one before any of `holders`, which are its statement, itself and its key. */
export function docCommentOf(holders: readonly t.Node[]): t.Comment | undefined {
  for (let index = holders.length - 1; index >= 0; index--) {
    const comment = holders[index]!.leadingComments?.findLast(
      ({ type, value }) => type === "CommentBlock" && value[0] === "*",
    );
    if (comment) return comment;
  }
  return undefined;
}

function linesOf(comment: t.Comment | undefined): string[] {
  return (comment?.value.slice(1).split(/\r?\n/) ?? []).map((line) => line.replace(/^\s*\*? ?/, "").trimEnd());
}

/** The text after each use of a plain tag, up to the next tag. */
export function tagTexts(comment: t.Comment | undefined, name: string): string[] {
  if (!comment?.value.includes(`@${name}`)) return [];
  const blocks = linesOf(comment)
    .join("\n")
    .split(/^\s*(?=@\w)|\s(?=@(?:example|deprecated)\b)/m);
  return blocks.flatMap((block) => (/^@(\w+)/.exec(block)?.[1] === name ? block.slice(name.length + 1).trim() : []));
}

/** The text of a doc comment up to its first tag, without the margin. */
export function docText(comment: t.Comment | undefined): string | undefined {
  const lines = linesOf(comment);
  const firstTag = lines.findIndex((line) => /^\s*@\w/.test(line));
  return (firstTag < 0 ? lines : lines.slice(0, firstTag)).join("\n").trim() || undefined;
}

/** A comment's text with its `*` margin blanked, so that offsets stay the same and a tag can span lines. */
export function withoutMargin(comment: t.Comment): string {
  return comment.value.replace(/^\*|\n[ \t]*\*/g, (margin) => `${margin.slice(0, -1)} `);
}

/** The tags that start a line of the comment or follow another such tag. Prose, examples and code blocks have none. */
export function docTags(comment: t.Comment | undefined): DocTag[] {
  if (!comment?.value.includes("@")) return [];
  const text = withoutMargin(comment).replace(/```[^]*?(?:```|$)|(?<!\S)@example\b[^]*?(?=\n\s*\n|$)/g, (code) =>
    code.replace(/[^\n]/g, "x"),
  );
  const base = comment.start! + 2;
  const tags: DocTag[] = [];
  let lastEnd = 0;
  for (const match of text.matchAll(/@([\w$.\u0080-\uffff]+)(\()?/g)) {
    const lineStart = text.lastIndexOf("\n", match.index) + 1;
    if (match.index < lastEnd || text.slice(Math.max(lineStart, lastEnd), match.index).trim() !== "") continue;
    const [after, isBare] = [match.index + match[0].length, match[2] === undefined];
    const end = isBare ? after : closingParenthesis(text, after);
    tags.push({ name: match[1]!, start: base + match.index, end: end && base + end, isBare, comment });
    lastEnd = end ?? text.length;
  }
  return tags;
}

function closingParenthesis(text: string, from: number): number | undefined {
  let depth = 1;
  for (const match of text.slice(from).matchAll(/[()]|(["'`])(?:\\.|(?!\1)[^\\])*\1/g)) {
    if (match[0] === "(") depth++;
    else if (match[0] === ")" && --depth === 0) return from + match.index + 1;
  }
  return undefined;
}
