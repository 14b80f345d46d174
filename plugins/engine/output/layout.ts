import type { Layout } from "../../quote/print.js";

/** The white space that starts the line of an offset. */
export function marginAt(text: string, offset: number): string {
  const lineStart = offset === 0 ? 0 : text.lastIndexOf("\n", offset - 1) + 1;
  return /^[ \t]*/.exec(text.slice(lineStart, offset))![0];
}

/** Whether only white space stands between an offset and the start of its line. */
export function startsLine(text: string, offset: number): boolean {
  let at = offset - 1;
  while (text[at] === " " || text[at] === "\t") at--;
  return at < 0 || text[at] === "\n" || text[at] === "\ufeff";
}

/** The offset past the white space at `offset`. */
export function skipSpace(text: string, offset: number): number {
  const space = /\s*/y;
  space.lastIndex = offset;
  return offset + space.exec(text)![0].length;
}

/** The end of the line of an offset, if only a line comment stands before it, and otherwise the offset itself. */
export function pastLineComment(text: string, offset: number): number {
  const rest = /[ \t]*(?:\/\/.*)?(?=\r?\n|$)/y;
  rest.lastIndex = offset;
  return offset + (rest.exec(text)?.[0].length ?? 0);
}

/** The line ends and the indentation that a file uses, for code at its top level. */
export function layoutOf(text: string): Layout {
  return {
    margin: "",
    indent: /\{\r?\n+(\t| +(?=[^ *]))/.exec(text)?.[1] ?? "  ",
    lineEnd: /\r?\n/.exec(text)?.[0] ?? "\n",
  };
}
