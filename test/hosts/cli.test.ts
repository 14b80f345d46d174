import { expect, test } from "vitest";
import { cli, Project, succeeds } from "../support/project.js";

const GOOD = 'import { derive, ToMigrationState } from "qderive";\n@derive(ToMigrationState)\nclass Größe { x = 1; }\n';
const project = new Project({
  "good.ts": GOOD,
  "bad.ts": GOOD.replace("1;", "[];"),
  "utf16.ts": Buffer.from(`\ufeff${GOOD}`, "utf16le"),
  "latin1.ts": Buffer.from(GOOD, "latin1"),
});
const qderive = (args, env) => project.node([cli, ...args], env);

test("expand prints the expanded source, whatever its byte-order mark", async () => {
  const printed = await succeeds(qderive(["expand", "good.ts"]));
  expect(printed).toContain("interface GrößeMigration");
  expect(await succeeds(qderive(["expand", "utf16.ts"]))).toBe(printed);
});

test("a fault in the input goes to standard error, with status 1, and the other files are still printed", async () => {
  const { status, stdout, stderr } = await qderive(["expand", "bad.ts", "missing.ts", "latin1.ts", "good.ts"]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/^\/\/ good.ts\nimport/);
  expect(stderr).toMatch(
    /^bad.ts:3:15 - error QD2201: [^]*missing.ts: there is no such file[^]*latin1.ts:3: this is neither UTF-8/,
  );
});

test.each([[[]], [["expand"]], [["explode"]], [["expand", "--fast", "good.ts"]]])(
  "%j is a wrong call",
  async (args) => {
    expect(await qderive(args)).toMatchObject({ status: 2, stdout: "" });
  },
);

test("colour follows FORCE_COLOR and NO_COLOR", async () => {
  const isColoured = async (env) => (await qderive(["expand", "bad.ts"], env)).stderr.includes("\x1b[");
  expect(await Promise.all([{}, { FORCE_COLOR: "1" }, { FORCE_COLOR: "1", NO_COLOR: "1" }].map(isColoured))).toEqual([
    false,
    true,
    false,
  ]);
});

test.runIf(process.platform === "linux").each([
  ["a full disk", '"$@" > /dev/full', "ENOSPC"],
  ["a limit on a file's size", 'ulimit -f 1; "$@" > out.txt', "EFBIG"],
])("output that meets %s gives one line, and the status 1", async (_, line, code) => {
  const project = new Project({ "a.ts": "export const a = 1;\n".repeat(200) });
  const { status, output } = await project.run("sh", [
    "-c",
    line,
    "sh",
    process.execPath,
    cli,
    "expand",
    "a.ts",
    "a.ts",
  ]);
  expect([status, output]).toEqual([1, `error: The output could not be written (${code}).\n`]);
});
