// Constraints, `JsonSchema` and `standardSchema`.
import { readFileSync } from "node:fs";
import { initTRPC } from "@trpc/server";
import Ajv from "ajv/dist/2020.js";
import fc from "fast-check";
import { fromQObject, SerdeError, standardSchema, toJsonSchema, toQObject } from "qderive";
import { describe, expect, test } from "vitest";
import { jsonOf } from "../support/json.js";
import { root } from "../support/project.js";
import { expansionOf, exportsOf } from "./support.js";

const ALL = "@derive(Serialize, Deserialize, JsonSchema)";
const typeFor = (type, prelude = "", options = "") =>
  exportsOf(`${prelude}\n/** ${ALL}\n${options} */ export type T = ${type};`).T;
const validatorOf = (type) =>
  new Ajv({ strictTypes: false, strictTuples: false, allowMatchingProperties: true, ownProperties: true }).compile(
    toJsonSchema(type),
  );

function accepts(type, value) {
  try {
    return (fromQObject(type, value), true);
  } catch (error) {
    if (error instanceof SerdeError) return false;
    throw error;
  }
}

describe("constraints", () => {
  const { User } = exportsOf(`${ALL} export class User {
    @serde({ min: 1, max: 120 }) age: u8 = 1;
    @serde({ minLength: 1, maxLength: 2, pattern: /^[^0-9]/ }) name: string | null = null;
    @serde({ maxLength: 1, check: (tags) => tags[0] !== "x" || "no x" }) tags?: string[];
  }`);

  test.each([
    [{ age: 0 }, "age: expected at least 1, found 0"],
    [{ age: 121 }, "age: expected at most 120, found 121"],
    [{ name: "" }, "name: expected a length of at least 1, found one of 0"],
    [{ name: "1" }, 'name: expected a string that matches /^[^0-9]/u, found "1"'],
    [{ tags: ["a", "b"] }, "tags: expected a length of at most 1, found one of 2"],
    [{ tags: ["x"] }, "tags: expected a value that passes its check, found a list of 1 (no x)"],
  ])("%j is refused both ways", (change, message) => {
    const good = { age: 120, name: "😀😀", tags: [] };
    expect(toQObject(User, fromQObject(User, good))).toEqual(good);
    expect(() => fromQObject(User, { ...good, ...change })).toThrow(`User: ${message}`);
    expect(() => toQObject(User, Object.assign(new User(), change))).toThrow(`User: ${message}`);
  });

  test.each([
    "{ min: 1 }) a = ''",
    "{ pattern: '(' }) a = ''",
    "{ pattern: /a/i }) a = ''",
    "{ min: 2, max: 1 }) a = 0",
    "{ maxLength: 1 }) a = new Date()",
  ])("@serde(%s is an error", (field) => {
    expect(expansionOf(`@derive(Deserialize) class A { @serde(${field} }`).diagnostics.map(({ code }) => code)).toEqual(
      ["QD2501"],
    );
  });

  test("a tRPC procedure takes the type as its input", async () => {
    const { router, procedure } = initTRPC.create();
    const caller = router({
      greet: procedure.input(standardSchema(User)).query(({ input }) => input instanceof User),
    }).createCaller({});
    expect(await caller.greet({ age: 1, name: null })).toBe(true);
    await expect(caller.greet({ age: 1, name: null, tags: [1] })).rejects.toMatchObject({
      code: "BAD_REQUEST",
      cause: { issues: [{ message: "Must be a string.", path: ["tags", 0] }] },
    });
  });
});

describe("Ajv and fromQObject take the same values", () => {
  const json = jsonOf(
    [null, true, 0, 1, 2, -1, 0.5, 300, "", "a", "b", "A", "B", "0x1", "2031-05-06"],
    ["a", "a", "b", "b", "c", "1"],
  );
  const values = [...fc.sample(json, { seed: 5, numRuns: 6000 }), { a: "A", b: {} }, { a: "B", b: 1 }];
  const disagreements = (type) => {
    const validate = validatorOf(type);
    return values.filter((value) => validate(value) !== accepts(type, value)).slice(0, 3);
  };

  test.each([
    [
      "{ /** @serde({ min: 1, max: 2 }) */ a: number; /** @serde({ minLength: 1, pattern: '^[ab]' }) */ b?: string | u8[] }",
    ],
    [
      "{ /** @serde({ rename: 'b' }) */ a: u8; /** @serde({ default: true }) */ c: string; /** @serde({ skip: true }) */ d?: 1 }",
      "",
      "@serde({ denyUnknownFields: true })",
    ],
    ["{ a?: u8; /** @serde({ flatten: true }) */ rest: Record<string, string> }"],
    [
      "{ c?: u8; /** @serde({ flatten: true }) */ part?: { a: number; b?: string } }",
      "",
      "@serde({ denyUnknownFields: true })",
    ],
    ["{ a?: string; [key: string]: string | null | undefined }"],
    ["A | B", "interface A { b?: u8 } interface B { c?: string }", "@serde({ tag: 'a' })"],
    ["A | B", "interface A { c?: u8 } type B = number", "@serde({ tag: 'a', content: 'b' })"],
    ["{ a: string } | { a: string; b?: u8 }"],
    ["{ a?: T; b?: T[] } | null"],
    [
      "A | Set<u8> | Date | E",
      `${ALL} class A { a?: u8; constructor(public b: string | null) {} } enum E { X, Y = 2 }`,
    ],
    ["Map<'a' | 'b', u8> | Uint8Array | `0x${number}`"],
  ])("of %s", (...parts) => {
    const type = typeFor(...parts);
    expect([disagreements(type), values.some((value) => accepts(type, value))]).toEqual([[], true]);
  });

  test("of generated types", () => {
    const { type } = fc.letrec((tie) => ({
      type: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom("u8", "number", "string", "boolean", "null", "unknown", "{}", '"a"', "1", "object"),
        tie("type").map((each) => `(${each})[]`),
        tie("type").map((each) => `Record<string, ${each}>`),
        tie("type").map((each) => `Record<number, ${each}>`),
        fc.tuple(tie("type"), tie("type")).map(([a, b]) => `[${a}, (${b})?]`),
        fc.tuple(tie("type"), tie("type")).map(([a, b]) => `{ a: ${a}; b?: ${b} }`),
        fc.tuple(tie("type"), tie("type")).map(([a, b]) => `{ a: "a"; b: ${a} } | { a: "b"; c?: ${b} }`),
        fc.tuple(tie("type"), fc.constantFrom("null", "string", "boolean")).map(([a, b]) => `(${a}) | ${b}`),
      ),
    }));
    const few = values.slice(0, 600);
    fc.assert(
      fc.property(type, (text) => {
        const made = typeFor(text);
        const validate = validatorOf(made);
        expect(few.filter((value) => validate(value) !== accepts(made, value)).slice(0, 3)).toEqual([]);
      }),
      { seed: 7, numRuns: 80 },
    );
  });

  test("of the package.json files that are installed, as type-fest's PackageJson", () => {
    const type = typeFor("PackageJson", 'import type { PackageJson } from "type-fest";');
    const validate = validatorOf(type);
    const paths = Object.keys(JSON.parse(readFileSync(`${root}/node_modules/.package-lock.json`, "utf8")).packages);
    const manifests = paths.map((path) => JSON.parse(readFileSync(`${root}/${path}/package.json`, "utf8")));
    expect(manifests.filter((each) => validate(each) !== accepts(type, each)).map(({ name }) => name)).toEqual([]);
    expect(manifests.filter((each) => validate(each)).length).toBeGreaterThan(200);
  });
});
