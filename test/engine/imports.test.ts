// The engine resolves imports without the compiler. Here the compiler is asked too.
import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { ImportResolver } from "../../plugins/engine/resolve/resolve-import.js";
import { disk } from "../../plugins/engine/source/files.js";
import { Project, root } from "../support/project.js";

function answersFor(specifier, importer, configPath) {
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic() {} };
  const { options } = ts.getParsedCommandLineOfConfigFile(configPath, undefined, host);
  const isNode = options.module === ts.ModuleKind.NodeNext;
  const mode = isNode
    ? ts.getImpliedNodeFormatForFile(importer, undefined, ts.sys, options)
    : importer.endsWith(".cts")
      ? ts.ModuleKind.CommonJS
      : undefined;
  const theirs = ts.resolveModuleName(specifier, importer, options, ts.sys, undefined, undefined, mode).resolvedModule;
  const ours = new ImportResolver(disk, configPath).resolve(specifier, importer);
  return { ours: ours && disk.realPath(ours), theirs: theirs?.resolvedFileName };
}

const library = (manifest, ...names) => ({
  "node_modules/lib/package.json": { name: "lib", ...manifest },
  ...Object.fromEntries(names.map((name) => [`node_modules/lib/${name}`, ""])),
});
const IMPORTS = {
  "package.json": { type: "module", name: "me", imports: { "#*": "./dist/*.js" }, exports: "./dist/a.js" },
};
const OUT = { rootDir: "src", outDir: "dist" };

describe.each(["nodenext", "preserve"])("with module %s", (module) => {
  test.each([
    [
      "customConditions",
      "lib",
      "src/a.ts",
      { customConditions: ["source"] },
      library({ exports: { source: "./src/a.ts", types: "./a.d.ts" } }, "src/a.ts", "a.d.ts"),
    ],
    [
      "a condition whose file is missing",
      "lib",
      "b.d.ts",
      {},
      library({ exports: { types: "./a.d.ts", default: "./b.js" } }, "b.d.ts"),
    ],
    [
      "the importer's kind of module",
      "lib",
      "b.d.mts",
      {},
      library({ exports: { require: "./a.cjs", import: "./b.mjs" } }, "a.d.cts", "b.d.mts"),
    ],
    [
      "a condition for other versions",
      "lib",
      "b.d.ts",
      {},
      library({ exports: { "types@<=5.0": "./a.d.ts", types: "./b.d.ts" } }, "a.d.ts", "b.d.ts"),
    ],
    [
      "the condition node",
      "lib",
      ".d.ts",
      {},
      library({ exports: { node: "./a.js", default: "./b.js" } }, "a.d.ts", "b.d.ts"),
    ],
    [
      "the longest pattern",
      "lib/x/a",
      "y/a.d.ts",
      {},
      library({ exports: { "./*": "./*.js", "./x/*": "./y/*.js" } }, "x/a.d.ts", "y/a.d.ts"),
    ],
    [
      "typesVersions",
      "lib",
      "new/a.d.ts",
      {},
      library(
        { types: "a.d.ts", typesVersions: { "<5": { "*": ["old/*"] }, ">=5.1": { "*": ["new/*"] } } },
        "a.d.ts",
        "old/a.d.ts",
        "new/a.d.ts",
      ),
    ],
    ["imports into an outDir that is not built", "#a", "src/a.ts", OUT, { ...IMPORTS, "src/a.ts": "" }],
    ["imports into a stale outDir", "#a", "src/a.ts", OUT, { ...IMPORTS, "src/a.ts": "", "dist/a.d.ts": "" }],
    ["the package's own name", "me", "src/a.ts", OUT, { ...IMPORTS, "src/a.ts": "" }],
    [
      "imports that name a package",
      "#a",
      "a.d.ts",
      {},
      { "package.json": { imports: { "#a": "lib" } }, ...library({ types: "a.d.ts" }, "a.d.ts") },
    ],
    ["rootDirs", "./a.js", "made/a.ts", { rootDirs: ["src", "made"] }, { "made/a.ts": "" }],
    ["moduleSuffixes", "./a.js", "a.ios.ts", { moduleSuffixes: [".ios", ""] }, { "src/a.ts": "", "src/a.ios.ts": "" }],
    [
      "paths in the named tsconfig",
      "@/a.js",
      "src/a.ts",
      { paths: { "@/*": ["./src/*"] } },
      { "tsconfig.json": {}, "src/a.ts": "" },
    ],
    [
      "a tsconfig from a package's exports",
      "@/a.js",
      "src/a.ts",
      {},
      {
        "base.json": { extends: "lib/strict" },
        ...library({ exports: { "./strict": "./configs/one.json" } }),
        "node_modules/lib/configs/one.json": { compilerOptions: { paths: { "@/*": ["${configDir}/src/*"] } } },
        "src/a.ts": "",
      },
    ],
  ])("%s", (_, specifier, end, options, files) => {
    const project = new Project({
      "base.json": {},
      "tsconfig.build.json": { extends: "./base.json", compilerOptions: { module, ...options }, include: ["src"] },
      "src/main.ts": "",
      ...files,
    });
    const { ours, theirs } = answersFor(specifier, project.path("src/main.ts"), project.path("tsconfig.build.json"));
    expect([ours, theirs.slice(-end.length)]).toEqual([theirs, end]);
  });

  test.each(["main.mts", "main.cts"])("each installed package, from %s", (name) => {
    const project = new Project({ "tsconfig.json": { compilerOptions: { module } }, [name]: "" });
    const folders = readdirSync(join(root, "node_modules")).filter((each) => !each.startsWith("."));
    const answers = folders
      .flatMap((each) =>
        each[0] === "@" ? readdirSync(join(root, "node_modules", each)).map((inner) => `${each}/${inner}`) : each,
      )
      .map((specifier) => answersFor(specifier, project.path(name), project.path("tsconfig.json")))
      .filter(({ theirs }) => theirs?.endsWith("ts"));
    expect(answers.length).toBeGreaterThan(100);
    expect(answers.filter(({ ours, theirs }) => ours !== theirs)).toEqual([]);
  });
});

test("of the projects that a tsconfig refers to, the one that has the file counts", () => {
  const part = (name) => ({ compilerOptions: { paths: { a: [`./${name}/a.ts`] } }, include: [name] });
  const project = new Project({
    "tsconfig.json": { files: [], references: [{ path: "./tsconfig.app.json" }, { path: "./tsconfig.node.json" }] },
    "tsconfig.app.json": part("app"),
    "tsconfig.node.json": part("tools"),
    "app/a.ts": "",
    "tools/a.ts": "",
  });
  const found = ["app", "tools"].map((name) => new ImportResolver(disk).resolve("a", project.path(`${name}/main.ts`)));
  expect(found).toEqual([project.path("app/a.ts"), project.path("tools/a.ts")]);
});

test("a package of the workspace that is not built is read from its source", () => {
  const project = new Project({
    "lib/package.json": { exports: { types: "./dist/index.d.ts" } },
    "lib/tsconfig.json": { compilerOptions: OUT },
    "lib/src/index.ts": "",
  });
  const link = project.path("app/node_modules/lib");
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(project.path("lib"), link);
  expect(new ImportResolver(disk).resolve("lib", project.path("app/main.ts"))).toBe(project.path("lib/src/index.ts"));
});
