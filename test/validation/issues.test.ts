// `validate`: every fault, in words for whoever sent the input.
import fc from "fast-check";
import { fromData, fromJson, SerdeError, standardSchema, toData, toJson, validate } from "qderive";
import { describe, expect, test } from "vitest";
import { exportsOf } from "../types/support.js";
import { faultsOf, typeFor } from "./support.js";

describe("faults are collected", () => {
  test.each([
    ["{ a: u8; b: string; c?: boolean }", { c: 1, a: 300 }, ["a max", "b missing", "c type"]],
    [
      "{ a: { b: u8[] }[]; c: 1 | 2 }",
      { a: [{ b: [1, "x", -1] }, 5, {}], c: 3 },
      ["a.0.b.1 type", "a.0.b.2 min", "a.1 type", "a.2.b missing", "c choice"],
    ],
    ["Record<'a' | 'b', Date>", { a: "soon", c: "2030-01-01", b: 1 }, ["a format", "c choice", "b type"]],
    ["Map<number, [u8, string?]>", { x: [1], 2: ["a", 1] }, ["2.0 type", "2.1 type", "x type"]],
    ["Set<u8>", [1, "a", "a", 1, 2, 2], ["1 type", "2 type", "3 duplicate", "5 duplicate"]],
    ["{ a: Uint8Array; b: u8 }", { a: [256, "x"] }, ["a.0 max", "a.1 type", "b missing"]],
    ["{ a: u8; [key: string]: u8 }", { x: "", y: "" }, ["a missing", "x type", "y type"]],
    [
      "({ k: 'a'; x: u8; y: u8 } | { k: 'b' })[]",
      [{ k: "a" }, { k: "c" }, {}],
      ["0.x missing", "0.y missing", "1.k choice", "2.k missing"],
    ],
    ["({ a: u8; b: u8 } | { c: u8 })[]", [{ a: "", b: "" }, {}, { c: 1 }], ["0.a type", "0.b type", "1 union"]],
    ["{ u: { a?: u8 } | { b?: u8[] }; z: u8 }", { u: { b: [1, "x"] } }, ["u.b.1 type", "z missing"]],
    [
      "{ a: u8; /** @serde({ flatten: true }) */ f: { b: u8; c: u8 }; d: u8 }",
      {},
      ["a missing", "b missing", "c missing", "d missing"],
    ],
    ["{ /** @serde({ minLength: 3, pattern: '^a' }) */ a: string }", { a: "b" }, ["a minLength", "a pattern"]],
    ["{ /** @serde({ minLength: 3 }) */ a: u8[] }", { a: ["x"] }, ["a.0 type", "a minLength"]],
    ["{ a: unknown }", { a: [NaN, { b: () => 1 }] }, ["a.0 type", "a.1.b type"]],
    ["u8", undefined, [" missing"]],
  ])("in %s", (type, input, faults) => expect(faultsOf(typeFor(type), input)).toEqual(faults));

  test("unknown members come after the fields, also in a type that is written in place", () => {
    const type = typeFor("{ a: { b: u8 }[]; n: N }", "interface N {c?: u8}", "@serde({ denyUnknownFields: true })");
    expect(faultsOf(type, { x: 1, a: [{ y: 1 }], n: { z: 1 }, w: 1 })).toEqual([
      "a.0.b missing",
      "a.0.y unknown",
      "x unknown",
      "w unknown",
    ]);
  });

  test("under a tag and its content", () => {
    const type = typeFor("A | B", "interface A { x: u8; y: u8 } type B = u8", "@serde({ tag: 't', content: 'c' })");
    expect(faultsOf(type, { t: "A", c: {} })).toEqual(["c.x missing", "c.y missing"]);
  });

  test("in a class, in the order of its fields, and no code of the user's sees a value that has failed", () => {
    const { A, seen } = exportsOf(`export const seen: unknown[] = [];
      const pair = { into: (_: string): u8[] => [], from: (list: u8[]): string => (seen.push(list), "") };
      @derive(Deserialize) @serde({ check: (a) => seen.push(a) > 0 }) export class A {
        first: u8 = 0;
        #hidden: u8 = 0;
        @serde({ with: pair }) converted = "";
        @serde({ check: (list) => seen.push(list) > 0 }) checked: u8[] = [];
        given: u8;
        constructor(given: u8) { seen.push(given); this.given = given * 1; }
      }`);
    const bad = { first: "", hidden: "", converted: [""], checked: [""] };
    const faults = ["first type", "hidden type", "converted.0 type", "checked.0 type"];
    expect([faultsOf(A, bad), seen]).toEqual([[...faults, "given missing"], []]);
    expect([faultsOf(A, { ...bad, given: 7 }), new Set(seen)]).toEqual([faults, new Set([7])]);
  });

  test("a check may validate something else", () => {
    const { T } = exportsOf(`import { validate } from "qderive";
      /** @derive(Deserialize) */ export type Inner = u8[];
      /** @derive(Deserialize) */ export interface T {
        a: u8;
        /** @serde({ check: (text) => !validate(Inner, JSON.parse(text)).issues }) */ b: string;
      }`);
    expect([faultsOf(T, { b: "[1]" }), faultsOf(T, { a: 1, b: "[-1]" }), faultsOf(T, { a: 1, b: "{" })]).toEqual([
      ["a missing"],
      ["b check"],
      ["b invalid"],
    ]);
  });
});

describe("bounds", () => {
  test("100 issues end the reading", () => {
    let reads = 0;
    const list = new Proxy(new Array(1e6).fill([[""]]), { get: (target, key) => (reads++, target[key]) });
    expect([validate(typeFor("u8[][][]"), list).issues.length, reads < 1000]).toEqual([100, true]);
    const wide = Object.fromEntries(Array.from({ length: 5000 }, (_, at) => [`k${at}`, 1]));
    expect(validate(typeFor("{ a: u8 }", "", "@serde({ denyUnknownFields: true })"), wide).issues).toHaveLength(100);
  });

  test.each([{}, { coerce: true }])(
    "a cycle is one issue, and the deepest input that is allowed is read: %j",
    (options) => {
      const type = typeFor("{ a?: T; b?: T; n?: u8 }");
      const cycle = {};
      Object.assign(cycle, { a: cycle, b: cycle });
      expect(validate(type, cycle, options).issues.map(({ code }) => code)).toEqual(["limit"]);
      const nested = (depth, n) => Array.from({ length: depth - 1 }).reduce((a) => ({ a }), { n });
      expect(validate(type, nested(1024, 1), options).issues).toBeUndefined();
      expect(validate(type, nested(1024, -1), options).issues.map(({ code }) => code)).toEqual(["min"]);
      expect(validate(type, nested(1025, undefined), options).issues.map(({ code }) => code)).toEqual(["limit"]);
    },
  );

  test("a template of several strings is matched in one pass", () => {
    const type = typeFor("`${string}@${string}.${string}!`");
    expect(["a@b.c!", "@.@.!", "a.b@c!", "@".repeat(1e6)].map((text) => faultsOf(type, text).length)).toEqual([
      0, 0, 1, 1,
    ]);
  });
});

describe("messages", () => {
  const type = typeFor(
    `{ /** @serde({ message: "Name?", minLength: 2, pattern: "^a" }) */ name: string;
       /** @serde({ message: "List?", check: (list) => list.length > 0 || "Empty." }) */ list: Code[];
       /** @serde({ message: "Outer." }) */ code?: Code }`,
    '/** @serde({ pattern: "^x", message: "Code?" }) */ type Code = string;',
  );
  const messagesOf = (input) => validate(type, input).issues.map(({ message }) => message);

  test("`message` is for its own place, and the string of a `check` is used as it is", () => {
    expect(messagesOf({})).toEqual(["Name?", "List?"]);
    expect(messagesOf({ name: "b", list: [], code: "" })).toEqual(["Name?", "Empty.", "Outer."]);
    expect(messagesOf({ name: "ab", list: ["y", 1] })).toEqual(["Code?", "Code?"]);
  });

  test("a `check` on a type sees the whole value, both ways", () => {
    const range = typeFor("{ from: u8; to: u8 }", "", '@serde({ check: (r) => r.from <= r.to || "Backwards." })');
    expect(validate(range, { from: 2, to: 1 }).issues).toEqual([{ path: [], code: "check", message: "Backwards." }]);
    expect(faultsOf(range, { from: 2 })).toEqual(["to missing"]);
    expect(() => toJson(range, { from: 2, to: 1 })).toThrow("Backwards.");
  });
});

test("`validate` agrees with `fromData` on generated inputs, and quotes none of their strings", () => {
  const type = typeFor(
    "{ a?: (u8 | E | Date)[]; b?: { a: T } | { b: Set<'x'> } | null; c?: Record<string, C> }",
    "enum E { One = 1 } @derive(Serialize, Deserialize) class C { constructor(readonly a: URL) { Object.freeze(this); } }",
  );
  const leaf = fc.constantFrom(null, 1, 300, "x", "SECRET", "https://example.org/", "2031-05-06");
  const { json } = fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 4 },
      leaf,
      fc.array(tie("json"), { maxLength: 2 }),
      tie("dictionary"),
      tie("dictionary"),
    ),
    dictionary: fc.dictionary(fc.constantFrom("a", "b", "c"), tie("json"), { noNullPrototype: true }),
  }));
  let valid = 0;
  const property = fc.property(json, (input) => {
    const { value, issues } = validate(type, input);
    expect(standardSchema(type)["~standard"].validate(input).issues).toEqual(issues);
    if (issues) {
      expect(() => fromData(type, input)).toThrow(SerdeError);
      expect([issues.length > 0, /SECRET/.test(JSON.stringify(issues))]).toEqual([true, false]);
    } else {
      valid++;
      expect(validate(type, input, { coerce: true }).value).toEqual(value);
      expect(toData(type, fromJson(type, JSON.stringify(input)))).toEqual(toData(type, value));
    }
  });
  fc.assert(property, { seed: 24, numRuns: 3000 });
  expect(valid).toBeGreaterThan(100);
});

describe("coercion", () => {
  const read = (type, input) => {
    const { value, issues } = validate(typeFor(`{ a: ${type} }`, "enum E { A, B }"), input, { coerce: true });
    return issues ? issues.map(({ path, code }) => `${path.join(".")} ${code}`).join() : [value.a];
  };

  test.each([
    ["number", "a=-4.5e1", [-45]],
    ["number", "a=", "a type"],
    ["number", "a=+", "a type"],
    ["number", "a=0x10", "a type"],
    ["number", "a=1e999", "a type"],
    ["number", "a=9007199254740993", "a type"],
    ["number", "a=1&a=2", "a type"],
    ["u8", "a=300", "a max"],
    ["bigint", "a=9007199254740993", [9007199254740993n]],
    ["u8 | null", "a=", [null]],
    ["string | null", "a=", [""]],
    ["string | number", "a=42", ["42"]],
    ["boolean", "a=on", [true]],
    ["boolean", "a=false", [false]],
    ["boolean", "a=no", "a type"],
    ["number | boolean", "a=1", [1]],
    ["E", "a=1", [1]],
    ["10 | 20 | 'all'", "a=20", [20]],
    ["Date", "a=2030-01-02", [new Date("2030-01-02")]],
    ["Date", "a=1", "a format"],
    ["Date | null", "a=", [null]],
    ["u8[]", "a=1", [[1]]],
    ["u8[]", "a=x", "a.0 type"],
    ["u8[] | null", "a=1&a=2", [[1, 2]]],
    ["Set<string>", "a=1", [new Set(["1"])]],
    ["u8[][]", "a=1", "a.0 type"],
  ])("%s from %s", (type, query, result) => expect(read(type, new URLSearchParams(query))).toEqual(result));

  test("reaches into objects, and takes a tag as text", () => {
    expect(read("{ v: 1; b: u8 } | { v: 2; c: Date }", { a: { v: "2", c: new Date(0) } })).toEqual([
      { v: 2, c: new Date(0) },
    ]);
    expect(read("{ b?: u8 } | { c?: boolean }", { a: { c: "true" } })).toEqual([{ c: true }]);
  });

  test("takes a FormData, in which `__proto__` is a name like any other", () => {
    const form = new FormData();
    form.append("__proto__", "1");
    const { value } = validate(typeFor("Record<string, u8>"), form, { coerce: true });
    expect(Object.entries(value)).toEqual([["__proto__", 1]]);
    expect(faultsOf(typeFor("{ a: u8 }"), { a: "1" })).toEqual(["a type"]);
  });
});
