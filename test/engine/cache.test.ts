import fc from "fast-check";
import { readdirSync, readFileSync, rmSync, statSync, truncateSync, utimesSync, writeFileSync } from "node:fs";
import { expand } from "qderive/engine";
import { afterEach, expect, test, vi } from "vitest";
import { MAX_BYTES } from "../../plugins/engine/cache/store.js";
import { disk } from "../../plugins/engine/source/files.js";
import { cli, Project, succeeds, tsconfig } from "../support/project.js";

const MAIN = `import { derive, Deserialize, ToMigrationState } from "qderive";
import type { Word } from "./word";
import type { Row } from "lib";
import type { Mode } from "@/mode";
@derive(Deserialize, ToMigrationState)
export class Main { word!: Word; row!: Row; mode!: Mode; own!: Own; }`;
const word = (type) => `export type { ${type} as Word } from "qderive";`;
const config = (options) => tsconfig({ module: "preserve", lib: ["es5"], paths: { "@/*": ["./src/*"] }, ...options });

const FILES = {
  "tsconfig.json": config(),
  "src/main.ts": MAIN,
  "src/word/index.ts": word("u8"),
  "src/mode.ts": 'export type Mode = "on";',
  "src/own.d.ts": "interface Own { first: string }",
  "other/mode.ts": 'export type Mode = "other";',
  "node_modules/lib/package.json": { types: "a.d.ts" },
  "node_modules/lib/a.d.ts": "export interface Row { a: string }",
  "node_modules/lib/b.d.ts": "export interface Row { b: string }",
  "node_modules/@types/more/index.d.ts": "interface Own { typed: string }",
};
/** Each is made, and undone when it comes up again. */
const EDITS = [
  ["src/main.ts", MAIN.replace("word!", "term!")],
  ["src/word/index.ts", word("u16")],
  ["src/word.ts", word("u32")],
  ["src/mode.ts", "export type Mode = ;"],
  ["src/own.d.ts", "interface Own { other: string }"],
  ["src/more.d.ts", "interface Own { second: string }"],
  ["src/adds.ts", 'import "lib";\ndeclare module "lib" { interface Row { added: string } }'],
  ["src/tsconfig.json", config({ paths: { "@/*": ["../other/*"] }, rootDir: "." })],
  ["tsconfig.json", config({ types: ["more"] })],
  ["node_modules/@types/more/index.d.ts", "interface Own { retyped: string }"],
  ["node_modules/lib/package.json", { types: "b.d.ts" }],
  ["src/node_modules/lib/index.d.ts", "export interface Row { near: string }"],
];

const folderOf = (project) => project.path("node_modules/.cache/qderive");
const entriesOf = (project) => readdirSync(folderOf(project)).map((name) => `${folderOf(project)}/${name}`);

/** As one build has it. */
function build(project, options = {}) {
  const files = { ...disk, isFixed: true };
  return { ...expand(project.read("src/main.ts"), project.path("src/main.ts"), { files, ...options }) };
}

/** Whether a build has written no entry, where there is one. */
function hits(project, options) {
  for (const path of entriesOf(project)) utimesSync(path, 1, 1);
  build(project, options);
  return entriesOf(project).every((path) => statSync(path).mtimeMs === 1000);
}

afterEach(() => vi.unstubAllEnvs());

test("after any edits, a cached build equals a cold one", () => {
  const project = new Project(FILES);
  const [made, seen] = [new Set(), new Set()];
  for (const [name, text] of [...EDITS, ...fc.sample(fc.constantFrom(...EDITS), { seed: 25, numRuns: 80 })]) {
    if (!made.delete(text)) project.write({ [name]: made.add(text) && text });
    else if (FILES[name]) project.write({ [name]: FILES[name] });
    else rmSync(project.path(name));
    const cold = build(project, { cache: false });
    expect([build(project), build(project)], name).toEqual([cold, cold]);
    seen.add(cold.code);
  }
  expect(seen.size).toBeGreaterThan(25);
});

test("an entry serves until one of its inputs changes, whichever host asks", () => {
  const project = new Project({ ...FILES, "src/unrelated.ts": "export {};" });
  expect(build(project).diagnostics).toEqual([]);
  project.write({ "src/unrelated.ts": "export const edited = 1;" });
  expect([hits(project), hits(project, { tsconfig: project.path("tsconfig.json") })]).toEqual([true, true]);
  const resolveImport = (specifier) => (specifier === "@/mode" ? project.path("other/mode") : undefined);
  expect([hits(project, { reloadable: true }), hits(project, { resolveImport })]).toEqual([false, false]);
  expect([build(project, { resolveImport }).code, build(project).code].map((code) => code.includes('"other"'))).toEqual(
    [true, false],
  );
});

test("an entry that is cut, changed or another file's is a miss", () => {
  const project = new Project({ ...FILES, "src/other.ts": "/** @derive(Debug) */ export class Other {}" });
  const cold = build(project);
  const [path] = entriesOf(project);
  const entry = readFileSync(path, "utf8");
  expand(project.read("src/other.ts"), project.path("src/other.ts"));
  const foreign = readFileSync(entriesOf(project).find((each) => each !== path));
  for (const text of ["", entry.slice(0, 40), entry.slice(0, -1), entry.replace("uint8", "uint9"), foreign, "null"]) {
    writeFileSync(path, text);
    expect(build(project)).toEqual(cold);
    expect(readFileSync(path, "utf8")).toBe(entry);
  }
});

test("what users' code has written is not kept, as it may read anything", () => {
  const project = new Project({
    ...FILES,
    "src/main.ts": 'import { comptime } from "qderive"; comptime(() => process.env.STAGE);',
  });
  for (const stage of ["first", "second"]) {
    vi.stubEnv("STAGE", stage);
    expect(build(project).code).toContain(stage);
  }
});

test("it can be turned off or moved, and its size is bounded", () => {
  const project = new Project({ ...FILES, "kept/notes.txt": "Not the cache's." });
  vi.stubEnv("QDERIVE_CACHE", "off");
  build(project);
  expect(() => entriesOf(project)).toThrow("ENOENT");
  const old = Array.from({ length: 32 }, (_, at) => project.path(`kept/${String(at).padStart(32, "0")}`));
  for (const [at, path] of old.entries()) {
    writeFileSync(path, "");
    truncateSync(path, MAX_BYTES / 16);
    utimesSync(path, at, at);
  }
  vi.stubEnv("QDERIVE_CACHE", project.path("kept"));
  build(project);
  const left = readdirSync(project.path("kept")).map((name) => project.path(`kept/${name}`));
  expect(left).toEqual(expect.arrayContaining([...old.slice(20), project.path("kept/notes.txt")]));
  expect(left).toHaveLength(14);
});

test("builds at once give the same, and leave a cache that serves", async () => {
  const names = Array.from({ length: 60 }, (_, at) => `src/file${at}.ts`);
  const sources = names.map((name) => [name, "/** @derive(Debug, Clone) */ export class A { a = [1]; }"]);
  const project = new Project({ "node_modules/.keep": "", ...Object.fromEntries(sources) });
  const run = (env) => succeeds(project.node([cli, "expand", ...names], env));
  const [cold, ...others] = await Promise.all([run({ QDERIVE_CACHE: "off" }), run(), run(), run()]);
  expect([...others, await run()]).toEqual([cold, cold, cold, cold]);
  expect(entriesOf(project)).toHaveLength(60);
});
