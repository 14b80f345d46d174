// `qderive types`, for tools that run no plugin.
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { cli, Project, root, strictest, succeeds, tsconfig, tspc } from "../support/project.js";
import { Sample } from "../support/sample.js";

const tsc = join(root, "node_modules/typescript/bin/tsc");
const TYPES = "src/qderive-env.d.ts";

const FORMS = {
  "tsconfig.json": strictest({ skipLibCheck: false, types: [] }),
  "src/event.ts": "export interface Event { at: number }",
  "src/builder.macro.ts": `import { defineDerive, ident, quote } from "qderive/macro";
    export const Builder = defineDerive({ name: "Builder", expand: ({ ident: name }) => ({
      members: quote\`kind() { return "built"; }\`,
      items: quote\`export class \${ident\`\${name}Builder\`} { constructor(readonly size = 1) {} build(): \${name} { return new \${name}(); } }\`,
    }) });`,
  "src/a.ts": `import { Clone, Default, derive, Serialize, ToMigrationState } from "qderive";
    import { Builder } from "./builder.macro.js";
    import type { Event } from "./event.js";
    interface Hidden { next?: Hidden }
    @derive(ToMigrationState, Default, Serialize, Builder) export class Base { event: Event = { at: 0 }; hidden: Hidden = {}; }
    @derive(Serialize) export class Sub extends Base { more = 1; }
    @derive(Clone) class Listed<T extends object> { item?: T; }
    export { Listed as Renamed };
    @derive(Clone) export default class Main { size = 1; }
    /** @derive(Clone, Default) */ export interface Point { x: number }`,
  "src/main.ts": `import { toJson } from "qderive";
    import Main, { Base, BaseBuilder, Point, Renamed, Sub, type BaseMigration } from "./a.js";
    const state: BaseMigration = Base.default().toMigrationState();
    export const numbers: (number | undefined)[] = [state.event.at, new Main().clone().size, Point.clone(Point.default()).x,
      new Renamed<{ a: number }>().clone().item?.a, new BaseBuilder(2).size];
    export const texts: string[] = [toJson(Sub, new Sub()), new BaseBuilder().build().kind(), Base.vmstate.name];
    // @ts-expect-error: The type is the real one.
    state.hidden.next = 1;`,
};

test("plain tsc passes with the file, and qderive's own compilers pass beside it", async () => {
  const project = new Project(FORMS);
  expect(await project.node([cli, "types"])).toMatchObject({ status: 0, output: `Wrote ${TYPES}, for 1 file.\n` });
  await expect(project.read(TYPES)).toMatchFileSnapshot("types.snap");
  await Promise.all(
    [
      [tsc, "--noEmit"],
      [tspc, "--noEmit"],
      [cli, "check"],
    ].map((args) => succeeds(project.node(args))),
  );
});

test("the declarations of all fixtures are valid", async () => {
  const project = new Project();
  cpSync(join(root, "test/fixtures"), project.directory, {
    recursive: true,
    filter: (path) => !path.includes("/error-"),
  });
  await succeeds(project.node([cli, "types"]));
  const { stdout } = await project.node([tsc, "--noEmit"]);
  // What is left is unused names, code that the plugin would move or erase, and the fixture of classes that are no exports.
  const others = stdout.split("\n").filter((line) => /error TS(?!613[38]|6192|7006|1206|24(?:48|54))/.test(line));
  expect(others.filter((line) => !line.startsWith("names/declaration-forms/"))).toEqual([]);
});

test("--check fails for a file that is missing or out of date, and a file of the user's is left alone", async () => {
  const sample = new Sample();
  const check = () => sample.node([cli, "types", "--check"]);
  expect([await check(), existsSync(sample.path(TYPES))]).toMatchObject([
    { status: 1, stderr: expect.stringContaining("missing") },
    false,
  ]);
  await succeeds(sample.node([cli, "types"]));
  await succeeds(check());
  sample.edit("src/uart.ts", "flags:", "bits:");
  expect(await check()).toMatchObject({ status: 1, stderr: expect.stringContaining("out of date") });

  const before = sample.read(TYPES);
  sample.breakAttribute();
  expect([(await sample.node([cli, "types"])).status, sample.read(TYPES)]).toEqual([1, before]);
  const other = new Sample({ "src/mine.d.ts": "// mine" });
  expect([(await other.node([cli, "types", "--out", "src/mine.d.ts"])).status, other.read("src/mine.d.ts")]).toEqual([
    1,
    "// mine",
  ]);
});

test("--watch follows an edit and a new file", async () => {
  const sample = new Sample();
  const { child, seen } = sample.start([cli, "types", "--watch"]);
  onTestFinished(() => child.kill());
  const until = (test) => vi.waitUntil(test, { timeout: 60_000 });
  await until(() => seen.stdout.includes("Watching"));
  sample.edit("src/uart.ts", "flags:", "bits:");
  await until(() => sample.read(TYPES).includes("bits:"));
  sample.write({ "src/new.ts": "/** @derive(Clone) */ export interface Fresh { a: 1 }" });
  await until(() => sample.read(TYPES).includes("Fresh"));
});

test.each([
  ["@derive(Clone) class A {}", "QD7001", "`A` gains"],
  ["export function f() { @derive(Clone) class A {} return A; }", "QD7001", "`A` gains"],
  ["/** @derive(Clone) */ interface A { a: 1 }", "QD7001", "`A` gains"],
  ["enum E { A } @derive(ToMigrationState) export class A { e = E.A; }", "QD7002", "names `E`"],
  ["@derive(ToMigrationState) export default class A {}", "QD7003", "a static of a default export"],
  [
    "@derive(Device) export class A extends DeviceState { @property({ default: 1 }) a: number; }",
    "QD7003",
    "unassigned",
  ],
  [
    "@derive(ToMigrationState) export class A { @vmstate({ when: (self) => self.b }) a = 0; b = true; }",
    "QD7003",
    "this parameter",
  ],
])("%s gets a warning", async (code, id, words) => {
  const imports = 'import { Clone, derive, Device, DeviceState, property, ToMigrationState, vmstate } from "qderive";';
  const { status, stderr } = await new Project({ "tsconfig.json": tsconfig(), "src/a.ts": `${imports}\n${code}` }).node(
    [cli, "types"],
  );
  expect([status, stderr]).toEqual([
    0,
    expect.stringMatching(new RegExp(`src/a.ts:2:\\d+ - warning ${id}: .*${words}`)),
  ]);
});

test("derives compile with isolatedDeclarations, and qderive's declarations with target es2020", async () => {
  const project = new Project({
    "tsconfig.json": tsconfig({
      isolatedDeclarations: true,
      declaration: true,
      target: "es2020",
      lib: undefined,
      types: [],
      skipLibCheck: false,
      skipDefaultLibCheck: true,
    }),
    "src/main.ts": `import { Clone, Debug, Default, derive, Deserialize, Device, DeviceState, PartialEq, property, Serialize } from "qderive";
      export type { Timer } from "qderive/hw";
      @derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize) export class A { size: number = 1; }
      @derive(Device) export class B extends DeviceState { @property() size: number = 1; tick = (): number => ++this.size; }
      /** @derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize) */ export interface C { size: number }
      console.log(new A());`,
  });
  await succeeds(project.node([tspc]));
  expect(await succeeds(project.node(["dist/main.js"]))).toBe("A { size: 1 }\n");
});

test("a derived class that is no export can stand between two that are", async () => {
  const project = new Project({
    "tsconfig.json": strictest({ skipLibCheck: false, types: [] }),
    "src/a.ts": `import { derive, ToMigrationState } from "qderive";
      @derive(ToMigrationState) export class A { a = 0; }
      @derive(ToMigrationState) class B extends A { b = ""; }
      @derive(ToMigrationState) export class C extends B { c = 1n; }
      export const all: A[] = [new B(), new C()];
      export const state: { a: number; b: string; c: bigint } = new C().toMigrationState();`,
  });
  await succeeds(project.node([cli, "types"]));
  await succeeds(project.node([tsc, "--noEmit"]));
});
