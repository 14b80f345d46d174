// The scripts of Vue's and Svelte's components.

import { resolve } from "pathe";
import { sourceMapOf } from "../../engine/output/source-map.js";
import { expand, type ExpandOptions, type ExpandResult, type Mapping } from "../../expand.js";

const SCRIPT = /<!--[^]*?-->|(<script\b(?:"[^"]*"|'[^']*'|[^>"'])*>)([^]*?)<\/script\s*>/g;

export function isComponent(id: string): boolean {
  return /\.(?:vue|svelte)$/.test(id);
}

/** Expands the TypeScript in a component. Its scripts are read as one module, each at its own place. */
export function expandComponent(text: string, fileName: string, options: ExpandOptions): ExpandResult {
  const scripts = [...text.matchAll(SCRIPT)].flatMap(({ 1: tag, 2: code, index }) => {
    const language = /\slang\s*=\s*["']?(tsx?)\b/.exec(tag ?? "")?.[1];
    return language ? { language, start: index + tag!.length, end: index + tag!.length + code!.length } : [];
  });
  let masked = "";
  for (const { start, end } of scripts) {
    const blank = text.slice(masked.length, start).replace(/[^\r\n]/g, " ");
    // The semicolons keep an edit from reaching over the markup between two scripts.
    masked += (masked ? `;${blank.slice(1, -1)};` : blank) + text.slice(start, end);
  }
  const result = expand(masked, `${fileName}.${scripts[0]?.language ?? "ts"}`, options);

  const first = scripts[0]?.start ?? 0;
  const mappings: Mapping[] = [];
  let code = "";
  function append(kind: Mapping["kind"], piece: string, sourceStart: number, sourceEnd: number): void {
    if (piece) mappings.push({ kind, start: code.length, end: (code += piece).length, sourceStart, sourceEnd });
  }
  const copy = (start: number, end: number): void => append("source", text.slice(start, end), start, end);
  copy(0, first);
  for (const { kind, start, end, sourceStart, sourceEnd } of result.mappings) {
    if (kind === "source") copy(Math.max(first, sourceStart), sourceEnd);
    else append(kind, result.code.slice(start, end), sourceStart, sourceEnd);
  }
  copy(masked.length, text.length);
  const [diagnostics, warnings] = [result.diagnostics, result.warnings].map((list) =>
    list.map((each) => (each.fileName.replace(/\.tsx?$/, "") === resolve(fileName) ? { ...each, fileName } : each)),
  );
  return {
    code,
    mappings,
    diagnostics: diagnostics!,
    warnings: warnings!,
    dependencies: result.dependencies,
    get map() {
      return sourceMapOf({ fileName, text }, code, mappings);
    },
  };
}
