// On seeded random layouts, the engine reads the file that each `tsc` reads.
import fc from "fast-check";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { expand } from "qderive/engine";
import { defineDerive } from "qderive/macro";
import { expect, test } from "vitest";
import { Project, root } from "../support/project.js";
import { toolchainPath } from "../support/sample.js";

const some = (...choices) => fc.constantFrom(...choices);
const maybe = (...choices) => some(undefined, ...choices);

const OWN = ["a.ts", "a.tsx", "a.d.ts", "a.mts", "a.ios.ts", "a/index.ts", "a/index.d.ts", "a/b.ts", "index.ts"];
const PACKED = ["index.d.ts", "a.d.ts", "a.d.mts", "a.d.cts", "a/index.d.ts", "b.ts", "old/index.d.ts", "old/a.d.ts"];
const FILES = [
  ...["src", "src/deep", "made"].flatMap((folder) => OWN.map((name) => `${folder}/${name}`)),
  ...["lib", "@types/lib", ".hidden/lib"].flatMap((folder) => PACKED.map((name) => `node_modules/${folder}/${name}`)),
  ...PACKED.map((name) => `linked/${name}`),
  "src.ts",
  "src/deep.ts",
  "out/a.d.ts",
];
const SPECIFIERS = [
  ...[".", "..", "./", "../", "./a", "./a/", "./a.js", "./a.mjs", "./a/b", "../a", "../a/", "../a.js", "./a/index.js"],
  ...[
    "lib",
    "lib/a",
    "lib/a.js",
    "lib/b",
    ".hidden/lib",
    "linked",
    "linked/a",
    "#a",
    "#lib",
    "me",
    "@/a",
    "@/a.js",
    "a",
  ],
];

const target = fc.letrec((tie) => ({
  any: fc.oneof(
    { maxDepth: 2 },
    some("./index.js", "./a.js", "./a.mjs", "./a.cjs", "./b.ts", "./old/a.d.ts", "./missing.js", null),
    fc.array(tie("any"), { minLength: 1, maxLength: 2 }),
    fc.dictionary(
      some("types", "import", "require", "node", "default", "custom", "types@<6", "types@>=7", "types@5.0 - 6.5"),
      tie("any"),
      { minKeys: 1, maxKeys: 3 },
    ),
  ),
})).any;
const manifest = fc.record({
  type: maybe("module", "commonjs"),
  types: maybe("a.d.ts", "./a", "missing.d.ts"),
  main: maybe("a.js", "a", "old"),
  typesVersions: some(
    ...["<6", ">=6", ">=7", "5.0 - 6.5", "~5.9", "*"].map((range) => ({ [range]: { "*": ["old/*"] } })),
    undefined,
  ),
  exports: fc.option(fc.dictionary(some(".", "./a", "./b", "./*"), target, { minKeys: 1 }), {
    nil: undefined,
    freq: 2,
  }),
});
const layouts = fc.record({
  has: fc.array(fc.boolean(), { minLength: FILES.length, maxLength: FILES.length }),
  lib: manifest,
  linked: manifest,
  type: maybe("module", "commonjs"),
  main: some("main.ts", "main.ts", "main.mts", "main.cts"),
  mode: maybe(undefined, undefined, "import", "require"),
  modules: some(
    { module: "commonjs" },
    { module: "nodenext" },
    { module: "node16" },
    { module: "preserve" },
    { module: "esnext", moduleResolution: "bundler" },
    { module: "esnext", moduleResolution: "bundler", resolvePackageJsonExports: false },
    { module: "preserve", customConditions: ["custom"] },
  ),
  options: fc.record({
    paths: maybe({ "@/*": ["./made/*", "./src/*"] }, { "*": ["./src/*"] }),
    rootDirs: maybe(["src/deep", "made"]),
    moduleSuffixes: maybe(undefined, [".ios", ""]),
  }),
});

function write({ has, lib, linked, type, main, mode, modules, options }, compiler) {
  const attributes = mode ? ` with { "resolution-mode": "${mode}" }` : "";
  const project = new Project({
    ...Object.fromEntries(FILES.flatMap((name, at) => (has[at] ? [[name, `export type Is = "${name}";`]] : []))),
    "package.json": { name: "me", type, exports: "./out/a.js", imports: { "#a": "./out/a.js", "#lib": "lib" } },
    "node_modules/lib/package.json": lib,
    "node_modules/typescript/package.json": readFileSync(join(compiler, "package.json")),
    "linked/package.json": linked,
    "tsconfig.json": {
      compilerOptions: {
        ...modules,
        ...options,
        noLib: true,
        types: [],
        jsx: "preserve",
        rootDir: "src",
        outDir: "out",
      },
      files: [`src/deep/${main}`],
    },
    [`src/deep/${main}`]: `${SPECIFIERS.map((each, at) => `import type { Is as Is${at} } from "${each}"${attributes};`).join("\n")}
      /** @derive(Probe) */ export interface All { ${SPECIFIERS.map((_, at) => `is${at}: Is${at};`).join(" ")} }`,
  });
  mkdirSync(project.path("node_modules"), { recursive: true });
  symlinkSync(project.path("linked"), project.path("node_modules/linked"));
  return [project, project.path(`src/deep/${main}`)];
}

function readByEngine(project, main) {
  let found;
  const Probe = defineDerive({
    name: "Probe",
    needsChecker: false,
    expand({ fields }) {
      found = fields.map(({ type }) => type.value && project.path(type.value));
      return {};
    },
  });
  expand(readFileSync(main, "utf8"), main, { macros: [Probe] });
  return found;
}

function readByApi(project, main, compiler) {
  const ts = createRequire(import.meta.url)(compiler);
  const { options } = ts.getParsedCommandLineOfConfigFile(project.path("tsconfig.json"), undefined, ts.sys);
  const program = ts.createProgram([main], options);
  const imports = program.getSourceFile(main).statements.slice(0, -1);
  return imports.map(
    (each) => program.getTypeChecker().getSymbolAtLocation(each.moduleSpecifier)?.declarations[0].fileName,
  );
}

async function readByCommand(project, _main, compiler) {
  const { stdout } = await project.node([join(compiler, "bin/tsc"), "--explainFiles", "--listFilesOnly"]);
  const files = stdout.split(/^(?=\S)/m);
  return SPECIFIERS.map((specifier) => {
    const file = files.find((each) => each.includes(`Imported via "${specifier}" from`));
    return file && resolve(project.directory, file.split("\n")[0]);
  });
}

test.each([
  ["5.9", toolchainPath("oldest"), readByApi, 60],
  ["6", root, readByApi, 60],
  ["7", toolchainPath("node24"), readByCommand, 15],
])("as TypeScript %s does", async (_, toolchain, read, count) => {
  const compiler = join(toolchain, "node_modules/typescript");
  let compared = 0;
  for (const layout of fc.sample(layouts, { seed: 25, numRuns: count })) {
    const [project, main] = write(layout, compiler);
    const [ours, theirs] = [readByEngine(project, main), await read(project, main, compiler)];
    // Where the compiler finds nothing, the engine may still find what a bundler would.
    const named = (files) =>
      Object.fromEntries(SPECIFIERS.flatMap((each, at) => (theirs[at] ? [[each, files[at]]] : [])));
    expect(named(ours), JSON.stringify({ ...layout, has: undefined })).toEqual(named(theirs));
    compared += theirs.filter(Boolean).length;
  }
  expect(compared).toBeGreaterThan(8 * count);
});
