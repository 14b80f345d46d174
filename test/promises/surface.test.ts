// All that users can depend on. A line of these snapshots may be added or widened, and never removed: see docs/compatibility.md.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";
import { readPage } from "../support/docs.js";
import { cli, node, root, succeeds } from "../support/project.js";

const entries = Object.entries(JSON.parse(readFileSync(join(root, "package.json"), "utf8")).exports).flatMap(
  ([subpath, { import: conditions }]) => (conditions ? [[join("qderive", subpath), join(root, conditions.types)]] : []),
);

/** The declarations that each entry point exports, and then all others of ours that those mention. */
function surface() {
  const program = ts.createProgram(
    entries.map(([, file]) => file),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const isOurs = (node) =>
    node.getSourceFile().fileName.includes("/dist/types/") && !node.getSourceFile().fileName.includes("/node_modules/");
  const [printed, mentioned] = [new Set(), new Set()];

  function noteMentions(node) {
    const symbol = ts.isIdentifier(node) ? checker.getSymbolAtLocation(node) : undefined;
    const home = symbol && resolved(symbol).declarations?.[0];
    if (home && isOurs(home) && !ts.isSourceFile(home) && ts.isSourceFile(statementOf(home).parent))
      mentioned.add(resolved(symbol));
    ts.forEachChild(node, noteMentions);
  }
  function print(symbol, name) {
    if (printed.has(symbol)) return `${name}, as above`;
    printed.add(symbol);
    if (symbol.flags & ts.SymbolFlags.ValueModule)
      return `namespace ${name} {\n${exportsOf(symbol).replace(/^/gm, "    ")}\n}`;
    const texts = symbol.declarations.map(statementOf).map((node) => {
      noteMentions(node);
      return printer
        .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
        .replace(/^(?:export )?(?:declare )?/, "")
        .replace(/^ *(?:#private|private .*);\n/gm, "");
    });
    return (name === symbol.name ? "" : `${name}: `) + texts.join("\n");
  }
  function exportsOf(module) {
    const symbols = checker.getExportsOfModule(module).toSorted((a, b) => (a.name < b.name ? -1 : 1));
    return symbols.map((symbol) => print(resolved(symbol), symbol.name)).join("\n");
  }

  const parts = entries.map(
    ([name, file]) => `// ${name}\n${exportsOf(checker.getSymbolAtLocation(program.getSourceFile(file)))}`,
  );
  const rest = [];
  for (const symbol of mentioned) if (!printed.has(symbol)) rest.push(print(symbol, symbol.name));
  return `${[...parts, `// Mentioned, and not exported\n${rest.sort().join("\n")}`].join("\n\n")}\n`;
}

const statementOf = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);

test("the exports and their types are as promised, and none has `any`", async () => {
  const text = surface();
  await expect(text).toMatchFileSnapshot("exports.snap");
  expect(text.match(/.*(?<![\w"])any\b(?!\??:).*/g)).toBeNull();
});

test("the options of the attributes are as promised", async () => {
  const { BUILTIN_MACROS } = await import("../../plugins/derives/index.js");
  const lines = Object.entries(BUILTIN_MACROS).flatMap(([name, { macro, on, options }]) => [
    `${macro} ${name} on ${on.join(", ")}`,
    ...Object.entries(options ?? {}).map(([option, kind]) => `  ${option}: ${JSON.stringify(kind)}`),
  ]);
  await expect(`${lines.join("\n")}\n`).toMatchFileSnapshot("macros.snap");
});

test("the commands and their flags are as promised", async () => {
  const commands = (await succeeds(node([cli, "--help"]))).split("Commands:")[1].match(/(?<=^ {2})(?!help)\w+/gm);
  const helps = await Promise.all(commands.map((command) => succeeds(node([cli, command, "--help"]))));
  await expect(
    `${helps.flatMap((help) => help.match(/^Usage: .*|^ {2}-.*?(?= {2})/gm)).join("\n")}\n`,
  ).toMatchFileSnapshot("flags.snap");
});

test("the error codes keep their causes", async () => {
  const rows = Array.from(
    readPage("docs/errors.md").matchAll(/^\| (QD\d+) \| (.*?) \|/gm),
    ([, code, cause]) => `${code} ${cause}\n`,
  );
  await expect(rows.sort().join("")).toMatchFileSnapshot("errors.snap");
});
