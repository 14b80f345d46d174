import { decode, encode } from "@jridgewell/sourcemap-codec";
import { toSourceOffset } from "../../engine/output/source-map.js";
import { Lines } from "../../engine/source/lines.js";
import type { ExpandResult } from "../../expand.js";

/** A source file as the user wrote it, and as the compiler saw it. */
export interface Origin {
  readonly text: string;
  readonly result: Pick<ExpandResult, "code" | "mappings">;
}

const INLINE_MAP = /(?<=\/\/# sourceMappingURL=data:application\/json;base64,)[\w+/=]+(?=\s*$)/;

/**
 * An emitted file, with any source map in it pointing at the user's text. `originOf` is given each of the map's `sources`.
 */
export function withSourcePositions(
  fileName: string,
  text: string,
  originOf: (source: string) => Origin | undefined,
): string {
  if (fileName.endsWith(".map")) return remap(text, originOf);
  return text.replace(INLINE_MAP, (encoded) =>
    Buffer.from(remap(Buffer.from(encoded, "base64").toString(), originOf)).toString("base64"),
  );
}

/** The file that one of a map's `sources` means, among those that were emitted together. */
export function sourceAmong(fileNames: readonly string[], source: string): string | undefined {
  return fileNames.length === 1
    ? fileNames[0]
    : fileNames.find((name) => name.endsWith(`/${source.replace(/^(?:\.\.\/)+/, "")}`));
}

function remap(json: string, originOf: (source: string) => Origin | undefined): string {
  const map = JSON.parse(json) as { sources: string[]; sourcesContent?: string[]; mappings: string };
  const origins = map.sources
    .map(originOf)
    .map((origin) => origin && { ...origin, lines: new Lines(origin.text), expanded: new Lines(origin.result.code) });
  if (!origins.some(Boolean)) return json;

  const mappings = decode(map.mappings);
  for (const segment of mappings.flat()) {
    const origin = segment.length === 1 ? undefined : origins[segment[1]];
    if (!origin || segment.length === 1) continue;
    const { line, column } = origin.lines.positionAt(
      toSourceOffset(origin.result.mappings, origin.expanded.starts[segment[2]]! + segment[3]),
    );
    [segment[2], segment[3]] = [line - 1, column];
  }
  const sourcesContent = map.sourcesContent?.map((content, index) => origins[index]?.text ?? content);
  return JSON.stringify({ ...map, mappings: encode(mappings), sourcesContent });
}
