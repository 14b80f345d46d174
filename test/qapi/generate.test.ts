import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { cli, Project, root, strictest, succeeds, tspc } from "../support/project.js";

const zoo = readFileSync(join(root, "test/qapi/zoo.json"), "utf8");
const qapi = (project, ...args) => project.node([cli, "qapi", ...args]);

const MAIN = `import { fromJson, toJson } from "qderive";
import type { QmpClient } from "qderive/qemu";
import { admit, AdoptAnyArguments, commands, count, delete_, events, FED, Resident } from "./zoo.js";

export async function typed(qmp: QmpClient, resident: Resident): Promise<bigint> {
  const [first] = await qmp.execute(admit, resident);
  const slices: number = first?.diet === "3-course" && first.course === "cake" ? first.slices : 0;
  // @ts-expect-error A member of another branch.
  if (first?.diet === "hay") console.log(first.course);
  // @ts-expect-error The arguments are needed.
  await qmp.execute(admit);
  // @ts-expect-error No such value.
  await qmp.execute(count, { kind: "qfloat" });
  await qmp.execute(delete_);
  return (await qmp.execute(count)) + (await qmp.waitFor(FED)).who.tag + BigInt(slices);
}

const text = '{"diet":"hay","tag":18446744073709551615,"young":[{"diet":"3-course","tag":1,"course":"cake","slices":8}],"constructor":["soup",7,null,{"diet":"straw","tag":2}]}';
console.log(toJson(Resident, fromJson(Resident, text)) === text, Object.keys({ ...commands, ...events }).join());
console.log(toJson(AdoptAnyArguments, { id: "a", properties: { legs: 3 } }));
`;

test("a schema becomes readable types that narrow, check and run", async () => {
  const project = new Project({ "zoo.json": zoo, "tsconfig.json": strictest(), "src/main.ts": MAIN });
  await succeeds(qapi(project, "zoo.json", "--out", "src/zoo.ts"));
  await succeeds(qapi(project, "zoo.json", "--define-all", "--out", "src/all.cts"));
  await expect(project.read("src/zoo.ts")).toMatchFileSnapshot("zoo.snap");
  await succeeds(project.node([tspc]));
  expect(await succeeds(project.node(["dist/main.js"]))).toBe(
    'true admit,count,delete,adopt_any,FED\n{"id":"a","legs":3}\n',
  );
});

test.each([
  [["--define", "POND"], "fish fins DRAINED", ""],
  [["-D", "POND", "-D", "DRY"], "fish DRAINED", ""],
  [["--define-all"], "fish fins DRAINED", ""],
  [["--define", "PUND"], "", "warning: no condition in the schema names PUND.\n"],
])("%j takes %j", async (flags, expected, warning) => {
  const { stdout, stderr } = await qapi(new Project({ "zoo.json": zoo }), "zoo.json", ...flags);
  expect([["fish", "fins", "DRAINED"].filter((word) => stdout.includes(word)).join(" "), stderr]).toEqual([
    expected,
    warning,
  ]);
});

test.each([
  ["a byte-order mark", `\ufeff${zoo}`],
  ["CRLF", zoo.replaceAll("\n", "\r\n")],
  ["UTF-16", Buffer.from(`\ufeff${zoo}`, "utf16le")],
])("a schema with %s reads as a clean one, also where it is included", async (_, content) => {
  const project = new Project({ "zoo.json": "{ 'include': 'a b/part.json' }", "a b/part.json": content });
  expect(await succeeds(qapi(project, "zoo.json"))).toBe(readFileSync(join(root, "test/qapi/zoo.snap"), "utf8"));
});

test("a faulty schema exits 1 with the file and the line, and writes nothing", async () => {
  const project = new Project({
    "a.json": "{ 'include': 'b.json' }",
    "b.json": "\n{ 'struct': 'Oops', 'data': { 'x': 'Missing' } }",
    "old.ts": "old",
  });
  expect(await qapi(project, "a.json", "--out", "old.ts")).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(
      /^b.json:2:1 - error QD6006: In the struct 'Oops', 'x' has the type 'Missing', which is not defined/,
    ),
  });
  project.write({ "b.json": Buffer.from("# caf\xe9\n", "latin1") });
  expect((await qapi(project, "a.json")).stderr).toMatch(/^a.json:1:1 .*b.json:1: this is neither UTF-8/);
  project.write({ "b.json": "" });
  expect((await qapi(project, "a.json", "--out", "b.json")).stderr).toMatch(/would be overwritten/);
  expect([project.read("old.ts"), readdirSync(project.directory).length]).toEqual(["old", 4]);
});

test("a schema that defines nothing gets a warning", async () => {
  const result = await qapi(new Project({ "empty.json": "# nothing\n" }), "empty.json");
  expect(result).toMatchObject({ status: 0, stderr: expect.stringContaining("empty.json defines nothing") });
});
