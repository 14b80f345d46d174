import { createHash } from "node:crypto";
import { expand, type ExpandOptions, type ExpandResult } from "../../expand.js";
import { isTypeScript } from "../report.js";
import { expandComponent, isComponent } from "./components.js";

/** Whether a bundler's module is one to expand. */
export function isExpandable(id: string): boolean {
  return (isTypeScript(id) || isComponent(id)) && !id.startsWith("\0") && !/[?&](?:raw|url)\b/.test(id);
}

export function fileNameOf(id: string): string {
  return id.replace(/\?.*/, "");
}

/** Expands a file, a component, or a component's script that has an id of its own. */
export function expandModule(code: string, id: string, options: ExpandOptions): ExpandResult {
  const fileName = fileNameOf(id);
  if (isComponent(id)) return expandComponent(code, fileName, options);
  return expand(code, isComponent(fileName) ? `${fileName}.${/tsx$/.test(id) ? "tsx" : "ts"}` : fileName, options);
}

/** What a tool's cache has to add to its key, so that it misses when the expansion changes. */
export function cacheKeyOf(code: string, { code: expanded, diagnostics }: ExpandResult): string | undefined {
  if (expanded === code && diagnostics.length === 0) return undefined;
  return createHash("sha256")
    .update(JSON.stringify([expanded, diagnostics]))
    .digest("hex")
    .slice(0, 32);
}
