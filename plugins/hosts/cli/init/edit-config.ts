// Adds to a tool's configuration that is a module. Text is only inserted. Where its shape is not known, there is no result.

import type * as t from "@babel/types";
import { layoutOf, marginAt, startsLine } from "../../../engine/output/layout.js";
import { plainKey } from "../../../engine/resolve/evaluate.js";
import { ParsedModule } from "../../../engine/source/module.js";
import type { Module } from "../../../engine/source/scope.js";

/** The object that a configuration exports. */
function exportedObject(module: Module): t.ObjectExpression | undefined {
  return objectIn(module.program.body.find((each) => each.type === "ExportDefaultDeclaration")?.declaration, module);
}

/** An object: itself, or through a constant, `defineConfig(…)` or a function that only returns it. */
function objectIn(root: t.Node | null | undefined, { scope }: Module): t.ObjectExpression | undefined {
  let node = root;
  for (let steps = 0; node && node.type !== "ObjectExpression" && steps < 8; steps++) {
    if (node.type === "Identifier")
      node = (scope.lookUp(node.name, "value")?.node as t.VariableDeclarator | undefined)?.init;
    else if (node.type === "CallExpression") node = node.arguments.length === 1 ? node.arguments[0] : undefined;
    else if (node.type === "ArrowFunctionExpression") node = node.body;
    else node = /^TS(?:As|Satisfies)Expression$/.test(node.type) ? (node as t.TSAsExpression).expression : undefined;
  }
  // What is spread into it could take the place of what is added.
  return node?.type === "ObjectExpression" && node.properties.every(({ type }) => type !== "SpreadElement")
    ? node
    : undefined;
}

function insertFirst(text: string, list: t.ObjectExpression | t.ArrayExpression, item: string): string {
  const first = (list.type === "ObjectExpression" ? list.properties : list.elements)[0];
  const { lineEnd, indent } = layoutOf(text);
  const at = list.start! + 1;
  const margin =
    first && startsLine(text, first.start!) ? marginAt(text, first.start!) : marginAt(text, list.start!) + indent;
  const isTall = /^[ \t]*(?:\/\/.*)?\r?\n/.test(text.slice(at));
  const inserted = isTall
    ? `${lineEnd}${margin}${item},`
    : list.type === "ObjectExpression"
      ? ` ${item}${first ? "," : " "}`
      : `${item}${first ? ", " : ""}`;
  return text.slice(0, at) + inserted + text.slice(at);
}

/** An object's property of this name. */
function valueAt(node: t.Node | undefined, key: string): t.Node | undefined {
  const property = (node?.type === "ObjectExpression" ? node.properties : []).find(
    (each) => (plainKey(each) ?? ((each as t.ObjectProperty).key as t.StringLiteral | undefined)?.value) === key,
  );
  return property?.type === "ObjectProperty" ? property.value : property;
}

/** With `item` first in what stands at `path` in an object: an array where `isList`, and otherwise an object. */
function withItem(
  text: string,
  object: t.Node | undefined,
  path: readonly string[],
  item: string,
  isList: boolean,
): string | undefined {
  let node = object;
  for (const [index, key] of path.entries()) {
    if (node?.type !== "ObjectExpression") return undefined;
    const value = valueAt(node, key);
    if (!value) {
      const innermost = isList ? `[${item}]` : `{ ${item} }`;
      return insertFirst(
        text,
        node,
        `${key}: ${path.slice(index + 1).reduceRight((inner, each) => `{ ${each}: ${inner} }`, innermost)}`,
      );
    }
    node = value;
  }
  return node?.type === (isList ? "ArrayExpression" : "ObjectExpression") ? insertFirst(text, node, item) : undefined;
}

/** With qderive's plugin from `specifier` first among its plugins. */
export function withPlugin(text: string, fileName: string, specifier: string): string | undefined {
  if (/["']qderive\//.test(text)) return text;
  const module = new ParsedModule({ fileName, text });
  const object = module.scope.own("qderive").length > 0 ? undefined : exportedObject(module);
  const edited = withItem(text, object, ["plugins"], "qderive()", true);
  const first = module.program.body.find((each) => each.type === "ImportDeclaration");
  const mark = first ? text[first.source.start!] : '"';
  const at = first?.start ?? module.program.body[0]?.start ?? 0;
  const statement = `import qderive from ${mark}${specifier}${mark}${!first || text[first.end! - 1] === ";" ? ";" : ""}${layoutOf(text).lineEnd}`;
  return edited && at <= object!.start! ? edited.slice(0, at) + statement + edited.slice(at) : undefined;
}

/**
 * Vitest's configuration, with the plugin in each of its inline `projects` that does not inherit it. `hasOthers` says that it has
 * projects that stand elsewhere, or whose shape is not known.
 */
export function withProjects(text: string, fileName: string): { text: string; hasOthers: boolean } {
  const module = new ParsedModule({ fileName, text });
  const projects = valueAt(valueAt(exportedObject(module), "test"), "projects");
  const isImported = module.scope.own("qderive").length > 0;
  let [edited, hasOthers] = [text, projects !== undefined && projects.type !== "ArrayExpression"];
  for (const project of projects?.type === "ArrayExpression" ? projects.elements.toReversed() : []) {
    const object = objectIn(project, module);
    const inherits = (valueAt(object, "extends") as t.BooleanLiteral | undefined)?.value === true;
    if (inherits || (object && text.slice(object.start!, object.end!).includes("qderive("))) continue;
    const isInline = isImported && object && object.start! >= project!.start!;
    const next = isInline ? withItem(edited, object, ["plugins"], "qderive()", true) : undefined;
    [edited, hasOthers] = [next ?? edited, hasOthers || !next];
  }
  return { text: edited, hasOthers };
}

export const TURBOPACK_RULE = '"*.{ts,tsx,mts}": { condition: { not: "foreign" }, loaders: ["qderive/loader"] }';

/** Next's configuration, with qderive's loader among Turbopack's rules. */
export function withTurbopackRule(text: string, fileName: string): string | undefined {
  if (/["']qderive\//.test(text)) return text;
  return withItem(
    text,
    exportedObject(new ParsedModule({ fileName, text })),
    ["turbopack", "rules"],
    TURBOPACK_RULE,
    false,
  );
}
