import type { CodeInformation, CodeMapping, Mapper } from "@volar/language-core";
import { toSourceRange } from "../../engine/output/source-map.js";
import { lastPassing } from "../../engine/source/lines.js";
import type { Mapping } from "../../expand.js";

const EVERYTHING = {
  verification: true,
  completion: true,
  semantic: true,
  navigation: true,
  structure: true,
  format: true,
};
const NO_EDITS = { shouldRename: () => false, shouldHighlight: () => false };

/** Errors in generated text are shown at its cause, and definitions lead there. No edit may land on it. */
function featuresOf({ kind, inert }: Mapping): CodeInformation {
  if (kind === "source") return EVERYTHING;
  if (kind === "spliced")
    return { verification: !inert, completion: inert === true, semantic: inert === true, navigation: true };
  return inert ? {} : { verification: true, navigation: NO_EDITS };
}

/** The engine's mapping behind each of Volar's. */
export type EditorMapping = CodeMapping & { readonly original: Mapping };

export function editorMappings(mappings: readonly Mapping[]): EditorMapping[] {
  return mappings.map((original) => ({
    sourceOffsets: [original.sourceStart],
    lengths: [original.sourceEnd - original.sourceStart],
    generatedOffsets: [original.start],
    generatedLengths: [original.end - original.start],
    data: featuresOf(original),
    original,
  }));
}

/**
 * Volar's own mapper works both ways alike, so a position in a field would also be looked up at random in all the code that
 * the field caused. This one leads from the source only to the user's own text.
 */
export function mapperOf(mappings: EditorMapping[]): Mapper {
  const originals = mappings.map(({ original }) => original);
  // A tag that is kept in its comment is code only in its copy, so that comes first.
  const copies = [
    ...mappings.filter(({ original: { kind, inert } }) => kind === "spliced" && inert),
    ...mappings.filter(({ original: { kind } }) => kind === "source"),
  ];
  type Filter = ((data: CodeInformation) => boolean) | undefined;

  function* toGenerated(offset: number, filter: Filter): Generator<readonly [number, EditorMapping]> {
    const matches = copies.filter(
      ({ original, data }) =>
        original.sourceStart <= offset && offset <= original.sourceEnd && (filter?.(data) ?? true),
    );
    const match = matches.find(({ original }) => offset < original.sourceEnd) ?? matches[0];
    if (match) yield [match.original.start + offset - match.original.sourceStart, match];
  }

  function* toSource(
    start: number,
    end: number,
    filter: Filter,
  ): Generator<readonly [number, number, EditorMapping, EditorMapping]> {
    const index = lastPassing(originals, (each) => each.start <= start);
    // An insertion at the end of the user's text belongs to that text.
    const endsSource =
      start === end &&
      originals[index]?.start === start &&
      originals[index - 1]?.kind === "source" &&
      originals[index].kind !== "source";
    const mapping = mappings[endsSource ? index - 1 : index];
    if (!mapping || !(filter?.(mapping.data) ?? true)) return;
    const range = endsSource
      ? { start: mapping.original.sourceEnd, end: mapping.original.sourceEnd }
      : toSourceRange(originals, start, end);
    yield [range.start, range.end, mapping, mapping];
  }

  return {
    mappings,
    toGeneratedLocation: toGenerated,
    *toGeneratedRange(start, end, _fallback, filter) {
      for (const [from, first] of toGenerated(start, filter))
        for (const [to, last] of toGenerated(end, filter)) if (to >= from) yield [from, to, first, last];
    },
    toSourceRange: (start, end, _fallback, filter) => toSource(start, end, filter),
    *toSourceLocation(offset, filter) {
      for (const [start, , mapping] of toSource(offset, offset, filter)) yield [start, mapping];
    },
  };
}
