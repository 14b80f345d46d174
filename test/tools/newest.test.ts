// The newest Node, and the tools that need it or take its place.
import { describe, expect, test } from "vitest";
import { EDITED, expectCurrent } from "../support/edit.js";
import { BUNDLER_CONFIG, HOSTS, LOADER, outputOf, packing, vitest } from "../support/hosts.js";
import { cli, succeeds, tsconfig } from "../support/project.js";
import { BROKEN, RESULT, Sample, THROW_LINE, ToolProject } from "../support/sample.js";
import { expectRestarts } from "../support/watchers.js";
import { newest, NEWEST_NODE, NODES, under } from "./support.js";

const projectFor = (files, toolchain = "newest") =>
  new ToolProject({ ...EDITED, ...BUNDLER_CONFIG, ...files }, toolchain);
const NEWER = {
  "Vitest 5": vitest(),
  Rspack: packing(
    "@rspack/core",
    `module: { rules: [{ test: /\\.ts$/, loader: "builtin:swc-loader", options: { jsc: { parser: { syntax: "typescript" } } } }, ${LOADER}] }`,
  ),
};

test.each([...Object.keys(HOSTS), ...Object.keys(NEWER)])("%s is current after an edit to a type", async (name) => {
  const host = HOSTS[name] ?? NEWER[name];
  const project = projectFor(host.files, name in NEWER ? "newest" : "tools");
  await expectCurrent(project, () => outputOf(host, project, NEWEST_NODE));
});

test.each([{ type: "module" }, { type: "commonjs" }, {}])(
  "qderive/register has no warning, in a package with %j",
  async (manifest) => {
    const sample = new Sample({ "package.json": manifest }, "newest");
    const args = ["--import", "qderive/register", "src/main.ts"];
    await sample.expectRuns(args, { executable: NEWEST_NODE });
    expect((await sample.run(NEWEST_NODE, args)).stderr).toBe("");
  },
);

test.each(NODES)("TypeScript 7.0 checks with `qderive types`, and `check` says so", async (executable) => {
  const project = projectFor();
  const tsc = () => project.run(executable, [newest("typescript/bin/tsc"), "--noEmit"]);
  expect((await tsc()).stdout).toContain("TimerMigration");
  await succeeds(project.run(executable, [cli, "types"]));
  await succeeds(tsc());
  expect((await project.run(executable, [cli, "check"])).stderr).toContain("run `qderive types`");
});

describe("Bun", () => {
  const bun = (project, ...args) => project.run(newest(".bin/bun"), args, under(NEWEST_NODE));

  test("runs and tests after `init`, with the source's lines", async () => {
    const sample = new Sample({
      "package.json": { type: "module", devDependencies: { "@types/bun": "*" } },
      "src/uart.test.ts":
        'import { Uart } from "./uart.js"; test("a", () => expect(new Uart().describe()).toContain("144"));',
    });
    await succeeds(sample.node([cli, "init"]));
    expect(await succeeds(bun(sample, "run", "src/main.ts"))).toBe(RESULT);
    expect((await bun(sample, "run", "src/main.ts", "fail")).stderr).toMatch(
      new RegExp(`at fail .*uart\\.ts:${THROW_LINE}:`),
    );
    await succeeds(bun(sample, "test"));
    sample.breakAttribute();
    expect((await bun(sample, "run", "src/main.ts")).stderr).toMatch(BROKEN);
  });

  test("is current after an edit to a type, and builds", async () => {
    const project = projectFor({
      "build.js":
        'import qderive from "qderive/bun"; await Bun.build({ entrypoints: ["src/main.ts"], outdir: "dist", plugins: [qderive()] });',
    });
    await expectCurrent(project, () => succeeds(bun(project, "--preload", "qderive/bun", "src/main.ts")));
    await succeeds(bun(project, "build.js"));
    expect(await succeeds(project.node(["dist/main.js"]))).toBe("bytes=4\n");
  });
});

test.each([
  ["TypeScript 7", {}],
  ["isolatedDeclarations", { isolatedDeclarations: true }],
])("tsdown's declarations have the generated members, with %s", async (_, options) => {
  const project = projectFor({
    "tsconfig.json": tsconfig({ module: "preserve", declaration: true, ...options }),
    "tsdown.config.js": `import qderive from "qderive/rollup";
        export default { entry: "src/timer.ts", dts: true, deps: { neverBundle: /^qderive/ }, plugins: [qderive()] };`,
    "use/tsconfig.json": { compilerOptions: { module: "nodenext", strict: true, noEmit: true, types: [] } },
    "use/use.ts": `import { Timer, type TimerMigration } from "../dist/timer.mjs";
        export const state: TimerMigration = new Timer().toMigrationState(), level: number = state.level, name: string = Timer.vmstate.name;`,
  });
  project.write({ "src/main.ts": "export {};" });
  await succeeds(project.run(NEWEST_NODE, [cli, "types"]));
  await succeeds(project.run(NEWEST_NODE, [newest("tsdown/dist/run.mjs")]));
  await succeeds(project.run(NEWEST_NODE, [newest("typescript/bin/tsc"), "-p", "use"]));
  expect(project.read("dist/timer.d.mts").match(/toMigrationState\(|static readonly vmstate/g)).toHaveLength(2);
});

describe("coverage counts no generated code", () => {
  const SOURCE = `import { Clone, Debug, derive, Serialize, ToMigrationState, type u8 } from "qderive";

@derive(Clone, Debug, Serialize, ToMigrationState)
export class Plain {
  level: u8 = 1;
  names: string[] = [];
}

export function used(): Plain {
  return new Plain();
}

export function unused(): void {
  used();
}
`;
  const files = {
    "src/timer.ts": SOURCE,
    "src/timer.test.ts": 'import { used } from "./timer";\ntest("a", () => void used());',
  };
  function expectOnlyOwn(project) {
    const [{ f, s }] = Object.values(JSON.parse(project.read("coverage/coverage-final.json")));
    expect([f, s].map((counts) => Object.values(counts).filter((count) => count === 0).length)).toEqual([1, 1]);
  }

  test.each(["v8", "istanbul"])("under Vitest with %s", async (provider) => {
    const project = projectFor({
      ...vitest(`coverage: { provider: "${provider}", include: ["src/timer.ts"] }`).files,
      ...files,
    });
    await succeeds(project.run(NEWEST_NODE, [newest("vitest/vitest.mjs"), "run", "--coverage"]));
    expectOnlyOwn(project);
  });

  test.each(NODES)("under Jest", async (executable) => {
    const project = projectFor({ ...HOSTS.Jest.files, ...files }, "tools");
    await succeeds(
      project.run(executable, [project.tool("jest/bin/jest.js"), "--coverage", "--collectCoverageFrom=src/timer.ts"]),
    );
    expectOnlyOwn(project);
  });

  test.each(NODES)("under c8 with qderive/register", async (executable) => {
    const project = projectFor({ ...files, "src/main.ts": 'import { used } from "./timer";\nused();' });
    await succeeds(
      project.run(NEWEST_NODE, [
        newest("c8/bin/c8.js"),
        "--reporter=json",
        "--include=src/timer.ts",
        executable,
        "--import",
        "qderive/register",
        "src/main.ts",
      ]),
    );
    const [{ s }] = Object.values(JSON.parse(project.read("coverage/coverage-final.json")));
    // Its statements are the lines, counted from 0.
    expect(Object.keys(s).filter((line) => s[line] === 0)).toEqual(["13", "14"]);
  });
});

test("bun --watch sees each edit", () =>
  expectRestarts(new Sample(), newest(".bin/bun"), ["--watch", "--preload", "qderive/bun", "src/main.ts"]));

describe("comptime waits for a promise", () => {
  const files = {
    "src/timer.ts":
      'import { comptime } from "qderive";\nconst size = comptime(async () => 7);\nexport const report = () => { void size.then((each) => console.log(`bytes=${each}`)); return ""; };',
  };

  test.each(["Jest", "Vite", "webpack", "tsx"])("under %s", async (name) => {
    expect(await outputOf(HOSTS[name], projectFor({ ...files, ...HOSTS[name].files }, "tools"))).toContain("bytes=7");
  });

  test.each([
    ["bun", ["--preload", "qderive/bun", "src/main.ts"]],
    ["deno", ["run", "-A", "start.js"]],
  ])("under %s", async (name, args) => {
    const project = projectFor({ ...files, "start.js": 'import "qderive/register";\nawait import("./src/main.ts");' });
    expect(await succeeds(project.run(newest(`.bin/${name}`), args, under(NEWEST_NODE)))).toContain("bytes=7");
  });
});
