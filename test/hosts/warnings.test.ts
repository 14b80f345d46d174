import { expect, test } from "vitest";
import { cli, Project, root, tsconfig, tspc } from "../support/project.js";

const SOURCE = `import { derive, ToMigrationState } from "qderive";
let ticks = 0;
@derive(ToMigrationState)
export class Clock {
  jobs: (() => void)[] = [];
  tick(): number { return ticks++; }
  // The copy of this closure does not type-check, and that is not reported.
  plan(nothing: never): void { this.jobs.push(() => refuse(nothing)); }
}
function refuse(_value: never): void {}
`;
const BABEL = `require("${root}/node_modules/@babel/core").transformFileSync("src/clock.ts", { presets: ["qderive/babel", "@babel/preset-typescript"] })`;

test.each([
  ["tspc", [tspc]],
  ["qderive check", [cli, "check"]],
  ["qderive expand", [cli, "expand", "src/clock.ts"]],
  ["Babel", ["--input-type=commonjs", "-e", BABEL]],
  ["qderive/register", ["--import", "qderive/register", "src/clock.ts"]],
])("%s shows a warning, and exits 0", async (_host, args) => {
  const project = new Project({ "tsconfig.json": tsconfig(), "src/clock.ts": SOURCE });
  expect(await project.node(args)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("src/clock.ts:6:27 - warning QD2251: `ticks`"),
  });
  project.write({ "src/clock.ts": SOURCE.replace("ticks++; }", "ticks++; } // qderive-ignore QD2251") });
  expect(await project.node(args)).toMatchObject({ status: 0, stderr: "" });
});
