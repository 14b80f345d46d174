import { defineDerive, describeType } from "qderive/macro";
import { describe, expect, test } from "vitest";
import { expandIn } from "../support/expand.js";

/** The input that a derive is given for the last declaration that names `Look`. */
function inputOf(code, files, options) {
  let seen;
  const Look = defineDerive({ name: "Look", expand: (input) => void (seen = input) });
  const result = expandIn(code, files, { macros: [Look], ...options });
  expect(result.diagnostics).toEqual([]);
  return Object.assign(seen, { dependencies: result.dependencies });
}

const plain = (type) =>
  type.kind === "unknown" ? `? ${type.reason}` : describeType({ __proto__: type, alias: undefined });
const typeOf = (member, prelude = "", files = {}, options = {}) =>
  plain(inputOf(`${prelude}\n/** @derive(Look) */ class A { ${member} }`, files, options).fields.at(-1).type);

describe("an initializer tells a field's type", () => {
  const PRELUDE = `
    import { type u8, type u64 } from "qderive";
    const RXE = 1 << 9, MHz = 1e6, BIG = 1n, SMALL: u8 = 1, NAMES = ["a", "b"] as const;
    enum Mode { Thread, Handler }
    class Uart { static readonly DEPTH = 16; static make(): Uart { return new Uart(); } }
    function ticks(): u64 { return 0n; }`;
  test.each([
    ["x = 0", "number"],
    ["x = -1n", "bigint"],
    ["x = `a${1}`", "string"],
    ["x = RXE | 1", "number"],
    ["x = 125 * MHz", "number"],
    ["x = BIG << 3n", "bigint"],
    ["x = SMALL", "u8"],
    ["x = 1 as u8", "u8"],
    ["x = Mode.Thread", "Mode"],
    ["x = size > 0x20000", "boolean"],
    ["x = [0xffffffff, 0]", "number[]"],
    ["x = [new Uart(), new Uart()]", "Uart[]"],
    ["x = [[1], [2]]", "number[][]"],
    ["x = Uart.DEPTH", "number"],
    ["x = Uart.make()", "Uart"],
    ["x = ticks()", "u64"],
    ["x = a ? 1 : null", "number | null"],
    ["x = new Map<string, u8>()", "Map<string, u8>"],
    ["x = new Array(4).fill(0)", "number[]"],
    ["x = new Uint8Array(4).fill(1)", "Uint8Array"],
    ["x = Array.from({ length: 2 }, () => new Uart())", "Uart[]"],
    ["x = Uint16Array.from([1])", "Uint16Array"],
    ["x = Math.floor(y)", "number"],
    ["ram = new Uint8Array(4); x = this.ram.buffer", "ArrayBuffer"],
    ["ram = new Uint8Array(4); x = this.ram.subarray(2)", "Uint8Array"],
    ["x = this.f.bind(this)", "function"],
    ["x = NAMES.length", "number"],
    ["x = NAMES[0]", '"a" | "b"'],
    ["constructor(public x = 1) {}", "number"],
  ])("%s is %s", (member, type) => expect(typeOf(member, PRELUDE)).toBe(type));

  test.each(["x = []", "x = null", "x = f()", "x = a + b", "x = this.x", "x;"])("%s is not known", (member) => {
    expect(typeOf(member)).toMatch(/^\? |^\[\]$/);
  });
});

describe("an annotation is resolved", () => {
  test.each([
    ["x: Pair<boolean>", "type Pair<T, U = string> = [T, U]", "[boolean, string]"],
    ["x: ReadonlyArray<1 | 2>", "", "(1 | 2)[]"],
    ["x: true | false | null", "", "null | boolean"],
    ["x: { [key: string]: Date }", "", "Record<string, Date>"],
    ["x: (typeof NAMES)[number]", 'const NAMES = ["a", "b"] as const', '"a" | "b"'],
    ["x: keyof typeof Mode", "enum Mode { A, B }", '"A" | "B"'],
    ['x: Config["size"]', "interface Base { size: bigint } interface Config extends Base {}", "bigint"],
    ["x: N.M.T", "namespace N.M { export type T = string }", "string"],
    ["x: Id", "type Id = number & { brand: 1 }", "number"],
    ["x: u8", "type u8 = number", "number"],
    ["x: A1", "type A1 = B1; type B1 = A1", "? `A1` is defined by itself"],
  ])("%s with %s", (member, prelude, type) => expect(typeOf(member, prelude)).toBe(type));

  test("a recursive type is a cycle of shapes", () => {
    const [{ type }] = inputOf(
      "interface List<T> { value: T; next?: List<T> }\n/** @derive(Look) */ class A { x!: List<string> }",
    ).fields;
    expect(type.fields[0].type.kind).toBe("string");
    expect(type.fields[1].type).toBe(type);
  });
});

describe("names are followed across files", () => {
  const U8 = 'export type { u8 as Byte } from "qderive";';
  test.each([
    ["a renamed import", 'import { Byte as B } from "./a.js"', "B", { "a.ts": U8 }],
    [
      "a barrel",
      'import type { Byte } from "./lib"',
      "Byte",
      { "lib/index.ts": 'export * from "./a"', "lib/a.ts": U8 },
    ],
    [
      "a namespace",
      'import * as all from "./b.mjs"',
      "all.a.Byte",
      { "b.mts": 'export * as a from "./a.js"', "a.d.ts": U8 },
    ],
    [
      "a default export",
      'import B from "./a.ts"',
      "B",
      { "a.ts": 'import type { u8 } from "qderive"; type T = u8; export default T;' },
    ],
    ["an import type", "", 'import("./a.js").Byte', { "a.ts": U8 }],
    [
      "tsconfig paths",
      'import { Byte } from "@hw/a"',
      "Byte",
      {
        "tsconfig.json": '{ "extends": "./config/base" } // comment',
        "src/a.ts": U8,
        "config/base.json": '{ "compilerOptions": { "paths": { "*": ["none/*"], "@hw/*": ["../src/*"], } } }',
      },
    ],
    [
      "a package's exports",
      'import { Byte } from "@s/lib/types"',
      "Byte",
      {
        "node_modules/@s/lib/package.json": '{ "exports": { "./types": { "import": "./t.js" } } }',
        "node_modules/@s/lib/t.d.ts": U8,
      },
    ],
    [
      "@types",
      'import { Byte } from "lib"',
      "Byte",
      { "node_modules/@types/lib/package.json": '{ "types": "t" }', "node_modules/@types/lib/t.d.ts": U8 },
    ],
    [
      "a package's imports",
      'import { Byte } from "#a"',
      "Byte",
      { "package.json": '{ "imports": { "#a": "./a.js" } }', "a.ts": U8 },
    ],
  ])("through %s", (_, prelude, name, files) => {
    const input = inputOf(`${prelude}\n/** @derive(Look) */ class A { x!: ${name} }`, files);
    expect(plain(input.fields[0].type)).toBe("u8");
  });

  test("each file that was read is a dependency, and no other", () => {
    const files = { "a.ts": 'export * from "./b.js"', "b.ts": "export const N = 3", "unused.ts": "export const M = 1" };
    const Look = defineDerive({ name: "Look", expand: (input) => void expect(input.fields[0].constant).toBe(6) });
    const code =
      'import { N } from "./a.js"; import { M } from "./unused.js";\n/** @derive(Look) */ class A { x = N * 2; m() { return M; } }';
    const { dependencies, diagnostics } = expandIn(code, files, { macros: [Look] });
    expect([dependencies, diagnostics]).toEqual([["/p/a.ts", "/p/b.ts"], []]);
  });

  test("a cycle of re-exports ends", () => {
    const files = { "a.ts": 'export * from "./b.js"', "b.ts": 'export { T } from "./a.js"' };
    expect(typeOf("x!: T", 'import { T } from "./a.js"', files)).toMatch(/^\? .*does not export `T`/);
  });

  test("a host's aliases come first", () => {
    const resolveImport = (specifier) => specifier.replace("~", "/p/src");
    expect(typeOf("x!: Byte", 'import { Byte } from "~/a"', { "src/a.ts": U8 }, { resolveImport })).toBe("u8");
  });
});

describe("DeriveInput", () => {
  test("of a class", () => {
    const input = inputOf(`class Base<T> { inherited!: T }
      /** A thing.
       * @derive(Look) */
      export abstract class A<const T extends object = {}> extends Base<string> {
        /** First. */ "a-b" = 1;
        static ignored = 0;
        constructor(private readonly p: T, plain: number) { super(); }
        #q?: boolean;
        method() {}
      }`);
    expect(input).toMatchObject({ kind: "class", name: "A", doc: "A thing.", abstract: true });
    expect([input.visibility, input.generics.parameters, input.generics.arguments].map(String)).toEqual([
      "export",
      "<T extends object = {}>",
      "<T>",
    ]);
    expect(input.fields).toMatchObject([
      { name: "a-b", doc: "First.", constant: 1 },
      { name: "p", parameter: true, readonly: true, accessibility: "private", type: { kind: "parameter" } },
      { name: "#q", optional: true, accessibility: "#private" },
    ]);
    expect(input.fields.map((field) => String(field.access(input.ident)))).toEqual(['A["a-b"]', "A.p", "A.#q"]);
    expect(input.base.type.fields[0].type.kind).toBe("string");
  });

  test("of an interface, an enum and an alias", () => {
    const names = ({ kind, fields, variants }) => [
      kind,
      ...fields.map(({ name }) => name),
      ...variants.map(({ value }) => value),
    ];
    expect(names(inputOf("/** @derive(Look) */ interface A { x: 1; f(): void }"))).toEqual(["interface", "x", "f"]);
    expect(names(inputOf('/** @derive(Look) */ enum A { X = 4, Y, Z = Y << 1, W = "w", V = f() }'))).toEqual([
      "enum",
      4,
      5,
      10,
      "w",
      undefined,
    ]);
    expect(names(inputOf("/** @derive(Look) */ type A = { x: 1 }"))).toEqual(["alias", "x"]);
    expect(inputOf("/** @derive(Look) */ type A = string[]").type.kind).toBe("array");
  });
});
