import type * as t from "@babel/types";
import type { Derive } from "../../macro/derive.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Span } from "../../quote/token.js";
import { pathOf } from "../resolve/resolve-name.js";
import type { Resolvers } from "../resolve/resolvers.js";
import { textOf } from "../resolve/shapes.js";
import type { Scope } from "../source/scope.js";
import type { Annotation } from "./annotations.js";
import type { BrokenMacro } from "./find-macro.js";
import { nearest } from "./nearest.js";

const MAX_INCLUDES = 64;

/** A derive, and the name in `@derive(…)` that asked for it. */
export interface DeriveUse {
  readonly derive: Derive;
  /** The derive that was written: this one, or one that includes it. */
  readonly named: Derive;
  readonly span: Span;
}

/** The derives that a declaration's annotations ask for. */
export function readDerives(analysis: Resolvers, annotations: readonly Annotation[], scope: Scope): DeriveUse[] {
  const uses = new Map<Derive, DeriveUse>();

  function add(derive: Derive, named: Derive, span: Span, outer: readonly Derive[] = []): void {
    if (outer.includes(derive) || outer.length > MAX_INCLUDES) {
      const details = {
        code: "QD1106",
        help: `this is a fault in the derive \`${named.name}\`, for its author to mend.`,
      };
      return analysis.diagnostics.report(
        span,
        `\`${named.name}\` includes derives in a circle, or more than ${MAX_INCLUDES} deep.`,
        details,
      );
    }
    const earlier = uses.get(derive);
    if (earlier?.span === span) return;
    if (earlier) {
      const whole = [earlier.named, named].find((each) => each !== derive);
      const help = whole ? `\`${whole.name}\` includes it, so name that alone.` : "name it once.";
      return analysis.diagnostics.clash(earlier.span, span, `\`${derive.name}\` is derived twice.`, {
        code: "QD1102",
        help,
      });
    }
    for (const included of derive.includes) add(analysis.macros.realDerive(included), named, span, [...outer, derive]);
    uses.set(derive, { derive, named, span });
  }

  for (const { macro, arguments: names, span, comment } of annotations) {
    if (macro.macro !== "marker") continue;
    if (names.length === 0) {
      analysis.diagnostics.report(span, "`@derive` names no derive.", {
        code: "QD1101",
        help: "list them, as in `@derive(ToMigrationState)`.",
      });
    }
    for (const name of names) {
      const path = pathOf(name);
      const found = path && analysis.macros.find(path, scope, comment !== undefined || analysis.isGenerated(name));
      if (found?.macro === "derive") add(found, found, spanOfNode(name)!);
      else if (found?.macro === "broken") reportBroken(analysis, spanOfNode(name)!, found);
      else reportUnknown(analysis, name, scope);
    }
  }
  return [...uses.values()];
}

/** Reports a macro whose module could not be loaded. */
export function reportBroken(analysis: Resolvers, span: Span, { reason, help }: BrokenMacro): void {
  analysis.diagnostics.report(span, `This macro could not be loaded: ${reason}.`, { code: "QD1105", help });
}

function reportUnknown(analysis: Resolvers, node: t.Node, scope: Scope): void {
  const path = pathOf(node);
  const entity = path && analysis.names.resolve(path, scope, "value");
  const name = textOf(node);
  const builtins = Object.entries(analysis.project.builtins).flatMap(([each, { macro }]) =>
    macro === "derive" ? each : [],
  );
  const suggestion = nearest(name, builtins);
  let help = `name one that is imported from "qderive" (${builtins.join(", ")}), or from a module that defines it with \`defineDerive\`.`;
  if (suggestion === name && entity?.kind === "global") help = `import it: \`import { ${name} } from "qderive"\`.`;
  else if (suggestion === name && name === "Object")
    help = "this file has an `Object` of its own: write `globalThis.Object`.";
  else if (suggestion && suggestion !== name) help = `did you mean \`${suggestion}\`?`;
  else if (entity?.kind === "missing") help = `check that \`${name}\` is exported where it is imported from.`;
  const cause = entity?.kind === "missing" ? `: ${entity.reason}` : "";
  analysis.diagnostics.report(node, `\`${name}\` is not a derive${cause}.`, { code: "QD1101", help });
}
