import { describe, expect, test } from "vitest";
import { succeeds, tsconfig } from "../support/project.js";
import { AFTER_MACRO_EDIT, BROKEN, RESULT, Sample, SAMPLE, THROW_LINE } from "../support/sample.js";

const nodeOf = (sample) => sample.tool("node/bin/node") ?? process.execPath;

describe.each([
  ["7", "tools"],
  ["8", "node22"],
])("Babel %s", (_, toolchain) => {
  const BUILD = `
    import { transformFileSync } from "@babel/core";
    import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
    mkdirSync("dist", { recursive: true });
    for (const name of readdirSync("src")) {
      const { code } = transformFileSync("src/" + name, { sourceMaps: "inline" });
      writeFileSync("dist/" + name.replace(/tsx?$/, "js"), code);
    }`;

  test("beside preset-env, preset-react and the decorators plugin", async () => {
    const sample = new Sample(
      {
        "build.js": BUILD,
        "babel.config.json": {
          presets: [
            ["@babel/preset-env", { targets: { node: "12" }, modules: false }],
            ["@babel/preset-react", { runtime: "classic", pragma: "h" }],
            "qderive/babel",
            "@babel/preset-typescript",
          ],
          plugins: [["@babel/plugin-proposal-decorators", { version: "2023-11" }]],
        },
        "src/view.tsx": `import { Debug, derive } from "qderive";
          const h = (tag: string, _: unknown, text: string) => tag + ":" + text;
          const twice = (method: () => string) => function (this: unknown) { return method.call(this).repeat(2); };
          @derive(Debug) class View { size = 1; @twice render() { return <p>{this.toDebugString()}</p>; } }
          console.log(new View().render());`,
      },
      toolchain,
    );
    await succeeds(sample.run(nodeOf(sample), ["build.js"]));
    await sample.expectRuns(["dist/main.js"]);
    expect(await succeeds(sample.node(["dist/view.js"]))).toBe("p:View { size: 1 }p:View { size: 1 }\n");
    expect(sample.read("dist/index.js") + sample.read("dist/uart.js")).not.toMatch(/import.*macro|from.*macro/);
    sample.breakAttribute();
    expect((await sample.run(nodeOf(sample), ["build.js"])).stderr).toMatch(BROKEN);
  });
});

describe("Jest, with CommonJS", () => {
  function jestSample(transform) {
    return new Sample(
      {
        "package.json": {
          jest: {
            transform,
            cacheDirectory: "<rootDir>/cache",
            moduleNameMapper: { "^(\\./.*)\\.js$": "$1" },
            haste: { retainAllFiles: true },
          },
        },
        "babel.config.json": {
          presets: [
            ["@babel/preset-env", { targets: { node: "current" } }],
            "qderive/babel",
            "@babel/preset-typescript",
          ],
        },
        "src/uart.test.ts": `import { encodePayload } from "qderive";
          import { fail, Uart } from "./uart.js";
          test("result", () => void process.stdout.write([new Uart().describe(), 144, encodePayload(new Uart()).length].join(" ") + "\\n"));
          test("stack", fail);`,
      },
      "tools",
    );
  }
  const jest = (sample) => sample.node([sample.tool("jest/bin/jest.js"), "--runInBand"]);
  // Jest compiles whatever is not under node_modules, and here qderive is linked in from outside.
  const only = (transformer) => ({ "\\.tsx?$": transformer });

  test("through babel-jest", async () => {
    const sample = jestSample(only("babel-jest"));
    expect(await jest(sample)).toMatchObject({
      stdout: RESULT,
      stderr: expect.stringContaining(`uart.ts:${THROW_LINE}:9`),
    });
    sample.breakAttribute();
    expect((await jest(sample)).stderr).toMatch(BROKEN);
  });

  test("through qderive/jest, whose cache learns of a macro edit", async () => {
    const sample = jestSample(only("qderive/jest"));
    expect((await jest(sample)).stdout).toBe(RESULT);
    sample.editMacro();
    expect((await jest(sample)).stdout).toBe(AFTER_MACRO_EDIT);
  });

  test("through ts-jest, with ts-patch as its compiler", async () => {
    const sample = jestSample(only(["ts-jest", { compiler: "ts-patch/compiler" }]));
    sample.write({
      "tsconfig.json": tsconfig({ types: ["node"], module: "commonjs" }),
      "src/globals.d.ts": "declare function test(name: string, body: () => void): void;",
    });
    expect(await jest(sample)).toMatchObject({
      stdout: RESULT,
      stderr: expect.stringContaining(`uart.ts:${THROW_LINE}:9`),
    });
  });
});

describe.each([
  ["20", undefined],
  ["22", "node22"],
  ["24", "node24"],
])("qderive/register on Node %s", (_, toolchain) => {
  test.each([{ type: "module" }, { type: "commonjs" }, {}])("in a package with %j", async (manifest) => {
    const sample = new Sample({ "package.json": manifest }, toolchain);
    const [executable, args] = [nodeOf(sample), ["--import", "qderive/register", "src/main.ts"]];
    await sample.expectRuns(args, { executable });
    expect((await sample.run(executable, args)).stderr).toBe("");
    sample.breakAttribute();
    expect(await sample.run(executable, args)).toMatchObject({ status: 1, stderr: expect.stringMatching(BROKEN) });
  });
});

test("qderive/register follows a tsconfig's paths, and runs other decorators", async () => {
  const sample = new Sample({
    "tsconfig.json": tsconfig({ experimentalDecorators: true, paths: { "~/*": ["./src/*"] } }),
    "src/main.ts": `${SAMPLE["src/main.ts"].replace("./uart.js", "~/uart")}class A { m(@((_: object, name: string) => console.log(name)) p: 1) {} }`,
  });
  await sample.expectRuns(["--import", "qderive/register", "src/main.ts"], { result: `${RESULT}m\n` });
});

describe("runners with a compiler of their own", () => {
  test("ts-node, with ts-patch as its compiler", async () => {
    const sample = new Sample(
      {
        "package.json": {},
        "tsconfig.json": tsconfig(
          { types: ["node"] },
          { "ts-node": { compiler: "ts-patch/compiler", experimentalResolver: true } },
        ),
      },
      "tools",
    );
    await sample.expectRuns([sample.tool("ts-node/dist/bin.js"), "src/main.ts"]);
  });

  test("tsx without qderive/register says what is missing", async () => {
    const { stderr } = await new Sample({}, "tools").node(["--import", "tsx", "src/main.ts"]);
    expect(stderr).toMatch(/compiled without (its|qderive's) plugin/);
  });
});
