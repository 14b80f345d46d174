// The manual's configuration files and commands, taken from its pages. Those that need a starter project, Bun or tsx are in `test/tools`.
import { transformFileSync } from "@babel/core";
import { readFileSync, symlinkSync } from "node:fs";
import { delimiter } from "node:path";
import { expect, test } from "vitest";
import { blocksOf, blockWith, printedBy } from "./support/docs.js";
import { cli, Project, root, succeeds, tsconfig, tspc } from "./support/project.js";
import { QEMUS } from "./support/streams.js";

const MAIN = blocksOf("README.md")[0].code;
const SETUP = "docs/setup.md";
const projectWith = (files) => new Project({ "src/main.ts": MAIN, "tsconfig.json": tsconfig(), ...files });

/** Runs lines in a shell, where `npx qderive` is this checkout's. */
function shell(project, lines, path = process.env.PATH) {
  project.write({ "node_modules/.bin/.keep": "" });
  symlinkSync(cli, project.path("node_modules/.bin/qderive"));
  return succeeds(project.run("bash", ["-ec", lines], { PATH: [`${root}/node_modules/.bin`, path].join(delimiter) }));
}

test("the tsconfig for tspc", async () => {
  const project = projectWith({
    "base.json": blockWith(SETUP, '"qderive/ts-patch"'),
    "tsconfig.json": tsconfig({ plugins: undefined }, { extends: "./base.json" }),
  });
  await succeeds(project.node([tspc]));
  expect(await succeeds(project.node(["dist/main.js"]))).toBe(printedBy(MAIN));
});

test("Babel's configuration", async () => {
  const project = projectWith({ "babel.config.json": blockWith(SETUP, '"presets"') });
  project.write({ "main.js": transformFileSync(project.path("src/main.ts"), { cwd: project.directory }).code });
  expect(await succeeds(project.node(["main.js"]))).toBe(printedBy(MAIN));
});

test("Vite's configuration", async () => {
  const project = projectWith({ "vite.config.js": blockWith(SETUP, "// vite.config.js") });
  await shell(project, "vite build --ssr src/main.ts");
  expect(await succeeds(project.node(["dist/main.js"]))).toBe(printedBy(MAIN));
});

test("the schema lock's commands", async () => {
  const project = projectWith({ "src/main.ts": blockWith("README.md", "// src/machine.ts") });
  await shell(project, blockWith("docs/save-states/schema.md", "npx qderive schema"));
  expect(project.read("qderive.schema.json")).toContain('"ram"');
});

test("the command that generates QAPI types", async () => {
  const project = projectWith({ "qapi/qapi-schema.json": readFileSync(`${root}/test/qapi/zoo.json`) });
  await shell(project, blockWith("docs/qemu/qapi.md", "npx qderive qapi"));
  expect(project.read("src/qemu.ts")).toContain("@derive(Serialize, Deserialize)");
});

test.for(QEMUS)("QEMU $version saves a stream as the README says, which the manual's program changes", async (qemu) => {
  const project = projectWith({
    "change.ts": `${blockWith("docs/qemu/streams.md", "export function change")}\nchange("vm.state");`,
  });
  const lines = `${blockWith("README.md", "qemu-system-x86_64")}
    cp vm.state old.state
    node --import qderive/register change.ts
    npx qderive diff old.state vm.state || true`;
  const output = await shell(project, lines, qemu.env.PATH);
  expect(output).toContain('"mc146818rtc"');
  expect(output).toContain("cmos_data: bytes 0x60 to 0x60 differ\nram pc.ram: bytes 0x200000 to 0x200003 differ");
});
