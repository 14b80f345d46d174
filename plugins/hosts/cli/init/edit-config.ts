// Adds to a tool's configuration that is a module. Text is only inserted. Where its shape is not known, there is no result.

import type * as t from "@babel/types";
import { layoutOf, marginAt, startsLine } from "../../../engine/output/layout.js";
import { plainKey } from "../../../engine/resolve/evaluate.js";
import { ParsedModule } from "../../../engine/source/module.js";
import type { Module } from "../../../engine/source/scope.js";

/** The object that a configuration exports: itself, or through a constant, `defineConfig(…)` or a function that only returns it. */
function exportedObject({ program, scope }: Module): t.ObjectExpression | undefined {
  let node: t.Node | null | undefined = program.body.find(
    (each) => each.type === "ExportDefaultDeclaration",
  )?.declaration;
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

/** With `item` first in what stands at `path` in the exported object: an array where `isList`, and otherwise an object. */
function withItem(module: Module, path: readonly string[], item: string, isList: boolean): string | undefined {
  const { text } = module.source;
  let node: t.Node | undefined = exportedObject(module);
  for (const [index, key] of path.entries()) {
    if (node?.type !== "ObjectExpression") return undefined;
    const property: t.Node | undefined = node.properties.find(
      (each) => (plainKey(each) ?? ((each as t.ObjectProperty).key as t.StringLiteral | undefined)?.value) === key,
    );
    if (!property) {
      const innermost = isList ? `[${item}]` : `{ ${item} }`;
      return insertFirst(
        text,
        node,
        `${key}: ${path.slice(index + 1).reduceRight((inner, each) => `{ ${each}: ${inner} }`, innermost)}`,
      );
    }
    node = (property as t.ObjectProperty).value;
  }
  return node?.type === (isList ? "ArrayExpression" : "ObjectExpression") ? insertFirst(text, node, item) : undefined;
}

/** With qderive's plugin from `specifier` first among its plugins. */
export function withPlugin(text: string, fileName: string, specifier: string): string | undefined {
  const module = new ParsedModule({ fileName, text });
  const edited = module.scope.own("qderive").length > 0 ? undefined : withItem(module, ["plugins"], "qderive()", true);
  const first = module.program.body.find((each) => each.type === "ImportDeclaration");
  const mark = first ? text[first.source.start!] : '"';
  const at = first?.start ?? module.program.body[0]?.start ?? 0;
  const statement = `import qderive from ${mark}${specifier}${mark}${!first || text[first.end! - 1] === ";" ? ";" : ""}${layoutOf(text).lineEnd}`;
  return edited && at <= exportedObject(module)!.start!
    ? edited.slice(0, at) + statement + edited.slice(at)
    : undefined;
}

export const TURBOPACK_RULE = '"*.{ts,tsx,mts}": { condition: { not: "foreign" }, loaders: ["qderive/loader"] }';

/** Next's configuration, with qderive's loader among Turbopack's rules. */
export function withTurbopackRule(text: string, fileName: string): string | undefined {
  return withItem(new ParsedModule({ fileName, text }), ["turbopack", "rules"], TURBOPACK_RULE, false);
}
