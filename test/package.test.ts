import { readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { beforeAll, expect, test } from "vitest";
import { exportsMap } from "../scripts/entries.js";
import { blocksOf, printedBy, readPage } from "./support/docs.js";
import { Project, root, run, succeeds } from "./support/project.js";

const packed = new Project({}, tmpdir());
let tarball;

beforeAll(async () => {
  const name = await succeeds(run("npm", ["pack", "--silent", "--pack-destination", packed.directory]));
  tarball = packed.path(name.trim());
});

test("package.json exports what the build writes", () => {
  expect(JSON.parse(readFileSync(`${root}/package.json`, "utf8")).exports).toEqual(exportsMap());
});

test.each(["TypeScript", "Babel"])(
  "the README's example runs from the tarball, set up for %s as the README says",
  async (tool) => {
    const files = blocksOf("README.md").filter(({ name }) => name);
    const project = new Project(Object.fromEntries(files.map(({ name, code }) => [name, code])), tmpdir());
    const [, packages, build] = new RegExp(`With ${tool}: \`npm install qderive (.*?)\`[^\`]*\`npx (.*?)\``).exec(
      readPage("README.md"),
    );
    await succeeds(
      project.run("npm", ["install", "--prefer-offline", "--engine-strict", tarball, ...packages.split(" ")]),
    );
    await succeeds(project.run("npx", build.split(" ")));
    expect(await succeeds(project.node(["dist/main.js"]))).toBe(printedBy(files[0].code));
  },
);

test("loaded both as CommonJS and as an ES module, it has one registry and one InvalidError", async () => {
  const script = `const required = require("qderive");
    import("qderive").then((imported) => {
      required.defineInterface("shared");
      console.log(imported.InvalidError === required.InvalidError, imported.typeByName("shared").name);
    });`;
  expect(await new Project({ "both.cjs": script }).node(["both.cjs"])).toMatchObject({ output: "true shared\n" });
});
