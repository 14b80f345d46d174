import { symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { cli, Project, root, succeeds } from "../support/project.js";
import { toolchainPath } from "../support/sample.js";
import { askServer, expectServerSees, workspace } from "../support/workspace.js";

test("init at a workspace's root sets up the build, the tests, ESLint and TypeScript 7's server", async () => {
  const project = new Project({ ...workspace(), "node_modules/.bin/.keep": "" });
  symlinkSync(project.path("packages/lib"), project.path("node_modules/lib"));
  symlinkSync(cli, project.path("node_modules/.bin/qderive"));
  const tsc = join(toolchainPath("node24"), "node_modules/typescript/bin/tsc");
  const PATH = [project.path("node_modules/.bin"), join(root, "node_modules/.bin"), process.env.PATH].join(delimiter);
  const run = (line) => succeeds(project.run("sh", ["-c", line], { PATH }));
  const script = (name, folder = ".") =>
    run(`cd ${folder} && ${JSON.parse(project.read(`${folder}/package.json`)).scripts[name]}`);
  expect((await askServer(project, tsc)).errors).toContainEqual(
    expect.stringContaining("'toMigrationState' does not exist"),
  );

  expect(await run("qderive init")).toContain(
    'Changed the script "build" of packages/lib/package.json to: qderive build\n',
  );
  await run("qderive types");
  await script("build", "packages/app");
  expect(await run("qderive types --check")).toMatch(
    /^(?:packages\/\w+\/src\/qderive-env\.d\.ts is up to date\.\n){2}$/,
  );
  await Promise.all([script("lint"), script("test"), expectServerSees(project, tsc)]);
  expect(await run("qderive init")).not.toMatch(/^(?:Added|Changed|Made|Set) /m);
});
