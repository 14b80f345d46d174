import type * as t from "@babel/types";
import type { Span } from "../quote/token.js";
import type { Analysis } from "./analysis.js";
import type { Annotation } from "./input/annotations.js";
import type { AttributedNode } from "./input/attributed.js";
import { checkAttributes, checkIdleComment, checkIdleTags, checkStrayDecorator } from "./input/check-annotations.js";
import type { Declaration } from "./input/declaration.js";
import { startAfterDecorators } from "./input/field.js";
import { survey } from "./input/survey.js";
import { ClashChecker } from "./output/check-clashes.js";
import type { Edited, Pass } from "./output/edits.js";
import { Edits } from "./output/edits.js";
import { eraseAnnotations } from "./output/erase-annotations.js";
import { FileNames } from "./output/file-names.js";
import { layoutOf } from "./output/layout.js";
import { checkQuote, lowerQuote } from "./output/lower-quote.js";
import { OutputPlacer } from "./output/place-output.js";
import { addEditorTail, copyForEditor } from "./output/editor-tail.js";
import { addPreamble, usesRequire } from "./output/preamble.js";
import { listPrivateFields } from "./output/private-fields.js";
import { reexportMacrosAsTypes } from "./output/reexports.js";
import { DeriveRunner } from "./output/run-derives.js";
import { expandModule } from "./output/run-module.js";
import { ImportTidier } from "./output/tidy-imports.js";
import { mayHoldMacro } from "./rewrite/macro-names.js";

/** The pass that runs a file's derives, and lowers its templates. */
export function expandFile(analysis: Analysis): Pass {
  const module = analysis.project.main;
  const found = survey(module);
  const edits = new Edits(module.source);
  const layout = layoutOf(module.source.text);
  const names = new FileNames(found.identifiers, usesRequire(module));
  const declarations = found.declarations.map((binding) => analysis.declarationOf(binding));

  analysis.checker.isWanted = declarations.some(({ deriveUses }) =>
    deriveUses.some(({ derive }) => derive.needsChecker !== false),
  );

  const erased: Annotation[] = [];
  const owners = new Map<Annotation, readonly [node: AttributedNode<t.Node>, owner: Declaration]>();
  const visited = new Set<t.Node>();
  for (const declaration of declarations) {
    checkIdleComment(analysis, declaration, found.uses);
    for (const node of annotatedNodes(declaration)) {
      checkAttributes(analysis, node, declaration);
      for (const annotation of node.annotations) owners.set(annotation, [node, declaration]);
      if (node.target === "method" || node.target === "parameter") continue;
      for (const decorator of ("decorators" in node.node ? node.node.decorators : undefined) ?? [])
        visited.add(decorator);
    }
  }
  erased.push(...owners.keys());
  const read = new Set(erased.map(({ expression }) => expression));
  for (const decorator of found.decorators) {
    if (!visited.has(decorator.node) && !read.has(decorator.node.expression))
      erased.push(...checkStrayDecorator(analysis, decorator));
  }
  eraseAnnotations(erased, edits);

  erased.push(...expandModule(analysis, found, names, edits, layout));
  checkIdleTags(analysis, found.comments, erased, declarations);

  const derived = declarations.filter(
    (declaration) => declaration.deriveUses.length > 0 && hasBody(analysis, declaration),
  );
  for (const declaration of derived) if (!declaration.node.id) giveName(declaration, names, edits);
  const runner = new DeriveRunner(analysis, names, found.uses);
  const clashes = new ClashChecker(analysis.diagnostics);
  for (const declaration of derived) {
    new OutputPlacer(declaration, runner, edits, layout).place(
      clashes.check(declaration, runner.outputsOf(declaration)),
    );
  }

  analysis.settings.afterDerives?.(analysis);
  const again =
    runner.again ??
    (names.hoisted.some(([, code]) => mayHoldMacro(code.list, analysis, names))
      ? derived[0]?.deriveUses[0]?.span
      : undefined);
  const finish = (): Pass => ({ ...edits.apply(), again });

  const templates = found.templates.toSorted((a, b) => a.node.start! - b.node.start!);
  const cause: Span = derived[0]?.deriveUses[0]?.span ?? { source: module.source, start: 0, end: 0 };
  if (analysis.settings.forEditor) {
    for (const template of templates) checkQuote(analysis, template);
    const copies = erased.map((each) => copyForEditor(each, owners.get(each), names, analysis));
    addEditorTail(module, names, copies, edits, layout, cause);
    return finish();
  }

  if (!again) listPrivateFields(analysis, found, edits, true);
  const lexedForms = (analysis.settings.isToRun ? [] : templates).flatMap(
    (template) => lowerQuote(analysis, template, names, edits) ?? [],
  );
  const exportedAsTypes = reexportMacrosAsTypes(analysis, edits);
  if (edits.isEmpty && !analysis.passes.mappings) return finish();
  const hoisted = names.hoistedStatements(edits);
  const removed = new ImportTidier(analysis, found.uses, exportedAsTypes, edits, layout).tidy(!again);
  addPreamble(
    module,
    [...names.importStatements(edits.words), ...lexedForms, ...hoisted],
    removed,
    edits,
    layout,
    cause,
  );
  return finish();
}

/** All that is done to a file that uses no macro. */
export function expandSubclasses(analysis: Analysis): Edited | undefined {
  const module = analysis.project.main;
  const edits = new Edits(module.source);
  if (!module.failure) listPrivateFields(analysis, survey(module), edits, false);
  return edits.isEmpty ? undefined : edits.apply();
}

/** The nodes whose annotations count. Doc comments inside a type count only where something is derived on it. */
function annotatedNodes(declaration: Declaration): AttributedNode<t.Node>[] {
  const isDerived = declaration.annotations.some(({ macro }) => macro.macro === "marker");
  const hasDecorator = ({ node }: AttributedNode<t.Node>): boolean =>
    "decorators" in node && Boolean(node.decorators?.length);
  const { source } = declaration.scope.module;
  const mayHaveAny =
    declaration.kind !== "enum" && source.text.slice(declaration.span.end, declaration.node.end!).includes("@");
  const inMethods = (mayHaveAny ? declaration.methods : [])
    .flatMap((method) => [method, ...method.parameters, ...(method.implementation?.parameters ?? [])])
    .filter(({ annotations }) => annotations.some(({ comment }) => isDerived || !comment));
  if (isDerived) return [declaration, ...declaration.fields, ...declaration.variants, ...inMethods];
  return declaration.kind === "class"
    ? [...[declaration, ...declaration.fields].filter(hasDecorator), ...inMethods]
    : [];
}

function hasBody(analysis: Analysis, declaration: Declaration): boolean {
  if (!declaration.ambient) return true;
  analysis.diagnostics.report(
    declaration.deriveUses[0]!.span,
    `\`${declaration.name}\` is only declared, so no code can be added to it.`,
    {
      code: "QD1104",
      help: "remove `declare`, or derive where the type is defined.",
    },
  );
  return false;
}

/** Generated code has to be able to refer to `export default class {}`. */
function giveName(declaration: Declaration, names: FileNames, edits: Edits): void {
  const { node, span } = declaration;
  declaration.name = names.fresh(declaration.name);
  edits.insert(span.source.text.indexOf("class", startAfterDecorators(node)) + "class".length, ` ${declaration.name}`);
}
