import type { Diagnostics } from "../diagnostics.js";
import type { Project } from "../resolve/project.js";
import type { FileAccess } from "./files.js";

const DETAILS = { code: "QD1003", help: "save it as UTF-8." };

/** Strings come first, so that what looks like a comment inside one is not taken for it. */
const STRING_OR_COMMENT = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\[^]|[^`\\])*`|(\/\/.*|\/\*[^]*?\*\/)/g;

/** Whether a text is UTF-16 that has been decoded as UTF-8: it has no byte-order mark, or its reader did not heed that. */
export function isMisreadUtf16(text: string): boolean {
  return (
    text.charCodeAt(0) === 0 || text.charCodeAt(1) === 0 || (text.charCodeAt(0) === 0xfffd && text.charCodeAt(3) === 0)
  );
}

/** The offset of the first character that was lost in decoding a file. One in a comment changes nothing. */
function lostAt(path: string, text: string, files: FileAccess): number {
  if (isMisreadUtf16(text)) return 0;
  if (!text.includes("\ufffd") || !files.isMisread?.(path)) return -1;
  return text
    .replace(STRING_OR_COMMENT, (all, comment?: string) => (comment ? " ".repeat(all.length) : all))
    .indexOf("\ufffd");
}

/**
 * Reports each file that an expansion has read and that is not UTF-8, and gives whether there was one. A character that is
 * lost from a name would otherwise go into saves and JSON unnoticed.
 */
export function reportEncodings(project: Project, files: FileAccess, diagnostics: Diagnostics): boolean {
  const { fileName, text } = project;
  const at = (start: number): Parameters<Diagnostics["report"]>[0] => ({
    source: { fileName, text },
    start,
    end: start + 1,
  });
  const own = lostAt(fileName, text, files);
  if (own >= 0)
    diagnostics.report(at(own), `This file is not UTF-8${isMisreadUtf16(text) ? ", but UTF-16" : ""}.`, DETAILS);
  const others = project.dependencies.filter(
    (path) => !path.includes("/node_modules/") && lostAt(path, project.read(path) ?? "", files) >= 0,
  );
  for (const path of others) diagnostics.report(at(0), `This file depends on ${path}, which is not UTF-8.`, DETAILS);
  return own >= 0 || others.length > 0;
}
