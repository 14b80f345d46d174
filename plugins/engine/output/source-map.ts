import { encode, type SourceMapSegment } from "@jridgewell/sourcemap-codec";
import type { Source } from "../../quote/token.js";
import { lastPassing, Lines } from "../source/lines.js";
import type { Mapping } from "./edits.js";

/** A version 3 source map. */
export interface SourceMap {
  version: 3;
  sources: string[];
  sourcesContent: string[];
  names: string[];
  mappings: string;
}

/** The mapping that holds an offset of the expanded text. */
export function mappingAt(mappings: readonly Mapping[], offset: number): Mapping | undefined {
  return mappings[lastPassing(mappings, ({ start }) => start <= offset)];
}

/** The mappings of two passes as one. `later` leads to the text that `earlier` has made. */
export function composed(later: readonly Mapping[], earlier: readonly Mapping[]): Mapping[] {
  return later.flatMap((outer): Mapping | Mapping[] => {
    if (outer.kind === "generated") {
      const { start, end } = toSourceRange(earlier, outer.sourceStart, outer.sourceEnd);
      return { ...outer, sourceStart: start, sourceEnd: end };
    }
    const [first, last] = [outer.sourceStart, outer.sourceEnd - 1].map((at) =>
      lastPassing(earlier, ({ start }) => start <= at),
    );
    return earlier.slice(first, last! + 1).map((inner) => {
      const [from, to] = [Math.max(inner.start, outer.sourceStart), Math.min(inner.end, outer.sourceEnd)];
      const moved = inner.kind !== "generated" && {
        kind: inner.kind === "source" ? outer.kind : inner.kind,
        sourceStart: inner.sourceStart + from - inner.start,
        sourceEnd: inner.sourceStart + to - inner.start,
      };
      const shift = outer.start - outer.sourceStart;
      return { ...inner, ...moved, start: from + shift, end: to + shift, ...(outer.inert && { inert: true }) };
    });
  });
}

/** The offset in the source of an offset in the expanded text. The `end` of a range belongs to the text before it. */
export function toSourceOffset(mappings: readonly Mapping[], offset: number, side: "start" | "end" = "start"): number {
  const mapping =
    mappings[
      Math.max(
        0,
        lastPassing(mappings, ({ start }) => (side === "start" ? start <= offset : start < offset)),
      )
    ];
  if (!mapping) return 0;
  if (mapping.kind === "generated") return side === "start" ? mapping.sourceStart : mapping.sourceEnd;
  return Math.min(mapping.sourceStart + offset - mapping.start, mapping.sourceEnd);
}

/** The range of the source that a range of the expanded text stands for. */
export function toSourceRange(
  mappings: readonly Mapping[],
  start: number,
  end: number,
): { start: number; end: number } {
  const first = mappingAt(mappings, start);
  const from = toSourceOffset(mappings, start);
  if (!first || end <= start) return { start: from, end: from };
  const to = first.kind === "source" || end <= first.end ? toSourceOffset(mappings, end, "end") : first.sourceEnd;
  return { start: from, end: to >= from ? to : first.sourceEnd };
}

/** Whether an offset of the expanded text is in code whose errors mean nothing. */
export function isInert(mappings: readonly Mapping[], offset: number): boolean {
  return mappingAt(mappings, offset)?.inert === true;
}

/** A source map with a segment for each word and each punctuation mark. */
export function sourceMapOf(source: Source, code: string, mappings: readonly Mapping[], onlySource = false): SourceMap {
  const [sourceLines, codeLines] = [new Lines(source.text), new Lines(code)];
  const segments: SourceMapSegment[][] = codeLines.starts.map(() => []);
  let line = 0;
  for (const { kind, start, end, sourceStart } of mappings) {
    const steps = kind === "generated" ? /\S.*/g : /[\p{ID_Continue}$]+|\S/gu;
    for (const { index } of code.slice(start, end).matchAll(steps)) {
      while (start + index >= (codeLines.starts[line + 1] ?? Infinity)) line++;
      const original = sourceLines.positionAt(kind === "generated" ? sourceStart : sourceStart + index);
      const column = start + index - codeLines.starts[line]!;
      segments[line]!.push(
        onlySource && kind !== "source" ? [column] : [column, 0, original.line - 1, original.column],
      );
    }
  }
  return {
    version: 3,
    sources: [source.fileName],
    sourcesContent: [source.text],
    names: [],
    mappings: encode(segments),
  };
}

/** A map in which generated code has no place, so that coverage tools do not count it. */
export function coverageMapOf({
  code,
  map,
  mappings,
}: {
  code: string;
  map: SourceMap;
  mappings: readonly Mapping[];
}): SourceMap {
  return sourceMapOf({ fileName: map.sources[0]!, text: map.sourcesContent[0]! }, code, mappings, true);
}
