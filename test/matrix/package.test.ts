import { tmpdir } from "node:os";
import { beforeAll, expect, test } from "vitest";
import { blocksOf } from "../support/docs.js";
import { cli, Project, root, run, succeeds } from "../support/project.js";
import { Sample, toolchainPath } from "../support/sample.js";

const scratch = new Project({}, tmpdir());
let tarball;

beforeAll(async () => {
  tarball = scratch.path(
    (await succeeds(run("npm", ["pack", "--silent", "--pack-destination", scratch.directory]))).trim(),
  );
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
