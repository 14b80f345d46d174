// Call macros, attribute macros and `comptime`.
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { Debug, serde } from "qderive";
import { expand } from "qderive/engine";
import { defineDecorator, defineDerive, defineMacro, describeType, literal, quote, raw } from "qderive/macro";
import { describe, expect, test } from "vitest";
import { expanded, expandIn, faultsOf } from "../support/expand.js";
import { run } from "../support/load.js";
import { cli, Project, root, strictest, succeeds, tsconfig, tspc } from "../support/project.js";

const macro = (name, expand) => defineMacro({ name, expand });
const sum = macro("sum", (call) => quote`#(${call.arguments})+*`);
const twice = macro("twice", ({ arguments: [each] }) => quote`${each}; ${each}`);
const nothing = macro("nothing", () => quote``);
const pair = macro("pair", ({ arguments: [each] }) => quote`[${each}, ${each}]`);
const point = macro("point", () => quote`${{ x: 1 }}`);
const countDown = macro("countDown", ({ constants: [n] }) => (n === 0 ? quote`"done"` : quote`${countDown}(${n - 1})`));
const keep = macro("keep", ({ arguments: [each] }, cx) => {
  const kept = cx.fresh("kept");
  return quote`((${kept}) => ${kept} + ${each})(100)`;
});
const wrap = defineDecorator({
  name: "wrap",
  on: ["method", "function"],
  options: { mark: "string" },
  positional: "mark",
  expand: (item) => quote`${item.signature} { return ${item.options.mark ?? item.name} + (() => { ${item.body} })(); }`,
});
const double = defineDecorator({
  name: "double",
  on: "field",
  expand: (item) => quote`${item.signature} = 2 * ${item.body}`,
});
const shown = defineDecorator({
  name: "shown",
  on: "class",
  expand: (item) => quote`const before = 1; @derive(${Debug}) ${item.code}`,
});
const macros = [sum, twice, nothing, pair, point, countDown, keep, wrap, double, shown];
const resultOf = (code, more = []) => run(expanded(code, {}, { macros: [...macros, ...more] })).result;

describe("what a macro writes means the same wherever it stands", () => {
  test.each([
    ["export const result = 2 * sum(1, 2)", 6],
    ["export const result = sum(1, sum(2, 3), countDown(3))", "6done"],
    ["export const result = (() => point())()", { x: 1 }],
    ["export let result = 0; if (result > 0) twice(result++)", 0],
    ["export let result = 0; if (result > 0) nothing(); else twice(result++)", 2],
    ["export let result = 1\npair(result).map(() => result++)", 3],
    ["export let result = 1\npair(result++)\npoint()", 3],
    ["const kept = 1; export const result = keep(kept)", 101],
    ["function f(sum) { return sum(2) } export const result = f((n) => -n)", -2],
    [
      'class A { @wrap("a") @wrap({ mark: "b" }) m() { return sum(1, 2) // end\n } } export const result = new A().m()',
      "ab3",
    ],
    ["/** Text.\n * @wrap() */ export function f() { return 1 }\nexport const result = f()", "f1"],
    ["class A { @double a = 1 + 2\n @double static b = (3) }\nexport const result = [new A().a, A.b]", [6, 6]],
    ["/** Text. */ @shown export class A { a = sum(before, 1) }\nexport const result = String(new A())", "A { a: 2 }"],
  ])("%s", (code, result) => expect(resultOf(code)).toEqual(result));

  test("a macro sees its type arguments, its template and its position", () => {
    const tell = macro("tell", (call) =>
      literal([call.typeArguments.map(describeType), call.template?.strings, call.constants, call.position]),
    );
    expect(
      resultOf("const N = 2; export const result = [tell<1 | string[]>(N * 2, f), tell`a${N}\\n`]", [tell]),
    ).toEqual([
      [["1 | string[]"], undefined, [4, undefined], "expression"],
      [[], ["a", "\n"], [2], "expression"],
    ]);
  });

  test("what a derive writes is expanded", () => {
    const Inner = defineDerive({ name: "Inner", expand: () => ({ members: quote`size = ${sum}(1, 2);` }) });
    const Outer = defineDerive({
      name: "Outer",
      expand: () => ({ items: quote`@derive(Debug, ${Inner}) export class Made {}` }),
    });
    const { code, diagnostics } = expandIn(
      "@derive(Outer) class A {} export const result = String(new Made()) + new Made().size",
      {},
      { macros: [Outer] },
    );
    expect([diagnostics, run(code).result]).toEqual([[], "Made {}3"]);
  });
});

describe("a mistake is reported at the user's text", () => {
  const forever = macro("forever", () => quote`${forever}()`);
  const doubling = macro("doubling", () => quote`[${doubling}(), ${doubling}()]`);
  const Label = defineDerive({ name: "Label", attributes: [], expand: () => ({}) });
  test.each([
    ["const a = twice(1)", "QD1302", "twice"],
    ["const a = nothing()", "QD1302", "nothing"],
    ["const a = [1].map(sum)", "QD1401", "sum"],
    ["sum(...list)", "QD1402", "...list"],
    ["forever()", "QD1404", "forever"],
    ["doubling()", "QD1404", "doubling"],
    ["class A { @wrap a = 1 }", "QD1205", "@wrap"],
    ["class A { @wrap({ mrak: 1 }) m() {} }", "QD1201", "mrak"],
    ["sum(1, 2); @derive(Lable) class A {}", "QD1101", "Lable"],
    ["function f(n) { return comptime(() => n + 1) }", "QD1403", "n"],
    ["let n = 1; comptime(() => n)", "QD1403", "n"],
    ["const t = []; t.push(1); comptime(() => t.length)", "QD1403", "t.push(1)"],
    ["class A { a = comptime(() => this.b) }", "QD1403", "this"],
    ["comptime(1 + 2)", "QD1403", "comptime(1 + 2)"],
    ["comptime(() => ({ a: [() => 1] }))", "QD1301", "comptime"],
    ["comptime(async () => () => 1)", "QD1301", "comptime"],
  ])("%s", (code, id, text) =>
    expect(faultsOf(code, {}, { macros: [...macros, forever, doubling, Label] })).toEqual([[id, text]]),
  );
});

describe("what does not count gets a warning", () => {
  const project = new Project({
    "label.macro.ts": `import { defineAttribute, defineDerive, quote } from "qderive/macro";
      export const label = defineAttribute("label", { on: ["type", "field"] });
      export const Label = defineDerive({ name: "Label", attributes: [label], expand: () => ({}) });
      export const Names = defineDerive({ name: "Names", expand: (input, cx) => ({ statics: quote\`all = [\${cx.nameValue(input.fields[0].type.declaration)}]\` }) });`,
    "other.ts": "export class Other {}",
  });
  test.each([
    ["/** @derive(Debug) */ function f() {}", "QD1109"],
    ["/** @derive(Debug) */ export const a = 1", "QD1109"],
    ['import { Label } from "./label.macro.js";\n/** @derive(Label)\n @label() */ interface A {}', "QD1109"],
    ['import { label } from "./label.macro.js"; interface A { /** @label() */ a: 1 }', "QD1109"],
    ['import { label } from "./label.macro.js"; class A { @label() a = 1 }', "QD1207"],
    [
      'import { Names } from "./label.macro.js"; import type { Other } from "./other.js"; /** @derive(Names) */ class A { a!: Other }',
      "QD1306",
    ],
  ])("%s", (code, id) => {
    const { diagnostics, warnings } = expand(code, project.path("main.ts"));
    expect([...diagnostics, ...warnings].map((each) => each.code)).toEqual([id]);
  });

  test("another tool's `.macro` is left alone", () => {
    for (const code of ['import tw from "twin.macro"; tw`a`;', 'import a from "a.macro"; a('])
      expect(expand(code, project.path("main.ts"))).toMatchObject({ code, diagnostics: [] });
  });
});

describe("quote", () => {
  const call = quote`pick()`;
  test.each([
    [quote`() => ${quote`{ x: 1 }`}`, "() => ({ x: 1 })"],
    [quote`() => ${quote`{ ...a }`}`, "() => ({ ...a })"],
    [quote`() => ${quote`{ m() {} }`}`, "() => ({ m() {} })"],
    [quote`() => ${quote`{ return 1; }`}`, "() => { return 1; }"],
    [quote`() => ${quote`{ f(1) }`}`, "() => { f(1) }"],
    [quote`new ${call}()`, "new (pick())()"],
    [quote`new ${quote`A(1)`}`, "new A(1)"],
    [quote`return ${raw("// Why.\n1")};`, "return /* Why. */ 1;"],
    [
      quote`f(${{ type: "Thing", list: [1n] }}, ${Uint8Array.of(1)})`,
      'f({ type: "Thing", list: [1n] }, new Uint8Array([1]))',
    ],
  ])("gives %s", (tokens, text) => expect(String(tokens)).toBe(text));

  test("a literal makes its value again", () => {
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withTypedArray: true,
      withSparseArray: true,
      withNullPrototype: true,
      withUnicodeString: true,
    });
    const bytes = fc.int8Array({ minLength: 5000, maxLength: 5000 });
    fc.assert(
      fc.property(fc.oneof({ arbitrary: anything, weight: 20 }, { arbitrary: bytes, weight: 1 }), (value) => {
        expect(new Function(`return (${literal(value)})`)()).toStrictEqual(value);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe("in a project", () => {
  const TOOLS = `import { defineDerive, defineMacro, quote } from "qderive/macro";
export const text = defineMacro<(path: string) => string>({ name: "text", expand: (call, cx) => quote\`\${cx.readFile(call.constants[0] as string)}\` });
function fail(): never {
  throw new Error("on purpose");
}
export const failing = defineMacro({ name: "failing", expand: () => fail() });
export const spin = defineMacro({ name: "spin", expand() { for (;;); } });
export const Count = defineDerive({ name: "Count", expand: ({ variants }) => ({ statics: quote\`count(): number { return \${variants.length}; }\` }) });
`;
  const projectWith = (main, files) =>
    new Project({
      "tsconfig.json": tsconfig({ types: ["node"] }),
      "src/tools.macro.ts": TOOLS,
      "src/main.ts": main,
      ...files,
    });

  test("comptime uses imports, constants and functions, and leaves none that only it needed", async () => {
    const project = projectWith(
      `import { readFileSync } from "node:fs";
      import { comptime, staticsOf } from "qderive";
      import { Chip } from "./chip.js";
      import { Count, text } from "./tools.macro.js";
      const WIDTH = 2, UNUSED_ELSEWHERE = [3];
      const FIRST = comptime(() => WIDTH * UNUSED_ELSEWHERE[0]!);
      function size(): number { return readFileSync(new URL("./a.txt", import.meta.url)).length; }
      /** @derive(Count) */ export enum Mode { A, B }
      const count: number = staticsOf(Mode).count();
      console.log(comptime(() => [FIRST + size(), String(new Chip()), text("./a.txt")]), FIRST === 7, count);`,
      {
        "tsconfig.json": strictest(),
        "src/a.txt": '"`${x}\n',
        "src/chip.ts":
          'import { comptime, Debug, derive } from "qderive"; @derive(Debug) export class Chip { pins = comptime(() => 8); }',
      },
    );
    await succeeds(project.node([tspc]));
    expect(await succeeds(project.node(["dist/main.js"]))).toBe("[ 13, 'Chip { pins: 8 }', '\"`${x}\\n' ] false 2\n");
    expect(project.read("dist/main.js")).not.toMatch(/node:fs|size|macro\.js|chip/);
    expect(expand(project.read("src/main.ts"), project.path("src/main.ts")).dependencies).toEqual(
      expect.arrayContaining(["a.txt", "chip.ts"].map((name) => project.path(`src/${name}`))),
    );
    await succeeds(project.node([cli, "types"]));
    await succeeds(
      project.node([join(root, "node_modules/typescript/bin/tsc"), "--noEmit", "--noUnusedLocals", "false"]),
    );
  });

  test("a macro that throws shows its own line and stack, and one that loops is stopped", async () => {
    const project = projectWith(
      'import { comptime } from "qderive";\nimport { failing, spin } from "./tools.macro.js";\nfailing();\nspin();\nspin();\ncomptime(() =>\n  JSON.parse(""));',
    );
    const { stderr } = await project.node([cli, "expand", "src/main.ts"], { QDERIVE_TIMEOUT: "4" });
    expect(stderr).toMatch(
      /main.ts:3:1 - error QD1301: `failing` threw: on purpose[^]*tools.macro.ts:4:3 - It is thrown here[^]*at fail \(tools.macro.ts:4\)\n.*tools.macro.ts:6/,
    );
    expect(stderr.match(/.*QD1307.*/g)).toEqual([
      "src/main.ts:4:1 - error QD1307: `spin` was stopped: it ran for more than 4 seconds.",
    ]);
    expect(stderr).toContain("main.ts:7:3 - It is thrown here");
  });

  test("type errors and stack traces are at the user's line, after several passes", async () => {
    const project = projectWith(
      'import { memoize } from "./memoize.macro.js";\nimport { seq } from "./seq.macro.js";\nclass A {\n  @memoize m(n: number): number {\n    seq(n, 0, 2, (k) => {\n      if (k) throw new Error(k);\n    });\n    return 0;\n  }\n}\nnew A().m(1);',
    );
    for (const name of ["memoize", "seq"])
      cpSync(join(root, `examples/macros/src/${name}.macro.ts`), project.path(`src/${name}.macro.ts`));
    expect((await project.node([tspc])).stdout).toMatch(/^src\/main.ts\(6,30\): error TS/);
    expect((await project.node(["--import", "qderive/register", "src/main.ts"])).stderr).toMatch(/at .*main.ts:6:20/);
  });

  test("a macro is followed through a barrel, which then does not load it", async () => {
    const project = projectWith('import { read } from "./index.js"; console.log(read("./a.txt"));', {
      "src/index.ts": 'export * from "./inner.js";',
      "src/inner.ts": 'export { text as read } from "./tools.macro.js";',
      "src/a.txt": "found",
    });
    expect(await succeeds(project.node(["--import", "qderive/register", "src/main.ts"]))).toBe("found\n");
    expect(expand(project.read("src/inner.ts"), project.path("src/inner.ts")).code).toContain("export type {");
  });
});

describe("the built-in derives use nothing private", () => {
  test("a user's derive reads a built-in attribute", () => {
    const Names = defineDerive({
      name: "Names",
      attributes: [serde],
      expand: ({ fields }) => ({ items: quote`export const result = ${fields[0].options(serde).rename};` }),
    });
    expect(resultOf('@derive(Names) class A { @serde({ rename: "b" }) a = 1 }', [Names])).toBe("b");
  });

  test("a copy of Serialize, run as a user's derive, writes the same code", () => {
    const project = new Project({ "mine.macro.ts": 'export { Serialize } from "./derives/serde/index.js";' });
    cpSync(join(root, "plugins/derives"), project.path("derives"), { recursive: true });
    for (const name of readdirSync(project.path("derives"), { recursive: true }).filter((each) =>
      each.endsWith(".ts"),
    )) {
      const text = project.read(`derives/${name}`).replace(/"[./]*macro\/api.js"/g, '"qderive/macro"');
      project.write({
        [`derives/${name}`]: text.replace(
          /export const serde = defineAttribute[^]*?\n\}\);/,
          'import { serde } from "qderive"; export { serde };',
        ),
      });
    }
    const [own, copy] = ["qderive", "./mine.macro.js"].map((from) =>
      expand(
        `import { Serialize } from "${from}";\nimport { derive, serde, type u8 } from "qderive";\n@derive(Serialize) class A { @serde({ rename: "b" }) a: { list: u8[] } | string = ""; }`,
        project.path("main.ts"),
      ),
    );
    expect([copy.diagnostics, copy.code]).toEqual([[], own.code]);
    expect(copy.dependencies).toContain(project.path("derives/serde/printer.ts"));
  });
});
