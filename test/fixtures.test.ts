// Each folder of test/fixtures/<group>/ is a case. One named error-* has to give the errors in its errors.snap. Any other has
// to expand to its output.snap, and its run.ts has to pass in each build.
import { transformFileSync } from "@babel/core";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expand, formatDiagnostic } from "qderive/engine";
import { beforeAll, describe, expect, test } from "vitest";
import { node, root, succeeds, tspc } from "./support/project.js";

const fixtures = join(root, "test/fixtures");
const built = join(root, ".cache/fixtures");
const files = readdirSync(fixtures, { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .sort();
const cases = files.filter((file) => file.endsWith("/input.ts")).map(dirname);
const isFaulty = (name) => name.includes("/error-");

function expandCase(name) {
  const file = join(fixtures, name, "input.ts");
  return expand(readFileSync(file, "utf8"), file);
}

const shown = (diagnostics, name) =>
  diagnostics.map((each) => `${formatDiagnostic(each, { directory: join(fixtures, name) })}\n`).join("\n");

test.each(cases.filter(isFaulty))("%s", async (name) => {
  const { diagnostics } = expandCase(name);
  expect(diagnostics).not.toEqual([]);
  expect(diagnostics.filter(({ code, help }) => !help && code !== "QD3000")).toEqual([]);
  await expect(shown(diagnostics, name)).toMatchFileSnapshot(join(fixtures, name, "errors.snap"));
});

describe("built and run", () => {
  const BUILDS = {
    tspc: [],
    legacy: ["--experimentalDecorators", "--useDefineForClassFields", "false", "--skipLibCheck"],
  };

  beforeAll(async () => {
    rmSync(built, { recursive: true, force: true });
    const compiling = Object.entries(BUILDS).map(([name, flags]) =>
      succeeds(node([tspc, "-p", fixtures, "--outDir", join(built, name), ...flags])),
    );
    for (const file of files.filter((each) => each.endsWith(".ts") && !each.endsWith(".d.ts") && !isFaulty(each))) {
      const presets = ["qderive/babel", ["@babel/preset-typescript", { allowDeclareFields: true }]];
      const target = join(built, "babel", file.replace(/\.ts$/, ".js"));
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, transformFileSync(join(fixtures, file), { presets, cwd: root }).code);
    }
    await Promise.all(compiling);
  });

  test.each(cases.filter((name) => !isFaulty(name)))("%s", async (name) => {
    const { code, diagnostics, warnings } = expandCase(name);
    expect(diagnostics).toEqual([]);
    if (name.endsWith("/warnings"))
      await expect(shown(warnings, name)).toMatchFileSnapshot(join(fixtures, name, "warnings.snap"));
    else expect(warnings).toEqual([]);
    expect(code).not.toMatch(/\bany\b(?![ -]\w)|@ts-|\beval\b|new Function/);
    expect(expand(code, join(fixtures, name, "input.ts")).code, "a second expansion changes nothing").toBe(code);
    await expect(code).toMatchFileSnapshot(join(fixtures, name, "output.snap"));

    const [first, ...others] = await Promise.all(
      [...Object.keys(BUILDS), "babel"].map((build) => succeeds(node([join(built, build, name, "run.js")]))),
    );
    expect(first).not.toBe("");
    for (const other of others) expect(other).toBe(first);
  });
});
