// What all derives share: the lowered type, the value classes, the analysis of a class's code, and `provides`.
import Ajv from "ajv/dist/2020.js";
import { decodePayload, encodePayload, Flags, fromJson, loadState, saveState, toJson, toJsonSchema } from "qderive";
import { casesOf, defineDerive, lower, partsOf, quote, walkType } from "qderive/macro";
import { describe, expect, test } from "vitest";
import { run } from "../support/load.js";
import { node, plugin, Project, succeeds } from "../support/project.js";
import { codesOf, expansionOf, exportsOf } from "./support.js";

const SERDE = "Serialize, Deserialize";
const viaJson = (type, value) => fromJson(type, toJson(type, value));
function viaSave(value) {
  const loaded = new value.constructor();
  loadState(loaded, saveState(value));
  return loaded;
}

test("a lowered type has its kind, and knows whether it holds itself", () => {
  const Kinds = defineDerive({
    name: "Kinds",
    expand(input) {
      const rows = lower(input.type).fields.map(({ type }) => `${type.kind}${type.holdsItself ? "*" : ""}`);
      return { items: quote`export const kinds = ${rows.join(" ")};` };
    },
  });
  const { code } = expansionOf(
    `import { Kinds } from "./kinds.macro.js"; type Tree = Tree[]; type Nest<T> = { inner: Nest<T[]> }; class C { c?: C }
    /** @derive(Kinds) */ interface A { a: any; b: never; c: URL; d: Buffer; e: RangeError; f: Tree; g: Tree[]; h: A | null; i: C; j: Nest<1>; k: {}; l: Promise<1> }`,
    {},
    { macros: [Kinds] },
  );
  expect(run(code).kinds).toBe("any never value binary value list* list union* instance struct* any opaque");
});

test("a derive that walks shapes, and not lowered types, still reaches every part", () => {
  const Count = defineDerive({
    name: "Count",
    expand(input, cx) {
      const { name, items } = walkType(input.type, cx, ({ type, name: own, functionFor }) => {
        const sums = partsOf(type).map(({ type: part, step }) =>
          step === undefined
            ? quote`value.reduce((sum, each) => sum + ${functionFor(part)}(each), 0)`
            : quote`${functionFor(part, step)}(value[${step}])`,
        );
        const cases = type.kind === "union" && casesOf(type, quote`value`, cx);
        const body = cases
          ? cases.reduceRight(
              (rest, each) => quote`${each.test} ? ${functionFor(each.type)}(value) : ${rest}`,
              quote`NaN`,
            )
          : quote`#(${sums.length > 0 ? sums : [1]}) + *`;
        return quote`function ${own}(value) { return ${body}; }`;
      });
      return { items: quote`${items} export const count = ${name};` };
    },
  });
  const source = `import { Count } from "./count.macro.js";
    /** @derive(Count) */ type Tree = { kind: "leaf"; at: Date } | { kind: "branch"; parts: (Tree | null)[] };`;
  const { count } = run(expansionOf(source, {}, { macros: [Count] }).code);
  expect(count({ kind: "branch", parts: [null, { kind: "leaf", at: new Date() }] })).toBe(4);
});

describe("a constructor", () => {
  test.each([
    ["changes its parameter", "n: number; constructor(n: number) { n *= 1000; this.n = n; }"],
    ["calls a method", "constructor(public n: number) { this.#up(); } #up() { this.n++; }"],
    [
      "assigns through a setter",
      "constructor(public n: number) { this.twice = n; } set twice(n: number) { this.n = 2 * n; }",
    ],
    ["hands itself on", "constructor(public n: number) { Object.assign(this, { n: 0 }); }"],
    ["stores only sometimes", "n = 0; constructor(n: number) { if (n > 5) this.n = n; }"],
    ["destructures", "constructor(public n: number) { [this.n] = [0]; }"],
    ["freezes itself", "readonly n: number; constructor(n: number) { this.n = Math.round(n); Object.freeze(this); }"],
  ])("that %s leaves the field with the value that was read", (_, members) => {
    expect(fromJson(exportsOf(`@derive(Deserialize) export class A { ${members} }`).A, '{"n":2}').n).toBe(2);
  });

  test("that freezes another value than was read is refused", () => {
    const { A } = exportsOf(
      "@derive(Deserialize) export class A { n: number; constructor(n: number) { this.n = n + 1; Object.freeze(this); } }",
    );
    expect(() => fromJson(A, '{"n":2}')).toThrow("n: expected 3, which the constructor has stored and frozen, found 2");
  });

  test("of a recursive class runs once for each instance", () => {
    const { A, made } = exportsOf(`export const made: unknown[] = [];
      @derive(Deserialize) export class A { constructor(readonly next: A | null) { made.push(this); } }`);
    fromJson(A, `${'{"next":'.repeat(12)}null${"}".repeat(12)}`);
    expect(made.length).toBe(12);
  });
});

test.each([
  ["number[] | string[]", [[1], ["a"]]],
  ["Set<number> | Set<string> | null", [new Set([1]), new Set(["a"]), null]],
  ["Buffer", [Buffer.from([1, 2])]],
  ["{ a: u8 } & { [Symbol.species]: true }", [{ a: 1 }]],
])("JSON and a save both take %s", (type, values) => {
  const { A } = exportsOf(`@derive(${SERDE}, JsonSchema, ToMigrationState) export class A { x!: ${type}; }`);
  for (const x of values) {
    const a = Object.assign(new A(), { x });
    expect([viaJson(A, a), viaSave(a)]).toStrictEqual([a, a]);
  }
});

test("Temporal.Instant is a value for every derive, where the platform has it", async () => {
  const project = new Project({
    "main.ts": `import { Clone, Debug, derive, Deserialize, fromJson, Hash, loadState, Ord, PartialEq, saveState, Serialize, toJson, ToMigrationState } from "qderive";
      @derive(Clone, Debug, Hash, Ord, PartialEq, ${SERDE}, ToMigrationState)
      class Event { at: Temporal.Instant = Temporal.Instant.from("2020-01-01T00:00:00Z"); }
      const [early, late, loaded] = [new Event(), new Event(), new Event()];
      late.at = late.at.add({ nanoseconds: 1 });
      loadState(loaded, saveState(late));
      const same = [late.clone(), fromJson(Event, toJson(Event, late)), loaded];
      console.log(same.every((each) => each.equals(late) && each.hashCode() === late.hashCode()), early.compare(late), String(late));`,
  });
  const flags = globalThis.Temporal ? [] : ["--harmony-temporal"];
  const printed = await succeeds(
    node([...flags, "--import", "qderive/register", "main.ts"], { cwd: project.directory }),
  );
  expect(printed).toBe("true -1 Event { at: 2020-01-01T00:00:00.000000001Z }\n");
});

test("a user's derive stands in for a built-in one that it provides", () => {
  const make = (provides) =>
    defineDerive({
      name: "Shallow",
      provides,
      expand: () => ({
        members: quote`clone(): this { return Object.assign(Object.create(Object.getPrototypeOf(this)), this); }`,
      }),
    });
  const source = `import { Shallow } from "./shallow.macro.js";
    @derive(Shallow) class Part { list = [1]; } @derive(Clone) export class A { part = new Part(); }`;
  expect(expansionOf(source, {}, { macros: [make([])] }).diagnostics.map(({ code }) => code)).toEqual(["QD2302"]);
  const { code, diagnostics } = expansionOf(source, {}, { macros: [make(["Clone"])] });
  const a = new (run(code).A)();
  expect([diagnostics, a.clone().part === a.part, a.clone().part.list === a.part.list]).toEqual([[], false, true]);
});

test("a derive that provides Serialize and Deserialize converts its class wherever that stands", () => {
  const AsText = defineDerive({
    name: "AsText",
    provides: ["Serialize", "Deserialize"],
    expand: ({ ident }) => ({
      statics: quote`serialize(value) { return "#" + value.id; } deserialize(text) { return new ${ident}(+text.slice(1)); }`,
    }),
  });
  const source = `import { AsText } from "./text.macro.js";
    @derive(AsText) export class Id { constructor(readonly id: number) {} } @derive(${SERDE}) export class A { ids = [new Id(7)]; }`;
  const { A } = run(expansionOf(source, {}, { macros: [AsText] }).code);
  expect([toJson(A, new A()), viaJson(A, new A())]).toStrictEqual(['{"ids":["#7"]}', new A()]);
});

test("an untagged union gives code in proportion to its members, and a schema that refuses what the reader does", () => {
  const expand = (count) => {
    const members = Array.from({ length: count }, (_, at) => `{ id: number; k${at}: string }`).join(" | ");
    const derives = `Clone, Debug, PartialEq, Hash, Ord, ${SERDE}, JsonSchema, ToMigrationState`;
    const { code, diagnostics } = expansionOf(`@derive(${derives}) export class A { x!: ${members} }`);
    expect(diagnostics).toEqual([]);
    return code;
  };
  const [small, large] = [expand(20), expand(200)];
  expect(large.length / small.length).toBeLessThan(11);
  const { A } = run(small);
  const accepts = new Ajv({ strict: false }).compile(toJsonSchema(A));
  const [good, bad] = ["b", 1].map((k7) => ({ x: { id: 1, k3: "a", k7 } }));
  expect([accepts(good), accepts(bad), fromJson(A, JSON.stringify(good)).x]).toEqual([true, false, good.x]);
  expect(() => fromJson(A, JSON.stringify(bad))).toThrow("x.k7");
});

describe("what JSON would lose", () => {
  test("a class that another of its union would be read back as", () => {
    const source = `@derive(${SERDE}) export class Left { n = 0 } @derive(${SERDE}) export class Right { n = 0 }
      @derive(${SERDE}) export class A { side: Left | Right = new Left() }`;
    const { A, Left, Right } = exportsOf(source);
    expect([codesOf(source), viaJson(A, new A()).side instanceof Left]).toEqual([["QD2503"], true]);
    expect(() => toJson(A, Object.assign(new A(), { side: new Right() }))).toThrow(
      "side: expected a value that is not read back as a Left",
    );
  });

  test("a value that has none of the members which only its own type knows", () => {
    const { A, Long } = exportsOf(`@derive(${SERDE}) export class Short { n: u8 = 0 }
      @derive(${SERDE}) export class Long { n = 0; more?: string }
      @derive(${SERDE}) export class A { constructor(readonly x: Short | Long | { n: number }) {} }`);
    const told = new A(Object.assign(new Long(), { more: "" }));
    expect(viaJson(A, told)).toStrictEqual(told);
    for (const x of [new Long(), { n: 1 }]) expect(() => toJson(A, new A(x))).toThrow("not read back as a Short");
  });

  test("undefined, in a field that starts as something else", () => {
    const codes = (field) => codesOf(`@derive(${SERDE}) class A { ${field}; }`);
    const fields = ["n?: number = 1", "@serde({ default: true }) n?: number = 1", "n: number | undefined = undefined"];
    expect(fields.map(codes)).toEqual([["QD2503"], [], []]);
    const constructors = [
      "constructor(public n: number | undefined = 1) {}",
      "n?: number; constructor() { this.n = 1 }",
      "n?: number; constructor(n?: number) { this.n = n }",
    ];
    expect(constructors.map(codes)).toEqual([["QD2503"], ["QD2503"], []]);
  });

  test("the elements of a class that extends a collection", () => {
    const source = "@derive(Serialize) export class A extends Set<number> { n = 0 }";
    const { A } = exportsOf(source);
    expect([codesOf(source), toJson(A, new A())]).toEqual([["QD2503"], '{"n":0}']);
    expect(() => toJson(A, new A().add(1))).toThrow("expected no elements");
  });

  test("is not the other members of a class with an index signature", () => {
    const { A } = exportsOf(`@derive(${SERDE}) export class A { [key: string]: unknown; n = 0; run() {} }`);
    const read = fromJson(A, '{"n":1,"more":[2],"run":3}');
    expect([toJson(A, read), typeof read.run]).toEqual(['{"n":1,"more":[2]}', "function"]);
  });
});

test("flags of 64 bits are combined, written and saved, as far as a number holds them", () => {
  const { Wide, A } =
    exportsOf(`/** @derive(Flags) @repr(u64) */ export enum Wide { Low = 1, Mid = 2 ** 40, Top = 2 ** 63 }
    @derive(${SERDE}, ToMigrationState) export class A { bits: Wide = Wide.Low; }`);
  const [low, high] = [Flags.union(Wide, Wide.Low, Wide.Mid), Flags.union(Wide, Wide.Mid, Wide.Top)];
  expect([
    Flags.format(Wide, low),
    Flags.format(Wide, high),
    Flags.allSet(Wide, low, Wide.Mid),
    Flags.anySet(Wide, low, Wide.Top),
  ]).toEqual(["Low | Mid", "Mid | Top", true, false]);
  expect(() => Flags.union(Wide, Wide.Low, Wide.Top)).toThrow("A number cannot hold the flags 0x8000000000000001");
  for (const bits of [low, high]) {
    const a = Object.assign(new A(), { bits });
    expect([viaJson(A, a), viaSave(a), Buffer.from(encodePayload(a)).readBigUInt64BE()]).toEqual([a, a, BigInt(bits)]);
  }
  expect(() => decodePayload(new A(), Uint8Array.of(0x80, 0, 0, 0, 0, 0, 0, 1))).toThrow("that a number holds exactly");
  expect(() => fromJson(A, '{"bits":9223372036854775809}')).toThrow("bits: expected");
});

test("`clone` stands beside `into`", () => {
  const { A } = exportsOf(
    "@derive(ToMigrationState) export class A { @migrationState({ clone: true, into: u16 }) n: u8 = 7; }",
  );
  expect([...encodePayload(new A())]).toEqual([0, 7]);
});

describe("a type is read as the project's own compiler reads it", () => {
  const project = new Project({
    "tsconfig.json": {
      compilerOptions: { lib: ["es2022"], types: ["node"], noUncheckedIndexedAccess: true, plugins: [plugin] },
    },
    "globals.d.ts": "interface Money { cents: number }",
  });
  async function load(source) {
    const { expand } = await import("qderive/engine");
    const names = `derive, Deserialize, Serialize, ToMigrationState, type u16, type u64`;
    const { code, diagnostics } = expand(`import { ${names} } from "qderive";\n${source}`, project.path("main.ts"));
    expect(diagnostics.map(({ message }) => message)).toEqual([]);
    return run(code);
  }

  test("with its globals, its scalars, its brands and its enums' objects", async () => {
    const { T } = await load(`enum Mode { A } declare const mark: unique symbol;
      type Plain<V> = { [K in keyof V]: V[K] extends URL | Buffer ? string : V[K] };
      type Deep<V> = V extends object ? { [K in keyof V]: Deep<V[K]> } : V;
      /** @derive(Deserialize) */ export interface T {
        plain: Plain<{ n: number; to: URL }>; deep: Deep<{ port: u16; size: u64 }>; cost: Money;
        marked: { a: string } & { readonly [mark]: true }; modes: typeof Mode;
      }`);
    const good = {
      plain: { n: 1, to: "x" },
      deep: { port: 1, size: 2 },
      cost: { cents: 3 },
      marked: { a: "" },
      modes: { A: 0 },
    };
    expect(fromJson(T, JSON.stringify(good))).toEqual({ ...good, deep: { port: 1, size: 2n } });
    for (const bad of [
      { plain: { n: "1", to: "x" } },
      { deep: { port: 65536, size: 2 } },
      { deep: { port: 1, size: -1 } },
      { cost: {} },
      { modes: 0 },
    ])
      expect(() => fromJson(T, JSON.stringify({ ...good, ...bad }))).toThrow(`${Object.keys(bad)[0]}`);
  });

  test("with what its initializers say, while a payload stays as it was", async () => {
    const { A, First } = await load(`const list = [4];
      @derive(ToMigrationState) export class First { first = list[0]; }
      @derive(${SERDE}, ToMigrationState) export class A { first = list[0]; names = new Set(["a"]); pid = process.pid * 0; home = process.cwd().slice(0, 0); }`);
    const a = Object.assign(new A(), { first: undefined });
    expect([toJson(A, a), viaSave(a)]).toEqual(['{"names":["a"],"pid":0,"home":""}', a]);
    expect(() => fromJson(A, '{"names":[1],"pid":0,"home":""}')).toThrow("names[0]: expected a string");
    expect(Buffer.from(encodePayload(new First())).readDoubleBE()).toBe(4);
  });
});

test("a name that is declared nowhere gets help that fits", () => {
  const helpFor = (type) =>
    expansionOf(`@derive(Serialize) class A { x!: ${type} }`).diagnostics.map(
      ({ message, help }) => `${message} ${help}`,
    )[0];
  expect(helpFor("strng")).toMatch(/`strng` was not found\. write `string`/);
  expect(helpFor("u32")).toMatch(/is not imported from "qderive"\. import it/);
});
