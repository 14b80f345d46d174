// Types that no import leads to, or that something else in the program changes.
import { symlinkSync } from "node:fs";
import { expand } from "qderive/engine";
import { expect, test } from "vitest";
import { cli, Project, tsconfig, tspc } from "../support/project.js";

const LIB = {
  "node_modules/lib/package.json": { types: "index.d.ts" },
  "node_modules/lib/index.d.ts": "export interface Row { first: string }",
};
const ADDS = 'import "lib";\ndeclare module "lib" { interface Row { added: boolean } }';
const DECLARES = 'declare module "lib" { interface Row { declared: number } }';

test.each([
  ["an ambient module", { "src/lib.d.ts": DECLARES }, {}, ["declared"]],
  ["one over a package", { ...LIB, "src/lib.d.ts": DECLARES }, {}, ["declared"]],
  ["one with a wildcard", { "src/lib.d.ts": DECLARES.replace('"lib"', '"l*"') }, {}, ["declared"]],
  ["one in `types`", { ...LIB, "node_modules/@types/more/index.d.ts": DECLARES }, { types: ["more"] }, ["declared"]],
  ["none that is outside the program", { ...LIB, "node_modules/@types/more/index.d.ts": DECLARES }, {}, ["first"]],
  [
    "an addition in `types`",
    { ...LIB, "node_modules/@types/more/index.d.ts": ADDS },
    { types: ["more"] },
    ["added", "first"],
  ],
  ["one in a linked folder", { ...LIB, "shared/more.ts": ADDS }, {}, ["added", "first"]],
  [
    "one in a package that another file imports",
    {
      ...LIB,
      "src/other.ts": 'import "plugin";',
      "node_modules/plugin/package.json": { types: "index.d.ts" },
      "node_modules/plugin/index.d.ts": '/// <reference path="./more.d.ts" />\nexport {};',
      "node_modules/plugin/more.d.ts": ADDS,
    },
    {},
    ["added", "first"],
  ],
  [
    "one outside `include`",
    { ...LIB, "src/other.ts": 'import "../far/a.js";', "far/a.ts": 'import "./b.js";', "far/b.ts": ADDS },
    {},
    ["added", "first"],
  ],
  [
    "a folder that Prisma generates",
    {
      ...LIB,
      "node_modules/lib/index.d.ts": 'export * from ".prisma/client/default";',
      "node_modules/.prisma/client/default.d.ts": "export type Row = { generated: string };",
    },
    {},
    ["generated"],
  ],
  [
    "a typedef in JSDoc",
    { "src/lib.js": "/** @typedef {{ noted: string, more?: number[] }} Row */\nexport {};" },
    { allowJs: true, paths: { lib: ["./src/lib.js"] } },
    ["more", "noted"],
  ],
  [
    "a typedef with properties",
    { "src/lib.js": "/**\n * @typedef {object} Row\n * @property {string} noted\n */\nexport {};" },
    { checkJs: true, paths: { lib: ["./src/lib.js"] } },
    ["noted"],
  ],
])("%s", (_, files, options, keys) => {
  const main = 'import type { Row } from "lib";\n/** @derive(Deserialize) */\nexport interface Table { row: Row }\n';
  const project = new Project({
    "tsconfig.json": tsconfig({ types: [], ...options }),
    "src/main.ts": main,
    ...files,
  });
  if (files["shared/more.ts"]) symlinkSync(project.path("shared"), project.path("src/linked"));
  symlinkSync(project.path("src"), project.path("src/loop"));
  const { code, diagnostics } = expand(main, project.path("src/main.ts"));
  expect(diagnostics).toEqual([]);
  expect([...new Set(code.match(/(?<=, ")\w+(?=", depth)/g))].sort()).toEqual([...keys, "row"]);
});

test("a global type that has a name which is declared nowhere is refused with that name", () => {
  const main = "/** @derive(Deserialize) */\nexport interface Table { row: Row }\n";
  const project = new Project({
    "tsconfig.json": tsconfig(),
    "src/main.ts": main,
    "src/globals.d.ts": "type Row = { id: number } & { mode: Mode };",
  });
  expect(expand(main, project.path("src/main.ts")).diagnostics).toMatchObject([
    { message: expect.stringContaining("`Mode` in it is declared nowhere") },
  ]);
});

test("a half-typed file gives one error, where it is", async () => {
  const user = (name) => `import { derive, Deserialize } from "qderive";
    import { Mode, Part, type Word } from "./part.js";
    @derive(Deserialize) export class ${name} { part = new Part(); mode = Mode.On; word: Word = 0; }
    export const read = ${name}.deserialize({});`;
  const project = new Project({
    "tsconfig.json": tsconfig({ types: [] }),
    "src/a.ts": user("A"),
    "src/b.ts": user("B"),
    "src/part.ts":
      "export enum Mode { On }\nexport type Word = number;\n/** @derive(Deserialize) */\nexport class Part {\n  run() { this. }\n}\n",
  });
  expect(expand(user("A"), project.path("src/a.ts")).diagnostics).toMatchObject([
    { code: "QD1001", fileName: project.path("src/part.ts"), line: 5 },
  ]);
  for (const command of [[cli, "build"], [cli, "check"], [cli, "types"], [cli, "schema"], [tspc]]) {
    const { status, output } = await project.node(command);
    expect([status > 0, output.match(/^.*\berror\b[ :].*/gm)], command.at(-1)).toEqual([
      true,
      [expect.stringMatching(/^src\/part\.ts[:(]5/)],
    ]);
  }
});
