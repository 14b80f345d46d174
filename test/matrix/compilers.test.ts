import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { cli, placeOf, succeeds, tsconfig } from "../support/project.js";
import { AFTER_MACRO_EDIT, BROKEN, RESULT, Sample, SAMPLE } from "../support/sample.js";

const options = (more, rest) => tsconfig({ sourceMap: true, ...more }, rest);

/** The sample, with its macro outside the project and its class in a project that the main one refers to. */
function referencing(toolchain) {
  const sample = new Sample({}, toolchain);
  const moved = (name) => SAMPLE[`src/${name}`];
  sample.write({
    "tsconfig.json": options({}, { include: ["src/main.ts"], references: [{ path: "lib" }] }),
    "src/main.ts": moved("main.ts").replace("./uart.js", "lib"),
    "lib/package.json": { type: "module", exports: "./dist/uart.js" },
    "lib/tsconfig.json": options({ composite: true }),
    "lib/src/uart.ts": moved("uart.ts").replace(
      ', RESET } from "./index.js";',
      ' } from "../../src/describe.macro.js"; const RESET = 0x90;',
    ),
    "lib/src/types.ts": moved("types.ts"),
  });
  mkdirSync(sample.path("node_modules"));
  symlinkSync(sample.path("lib"), sample.path("node_modules/lib"), "junction");
  return sample;
}

/** Runs a watching compiler through edits of a field, of the macro alone, and of an alias alone. */
async function expectWatches(sample, args) {
  const { child, seen } = sample.start(args);
  onTestFinished(() => child.kill());
  const rebuilds = () => seen.stdout.match(/Found \d+ error/g) ?? [];
  const edits = [
    [() => {}, RESULT],
    [() => sample.edit("src/uart.ts", "= 7", "= 8"), RESULT.replace("7", "8")],
    [() => sample.edit("src/uart.ts", "= 8", "= 7"), RESULT],
    [() => sample.editMacro(), AFTER_MACRO_EDIT],
    [() => sample.edit("src/types.ts", "u16", "u32"), AFTER_MACRO_EDIT.replace(" 4\n", " 8\n")],
  ];
  for (const [index, [edit, result]] of edits.entries()) {
    edit();
    await vi.waitUntil(() => rebuilds().length > index, { timeout: 100_000 });
    expect(await succeeds(sample.node(["dist/main.js"]))).toBe(result);
  }
  expect(rebuilds()).toEqual(edits.map(() => "Found 0 error"));
}

describe.each([
  ["TypeScript 5.9 and ts-patch 3", "oldest"],
  ["TypeScript 6 and ts-patch 3", undefined],
  ["TypeScript 6 and ts-patch 4", "node22"],
])("tspc with %s", (_, toolchain) => {
  const tspc = (sample, ...args) => sample.node([sample.tool("ts-patch/bin/tspc.js"), ...args]);

  test("ES modules, incrementally", async () => {
    const sample = new Sample(
      { "tsconfig.json": options({ incremental: true, verbatimModuleSyntax: true }) },
      toolchain,
    );
    await succeeds(tspc(sample));
    await sample.expectRuns(["dist/main.js"]);
    expect(sample.read("dist/index.js") + sample.read("dist/uart.js")).not.toContain("macro");
    sample.editMacro();
    await succeeds(tspc(sample));
    await sample.expectRuns(["dist/main.js"], { result: AFTER_MACRO_EDIT });
    sample.breakAttribute();
    for (let run = 0; run < 2; run++)
      expect(await tspc(sample)).toMatchObject({
        stdout: expect.stringMatching(BROKEN),
        status: expect.toBeOneOf([1, 2]),
      });
  });

  test("CommonJS, with inline source maps", async () => {
    const sample = new Sample(
      { "package.json": {}, "tsconfig.json": options({ sourceMap: false, inlineSourceMap: true }) },
      toolchain,
    );
    await succeeds(tspc(sample));
    expect(sample.read("dist/uart.js")).toContain('require("qderive/generated")');
    await sample.expectRuns(["dist/main.js"]);
  });

  test("-b, after an edit of a macro outside the project", async () => {
    const sample = referencing(toolchain);
    await succeeds(tspc(sample, "-b"));
    await sample.expectRuns(["dist/main.js"]);
    sample.editMacro();
    await succeeds(tspc(sample, "-b"));
    await sample.expectRuns(["dist/main.js"], { result: AFTER_MACRO_EDIT });
  });

  test("--watch", () => {
    const sample = new Sample({}, toolchain);
    return expectWatches(sample, [sample.tool("ts-patch/bin/tspc.js"), "--watch", "--preserveWatchOutput"]);
  });
});

describe.each([
  ["5.9", "oldest"],
  ["6", undefined],
  ["7", "node24"],
])("the command with TypeScript %s", (_, toolchain) => {
  test("check writes nothing, build builds, and both show each error at its place", async () => {
    const sample = new Sample({}, toolchain);
    expect(await sample.node([cli, "check"])).toMatchObject({ status: 0, output: "" });
    expect(existsSync(sample.path("dist"))).toBe(false);
    await succeeds(sample.node([cli, "build"]));
    await sample.expectRuns(["dist/main.js"]);

    sample.breakAttribute();
    sample.edit("src/uart.ts", "export function", "/* größe 😀 */ export const wrong: string = 1;\nexport function");
    const { line, column } = placeOf(sample.read("src/uart.ts"), "wrong");
    for (const command of ["check", "build"]) {
      const { status, stderr } = await sample.node([cli, command]);
      expect(status).toBe(1);
      expect(stderr).toMatch(BROKEN);
      expect(stderr).toContain(
        `src/uart.ts:${line}:${column} - error TS2322: Type 'number' is not assignable to type 'string'.`,
      );
      expect(stderr).toContain("Found 2 errors.");
    }
    await sample.expectRuns(["dist/main.js"]);
  });

  test("project references", async () => {
    const sample = referencing(toolchain);
    expect(await sample.node([cli, "check"])).toMatchObject({ status: 0, output: "" });
    expect(existsSync(sample.path("lib/dist"))).toBe(false);
    await succeeds(sample.node([cli, "build", "-p", "."]));
    await sample.expectRuns(["dist/main.js"]);
  });

  test("a fault in the tsconfig", async () => {
    const { status, stderr } = await new Sample({ "tsconfig.json": options({ target: "es1999" }) }, toolchain).node([
      cli,
      "check",
    ]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/tsconfig.json:\d+:\d+ - error TS6046/)]);
  });

  test("--watch", () => expectWatches(new Sample({}, toolchain), [cli, "build", "--watch"]));
});

test("with TypeScript 7, init sends the user to qderive build", async () => {
  expect(await succeeds(new Sample({}, "node24").node([cli, "init"]))).toMatch(/use `qderive build` in its place/);
});
