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
