import type * as t from "@babel/types";
import { isKept, type Annotation } from "../input/annotations.js";
import type { Edits } from "./edits.js";
import { skipSpace } from "./layout.js";

/** Takes the decorators and tags of some nodes out of the file. */
export function eraseAnnotations(annotations: readonly Annotation[], edits: Edits): void {
  for (const { span, comment } of annotations) {
    if (comment) continue;
    const { text } = span.source;
    const end = skipSpace(text, span.end);
    // Without semicolons, the decorator was all that kept this member from continuing the one before.
    const continues = /[[*]/.test(text[end] ?? "") && !/[;{(,]/.test(text.slice(0, span.start).trimEnd().at(-1) ?? "");
    edits.replace(span.start, end, continues ? ";" : "");
  }
  const byComment = new Map<t.Comment, Annotation[]>();
  for (const each of annotations)
    if (each.comment && !isKept(each.macro))
      byComment.set(each.comment, [...(byComment.get(each.comment) ?? []), each]);
  for (const [comment, tags] of byComment)
    eraseTags(
      comment,
      tags.sort((a, b) => a.span.start - b.span.start),
      edits,
    );
}

/** Tags go too, so that expanded text can pass through the engine again unchanged. */
function eraseTags(comment: t.Comment, tags: readonly Annotation[], edits: Edits): void {
  const { text } = tags[0]!.span.source;
  const bounds = [comment.start! + 2, ...tags.flatMap(({ span }) => [span.start, span.end]), comment.end! - 2];
  const isBare = bounds.every((at, index) => index % 2 === 1 || /^[\s*]*$/.test(text.slice(at, bounds[index + 1])));
  if (isBare) return edits.replace(comment.start!, skipSpace(text, comment.end!));

  for (const { span } of tags) {
    const lineStart = text.lastIndexOf("\n", span.start) + 1;
    const rest = /^[ \t]*(\r?\n)?/.exec(text.slice(span.end, comment.end))!;
    const isAlone =
      rest[1] && lineStart > comment.start! && /^[ \t]*\*?[ \t]*$/.test(text.slice(lineStart, span.start));
    if (isAlone) edits.replace(lineStart, span.end + rest[0].length);
    else edits.replace(span.start, span.end + rest[0].length - (rest[1]?.length ?? 0));
  }
}
