import type * as t from "@babel/types";
import type { Attribute } from "../../macro/attribute.js";
import type { Derive } from "../../macro/derive.js";
import type { Analysis } from "../analysis.js";
import type { Scoped } from "../resolve/evaluate.js";
import { macroOfBare, readAnnotations, type Annotation } from "./annotations.js";
import type { AttributedNode } from "./attributed.js";
import type { Declaration } from "./declaration.js";
import { reportBroken } from "./derive-list.js";
import { docTags } from "./doc-comment.js";
import type { Survey } from "./survey.js";

const PLACES = {
  type: "a declaration",
  field: "an instance field",
  variant: "a member of an enum",
  method: "an instance method",
  parameter: "a parameter of an instance method",
};

/** Checks that each attribute of a node may stand there, once, with good options, and that a derive will read it. */
export function checkAttributes(analysis: Analysis, node: AttributedNode<t.Node>, owner: Declaration): void {
  const seen = new Map<Attribute, Annotation>();
  for (const annotation of node.annotations) {
    const { macro, span } = annotation;
    if (macro.macro !== "attribute" || !macro.on.includes(node.target)) {
      if (macro.macro !== "marker" || node.target !== "type") reportMisplaced(analysis, annotation);
      continue;
    }
    const earlier = seen.get(macro);
    seen.set(macro, annotation);
    node.attributes(macro);
    if (earlier && !macro.repeatable) {
      const details = { code: "QD1206", help: "put all of its options into one." };
      analysis.diagnostics.clash(earlier.span, span, `\`@${macro.name}\` is given twice.`, details);
    } else if (!owner.deriveUses.some(({ derive }) => analysis.macros.reads(derive, macro))) {
      const reader = Object.values(analysis.project.builtins).find(
        (each): each is Derive => each.macro === "derive" && analysis.macros.reads(each, macro),
      );
      analysis.diagnostics.report(span, `No derive of \`${owner.name}\` reads \`@${macro.name}\`.`, {
        code: "QD1207",
        help: `add ${reader ? `\`@derive(${reader.name})\`` : "the derive that reads it"} to \`${owner.name}\`, or remove the attribute.`,
      });
    }
  }
}

/** Reports a `@derive` in a comment where it does not count, if the file uses the value that it would have declared. */
export function checkIdleComment(analysis: Analysis, declaration: Declaration, uses: Survey["uses"]): void {
  const { kind, name, binding, scope } = declaration;
  const comment = binding.statement.leadingComments?.at(-1);
  if (kind === "class" || kind === "enum" || !comment?.value.includes("@derive(") || declaration.annotations.length > 0)
    return;
  const isMissed = uses.get(name)?.some((use) => !use.inType && !use.exported && !use.scope.lookUp(name, "value"));
  if (!isMissed) return;
  analysis.diagnostics.report(
    { source: scope.module.source, start: comment.start!, end: comment.end! },
    `This \`@derive\` does not count, so \`${name}\` has no value.`,
    {
      code: "QD1108",
      help: "put it in a doc comment, `/** … */`, at the start of a line.",
    },
  );
}

/** Warns of each tag in a doc comment that names a macro, and that nothing has read. */
export function checkIdleTags(
  analysis: Analysis,
  comments: Survey["comments"],
  read: readonly Annotation[],
  declarations: readonly Declaration[],
): void {
  const starts = new Set(read.map(({ span }) => span.start));
  for (const { comment, scope } of comments) {
    for (const { name, start, isBare } of docTags(comment)) {
      if (starts.has(start) || (isBare && !macroOfBare(analysis, name, scope))) continue;
      const warn = (reason: string, help: string): void =>
        analysis.diagnostics.warn(
          { source: scope.module.source, start, end: start + name.length + 1 },
          `This \`@${name}\` does not count: ${reason}.`,
          { code: "QD1109", help },
        );
      // A tag of another tool may have the name of a built-in attribute.
      const macro = analysis.macros.find(name.split("."), scope, name === "derive");
      const reader = declarations
        .filter(({ node }) => start < node.end!)
        .slice(0, 1)
        .flatMap(({ deriveUses }) => deriveUses)
        .find(({ derive }) => derive.attributes.some((each) => "name" in each && each.name === name));
      if (macro?.macro === "marker")
        warn("it stands on no class, interface, enum or alias", "move it to the doc comment of one, or remove it.");
      else if (macro?.macro === "decorator")
        warn(`it stands on no ${macro.on.join(" or ")}`, "move it to one that has a body.");
      else if (macro?.macro === "attribute" && !macro.kept)
        warn("no derive reads it here", "add the derive that reads it, or remove it.");
      else if (!macro && reader && !analysis.macros.find([name], scope, true))
        warn("it is not imported", `import \`${name}\` from where \`${reader.derive.name}\` comes from.`);
    }
  }
}

/** Reports a decorator that is a macro, and that stands where no derive will look. Gives it back, to be erased. */
export function checkStrayDecorator(analysis: Analysis, { node, scope }: Scoped<t.Decorator>): Annotation[] {
  const annotations = readAnnotations(analysis, { decorators: [node] }, undefined, scope);
  for (const annotation of annotations) reportMisplaced(analysis, annotation);
  return annotations;
}

export function reportMisplaced(analysis: Analysis, { macro, span }: Annotation): void {
  const report = (message: string, help: string): void =>
    analysis.diagnostics.report(span, message, { code: "QD1205", help });
  if (macro.macro === "broken") reportBroken(analysis, span, macro);
  else if (macro.macro === "derive")
    report(`\`${macro.name}\` is a derive, not a decorator.`, `write \`@derive(${macro.name})\` on the class.`);
  else if (macro.macro === "call" || macro.macro === "comptime") report("This macro is no decorator.", "call it.");
  else if (macro.macro === "decorator")
    report(`\`@${macro.name}\` cannot stand here.`, `put it on a ${macro.on.join(" or a ")}.`);
  else if (macro.macro === "marker")
    report("`@derive` cannot stand here.", "put it on the declaration of a class, as in `@derive(…) class Name {}`.");
  else
    report(
      `\`@${macro.name}\` cannot stand here.`,
      `put it on ${macro.on.map((target) => PLACES[target]).join(" or ")}.`,
    );
}
