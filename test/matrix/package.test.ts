import { cpSync } from "node:fs";
import { tmpdir } from "node:os";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { blocksOf, printedBy } from "../support/docs.js";
import { cli, Project, root, run, succeeds } from "../support/project.js";
import { Sample, toolchainPath } from "../support/sample.js";

const scratch = new Project({}, tmpdir());
let tarball;

beforeAll(async () => {
  tarball = scratch.path(
    (await succeeds(run("npm", ["pack", "--silent", "--pack-destination", scratch.directory]))).trim(),
  );
});

/** Its address for npm. */
async function repositoryOfCopy() {
  // A repository of the working tree, so that uncommitted work is what is tried. npm cannot clone from a path with a space.
  const repository = new Project({}, tmpdir(), "repository-");
  const files = await succeeds(run("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]));
  for (const file of files.split("\0").filter(Boolean)) cpSync(`${root}/${file}`, repository.path(file));
  const git = (...args) =>
    succeeds(repository.run("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args]));
  for (const args of [
    ["init", "-q"],
    ["add", "."],
    ["commit", "-qm", "Copy"],
  ])
    await git(...args);
  return `git+${pathToFileURL(repository.directory)}`;
}

test("the README's example runs from a git repository, as an ES module and as CommonJS", async () => {
  const files = blocksOf("README.md").filter(({ name }) => name);
  const project = new Project(Object.fromEntries(files.map(({ name, code }) => [name, code])), tmpdir());
  await succeeds(
    project.run("npm", ["install", "--prefer-offline", await repositoryOfCopy(), "typescript@6", "ts-patch@3"]),
  );
  for (const type of ["module", "commonjs"]) {
    project.write({ "package.json": { ...JSON.parse(project.read("package.json")), type } });
    await succeeds(project.run("npx", ["tspc"]));
    expect(project.read("dist/main.js").includes("require(")).toBe(type === "commonjs");
    expect(await succeeds(project.node(["dist/main.js"]))).toBe(printedBy(files[0].code));
    expect(await succeeds(project.node(["--import", "qderive/register", "src/main.ts"]))).toBe(
      printedBy(files[0].code),
    );
  }
});

test("publint and arethetypeswrong find nothing", async () => {
  const tool = (name, ...args) =>
    succeeds(scratch.run(`${toolchainPath("tools")}/node_modules/.bin/${name}`, [...args, tarball], { NO_COLOR: "1" }));
  expect(await tool("publint", "run", "--strict")).toContain("All good!");
  expect(await tool("attw")).toContain("No problems found");
});

test("type-aware ESLint makes no report once `qderive types` has run", async () => {
  const { code } = blocksOf("docs/setup.md").find(({ name }) => name === "eslint.config.js");
  const sample = new Sample({ "eslint.config.js": code });
  sample.edit("src/uart.ts", "  readonly #level: Word = 7;\n", "");
  const lint = () => sample.node([`${root}/node_modules/eslint/bin/eslint.js`, "src/main.ts", "src/uart.ts"]);
  expect((await lint()).stdout).toContain("@typescript-eslint/no-unsafe-call");
  await succeeds(sample.node([cli, "types"]));
  await succeeds(
    sample.node([`${root}/node_modules/eslint/bin/eslint.js`, "src/main.ts", "src/uart.ts", "src/qderive-env.d.ts"]),
  );
});
