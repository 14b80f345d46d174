// npm builds a package that it installs from git, which takes most of a minute.
import { cpSync } from "node:fs";
import { tmpdir } from "node:os";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { blocksOf, printedBy } from "../support/docs.js";
import { Project, root, run, succeeds } from "../support/project.js";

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
