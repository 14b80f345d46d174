import { parse } from "@babel/parser";
import { TraceMap, originalPositionFor } from "@jridgewell/trace-mapping";
import fc from "fast-check";
import { readFileSync } from "node:fs";
import * as runtime from "qderive";
import { formatDiagnostic } from "qderive/engine";
import * as hw from "qderive/hw";
import { defineAttribute, defineDerive, ident, quote, quoteSpanned, raw } from "qderive/macro";
import { describe, expect, test } from "vitest";
import { expanded, expandIn, faultsOf } from "../support/expand.js";
import { placeOf, root } from "../support/project.js";

const IMPORT = 'import { derive, ToMigrationState } from "qderive";\n';
const derives = (expand, name = "D") => defineDerive({ name, expand });
const withDerive = (code, expand) => expanded(code, {}, { macros: [derives(expand)] });

describe("what is not ours stays", () => {
  test.each([
    'import { derive, property } from "other";\n@derive(X) class A { @property() x = 1 }',
    'const text = "@derive(Object)"; // @derive(Object)\n/** Write @derive(Object) here. */ class A {}',
    "/**\n * @example\n * @derive(Object)\n * class B {}\n */\nclass A {}",
    "/** ```ts\n * @derive(Object)\n * ``` */ class A {}",
    'import { derive } from "qderive";\nfunction f(derive) { @derive(Object) class A {} }',
    "a file with no macro is not even parsed (((",
  ])("%s", (code) => expect(expanded(code)).toBe(code));

  test("other decorators, on parameters too", () => {
    const code = expanded(`${IMPORT}@a.b[0] @derive(ToMigrationState) @c() class A { @d x = 1; m(@e() p) {} }`);
    expect(code).toContain("@a.b[0] @c() class A { @d x = 1; m(@e() p) {}");
  });
});

describe("imports", () => {
  test.each([
    [
      'import { derive, ToMigrationState, InvalidError } from "qderive"; InvalidError;',
      'import { InvalidError } from "qderive";',
    ],
    ['import { u8, derive, ToMigrationState, } from "qderive"; let x: u8;', 'import type { u8 } from "qderive";'],
    [
      'import { derive, TypeInfo, ToMigrationState } from "qderive"; let x: TypeInfo;',
      'import type { TypeInfo } from "qderive";',
    ],
    ['import own, { derive, ToMigrationState, } from "./barrel"; own;', "import own, {  } from"],
  ])("%s", (line, kept) => {
    const code = expanded(`${line}\n@derive(ToMigrationState) class A {}`, {
      "barrel.ts": 'export * from "qderive"; export default 1;',
    });
    expect(code).toContain(kept);
  });

  test("a file that loses its last import stays a module", () => {
    expect(withDerive('import { derive } from "qderive";\n@derive(D) class A {}', () => ({}))).toBe(
      "export {};\nclass A {}",
    );
  });

  test("a CommonJS file gets require", () => {
    const code = expanded(
      'import q = require("qderive");\n@q.derive(q.ToMigrationState) class A { x = 1 }\nexport = A;',
      {},
      { fileName: "/p/a.cts" },
    );
    expect(code).toContain('import generated = require("qderive/generated");');
    expect(code).toContain("generated.flatStateOf(A");
  });
});

describe("names", () => {
  test("fresh names differ from each other and from the file's", () => {
    const code = "let tmp, tmp1;\n/** @derive(D) */ class A {}\n/** @derive(D) */ class B {}";
    const output = withDerive(code, (_, cx) => ({ items: quote`let ${cx.fresh("tmp")};` }));
    expect(output.match(/let \w+;/g)).toEqual(["let tmp2;", "let tmp3;"]);
  });

  test("imports and globals are never the file's own", () => {
    const output = withDerive("class Error {} function inspect() {}\n/** @derive(D) */ class A {}", (_, cx) => ({
      items: quote`${cx.import("node:util", "inspect")}(${cx.global("Error")}, ${cx.global("Map")}, ${cx.import("node:fs", "default")});`,
    }));
    expect(output).toContain('import { inspect as inspect1 } from "node:util";');
    expect(output).toContain("inspect1(globalThis.Error, Map, fs);");
  });

  test("override is added where a base has the member, in its source or from a derive", () => {
    const code =
      "class Root { describe() {} }\n/** @derive(D) */ class Base extends Root {}\n/** @derive(D) */ class A extends Base {}";
    const output = withDerive(code, () => ({
      members: quote`describe() {} protected async load() {}`,
      statics: quote`readonly size = 1`,
    }));
    expect(output.match(/.*override.*/g).map((line) => line.trim())).toEqual([
      "override describe() {} protected async load() {}",
      "static override readonly size = 1;",
      "override describe() {} protected override async load() {}",
    ]);
  });

  test("the statics of all derives are merged", () => {
    const macros = [
      derives(() => ({ statics: quote`one(): number { return 1; }` })),
      derives(() => ({ statics: quote`readonly two: number = 2;` }), "E"),
    ];
    expect(expanded("/** @derive(D, E) */\nexport interface A {}", {}, { macros })).toBe(
      "export interface A {}\n\nexport const A = {\n  one(): number { return 1; },\n\n  two: 2 as number,\n};",
    );
    expect(expanded("/** @derive(D, E) */\nenum A { X }", {}, { macros })).toContain(
      'Object.defineProperty(A, Symbol.for("qderive.statics"), { value: AStatics });',
    );
  });

  test("a derive can replace a member", () => {
    const output = withDerive("/** @derive(D) */\nclass A {\n  x = 1\n  y = 2\n}", ({ fields: [x, y] }) => ({
      replacements: [
        { field: x, member: quote`get ${x.key}() { return ${x.initializer}; }` },
        { field: y, initializer: quote`3` },
      ],
    }));
    expect(output).toBe("class A {\n  get x() { return 1; }\n  y = 3\n}");
  });
});

describe("a faulty derive is an error at its name", () => {
  test.each([
    [
      "QD1301",
      /`D` threw: broken/,
      () => {
        throw new Error("broken");
      },
    ],
    ["QD1301", /threw: "a b" is not an identifier/, () => ({ items: ident("a b") })],
    [
      "QD1302",
      /not valid: Unexpected token.*in `m\(\) \{ return \+; \}`/,
      () => ({ members: raw("m() { return +; }") }),
    ],
    ["QD1302", /not valid/, () => ({ items: quote`let a b` })],
    ["QD1302", /`members` is not the result of `quote`/, () => ({ members: "m() {}" })],
    ["QD1302", /has to return, at once/, async () => ({})],
    ["QD1302", /has to return/, () => quote`m() {}`],
  ])("%s %s", (code, message, expand) => {
    const source = "/** @derive(D) */ class A {}";
    const { diagnostics } = expandIn(source, {}, { macros: [derives(expand)] });
    expect(diagnostics).toMatchObject([{ code, message: expect.stringMatching(message), start: source.indexOf("D)") }]);
  });

  test("two derives that write one member", () => {
    const macros = ["D", "E"].map((name) => derives(() => ({ members: quote`m() {}` }), name));
    expect(faultsOf("/** @derive(D, E) */ class A {}", {}, { macros })).toEqual([["QD1304", "E"]]);
  });
});

describe("attributes", () => {
  const label = defineAttribute("label", {
    on: ["field", "variant"],
    options: { text: "string", tags: "strings", skip: "flag" },
  });

  test("stand in doc comments, over several lines, and name constants", () => {
    let seen;
    const D = defineDerive({
      name: "D",
      attributes: [label],
      expand: ({ variants }) => void (seen = variants.map((each) => each.options(label))),
    });
    const code =
      'import { TAG } from "./a";\n/** Modes.\n * @derive(D)\n */\nenum A {\n  /**\n   * @label({ text: ")",\n   *   tags: [TAG] })\n   */\n  X,\n  Y }';
    const output = expanded(code, { "a.ts": "export const TAG = `t${1 + 1}`;" }, { macros: [D] });
    expect(seen).toEqual([{ text: ")", tags: ["t2"] }, undefined]);
    expect(output).toContain("/** Modes.\n */\nenum A {\n  X,");
  });

  test("a definition is checked", () => {
    expect(() => defineAttribute("a", { on: "module" })).toThrow(/has to be among/);
    expect(() => defineAttribute("a", { on: "field", options: { x: "boolean" } })).toThrow(/has to be one of: flag/);
    expect(() => defineDerive({ name: "D" })).toThrow(/needs an expand/);
  });
});

describe("positions", () => {
  test("the source map points at the user's text, and generated code at its cause", () => {
    const source = "/** @derive(D) */\nclass A {\n  first = 1;\n}\nthrow new Error();";
    const D = derives(({ fields: [field] }) => ({ members: quote`plain() { ${quoteSpanned(field)`spanned();`} }` }));
    const { code, map } = expandIn(source, {}, { macros: [D] });
    const originOf = (text) => {
      const { line, column } = placeOf(code, text);
      const found = originalPositionFor(new TraceMap(map), { line, column: column - 1 });
      return { line: found.line, column: found.column + 1 };
    };
    expect(["new Error", "spanned", "plain"].map(originOf)).toEqual(
      ["new Error", "first", "D)"].map((text) => placeOf(source, text)),
    );
  });

  const BODY =
    'import { derive, ToMigrationState } from "qderive"\n@derive(ToMigrationState)\nclass A {\n  x = 1\n  bad = []\n}\n';
  test.each([
    ["a byte-order mark and a shebang", "\ufeff#!/usr/bin/env node\n" + BODY, "a.ts"],
    ["CRLF", BODY.replaceAll("\n", "\r\n"), "a.mts"],
    ["a directive and JSX", `"use client"\n${BODY}export default () => <p>don't</p>\n`, "a.tsx"],
    ["a type assertion", `${BODY}<any>1\n`, "a.cts"],
  ])("%s", (_, source, name) => {
    const options = { fileName: `/p/${name}` };
    expect(expandIn(source, {}, options).diagnostics).toMatchObject([
      { ...placeOf(source, "bad"), lineText: "  bad = []" },
    ]);
    const code = expanded(source.replace("[]", "2"), {}, options);
    expect(code.startsWith(source.slice(0, source.indexOf("import")))).toBe(true);
    expect(/(?<!\r)\n/.test(code)).toBe(!source.includes("\r"));
    expect(expandIn(`${code}\n// @derive`, {}, options).diagnostics).toEqual([]);
  });

  test("a diagnostic has a frame and help", () => {
    const [diagnostic] = expandIn(`${IMPORT}@derive(ToMigrationState)\nenum A {}`).diagnostics;
    expect(formatDiagnostic(diagnostic, { directory: "/p" })).toMatch(
      /^main.ts:3:1 - error QD1001: .*\n3 enum A \{\}\n {2}~\n {2}help: .*doc comment/,
    );
  });

  test("a declared class and a broken tag are errors", () => {
    expect(faultsOf("/** @derive(ToMigrationState) */ declare class A {}")).toEqual([["QD1104", "ToMigrationState"]]);
    expect(faultsOf("/** @derive(Object */ class A {}")).toEqual([["QD1001", "@derive("]]);
  });
});

describe("no input makes it throw", () => {
  const samples = [
    "migration/conversions",
    "properties/kinds",
    "migration/subsections",
    "names/declaration-forms",
    "quote/lowered",
  ].map((name) => readFileSync(`${root}/test/fixtures/${name}/input.ts`, "utf8").split(/\b/));

  test("nor a derive crash: fixtures with words dropped and moved", () => {
    const change = fc.tuple(fc.nat(), fc.option(fc.nat()));
    fc.assert(
      fc.property(fc.constantFrom(...samples), fc.array(change, { minLength: 1, maxLength: 3 }), (sample, changes) => {
        const words = [...sample];
        for (const [at, from] of changes) words[at % words.length] = from === null ? "" : sample[from % words.length];
        const { code, diagnostics } = expandIn(words.join(""));
        expect(diagnostics.filter((each) => /QD1000|QD130[12]/.test(each.code))).toEqual([]);
        // The engine does not parse what the built-in derives write, so this does.
        if (diagnostics.length === 0 && code !== words.join(""))
          expect(parses(code) || !parses(words.join("")), code).toBe(true);
      }),
      { seed: 1, numRuns: 800 },
    );
  });

  test.each([
    ["deep nesting", `x = ${"[".repeat(50_000)}${"]".repeat(50_000)}`, ""],
    ["a long sum", `x = ${"a + ".repeat(50_000)}1`, ""],
    ["a type that grows for ever", "x!: Nest<number>", "interface Nest<T> { next: Nest<T[]> }"],
    ["a class that extends itself", "x!: B", "class B extends C {} class C extends B {}"],
  ])("%s is a diagnostic", (_, member, prelude) => {
    expect(expandIn(`${IMPORT}${prelude}\n@derive(ToMigrationState) class A { ${member} }`).diagnostics).toHaveLength(
      1,
    );
  });
});

test("one file expands to the same bytes twice", () => {
  const source = readFileSync(`${root}/test/fixtures/migration/conversions/input.ts`, "utf8");
  expect(expanded(source)).toBe(expanded(source));
});

test("the engine knows each class that qderive exports, as the runtime has it", () => {
  for (const [specifier, exports] of Object.entries({ qderive: runtime, "qderive/hw": hw })) {
    for (const [name, value] of Object.entries(exports).filter(
      ([, each]) => typeof each === "function" && String(each).startsWith("class"),
    )) {
      let type;
      withDerive(
        `import type { ${name} } from "${specifier}";\n/** @derive(D) */ class A { x!: ${name} }`,
        ({ fields }) => void (type = fields[0].type),
      );
      const statics = type.declaration.members.filter((member) => member.static);
      const comments = statics
        .flatMap(({ node }) => node.leadingComments ?? [])
        .map(({ value }) => value)
        .join();
      expect(
        statics.map((member) => member.name),
        name,
      ).toEqual(Object.keys(value));
      expect(type.base?.declaration.name, name).toBe(value.typeInfo?.parent?.class.name);
      for (const each of [value.typeInfo?.name, value.vmstate?.name].filter(Boolean))
        expect(comments).toContain(`"${each}"`);
    }
  }
});

function parses(code) {
  try {
    return (
      parse(code, { sourceType: "module", plugins: ["typescript", "decorators", "decoratorAutoAccessors"] }).errors
        .length === 0
    );
  } catch {
    return false;
  }
}
