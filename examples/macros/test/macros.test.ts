import { transformFileSync } from "@babel/core";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expand } from "qderive/engine";
import { expect, test } from "vitest";
import { Project, root, run, succeeds } from "../../../test/support/project.js";

const source = join(root, "examples/macros/src");
const OUTPUT = "inc r0; inc r0; inc r1; inc r0; halt\nr0 = 3, parity 1, 3 decoded\n";

test.each(["cpu", "rom", "disassembler", "parity"])("%s.ts expands", async (name) => {
  const file = join(source, `${name}.ts`);
  const { code, diagnostics } = expand(readFileSync(file, "utf8"), file);
  expect(diagnostics).toEqual([]);
  await expect(code).toMatchFileSnapshot(`${name}.snap`);
});

test("it runs after tspc", async () => {
  expect(await succeeds(run("npm", ["start", "-s", "-w", "examples/macros"]))).toBe(OUTPUT);
});

test("it runs after Babel, without its macros", async () => {
  const options = { presets: ["qderive/babel", "@babel/preset-typescript"], cwd: root };
  const names = readdirSync(source).filter((name) => !name.includes(".macro."));
  const project = new Project(
    Object.fromEntries(
      names.map((name) => [name.replace(/ts$/, "js"), transformFileSync(join(source, name), options).code]),
    ),
  );
  expect(await succeeds(project.node(["main.js"]))).toBe(OUTPUT);
});
