// JSON Schema for other programs: its notes, its dialects, and several schemas together.
import { Validator } from "@seriousme/openapi-schema-validator";
import Ajv7 from "ajv";
import Ajv4 from "ajv-draft-04";
import Ajv from "ajv/dist/2020.js";
import fc from "fast-check";
import { schemaOf, toJsonSchema, toJsonSchemas } from "qderive";
import { expect, test } from "vitest";
import { jsonOf } from "../support/json.js";
import { exportsOf } from "../types/support.js";
import { faultsOf, typeFor } from "./support.js";

test("a schema has defaults, examples, descriptions and what is deprecated", () => {
  const { A } = exportsOf(`/** A code.\n * @example ab */ type Code = string;
    /** @serde({ renameAll: "lowercase" }) */ enum Level { Low, High }
    /** The whole.\n * @example { "code": "x" }\n * @deprecated */
    @derive(JsonSchema) export class A {
      code: Code = "";
      /** Its own words. @deprecated Use code. */ old?: Code;
      /** @example 1\n * @example call(2) */ @serde({ default: true }) count = 2 * 4;
      @serde({ default: () => Level.High }) level!: Level;
      @serde({ default: true }) tags!: string[];
      @serde({ default: () => Date.now() }) time = 0;
    }`);
  const { properties, ...rest } = toJsonSchema(A);
  expect(rest).toMatchObject({ description: "The whole.", deprecated: true, examples: [{ code: "x" }] });
  expect(properties).toEqual({
    code: { type: "string", description: "A code.", examples: ["ab"] },
    old: { type: "string", description: "Its own words.", deprecated: true, examples: ["ab"] },
    count: { type: "number", default: 8, examples: [1] },
    level: { $ref: "#/$defs/Level", default: "high" },
    tags: { type: "array", items: { type: "string" }, default: [] },
    time: { type: "number" },
  });
});

test("its own patterns have nothing that other engines read in another way", () => {
  const text = JSON.stringify(toJsonSchema(typeFor("[Date, `a${string}`, `${number}px`, Record<number, 1>]")));
  expect(text).not.toMatch(/\[\^\]|\\d/);
});

const json = jsonOf([null, true, 0, 1, -1, 0.5, 300, "", "a", "b", "2031-05-06"], ["a", "b", "c"]);
const values = fc.sample(json, { seed: 9, numRuns: 3000 });
const documentOf = (openapi, schemas) => ({
  openapi,
  info: { title: "", version: "" },
  paths: {},
  components: { schemas },
});

test.each([
  ["{ /** Text. */ a?: N | null; b?: string | null; c?: 1 | null }", true],
  ["{ a?: T[]; /** @serde({ flatten: true }) */ part?: { b: number; c?: unknown } }", true],
  ["{ a?: u8 } | { b?: N }", true],
  ["{ /** @serde({ minLength: 1 }) */ a: L }", true],
  ["[u8, string?] | Record<'a', null>", false],
  ["[null, ...N[]]", false],
])("each target accepts what the reader does: %s", async (text, isExact) => {
  const type = typeFor(text, "interface N { a?: never; b?: 'a' } type L = unknown[];");
  const options = { strict: false };
  const schemas = toJsonSchemas({ T: type }, { target: "openapi-3.0" });
  expect(await new Validator().validate(documentOf("3.0.3", schemas))).toEqual({ valid: true });
  const [newest, seventh, openApi] = [
    new Ajv(options).compile(toJsonSchema(type)),
    new Ajv7(options).compile(toJsonSchema(type, { target: "draft-07" })),
    new Ajv4(options).compile({ $ref: "#/components/schemas/T", components: { schemas } }),
  ];
  const takes = (value) => faultsOf(type, value).length === 0;
  const differs = (each) =>
    newest(each) !== takes(each) ||
    seventh(each) !== takes(each) ||
    ((isExact || takes(each)) && openApi(each) !== takes(each));
  expect([values.filter(differs).slice(0, 3), values.some(takes)]).toEqual([[], true]);
});

test("named schemas refer to each other, and two types of one name stay apart", async () => {
  const { Team, Person } = exportsOf(`interface Address { city: string }
    /** @derive(JsonSchema) */ export interface Person { home: Address; team?: Team }
    /** @derive(JsonSchema) */ export interface Team { lead: Person; office: Address }`);
  const Other = typeFor("{ at: Address }", "interface Address { ip: u8 }");
  const schemas = toJsonSchemas({ Team, Member: Person, Other });
  const named = (name) => ({ $ref: `#/components/schemas/${name}` });
  expect(Object.entries(schemas).map(([name, { properties }]) => [name, properties])).toEqual([
    ["Team", { lead: named("Member"), office: named("Address") }],
    ["Member", { home: named("Address"), team: named("Team") }],
    ["Other", { at: named("Address2") }],
    ["Address", { city: { type: "string" } }],
    ["Address2", { ip: { type: "integer", minimum: 0, maximum: 255 } }],
  ]);
  expect(await new Validator().validate(documentOf("3.1.0", schemas))).toEqual({ valid: true });
  expect(toJsonSchemas({ Other }, { refPrefix: "#/x/" }).Other.properties.at).toEqual({ $ref: "#/x/Address" });
});

test("a target that does not exist, and a type with no `JsonSchema`, are refused", () => {
  expect(() => schemaOf(typeFor("u8"))["~standard"].jsonSchema.input({ target: "draft-04" })).toThrow(
    'no target "draft-04"',
  );
  const { A } = exportsOf("@derive(Deserialize) export class A {}");
  expect(() => schemaOf(A)["~standard"].jsonSchema.output()).toThrow("A does not derive JsonSchema");
});
