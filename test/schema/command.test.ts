import { existsSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { compareSchemas } from "../../plugins/schema/compare.js";
import { extractSchema } from "../../plugins/schema/extract.js";
import { classOf, PRELUDE } from "../support/load.js";
import { cli, node, Project, root, succeeds, tsconfig } from "../support/project.js";

const LOCK = "qderive.schema.json";
const source = (members, options) => PRELUDE + classOf(`\n  ${members}\n`, options);

test("a project with no function in its state has a schema of format 1", async () => {
  const formats = `${root}/test/data/formats`;
  const project = new Project({ "tsconfig.json": tsconfig(), "src/sample.ts": readFileSync(`${formats}/sample.ts`) });
  expect(await succeeds(project.node([cli, "schema"]))).toBe(`Wrote ${LOCK}, with 3 saved types.\n`);
  await expect(project.read(LOCK)).toMatchFileSnapshot(`${formats}/format-1.schema.snap`);
  project.write({ [LOCK]: readFileSync(`${formats}/format-1.schema.snap`, "utf8").replaceAll("\n", "\r\n") });
  expect(await succeeds(project.node([cli, "schema", "--check"]))).toContain("is up to date");
});

test("a project with closures has a schema of format 2, whose hashes do not change", async () => {
  const formats = `${root}/test/data/formats`;
  const project = new Project({ "tsconfig.json": tsconfig(), "src/sample.ts": readFileSync(`${formats}/sample-2.ts`) });
  await succeeds(project.node([cli, "schema"]));
  const stored = readFileSync(`${formats}/format-2.schema.json`, "utf8");
  const withoutOptionalKeys = (key, value) => (/^(?:shape|stored)$/.test(key) ? undefined : value);
  expect(JSON.parse(project.read(LOCK), withoutOptionalKeys)).toEqual(JSON.parse(stored));
  expect(await succeeds(project.node([cli, "schema", "--check"]))).toContain("is up to date");
  project.write({ [LOCK]: stored });
  await succeeds(project.node([cli, "schema", "--check"]));
});

test("an incompatible change fails at its field, and is written only with --force", async () => {
  const project = new Project({ "tsconfig.json": tsconfig(), "src/a.ts": source("a = 0;") });
  const schema = (...args) => project.node([cli, "schema", ...args]);
  expect(await schema("--check")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("there is no such file"),
  });
  await succeeds(schema());
  const first = project.read(LOCK);

  project.write({ "src/a.ts": source("a = 0; b = 0;"), "old.json": first });
  for (const args of [["--check"], []]) {
    expect(await schema(...args)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(
        /^src\/a.ts:3:10 - error QD5002: `b` is not in version 1[^]*help: raise the `version` of "A" to 2, and mark it `@vmstate\(\{ since: 2/,
      ),
    });
  }
  project.write({ "src/a.ts": source("a = 0; @vmstate({ since: 2 }) b = 0;", "version: 2") });
  expect(await succeeds(schema("--check"))).toContain("It has changed since");
  expect(project.read(LOCK)).toBe(first);

  project.write({ "src/a.ts": source("c = 0;") });
  await succeeds(schema("--force"));
  expect(await schema("--compare", "old.json", LOCK)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Found 2 incompatibilities."),
  });
  await succeeds(schema("--compare", LOCK, LOCK));
  expect((await schema("--compare", LOCK)).status).toBe(2);
});

test.each([
  ["<<<<<<< HEAD\n", `${LOCK}:1:1: this is not JSON`],
  ['{ "qderiveSchema": 3 }', "it has format 3"],
  ['{ "qderiveSchema": 1, "types": { "A": { "fields": 1 } } }', 'its entry for "A" is damaged'],
])("a schema file of %j is refused, and kept", async (text, message) => {
  const project = new Project({ "tsconfig.json": tsconfig(), "src/a.ts": source("a = 0;"), [LOCK]: text });
  expect(await project.node([cli, "schema"])).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(project.read(LOCK)).toBe(text);
});

test("two classes of one name are an error that shows both", async () => {
  const project = new Project({ "tsconfig.json": tsconfig(), "src/a.ts": source(""), "src/b.ts": source("") });
  expect((await project.node([cli, "schema"])).stderr).toMatch(/^src\/b.ts:2:\d+ - error QD5001[^]*src\/a.ts:2/);
});

describe("the check", () => {
  const schemaOf = (text) =>
    extractSchema(["/a.ts"], { readFile: (path) => (path === "/a.ts" ? text : undefined) }).schema;
  const V2 = "version: 2";
  test.each([
    [source("m = M.A;") + "enum M { A, B }", source("m = M.A;") + "enum M { A, B, C }", undefined],
    [source("m = M.A;") + "enum M { A, B }", source("m = M.A;", V2) + "enum M { B, A }", /`m` has another type/],
    [source("x: 'a' | 'b' = 'a';"), source("x: 'a' = 'a';", V2), /`x` has another type/],
    [
      source("@vmstate({ length: 2 }) x: u8[] = [];"),
      source("@vmstate({ length: 3 }) x: u8[] = [];", V2),
      /`x` has another type/,
    ],
    [
      source("p: P = { x: 0 };") + "interface P { x: u8 }",
      source("p: Q = { x: 0 };") + "interface Q { x: u8 }",
      undefined,
    ],
    [
      source("p: P = { x: 0 };") + "interface P { x: u8 }",
      source("p: P = { x: 0 };") + "interface P { x: u8; y?: u8 }",
      /`p` has another type/,
    ],
    [source("a = 0;"), source("@vmstate({ name: 'a' }) b = 0;"), undefined],
    [
      source("a = 0;"),
      source("a = 0; @vmstate({ subsection: 'A/b' }) b = 0;", "subsections: [{ name: 'A/b' }]"),
      undefined,
    ],
    [source("a = 0;", "subsections: [{ name: 'A/b' }]"), source("a = 0;"), /subsection "A\/b" is gone/],
    [source("a = 0;", V2), source("a = 0;"), /went down/],
    [source("a = 0;"), source("a = 0;", `${V2}, minimumVersion: 2`), /no longer loads version 1/],
    [source("@vmstate({ since: 2 }) a = 0;", V2), source("a = 0;", V2), /`a` is not in version 1/],
    [
      source("", `${V2}, dropped: [{ name: 'a', until: 1 }]`),
      source("", V2),
      /`a`, which version 1 of "A" has, is gone/,
    ],
    [source("a = 0;"), source("a = 0;", "name: 'B'"), /"A" is no longer saved/],
  ])("%#", (before, after, message) => {
    expect(compareSchemas(schemaOf(before), schemaOf(after)).map((fault) => fault.message)).toEqual(
      message ? [expect.stringMatching(message)] : [],
    );
  });
});

describe("QEMU's dumps", () => {
  const field = (name, size, more) => ({ field: name, version_id: 0, field_exists: false, size, ...more });
  const description = (name, Fields, more) => ({ name, version_id: 1, minimum_version_id: 1, Fields, ...more });
  const dump = (Fields, more) => ({
    vmschkmachine: { Name: "m" },
    dev: { version_id: 1, minimum_version_id: 1, Description: description("d", Fields, more) },
  });
  const [a, b] = [field("a", 4), field("b", 2)];

  test.each([
    ["a renamed field", dump([a, field("c", 2)]), []],
    ["fields moved into a struct", dump([field("s", 64, { Description: description("s", [a, b]) })]), []],
    ["fields left unused", dump([field("unused", 6)]), []],
    ["a field of a later version", dump([a, field("c", 1, { version_id: 2 }), b], { version_id: 2 }), []],
    ["a new field", dump([a, field("c", 1), b]), ["dev: d: the field c was added with no new version"]],
    ["a lost field", dump([b]), ["dev: d: the field a is gone"]],
    ["swapped fields", dump([b, a]), ["dev: d: the field b has moved"]],
    ["a smaller field", dump([field("a", 2), b]), ["dev: d: the field a went from 4 bytes to 2"]],
    [
      "a higher minimum",
      dump([a, b], { version_id: 2, minimum_version_id: 2 }),
      ["dev: d: the minimum version is 2, above the saved version 1"],
    ],
    ["another name", dump([a, b], { name: "e" }), ["dev: d: it was renamed to e"]],
    ["a lost device", { vmschkmachine: { Name: "m" } }, ["dev: the device is gone"]],
  ])("%s", async (_, next, faults) => {
    const { status, stderr } = await new Project({ "old.json": dump([a, b]), "new.json": next }).node([
      cli,
      "schema",
      "--compare",
      "old.json",
      "new.json",
    ]);
    expect([status, stderr.split("\n").slice(0, -2)]).toEqual([faults.length, faults]);
  });

  const shared = `${root}/../shared/vmstate-checker`;
  test.skipIf(!existsSync(shared))(
    "QEMU's own pair has the 13 faults that it lists, and each has none against itself",
    async () => {
      const compare = (...numbers) =>
        node([cli, "schema", "--compare", ...numbers.map((number) => `${shared}/dump${number}.json`)]);
      const rows = Array.from(
        readFileSync(`${shared}/expected.md`, "utf8").matchAll(/^\| `(.*?)` \| (?:`(.*?)` )?\|/gm),
        ([, device, name]) => `${device}: ${name ? `${name}: ` : ""}`,
      );
      const lines = (await compare(1, 2)).stderr.split("\n").slice(0, -2);
      expect([rows.length, lines.map((line, index) => line.slice(0, rows[index]?.length))]).toEqual([13, rows]);
      for (const number of [1, 2]) await succeeds(compare(number, number));
    },
  );
});
