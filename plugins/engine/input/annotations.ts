import type * as t from "@babel/types";
import type { AttributeTarget } from "../../macro/attribute.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Span } from "../../quote/token.js";
import { pathOf } from "../resolve/resolve-name.js";
import type { Resolvers } from "../resolve/resolvers.js";
import { isFailure, parseRange } from "../source/parse.js";
import type { Scope } from "../source/scope.js";
import { docTags, withoutMargin, type DocTag } from "./doc-comment.js";
import type { Macro } from "./find-macro.js";

/** One use of `derive` or of an attribute, as a decorator or as a tag in a doc comment. */
export interface Annotation {
  readonly macro: Macro;
  readonly arguments: readonly t.Node[];
  /** All of it but the `@`. */
  readonly expression: t.Expression;
  readonly span: Span;
  /** The doc comment that holds it, if it is a tag. */
  readonly comment: t.Comment | undefined;
}

/** The annotations among a node's decorators and in its doc comment. Other decorators and tags are not ours. */
export function readAnnotations(
  analysis: Resolvers,
  node: t.Node | { readonly decorators: readonly t.Decorator[] },
  comment: t.Comment | undefined,
  scope: Scope,
): Annotation[] {
  // What a `.d.ts` file's comments still say of other macros was either done long ago or never will be. Nothing is ever
  // done to the project's own object types, so their properties are read as in any other file.
  const isOwnProperty =
    "type" in node && node.type === "TSPropertySignature" && !scope.module.source.fileName.includes("/node_modules/");
  if (scope.module.ambient && !isOwnProperty)
    return docTags(comment).flatMap(
      (tag) =>
        (!tag.isBare &&
          isKept(analysis.macros.find(tag.name.split("."), scope, true)) &&
          readTag(analysis, tag, scope)) ||
        [],
    );
  const annotations: Annotation[] = [];
  for (const tag of docTags(comment)) {
    const annotation = readTag(analysis, tag, scope);
    if (annotation) annotations.push(annotation);
  }
  for (const decorator of ("decorators" in node ? node.decorators : undefined) ?? []) {
    const { expression } = decorator;
    const call = expression.type === "CallExpression" ? expression : undefined;
    const path = pathOf(call?.callee ?? expression);
    const macro =
      path &&
      (analysis.macros.find(path, scope, analysis.isGenerated(expression)) ??
        forgotten(analysis, decorator, path, scope));
    if (macro)
      annotations.push({
        macro,
        arguments: call?.arguments ?? [],
        expression,
        span: spanOfNode(decorator)!,
        comment: undefined,
      });
  }
  return annotations;
}

/** A built-in name that nothing declares, in a file that uses qderive. It is reported, and then taken as meant. */
function forgotten(
  analysis: Resolvers,
  decorator: t.Decorator,
  path: readonly string[],
  scope: Scope,
): Macro | undefined {
  const macro = /["']qderive["']/.test(scope.module.source.text) ? analysis.macros.find(path, scope, true) : undefined;
  const details = { code: "QD1107", help: `import it: \`import { ${path[0]} } from "qderive"\`.` };
  if (macro) analysis.diagnostics.report(decorator, `\`${path[0]}\` is not imported.`, details);
  return macro;
}

/** The macro of a tag that has no parentheses. It has to be imported, as `@debug` or `@property` may be another tool's. */
export function macroOfBare({ macros }: Resolvers, name: string, scope: Scope): Macro | undefined {
  const path = name.split(".");
  const binding = scope.lookUp(path[0]!, "value");
  const macro =
    binding?.kind === "import" && binding.specifier !== "qderive" ? macros.find(path, scope, false) : undefined;
  return macro?.macro === "decorator" || macro?.macro === "attribute" ? macro : undefined;
}

function readTag(
  analysis: Resolvers,
  { name, start, end, comment, isBare }: DocTag,
  scope: Scope,
): Annotation | undefined {
  const macro = isBare ? macroOfBare(analysis, name, scope) : analysis.macros.find(name.split("."), scope, true);
  if (!macro) return undefined;
  const { source } = scope.module;
  const span = { source, start, end: end ?? start + name.length + 2 };
  const spansLines = source.text.slice(start, span.end).includes("\n");
  const text = spansLines ? source.text.slice(0, comment.start! + 2) + withoutMargin(comment) : source.text;
  const call = parseRange(spansLines ? { ...source, text } : source, start + 1, span.end);
  if (!isFailure(call) && isBare) return { macro, arguments: [], expression: call, span, comment };
  if (!isFailure(call) && call.type === "CallExpression")
    return { macro, arguments: call.arguments, expression: call, span, comment };
  analysis.diagnostics.report(
    span,
    `This \`@${name}\` does not parse: ${isFailure(call) ? call.message : "it is no call"}.`,
    {
      code: "QD1001",
      help: "write it as you would a decorator, with its closing parenthesis inside the comment.",
    },
  );
  return undefined;
}

/** Whether a macro's tags stay in the doc comments of the output. */
export function isKept(macro: Macro | undefined): boolean {
  return macro?.macro === "attribute" && macro.kept;
}

/** Whether an annotation is an attribute that may stand in this place. */
export function standsOn({ macro }: Annotation, target: AttributeTarget): boolean {
  return macro.macro === "attribute" && macro.on.includes(target);
}
