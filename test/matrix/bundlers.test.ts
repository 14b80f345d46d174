import { readdirSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { succeeds } from "../support/project.js";
import { AFTER_MACRO_EDIT, BROKEN, ERROR, RESULT, Sample, SAMPLE } from "../support/sample.js";

// Each script builds dist/main.js, and prints the line of an error as the tool itself reports it.
const WEBPACK = (use, plugins) => `
  import webpack from "webpack";
  import qderive from "qderive/webpack";
  const config = {
    mode: "none", target: "node", devtool: "source-map", entry: "./src/main.ts", plugins: [${plugins}],
    output: { filename: "main.js", module: true, devtoolModuleFilenameTemplate: "[absolute-resource-path]" }, experiments: { outputModule: true },
    resolve: { extensionAlias: { ".js": [".ts", ".js"] }, alias: { "@hw": process.cwd() + "/src" } },
    module: { rules: [{ test: /\\.ts$/, use: ${use} }] },
  };
  webpack(config, (error, stats) => {
    for (const { message } of error ? [error] : stats.toJson().errors) process.exitCode = (console.log(message), 1);
  });`;
const SCRIPTS = {
  Vite: `
    import { build } from "vite";
    import qderive from "qderive/vite";
    await build({ configFile: false, logLevel: "silent", plugins: [qderive()], resolve: { alias: { "@hw": process.cwd() + "/src" } }, build: { ssr: "src/main.ts", sourcemap: true } })
      .catch(({ errors: [error] }) => (process.exitCode = (console.log(error.message, "reported at", error.loc.line), 1)));`,
  Rollup: `
    import { rollup } from "rollup";
    import strip from "rollup-plugin-esbuild";
    import qderive from "qderive/rollup";
    await rollup({ input: "src/main.ts", external: /^qderive/, plugins: [qderive(), strip()] }).then(
      (bundle) => bundle.write({ dir: "dist", sourcemap: true }),
      (error) => (process.exitCode = (console.log(error.message, "reported at", error.loc.line), 1)));`,
  esbuild: `
    import { build } from "esbuild";
    import qderive from "qderive/esbuild";
    await build({ entryPoints: ["src/main.ts"], bundle: true, format: "esm", platform: "node", outdir: "dist", sourcemap: true, logLevel: "silent", alias: { "@hw": "./src" }, plugins: [qderive()] })
      .catch(({ errors: [error] }) => (process.exitCode = (console.log(error.text, "reported at", error.location.line), 1)));`,
  "webpack and ts-loader's transpileOnly": WEBPACK(
    '{ loader: "ts-loader", options: { transpileOnly: true } }',
    "qderive()",
  ),
};

test.each(Object.keys(SCRIPTS))("%s", async (tool) => {
  const uart = tool === "Rollup" ? SAMPLE["src/uart.ts"] : SAMPLE["src/uart.ts"].replace("./index.js", "@hw/index.js");
  const sample = new Sample({ "build.js": SCRIPTS[tool], "src/uart.ts": uart }, "tools");
  await succeeds(sample.node(["build.js"]));
  await sample.expectRuns(["dist/main.js"]);
  const bundled = readdirSync(sample.path("dist"))
    .filter((name) => name.endsWith(".js"))
    .map((name) => sample.read(`dist/${name}`));
  expect(bundled.join()).not.toMatch(/COMPILE TIME ONLY|defineDerive|@babel/);

  sample.breakAttribute();
  const { status, stdout } = await sample.node(["build.js"]);
  expect([status, stdout]).toEqual([1, expect.stringMatching(BROKEN)]);
  if (!tool.startsWith("webpack")) expect(stdout).toContain(`reported at ${ERROR.line}`);
});

test("Vite tells of a plugin that was not called", async () => {
  const sample = new Sample(
    { "build.js": SCRIPTS.Vite.replace("qderive()", "qderive").replace(/\.catch.*/, "") },
    "tools",
  );
  expect((await sample.node(["build.js"])).output).toContain("write `plugins: [qderive()]`");
});

test("webpack and a type-checking ts-loader, with ts-patch as its compiler", async () => {
  const sample = new Sample(
    { "build.js": WEBPACK('{ loader: "ts-loader", options: { compiler: "ts-patch/compiler" } }', "") },
    "tools",
  );
  await succeeds(sample.node(["build.js"]));
  await sample.expectRuns(["dist/main.js"]);
});

describe("Vite's dev server", () => {
  test("reloads on a macro edit, and a reloaded class registers its type again", async () => {
    const uart = SAMPLE["src/uart.ts"]
      .replace("{ derive,", "{ derive, QomObject,")
      .replace("@derive(", "@derive(Object, ")
      .replace("class Uart", "class Uart extends QomObject");
    const script = `
      import { createServer, createServerModuleRunner } from "vite";
      import qderive from "qderive/vite";
      const server = await createServer({ configFile: false, logLevel: "error", plugins: [qderive()], ssr: { external: true }, server: { middlewareMode: true, ws: false } });
      await createServerModuleRunner(server.environments.ssr, { hmr: { logger: false } }).import("/src/main.ts");`;
    const sample = new Sample({ "serve.js": script, "src/uart.ts": uart });
    const { child, seen } = sample.start(["serve.js"]);
    onTestFinished(() => child.kill());
    await vi.waitUntil(() => seen.output, { timeout: 100_000 });
    // Nothing tells when the server's watcher has started, so the edit is saved until it is seen.
    sample.editMacro();
    await vi.waitUntil(
      () => seen.output !== RESULT || void sample.write({ "src/wording.ts": sample.read("src/wording.ts") }),
      { timeout: 100_000, interval: 2000 },
    );
    expect(seen.output.slice(0, 2 * RESULT.length)).toBe(RESULT + AFTER_MACRO_EDIT);
  });
});
