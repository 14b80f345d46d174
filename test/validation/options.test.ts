// An option holds wherever its type is used, or is an error.
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import fc from "fast-check";
import { fromData, toData, toJson, toJsonSchema } from "qderive";
import { describe, expect, test } from "vitest";
import { expansionOf, exportsOf } from "../types/support.js";
import { faultsOf, typeFor } from "./support.js";

const ajvFor = (type) => addFormats(new Ajv({ strictTypes: false, strictTuples: false })).compile(toJsonSchema(type));

describe("the constraints of an alias hold", () => {
  const ALIASES = `/** @serde({ pattern: "@" }) */ type Email = string;
    /** @serde({ pattern: "^\\\\+" }) */ type Phone = string;
    /** @serde({ maxLength: 3 }) */ type Short = Email;
    /** @serde({ minLength: 1 }) */ type Some = Email[];
    /** @serde({ min: 1 }) */ type Count = number | undefined;
    /** @derive(Serialize, Deserialize) @serde({ max: 5 }) */ type Small = number;
    interface Box<Item> { item: Item }
    interface User { email: Email; other?: Email[] }
    type Deep<Of> = { [Key in keyof Of]?: Of[Key] extends object ? Deep<Of[Key]> : Of[Key] };
    type Nullable<Of> = { [Key in keyof Of]: Of[Key] | null };`;

  test.each([
    ["Email", "@", "x"],
    ["Short", "a@b", "a@bc", "abc"],
    ["Email[]", ["@"], ["@", "x"]],
    ["[Email, string]", ["@", "x"], ["x", "x"]],
    ["Record<string, Email | null>", { a: null }, { a: "x" }],
    ["Email | Phone", "+1", "x"],
    ["Email | ''", "", "x"],
    ["(Email | Phone | Small)[]", ["@", "+", 5], [6], ["x"]],
    [
      "{ a: Box<string>; b: Box<Email> }",
      { a: { item: "x" }, b: { item: "@" } },
      { a: { item: "x" }, b: { item: "x" } },
    ],
    ["Readonly<Some>", ["@"], [], ["x"]],
    ["{ a?: Count }", {}, { a: 0 }],
    ["NonNullable<Count>", 1, 0],
    ["Email & { readonly brand?: 1 }", "@", "x"],
    ["Phone & Email", "+@", "+", "@"],
    ["User['email']", "@", "x"],
    ["Partial<User>", {}, { email: "x" }],
    ["Deep<{ user: User }>", { user: { other: ["@"] } }, { user: { email: "x" } }, { user: { other: ["x"] } }],
    ["Nullable<User>", { email: null }, { email: "x" }],
  ])("in %s", (text, good, ...bad) => {
    const type = typeFor(text, ALIASES);
    const described = ajvFor(type);
    expect([JSON.parse(toJson(type, fromData(type, good))), described(good)]).toEqual([good, true]);
    for (const each of bad) {
      expect([faultsOf(type, each).length > 0, described(each)]).toEqual([true, false]);
      expect(() => toJson(type, each)).toThrow("expected");
    }
  });

  test("`Email | string` takes any string", () =>
    expect(faultsOf(typeFor("Email | string", ALIASES), "x")).toEqual([]));

  test("from the declarations of another package", () => {
    const type = typeFor("Email[]", 'import type { Email } from "mail";', "", {
      "node_modules/mail/package.json": '{ "types": "index.d.ts" }',
      "node_modules/mail/index.d.ts": '/** @serde({ format: "email" }) */\nexport type Email = string;',
    });
    expect(faultsOf(type, ["a@b.c", "a"])).toEqual(["1 format"]);
  });

  test("or the build says that it has lost them", () => {
    const source = `${ALIASES} /** @derive(Deserialize) */ type T = Exclude<Email | null, null>;`;
    expect(expansionOf(source).diagnostics[0].message).toContain("the constraints of `Email` cannot be followed");
  });
});

describe("a type that is made from another keeps its options", () => {
  const USER = `/** @serde({ renameAll: "snake_case", denyUnknownFields: true }) */
    interface User { firstName: string; lastName?: string }
    type Own<Of> = { [Key in keyof Of]?: Of[Key] };`;

  test.each([
    "Partial<User>",
    "Pick<User, 'firstName'>",
    "Readonly<Omit<User, 'lastName'>>",
    "Own<User>",
    "User & { b?: 1 }",
  ])("%s", (text) => {
    const type = typeFor(text, USER);
    expect(fromData(type, { first_name: "Ann" })).toEqual({ firstName: "Ann" });
    expect(toJson(type, { firstName: "Ann" })).toBe('{"first_name":"Ann"}');
    expect([faultsOf(type, { first_name: "", x: 1 }), ajvFor(type)({ first_name: "", x: 1 })]).toEqual([
      ["x unknown"],
      false,
    ]);
  });

  test("in an intersection, each side's are for its own fields", () => {
    expect(toData(typeFor("User & { ownKey: 1 }", USER), { firstName: "", ownKey: 1 })).toEqual({
      first_name: "",
      ownKey: 1,
    });
  });
});

test.each([
  "/** @serde({ min: 1 }) */ type A = string;",
  "/** @serde({ format: 'mail' }) */ type A = string;",
  "/** @serde({ minLength: 1 }) */ interface A { a: u8 }",
  "/** @serde({ renameAll: 'kebab-case' }) */ type A = 'oneWay' | 'other';",
  "/** @serde({ renameAll: 'kebab' }) */ interface A { a: u8 }",
  "/** @serde({ denyUnknownFields: true }) */ type A = B | u8; interface B { b: u8 }",
  "/** @serde({ denyUnknownFields: true }) */ interface A { a: u8; [key: string]: u8 }",
  "/** @serde({ toJSON: true }) */ interface A { a: u8 }",
  "/** @serde({ tag: 't' }) */ type A = u8[];",
  "interface A { /** @serde({ skip: true, min: 1 }) */ a?: u8 }",
  "interface A { /** @serde({ format: 'date' }) */ a: Date }",
])("%s is an error where a derive meets it", (declaration) => {
  for (const name of ["Serialize", "Deserialize", "JsonSchema"]) {
    const { diagnostics } = expansionOf(`${declaration}\n/** @derive(${name}) */ interface T { a: A }`);
    expect(
      diagnostics.map(({ code }) => code),
      name,
    ).toEqual(["QD2501"]);
  }
});

test("a `@serde` in the middle of a line gives a warning", () => {
  const { warnings } = expansionOf("/** @derive(Deserialize) */ interface T { /** Age. @serde({ min: 1 }) */ a: u8 }");
  expect(warnings.map(({ code }) => code)).toEqual(["QD1109"]);
});

test("with `toJSON`, `JSON.stringify` goes through `Serialize`, also for a subclass", async () => {
  const { User, Admin, Other } = exportsOf(`
    @derive(Serialize) @serde({ toJSON: true }) export class User { name = "Ann"; @serde({ skip: true }) hash = "x"; }
    @derive(Serialize) export class Admin extends User { level = 1; }
    export class Other extends User { more = 1; }`);
  expect(await Response.json([new User(), new Admin()]).text()).toBe('[{"name":"Ann"},{"name":"Ann","level":1}]');
  expect(() => JSON.stringify(new Other())).toThrow("Other does not derive Serialize");
});

describe("formats", () => {
  const SAMPLES = {
    email: [["a.b+c@d-e.org"], ["a@b", "a..b@c.d", "a@-b.c", "a@b.c\n", `${"a".repeat(251)}@b.c`]],
    uuid: [["123e4567-E89B-12d3-a456-426614174000"], ["123e4567e89b12d3a456426614174000"]],
    uri: [
      ["https://u:p@[::1]:80/a%20b?c=d#e", "mailto:a@b.c", "file:///a", "urn:a:b"],
      ["/a", "a b:c", "http://a/%zz", "http://é.org"],
    ],
    hostname: [
      ["a", "a-b.c."],
      ["", "-a", "a..b", "a".repeat(64)],
    ],
    ipv4: [["0.10.199.255"], ["1.2.3", "1.2.3.256", "01.2.3.4"]],
    ipv6: [
      ["::", "1:2:3:4:5:6:7:8", "a::b:1.2.3.4", "1:2:3:4:5:6:7::"],
      [":::", "1::2::3", "1:2:3:4:5:6:7:8:9", "12345::"],
    ],
    date: [
      ["2000-02-29", "2024-02-29", "2031-12-31"],
      ["1900-02-29", "2023-02-29", "2031-04-31", "2031-1-1"],
    ],
    "date-time": [
      ["2031-12-31T23:59:59.5+01:00", "2031-01-01t00:00:00z"],
      ["2031-12-31T24:00:00Z", "2031-12-31T10:00:00"],
    ],
  };

  test.each(Object.entries(SAMPLES))("%s", (format, [good, bad]) => {
    const type = typeFor("string", "", `@serde({ format: "${format}" })`);
    const takes = (text) => faultsOf(type, text).length === 0;
    expect([...good, ...bad].filter(takes)).toEqual(good);
    // Ajv applies its own idea of the format beside our pattern, so the two agree only if we take nothing that it refuses.
    const described = ajvFor(type);
    const edits = fc.array(fc.tuple(fc.nat(40), fc.nat(2), fc.constantFrom(..."0139afZ.-:/@%[]?# ", "", "::")), {
      maxLength: 3,
    });
    const property = fc.property(fc.constantFrom(...good), edits, (start, changes) => {
      const text = changes.reduce((all, [at, cut, put]) => all.slice(0, at) + put + all.slice(at + cut), start);
      return takes(text) === described(text);
    });
    fc.assert(property, { seed: 3, numRuns: 2000 });
    for (const unit of ["a", "a.", "a:", "1:", "/", "@", "%20", "a-", "0"])
      for (const start of ["", "a://", "2031-12-31T23:59:59."])
        expect(takes(`${start}${unit.repeat(20_000)}\0`)).toBe(false);
  });
});
