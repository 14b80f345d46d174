// `qderive/register` runs what Node would, and tells watchers what it has read.
import { symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { Project, root, succeeds } from "../support/project.js";
import { Sample, toolchainPath, ToolProject } from "../support/sample.js";
import { expectRestarts } from "../support/watchers.js";

const REGISTER = ["--import", "qderive/register"];
const NODE_24 = join(toolchainPath("node24"), "node_modules/node/bin/node");
const says = (word) => `export const word: string = "${word}";`;

/** A project that has TypeScript and no esbuild. */
function withTypeScript(files) {
  const project = new Project({ ...files, "node_modules/.keep": "" }, tmpdir());
  symlinkSync(root, project.path("node_modules/qderive"));
  symlinkSync(join(root, "node_modules/typescript"), project.path("node_modules/typescript"));
  return project;
}

describe.each([
  ["this Node", process.execPath],
  ["Node 24", NODE_24],
])("on %s", (_, executable) => {
  test.each(["module", "commonjs"])("imports in a package of the type %s", async (type) => {
    const specifiers = [".", "..", "./a/", "./a", "./a.js", "#db", "#built", "lib", "@/a"];
    const project = new ToolProject(
      {
        "package.json": {
          type,
          imports: {
            "#db": { types: "./src/real.ts", test: "./src/mock.js", default: "./src/real.js" },
            "#built": "./dist/real.js",
          },
        },
        "tsconfig.json": { compilerOptions: { rootDir: "src", outDir: "dist", paths: { "@/*": ["./src/deep/*"] } } },
        "lib/package.json": { exports: { types: "./source.ts", default: "./built.cjs" } },
        "lib/source.ts": says("source"),
        "lib/built.cjs": 'exports.word = "built";',
        "node_modules/.keep": "",
        ...Object.fromEntries(
          [
            "src",
            "src/index",
            "src/deep",
            "src/deep/index",
            "src/deep/a",
            "src/deep/a/index",
            "src/real",
            "src/mock",
          ].map((name) => [`${name}.ts`, says(name)]),
        ),
        "src/deep/main.ts": `${specifiers.map((each, at) => `import { word as word${at} } from "${each}";`).join("\n")}
          console.log(${specifiers.map((_, at) => `word${at}`)});`,
      },
      "tools",
    );
    symlinkSync(project.path("lib"), project.path("node_modules/lib"));
    expect(await succeeds(project.run(executable, ["--conditions=test", ...REGISTER, "src/deep/main.ts"]))).toBe(
      "src/deep/index src/index src/deep/a/index src/deep/a src/deep/a src/mock src/real built src/deep/a\n",
    );
  });

  test.each([
    ["esbuild", (files) => new ToolProject(files, "tools")],
    ["TypeScript", withTypeScript],
  ])('with %s and no "type", the syntax decides', async (_, projectOf) => {
    const kind = "console.log(typeof require);";
    const files = {
      "typed.ts": `import type { A } from "./exported.ts";\nconst { a }: A = require("./exported.ts");\n${kind} console.log(a);`,
      "exported.ts": "export interface A { a: number }\nexports.a = 1;",
      "awaits.ts": `await 0;\n${kind}`,
      "meta.ts": `import.meta.url;\n${kind}`,
      "unused.ts": `import { A } from "./exported.ts";\nlet a: A;\n${kind}`,
      "derived.ts": `/** @derive(Debug) */ class A { a = [1] }\n${kind} console.log(String(new A()));`,
      "module.ts": `export {};\n${kind}`,
    };
    const main = Object.keys(files).map((name) => `await import("./${name}");`);
    const project = projectOf({ ...files, "package.json": {}, "tsconfig.json": {}, "main.mjs": main.join("\n") });
    expect(await succeeds(project.run(executable, [...REGISTER, "main.mjs"]))).toBe(
      "function\n1\nundefined\nundefined\nundefined\nfunction\nA { a: [1] }\nundefined\n",
    );
  });

  test("node --watch sees each edit", () =>
    expectRestarts(new Sample({}, "tools"), executable, ["--watch", ...REGISTER, "src/main.ts"]));
});

test.each([
  ["module", process.execPath],
  ["commonjs", NODE_24],
])("tsx watch sees each edit, in a package of the type %s", (type, executable) => {
  const sample = new Sample({ "package.json": { type } }, "tools");
  return expectRestarts(sample, executable, [sample.tool("tsx/dist/cli.mjs"), "watch", ...REGISTER, "src/main.ts"]);
});
