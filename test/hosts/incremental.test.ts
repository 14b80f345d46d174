import { readdirSync, rmSync, statSync } from "node:fs";
import { expect, test } from "vitest";
import { EDITED, expectCurrent } from "../support/edit.js";
import { cli, Project, succeeds, tsconfig } from "../support/project.js";

const MACRO = `import { defineDerive, quote } from "qderive/macro";
export const Tag = defineDerive({ name: "Tag", expand: () => ({ members: quote\`readonly tag: number = 1;\` }) });`;

test("qderive build writes only what an edit affects, and is never stale", async () => {
  const project = new Project({
    ...EDITED,
    "package.json": {},
    "node_modules/.keep": "",
    "tsconfig.json": tsconfig(),
    "src/tag.macro.ts": MACRO,
    "src/tagged.ts":
      'import { derive } from "qderive";\nimport { Tag } from "./tag.macro";\n@derive(Tag)\nexport class Tagged {}',
    "src/user.ts": 'import { Tagged } from "./tagged";\nexport const tag: number = new Tagged().tag;',
  });
  const build = () => project.node([cli, "build"]);
  const writtenAt = () => statSync(project.path("dist/user.js")).mtimeMs;
  const times = [];

  await expectCurrent(project, async () => {
    await succeeds(build());
    times.push(writtenAt());
    return succeeds(project.node(["dist/main.js"]));
  });
  expect(times[1]).toBe(times[0]);

  rmSync(project.path("dist/timer.js"));
  await succeeds(build());
  expect(readdirSync(project.path("dist"))).toContain("timer.js");

  // The error is in a file that has not changed, and it is still there in the next build.
  project.edit("src/tag.macro.ts", "number = 1", 'string = "one"');
  for (let again = 0; again < 2; again++)
    expect(await build()).toMatchObject({ status: 1, stderr: expect.stringContaining("user.ts:2:14 - error TS2322") });
  expect(project.read("dist/tagged.js")).toContain('"one"');
});
