// A barrel's re-exports of macros are made type-only, so that its JavaScript does not load them. Its declarations have them as the
// values that they are, or a compiler without the plugin would refuse each use.

import type * as t from "@babel/types";
import { mayReexport } from "../../engine/input/macro-signs.js";
import { isDeclarationFile, isFailure, parseFile } from "../../engine/source/parse.js";
import { nameOf } from "../../engine/source/scope.js";
import type { Origin } from "./source-maps.js";

type Statement = t.ImportDeclaration | t.ExportNamedDeclaration | t.ExportAllDeclaration;

const isType = (node: t.Node): boolean =>
  (node as t.ImportSpecifier).importKind === "type" || (node as t.ExportSpecifier).exportKind === "type";

/** A name that a file imports or re-exports, with the node that has it. */
interface Entry {
  readonly key: string;
  readonly statement: Statement;
  readonly node: t.Node;
}

function entriesOf(fileName: string, text: string): Entry[] {
  const program = parseFile({ fileName, text });
  const statements = (isFailure(program) ? [] : program.body).filter((each): each is Statement =>
    /^(?:Import|ExportNamed|ExportAll)Declaration$/.test(each.type),
  );
  return statements.flatMap((statement): Entry | Entry[] =>
    statement.type === "ExportAllDeclaration"
      ? { key: `* ${statement.source.value}`, statement, node: statement }
      : statement.specifiers.map((node) => ({
          key: "exported" in node ? `export ${nameOf(node.exported)}` : `import ${node.local.name}`,
          statement,
          node,
        })),
  );
}

/** An emitted file. If it has the declarations of `origin`, all that is a value there is one in it. */
export function withMacrosAsValues(fileName: string, text: string, origin: Origin | undefined): string {
  if (!origin || !isDeclarationFile(fileName) || origin.result.code === origin.text || !mayReexport(origin.text))
    return text;
  const values = new Set(
    entriesOf("source.ts", origin.text).flatMap(({ key, statement, node }) =>
      isType(statement) || isType(node) ? [] : key,
    ),
  );
  const entries = entriesOf(fileName, text);
  const changes = new Map<number, [length: number, text: string]>();
  const dropWord = ({ start }: t.Node): unknown => {
    const [whole, before] = /^(.*?)\btype\s*/.exec(text.slice(start!, start! + 20))!;
    return changes.set(start! + before!.length, [whole.length - before!.length, ""]);
  };
  for (const { key, statement, node } of entries) {
    const isRestored =
      isType(statement) && entries.some((each) => each.statement === statement && values.has(each.key));
    if (isRestored) dropWord(statement);
    if (isRestored && !values.has(key)) changes.set(node.start!, [0, "type "]);
    else if (!isRestored && values.has(key) && isType(node)) dropWord(node);
  }
  return [...changes]
    .sort(([a], [b]) => b - a)
    .reduce((all, [at, [length, added]]) => all.slice(0, at) + added + all.slice(at + length), text);
}
