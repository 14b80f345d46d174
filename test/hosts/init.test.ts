import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { cli, Project, succeeds } from "../support/project.js";

const [TRANSFORMER, EDITOR] = [
  '{ "transform": "qderive/ts-patch", "transformProgram": true }',
  '{ "name": "qderive/editor" }',
];
const PLUGINS = `"plugins": [${TRANSFORMER}, ${EDITOR}]`;

test.each([
  [
    '// top\n{\n\t"compilerOptions": { // why\n\t\t/* a */ "strict": true, // b\n\t},\n}',
    `// top\n{\n\t"compilerOptions": { // why\n\t\t${PLUGINS},\n\t\t/* a */ "strict": true, // b\n\t},\n}`,
  ],
  [
    '{\r\n    "include": ["src"]\r\n}\r\n',
    `{\r\n    "compilerOptions": { ${PLUGINS} },\r\n    "include": ["src"]\r\n}\r\n`,
  ],
  [
    '{"compilerOptions":{"plugins":[{"name":"x"}]}}',
    `{"compilerOptions":{"plugins":[${TRANSFORMER}, ${EDITOR}, {"name":"x"}]}}`,
  ],
  [
    '{ "extends": "./base.json", "compilerOptions": {} }',
    `{ "extends": "./base.json", "compilerOptions": { "plugins": [${TRANSFORMER}, ${EDITOR}, { "name": "inherited" }]} }`,
  ],
  [
    `{ "compilerOptions": { "plugins": [{ "transform": "qderive/ts-patch" }, ${EDITOR}] } }`,
    `{ "compilerOptions": { "plugins": [{ "transformProgram": true, "transform": "qderive/ts-patch" }, ${EDITOR}] } }`,
  ],
  ["", `{ "compilerOptions": { ${PLUGINS} }}\n`],
])("init only inserts into %j, and only once", async (before, after) => {
  const project = new Project({
    "tsconfig.json": before,
    "base.json": { compilerOptions: { plugins: [{ name: "inherited" }] } },
  });
  expect(await succeeds(project.node([cli, "init"]))).toMatch(/^Added[^]*tspc[^]*qderive\/babel/);
  expect(project.read("tsconfig.json")).toBe(after);
  expect(await succeeds(project.node([cli, "init"]))).toMatch(/^tsconfig.json has qderive's plugins already/);
  expect(project.read("tsconfig.json")).toBe(after);
});

test.each(["utf8", "utf16le"])("init keeps a byte-order mark and %s", async (encoding) => {
  const project = new Project({ "tsconfig.json": Buffer.from("\ufeff{} // größe", encoding) });
  await succeeds(project.node([cli, "init"]));
  expect(readFileSync(project.path("tsconfig.json"), encoding)).toBe(
    `\ufeff{ "compilerOptions": { ${PLUGINS} }} // größe`,
  );
});

test.each([
  ['{\n  "a": 1\n  "b": 2 }', "tsconfig.json:3:3: this is not JSON"],
  ['{ "compilerOptions": { "plugins": {} } }', "tsconfig.json:1:35: this has to be an array"],
])("init refuses %j, and leaves it", async (text, message) => {
  const project = new Project({ "tsconfig.json": text });
  expect(await project.node([cli, "init"])).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  expect(project.read("tsconfig.json")).toBe(text);
});

const IMPORT = 'import qderive from "qderive/vite";\n';

test.each([
  ["export default {};\n", `${IMPORT}export default { plugins: [qderive()] };\n`],
  [
    'import a from "a";\nconst c = a({ plugins: [a()] });\nexport default c;\n',
    `${IMPORT}import a from "a";\nconst c = a({ plugins: [qderive(), a()] });\nexport default c;\n`,
  ],
  [
    "export default f(() => ({\n\tbase: 1,\n}));\n",
    `${IMPORT}export default f(() => ({\n\tplugins: [qderive()],\n\tbase: 1,\n}));\n`,
  ],
  ["export default { ...base };\n", undefined],
  ["export default { plugins };\n", undefined],
  ["export default merge(a, {});\n", undefined],
])("init sets up the Vite configuration %j, or says how", async (before, after) => {
  const project = new Project({ "tsconfig.json": {}, "vite.config.ts": before });
  for (let run = 0; run < 2; run++) {
    const output = await succeeds(project.node([cli, "init"]));
    expect([project.read("vite.config.ts"), output.includes("was left as it is")]).toEqual([after ?? before, !after]);
  }
});

test.each([
  [{}, "tsc -p src && node dist", "qderive build -p src && node dist"],
  [{ noEmit: true }, "tsc -b && vite build", "qderive types && tsc -b && vite build"],
  [{}, "tsx watch a.ts", "tsx watch --import qderive/register a.ts"],
  [{}, "tspc", "tspc"],
])("with %j, init makes the script %j into %j", async (compilerOptions, before, after) => {
  const project = new Project({ "tsconfig.json": { compilerOptions }, "package.json": { scripts: { a: before } } });
  for (let run = 0; run < 2; run++) await succeeds(project.node([cli, "init"]));
  expect(JSON.parse(project.read("package.json")).scripts).toEqual({ a: after });
});

test("init tells of the caches that cannot learn of an edit", async () => {
  const project = new Project({
    "tsconfig.json": {},
    "package.json": { devDependencies: { "@babel/cli": "7", "ts-jest": "29" } },
  });
  expect(await succeeds(project.node([cli, "init"]))).toMatch(/Babel: .*misses an edit[^]*ts-jest: .*--no-cache/);
});
