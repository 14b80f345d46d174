import { readFileSync } from "node:fs";
import { expand } from "qderive/engine";
import { describe, expect, test } from "vitest";
import { expandIn, faultsOf } from "../support/expand.js";
import { Project } from "../support/project.js";

test.each([
  ['import { Debug } from "qderive";\n@derive(Debug) class A {}', [["QD1107", "@derive(Debug)"]]],
  [
    'import { derive, Debug } from "qderive";\n@derive(Debug) class A { @debug({ skip: true }) a = 0; }',
    [["QD1107", "@debug({ skip: true })"]],
  ],
  ["// Someone else's global.\n@derive(Debug) class A {}", []],
  ...["// @derive(Serialize)", "/* @derive(Serialize) */", "/** A thing. @derive(Serialize) */"].flatMap((comment) => [
    [`${comment}\nexport interface A {}\ntoJson(A, {});`, [["QD1108", comment]]],
    [`${comment}\nexport interface A {}\nlet a: A;`, []],
  ]),
])("%j gives %j", (source, faults) => expect(faultsOf(source)).toEqual(faults));

test("a scalar that is not imported says so", () => {
  const [{ message }] = expandIn("/** @derive(ToMigrationState) */ class A { a: u32 = 0; }").diagnostics;
  expect(message).toContain('`u32` is not imported from "qderive"');
});

describe("a file that is not UTF-8", () => {
  const source = (name, comment = "") =>
    `import type { T } from "@/t.js";\n/** ${comment}\n@derive(Serialize) */ interface A { "${name}": T }`;
  const config = '{ "compilerOptions": { "paths": { "@/*": ["./*"] } } }';
  const latin1 = (text) => Buffer.from(text, "latin1");
  function messagesOf(files) {
    const project = new Project({
      "main.ts": source("a"),
      "t.ts": "export type T = 1;",
      "tsconfig.json": config,
      ...files,
    });
    const { diagnostics } = expand(readFileSync(project.path("main.ts"), "utf8"), project.path("main.ts"));
    return diagnostics.map(({ code, line, message }) => `${code} ${line} ${message.replace(project.directory, "")}`);
  }

  test.each([
    ["in a name", { "main.ts": latin1(source("größe")) }, "3 This file is not UTF-8."],
    [
      "as UTF-16",
      { "main.ts": Buffer.from(`\ufeff${source("a")}`, "utf16le") },
      "1 This file is not UTF-8, but UTF-16.",
    ],
    ["in an import", { "t.ts": latin1('export type T = "é";') }, "1 This file depends on /t.ts, which is not UTF-8."],
    [
      "in the tsconfig",
      { "tsconfig.json": Buffer.from(config, "utf16le") },
      "1 This file depends on /tsconfig.json, which is not UTF-8.",
    ],
  ])("is refused %s, and no other error follows", (_, files, message) =>
    expect(messagesOf(files)).toEqual([`QD1003 ${message}`]),
  );

  test.each([
    ["in a comment alone", { "main.ts": latin1(source("a", "größe")) }],
    [
      "as UTF-16 with its mark, where the engine reads it",
      { "t.ts": Buffer.from("\ufeffexport type T = 1;", "utf16le") },
    ],
    ["where it is UTF-8, and has a replacement character", { "main.ts": source("\ufffd") }],
  ])("is taken %s", (_, files) => expect(messagesOf(files)).toEqual([]));
});
