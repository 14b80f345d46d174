// Each form of type gives the whole value, or a refusal.
import { decodePayload, encodePayload, fromQObject, loadState, saveState, toQObject } from "qderive";
import { describe, expect, test } from "vitest";
import { cli, Project, succeeds, tsconfig } from "../support/project.js";
import { codecOf, expansionOf, exportsOf } from "./support.js";

const MODE = 'type Mode = "a" | "b" | "c";';

test.each([
  [
    "{ info: { id: number } } & { info: { boots: boolean } }",
    [{ info: { id: 1, boots: true } }],
    [{ info: { boots: true } }],
  ],
  ['{ k: "a" } & { k?: string }', [{ k: "a" }], [{ k: "b" }, {}]],
  ["({ a: 1 } | { b: 1 }) & ({ c: 1 } | { d: 1 })", [{ b: 1, c: 1 }], [{ a: 1 }]],
  ["{ bytes?: number } | { ops?: number }", [{ ops: 50 }, { bytes: 1, ops: 2 }, {}], [{ ops: "x" }]],
  ["{ bus: string } | { bus: string; slot?: u8 }", [{ bus: "a", slot: 3 }], [{ bus: "a", slot: 300 }]],
  ["{ in: { a: 1 } } | { in: { a: 1; b: 2 } }", [{ in: { a: 1, b: 2 } }], []],
  ["{ a?: 1 }[] | { b?: 2 }[]", [[{ b: 2 }]], []],
  ["`0x${string}`", ["0x", "0x1f"], ["1f", 1]],
  ["`${number}px` | `${Mode}.${Mode}`", ["1.5px", "a.c"], ["px", "a-c"]],
  ["Record<`0x${string}`, u8>", [{ "0x1": 1 }], [{ 1: 1 }]],
  [
    "{ a: {}; b: object }",
    [
      { a: { x: [1] }, b: { y: 1 } },
      { a: 0, b: [] },
    ],
    [
      { a: null, b: {} },
      { a: 1, b: 1 },
    ],
  ],
  ["{ a: any }", [{ a: [{ b: null }] }], [{ a: () => 1 }]],
  ['Exclude<Mode, "a">', ["b"], ["a"]],
  ["Extract<Mode | 1, string> | Uppercase<Mode>", ["a", "B"], [1]],
  ["Lowercase<string>", ["abc"], ["aBc"]],
  ["{ [K in Mode]?: u8 }", [{ b: 1 }], [{ b: 256 }]],
  ["[number, number?]", [[1], [1, 2]], [[], [1, 2, 3]]],
  ["[string, ...u8[]]", [["a"], ["a", 1, 2]], [[], ["a", 256]]],
  ["{ name: string; [key: string]: unknown }", [{ name: "a", more: [1] }], [{ more: 1 }]],
  ["{ id: u8; [key: `x-${string}`]: string }", [{ id: 1, "x-a": "b" }], [{ id: 1, "x-a": 1 }]],
  ["Partial<Record<string, u8>>", [{ a: 1 }], [{ a: 256 }]],
  ['Omit<Record<Mode, u8>, "a">', [{ b: 1, c: 2 }], [{ b: 1 }]],
  ["{ a: 1; token?: never }", [{ a: 1 }], [{ a: 1, token: 1 }]],
  ['({ k: 1 } | { k: "x" })["k"]', [1, "x"], [2]],
  ["Box<u8>", [{ items: [1] }], [{ items: [256] }, { item: 1 }]],
  ["Group", [{ parts: [{ x: 1 }, { parts: [] }] }], [{ parts: [{ x: "1" }] }]],
  ["Wider", [{ a: 1, b: 2, c: 3, d: 4 }], [{ d: 4 }]],
  ["ReturnType<typeof make>", [{ n: 1 }], [{ n: "1" }]],
])("%s", (type, fitting, unfitting) => {
  const declarations = `${MODE} type Box<X> = X extends number ? { items: X[] } : { item: X };
    interface Group<G = Shape> { parts: G[] } type Shape = { x: number } | Group;
    interface Wider extends Record<Mode, u8> { d: u8 } function make() { return { n: 1 }; }`;
  const { read, write } = codecOf(type, declarations);
  for (const value of fitting) expect([read(value), write(value)]).toEqual([value, value]);
  for (const value of unfitting) for (const convert of [read, write]) expect(() => convert(value)).toThrow(/expected/);
});

test.each([
  ["Map<u16, string>", new Map([[80, "a"]]), { 80: "a" }, { 70000: "a" }],
  ["Map<bigint, u8>", new Map([[2n ** 60n + 1n, 1]]), { "1152921504606846977": 1 }, { x: 1 }],
  ["URL[]", [new URL("file:///a")], ["file:///a"], ["no url"]],
  ["Date", new Date("2031-05-06T07:08:09.123Z"), "2031-05-06T07:08:09.123Z", "2031-05-06T07:08:09"],
])("%s has another form in JSON", (type, value, json, wrong) => {
  const { read, write } = codecOf(type);
  expect([read(json), write(value)]).toEqual([value, json]);
  expect(() => read(wrong)).toThrow(/expected/);
});

test("dates are read as programs write them", () => {
  const { read } = codecOf("Date[]");
  const texts = ["2031-05-06T07:08:09.123456Z", "2031-05-06 07:08:09Z", "2031-05-06T09:08:09+0200"];
  expect(read(texts).map((date) => date.toJSON().slice(11))).toEqual([
    "07:08:09.123Z",
    "07:08:09.000Z",
    "07:08:09.000Z",
  ]);
});

test("a member that `declare module` adds is written", () => {
  const others = { "drive.ts": "export interface Drive { id: string }" };
  const source =
    'import type { Drive } from "./drive.js"; declare module "./drive.js" { interface Drive { size: number } }';
  expect(codecOf("{ drive: Drive }", source, others).write({ drive: { id: "a", size: 1 } })).toEqual({
    drive: { id: "a", size: 1 },
  });
});

test("a leading underscore outlives renameAll, and the name without it is still read", () => {
  const { T } = exportsOf(
    '/** @derive(Serialize, Deserialize) @serde({ renameAll: "snake_case", denyUnknownFields: true }) */ export interface T { _myId: number }',
  );
  expect([toQObject(T, { _myId: 1 }), fromQObject(T, { _my_id: 1 }), fromQObject(T, { my_id: 2 })]).toEqual([
    { _my_id: 1 },
    { _myId: 1 },
    { _myId: 2 },
  ]);
});

test("a union that is tagged by name is written as the member that has the value's keys", () => {
  const { T } = exportsOf(`interface A { a?: u8 } interface B { b?: u8 }
    /** @derive(Serialize) @serde({ tag: "type" }) */ export type T = A | B;`);
  expect(toQObject(T, { b: 1 })).toEqual({ type: "B", b: 1 });
});

test("a flattened union goes with denyUnknownFields", () => {
  const { T } = exportsOf(`/** @derive(Deserialize) @serde({ denyUnknownFields: true }) */
    export interface T { id: u8;\n/** @serde({ flatten: true }) */ to: { kind: "a"; x: u8 } | { kind: "b"; y: u8 } }`);
  expect(fromQObject(T, { id: 1, kind: "b", y: 2 })).toEqual({ id: 1, to: { kind: "b", y: 2 } });
  expect(() => fromQObject(T, { id: 1, kind: "b", y: 2, z: 3 })).toThrow(/the member "z"/);
});

test("a refusal has the way to the member, and its place in its own file", () => {
  const others = { "inner.ts": "export interface Inner {\n  cache: WeakMap<object, 1>;\n}" };
  const [error] = expansionOf(
    'import type { Inner } from "./inner.js";\n/** @derive(Serialize) */ interface T { outer: { list: Inner[] } }',
    others,
  ).diagnostics;
  expect(error).toMatchObject({
    message: expect.stringContaining("`outer.list.cache` cannot be"),
    related: { line: 2, lineText: "  cache: WeakMap<object, 1>;" },
  });
});

describe("a class", () => {
  const ALL = "@derive(Clone, PartialEq, Serialize, Deserialize, ToMigrationState)";

  test("has the fields of a mixin, and of the class under that", () => {
    const { A } = exportsOf(`class Base { id = 0 }
      const Named = <C extends new (...values: any[]) => object>(base: C) => class extends base { names: string[] = [] };
      ${ALL} export class A extends Named(Base) { n = 0 }`);
    const a = Object.assign(new A(), { id: 1, names: ["x"], n: 2 });
    const loaded = new A();
    loadState(loaded, saveState(a));
    for (const copy of [a.clone(), fromQObject(A, toQObject(A, a)), loaded])
      expect([{ ...copy }, copy.names === a.names]).toEqual([{ ...a }, false]);
    expect([a.equals(a.clone()), a.equals(Object.assign(a.clone(), { id: 2 }))]).toEqual([true, false]);
  });

  test.each(["declare", "override"])("that redeclares a field with %s has its own type for it", (word) => {
    const { B } = exportsOf(`interface Line { id: u8 } ${ALL} class A { line: Line = { id: 0 } }
      ${ALL} export class B extends A { ${word} line: Line & { baud: number }${word === "declare" ? "" : " = { id: 0, baud: 0 }"} }`);
    const line = { id: 1, baud: 9600 };
    const b = Object.assign(new B(), { line });
    expect([toQObject(B, b), fromQObject(B, { line }).line, b.clone().line]).toEqual([{ line }, line, line]);
    const copies = [new B(), new B(), new B()];
    loadState(copies[0], saveState(b));
    decodePayload(copies[1], encodePayload(b));
    copies[2].restoreMigratedState(b.toMigrationState());
    expect(copies.map((copy) => copy.line)).toEqual([line, line, line]);
  });

  test("gets what was read, whatever its constructor makes of it", () => {
    const { A, B } =
      exportsOf(`@derive(Deserialize) export class A { size: number; constructor(size: number) { this.size = size * 1024; } }
      @derive(Deserialize) export class B { name: string; constructor(init: { name: string; loud?: boolean }) { this.name = init.name.toUpperCase(); } }`);
    expect([fromQObject(A, { size: 2048 }).size, fromQObject(B, { name: "a" }).name]).toEqual([2048, "a"]);
  });

  test("is cloned with functions that act on the copy", () => {
    const { A } = exportsOf(`@derive(Clone) export class A {
      n = 0; accessor level = 0; up: () => number; steps: (() => number)[]; one = () => 1; ten = () => (this.n += 10); step = this.one; onChange?: () => void;
      constructor() { this.add = this.add.bind(this); this.up = () => ++this.n; this.steps = [() => (this.n += 100)]; }
      add() { this.n += 1000; } }`);
    const a = Object.assign(new A(), { level: 3, onChange() {} });
    a.step = a.ten;
    const copy = a.clone();
    for (const call of [copy.up, copy.steps[0], copy.add, copy.step]) call();
    expect([a.n, copy.n, copy.level, copy.onChange === a.onChange]).toEqual([0, 1111, 3, true]);
  });

  test("is cloned with one buffer for its views, and has a URL by value", () => {
    const { A } = exportsOf(
      `${ALL} export class A { bytes = new Uint8Array(8); words = new Uint32Array(this.bytes.buffer, 4); url = new URL("file:///a") }`,
    );
    const [a, loaded] = [Object.assign(new A(), { url: new URL("file:///b") }), new A()];
    const copy = a.clone();
    loadState(loaded, saveState(a));
    expect([copy.words.buffer === copy.bytes.buffer, copy.bytes.buffer === a.bytes.buffer, copy.url === a.url]).toEqual(
      [true, false, false],
    );
    expect([copy.equals(a), loaded.equals(a), new A().equals(a)]).toEqual([true, true, false]);
  });

  test("compares the fields of a subclass that derives nothing, and no function", () => {
    const { B } =
      exportsOf(`@derive(PartialEq) class A { @partialEq({ skip: true }) noise = Math.random(); on: (() => void) | ((n: number) => number) = () => {} }
      export class B extends A { constructor(readonly extra: number) { super(); } }`);
    expect([new B(1).equals(new B(1)), new B(1).equals(new B(2))]).toEqual([true, false]);
  });
});

describe("the checker", () => {
  test("is loaded only for a file that needs it", async () => {
    const script = (
      type,
      derive = "Serialize",
    ) => `import { createRequire } from "node:module"; import { expand } from "qderive/engine";
      const { diagnostics } = expand('/** @derive(${derive}) */ type T = ${type};', "t.ts");
      console.log(diagnostics.length, Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes("/typescript/")));`;
    const project = new Project({
      "plain.mjs": script("Partial<{ a: 1 } & { b: [1, 2?] }>"),
      "computed.mjs": script("Exclude<1 | 2, 1>"),
      "cloned.mjs": script("Exclude<1 | 2, 1>", "Clone"),
    });
    const outputs = await Promise.all(
      ["plain", "computed", "cloned"].map((name) => succeeds(project.node([`${name}.mjs`]))),
    );
    expect(outputs).toEqual(["0 false\n", "0 true\n", "0 false\n"]);
  });

  test("sees an edit to a type that it has read, which is a dependency", () => {
    const source = 'import type { Keys } from "./keys.js"; /** @derive(Serialize) */ type T = { [K in Keys]: 1 };';
    const results = ["first", "second"].map((key) =>
      expansionOf(source, {
        "keys.ts": 'export type { Keys } from "./more.js";',
        "more.ts": `export type Keys = "${key}";`,
      }),
    );
    expect(
      results.map(({ code, dependencies }) => [
        /"(first|second)"/.exec(code)[1],
        dependencies.some((path) => path.endsWith("/more.ts")),
      ]),
    ).toEqual([
      ["first", true],
      ["second", true],
    ]);
  });

  test("gives code that passes qderive check", async () => {
    const source = `import { Clone, derive, Deserialize, PartialEq, Serialize, type u8 } from "qderive";
      class Base { id = 0; }
      const Named = <C extends new (...values: any[]) => object>(base: C) => class extends base { name = ""; };
      @derive(Clone, PartialEq, Serialize, Deserialize) export class A extends Named(Base) {
        at: \`0x\${string}\` = "0x0"; pair: [u8, u8?] = [1]; more: { n: u8; [key: string]: unknown } = { n: 1 }; ports = new Map<u8, URL>();
        flags: { [K in "a" | "b"]?: boolean } = {}; anything: object = {}; up = (): number => ++this.id; }`;
    await succeeds(
      new Project({ "tsconfig.json": tsconfig({ types: ["node"] }), "src/a.ts": source }).node([cli, "check"]),
    );
  });
});
