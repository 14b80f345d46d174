// When TypeScript's checker is loaded, and what it is given.
import { expect, test } from "vitest";
import { Project, succeeds, tsconfig } from "../support/project.js";

const derived = (name, type, prelude = "") => `import { derive, Serialize, ToMigrationState } from "qderive"; ${prelude}
  @derive(Serialize, ToMigrationState) export class ${name} { value!: ${type}; }`;
const computed = (keys) => `{ [Key in ${keys}]: Extract<${keys} | 1, string> }`;

const SCRIPT = `import { readFileSync } from "node:fs";
  import Module from "node:module";
  import { expand } from "qderive/engine";
  const seen = { loaded: false, programs: 0 };
  const load = Module._load;
  let counted;
  Module._load = (name, ...rest) => {
    if (!name.includes("typescript")) return load(name, ...rest);
    if (process.env.MISSING) throw new Error("Cannot find module");
    const ts = load(name, ...rest);
    seen.loaded = true;
    return (counted ??= { ...ts, createProgram: (...given) => (seen.programs++, ts.createProgram(...given)) });
  };
  const results = process.argv.slice(2).map((name) => expand(readFileSync(name, "utf8"), name));
  console.log(JSON.stringify({ ...seen, results }));`;

const project = new Project({
  "tsconfig.json": tsconfig(),
  "expand.js": SCRIPT,
  "src/plain.ts": derived("Plain", "number[]"),
  "src/a.ts": derived("A", computed('"y" | "x"')),
  "src/b.ts": derived("B", computed('"x" | "y"')),
  "src/line.ts": "export interface Line { id: number }",
  "src/more/line.d.ts": 'export {}; declare module "../line.js" { interface Line { baud: number } }',
  "src/c.ts": derived("C", "Line", 'import type { Line } from "./line.js";'),
});
const expanding = async (names, env) =>
  JSON.parse(
    await succeeds(
      project.node(["expand.js", ...names.map((name) => `src/${name}.ts`)], { QDERIVE_CACHE: "off", ...env }),
    ),
  );

test("a file that needs no checker does not load it", async () => {
  expect(await expanding(["plain"])).toMatchObject({ loaded: false, results: [{ diagnostics: [] }] });
});

test("one program serves a build, and a file's result does not depend on those before it", async () => {
  const [all, alone] = await Promise.all([expanding(["a", "c", "b"]), expanding(["b"])]);
  expect([all.programs, all.results.flatMap(({ diagnostics }) => diagnostics)]).toEqual([1, []]);
  expect(all.results[2]).toEqual(alone.results[0]);
});

test("a `declare module` counts although nothing imports its file", async () => {
  const [{ code, dependencies }] = (await expanding(["c"])).results;
  expect(code).toContain('"baud"');
  expect(dependencies).toContain(project.path("src/more/line.d.ts"));
});

test("where the checker is not installed, the error names the package", async () => {
  const [{ diagnostics }] = (await expanding(["a"], { MISSING: "1" })).results;
  expect(diagnostics[0].message).toContain("@typescript/typescript6");
});
