import { existsSync } from "node:fs";
import { expand } from "qderive/engine";
import { describe, expect, test } from "vitest";
import { Project } from "../support/project.js";

const macro = (text = '"hi"') => `import { defineAttribute, defineDerive, quote } from "qderive/macro";
  export const tag = defineAttribute("tag", { on: "field" });
  export const Hi = defineDerive({ name: "Hi", attributes: [tag], expand: () => ({ members: quote\`hi = \${${text}};\` }) });
  export default Hi;`;
const COMMONJS = `const { defineDerive, quote } = require("qderive/macro");
  exports.Hi = defineDerive({ name: "Hi", expand: () => ({ members: quote\`hi = \${require("./text.cjs")};\` }) });`;

function expandIn(project, code, name = "main.ts") {
  const result = expand(code, project.path(name));
  expect(result.diagnostics).toEqual([]);
  return result;
}
const using = (imports, name) => `import { derive } from "qderive";\n${imports}\n@derive(${name}) export class A {}`;

describe("a derive is found", () => {
  const project = new Project({
    "tsconfig.json": { compilerOptions: { paths: { "@macros/*": ["./*"] } } },
    "hi.ts": macro(),
    "plain.mjs": macro(),
    "common.cjs": COMMONJS,
    "text.cjs": 'module.exports = "hi";',
    "barrel.ts": 'export * from "./inner.js";',
    "inner.ts": 'export { Hi as Hello } from "./hi.js";',
    "made.ts": 'import { make } from "./maker.js";\nexport const Hi = make("hi");',
    "maker.ts":
      'import { defineDerive, quote } from "qderive/macro";\nexport const make = (text: string) => defineDerive({ name: "Hi", expand: () => ({ members: quote`hi = ${text};` }) });',
    "node_modules/apart/package.json": {
      type: "module",
      exports: { types: "./types/index.d.ts", default: "./lib/index.js" },
    },
    "node_modules/apart/types/index.d.ts": 'export declare const Hi: import("qderive/macro").Derive;',
    "node_modules/apart/lib/index.js": macro(),
  });

  test.each([
    ['import { Hi as Other } from "./hi.js";', "Other"],
    ['import * as all from "./hi";', "all.Hi"],
    ['import Default from "./hi.ts";', "Default"],
    ['import { Hello } from "./barrel.js";', "Hello"],
    ['import { Hi } from "@macros/hi";', "Hi"],
    ['import { Hi } from "./plain.mjs";', "Hi"],
    ['import { Hi } from "./common.cjs";', "Hi"],
    ['import { Hi } from "./made.js";', "Hi"],
    ['import { Hi } from "apart";', "Hi"],
  ])("by %s", (imports, name) => {
    expect(expandIn(project, using(imports, name)).code).toBe('export class A {\n  hi = "hi";\n}');
  });

  test.each([
    ['export * from "./hi.js";', 'export type * from "./hi.js";'],
    ['export * as macros from "./hi.js";', 'export type * as macros from "./hi.js";'],
    ['export { Hello } from "./barrel.js";', 'export type { Hello } from "./barrel.js";'],
    ['export { Hi, type Options } from "./hi.js";', 'export type { Hi, Options } from "./hi.js";'],
    [
      'import { Hi } from "./hi.js"; const a = 1; export { Hi, a };',
      'import type { Hi } from "./hi.js"; const a = 1; export { type Hi, a };',
    ],
    ['export * from "./barrel.js";', 'export * from "./barrel.js";'],
  ])("and a barrel's %s loads no macro", (code, expanded) =>
    expect(expandIn(project, code, "index.ts").code).toBe(expanded),
  );
});

test("an attribute is one thing to two macro modules", () => {
  const project = new Project({
    "hi.ts": macro(),
    "count.ts": `import { defineDerive, quote } from "qderive/macro"; import { tag } from "./hi.js";
      export const Count = defineDerive({ name: "Count", attributes: [tag], expand: ({ fields }) => ({ statics: quote\`count = \${fields.filter((field) => field.options(tag)).length};\` }) });`,
  });
  const code =
    'import { derive } from "qderive"; import { Count } from "./count.js"; import { tag } from "./hi.js";\n@derive(Count) class A { @tag() a = 1; b = 2; }';
  expect(expandIn(project, code).code).toContain("static count = 1;");
});

test("a macro's files are dependencies, and an edit of any of them is seen", () => {
  const project = new Project({
    "hi.ts": `import { existsSync } from "node:fs"; import { TEXT } from "./text.js";\n${macro("TEXT + existsSync('.')")}`,
    "text.ts":
      'import more from "./more.cjs"; import data from "./data.json"; export const TEXT = "a" + more + data.text;',
    "more.cjs": 'module.exports = "b";',
    "data.json": { text: "c" },
  });
  const run = () => expandIn(project, using('import { Hi } from "./hi.js";', "Hi"));
  expect(run().dependencies).toEqual(
    expect.arrayContaining(["hi.ts", "text.ts", "more.cjs", "data.json"].map((name) => project.path(name))),
  );
  const seen = [
    ["hi.ts", "TEXT +", "TEXT + 1 +"],
    ["text.ts", '"a"', '"A"'],
    ["more.cjs", '"b"', '"B"'],
    ["data.json", '"c"', '"C"'],
  ].map((edit) => {
    project.edit(...edit);
    return /"(.*)"/.exec(run().code)[1];
  });
  expect(seen).toEqual(["abc1true", "Abc1true", "ABc1true", "ABC1true"]);
});

test("no module is run but that of a macro", () => {
  const mark = 'import { writeFileSync } from "node:fs"; writeFileSync(new URL("./ran", import.meta.url), "");\n';
  const project = new Project({
    "hi.ts": macro(),
    "barrel.ts": `${mark}export { Hi } from "./hi.js"; export const logged = make(); export class Part {} export const SIZE = 1;`,
  });
  const code =
    'import { derive } from "qderive"; import { Hi, logged, Part, SIZE } from "./barrel.js";\n@logged() @derive(Hi) class A { part = new Part(); size = SIZE; }';
  expect(expandIn(project, code).code).toContain(
    'import { logged, Part, SIZE } from "./barrel.js";\n@logged() class A',
  );
  expect(
    expand(code.replace("(Hi)", "(logged, Part)"), project.path("main.ts")).diagnostics.map(({ code }) => code),
  ).toEqual(["QD1101", "QD1101"]);
  expect(existsSync(project.path("ran"))).toBe(false);
});

test.each([
  ["a syntax error", `${macro()}\nlet let let`, /hi.ts failed: .*hi.ts:5/],
  ["a missing import", `import "./missing.js";\n${macro()}`, /hi.ts failed: Cannot find module '.\/missing.js'/],
])("%s in a macro module is an error at the derive, until it is mended", (_, text, message) => {
  const project = new Project({ "hi.ts": text });
  const code = using('import { Hi } from "./hi.js";', "Hi");
  expect(expand(code, project.path("main.ts")).diagnostics).toMatchObject([
    { code: "QD1105", line: 3, column: 9, message: expect.stringMatching(message) },
  ]);
  project.write({ "hi.ts": macro() });
  expect(expandIn(project, code).code).toContain('hi = "hi"');
});
