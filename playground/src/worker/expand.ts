import { Analysis } from "../../../plugins/engine/analysis.js";
import { Diagnostics } from "../../../plugins/engine/diagnostics.js";
import { expand } from "../../../plugins/expand.js";
import { survey } from "../../../plugins/engine/input/survey.js";
import { Inputs } from "../../../plugins/engine/resolve/inputs.js";
import { Project } from "../../../plugins/engine/resolve/project.js";
import { savedTypesIn, type SavedType } from "../../../plugins/schema/extract.js";
import type { Expansion } from "../messages.js";
import { layoutsOf } from "./layout.js";
import type { Macros, RunModule } from "./macro.js";
import { BUILTIN_MACROS } from "../../../plugins/derives/index.js";

const FILE = "/source.ts";
// The macros are handed in. Their module is there with no export, so that a name which it lacks "is not exported".
const files = { readFile: (path: string): string | undefined => (path === "/macro.ts" ? "export {};" : undefined) };

/** All that the page shows for a source text. */
export function expandProgram(source: string, macros: Macros, runModule: RunModule): Expansion {
  const saved: SavedType[] = [];
  const afterDerives = (pass: Analysis): void => {
    if (pass.diagnostics.list.length === 0) saved.push(...savedTypesIn(pass));
  };
  const { code, mappings, diagnostics, warnings } = expand(source, FILE, { files, macros, runModule, afterDerives });
  const project = new Project(BUILTIN_MACROS, FILE, source, new Inputs(files, {}));
  const analysis = new Analysis(project, new Diagnostics(project.main.source), { macros });
  const declarations = survey(project.main).declarations.map((binding) => analysis.declarationOf(binding));
  return {
    code,
    generated: mappings
      .filter(({ kind }) => kind !== "source")
      .map(({ start, end, sourceStart }) => ({ start, end, cause: sourceStart })),
    fields: declarations
      .flatMap(({ fields, variants }) => [...fields, ...variants])
      .map(({ node }) => ({ start: node.start!, end: node.end! })),
    problems: [...diagnostics, ...warnings].map(({ start, end, line, code: number, message, help, severity }) => ({
      pane: "source",
      severity: severity ?? "error",
      start,
      end,
      line,
      text: `${number}: ${message}${help ? `\nhelp: ${help}` : ""}`,
    })),
    layouts: diagnostics.length > 0 ? [] : layoutsOf(saved),
  };
}
