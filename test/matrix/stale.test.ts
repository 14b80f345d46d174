import { readdirSync, rmSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { EDITED, expectCurrent } from "../support/edit.js";
import { BUNDLER_CONFIG, HOSTS, outputOf } from "../support/hosts.js";
import { ToolProject } from "../support/sample.js";

const projectFor = (host) => new ToolProject({ ...EDITED, ...BUNDLER_CONFIG, ...host.files }, "tools");

test.each(Object.keys(HOSTS))("%s is current after an edit to a type", async (name) => {
  const project = projectFor(HOSTS[name]);
  await expectCurrent(project, () => outputOf(HOSTS[name], project));
});

test.each(["qderive build", "Vite"])("%s writes the same bytes from two checkouts", async (name) => {
  const outputs = await Promise.all(
    [0, 1].map(async () => {
      const project = projectFor(HOSTS[name]);
      project.edit("tsconfig.json", '"strict"', '"sourceMap": true, "declaration": true, "strict"');
      await outputOf(HOSTS[name], project);
      return readdirSync(project.path("dist")).map((file) => project.read(`dist/${file}`));
    }),
  );
  expect(outputs[0]).toEqual(outputs[1]);
});

test("Vite's dev server sees a file that is deleted and made again, and keeps the types current", async () => {
  const script = `
    import { createServer } from "vite";
    import qderive from "qderive/vite";
    const server = await createServer({ configFile: false, logLevel: "silent", plugins: [qderive({ types: true })], server: { middlewareMode: true, ws: false } });
    setInterval(() => server.transformRequest("/src/timer.ts").then(({ code }) => code.match(/uint\\d+/)[0], () => "error").then(console.log), 200);`;
  const project = projectFor({ files: { "serve.js": script } });
  project.edit("src/timer.ts", '  again: Extract<Widths["level"] | string, number> = 1;\n', "");
  const { child, seen } = project.start(["serve.js"]);
  onTestFinished(() => child.kill());
  const until = (test, meanwhile) =>
    vi.waitUntil(() => test() || void meanwhile?.(), { timeout: 60_000, interval: 1000 });
  const shows = (word) => () => seen.stdout.endsWith(`${word}\n`);
  const widths = (type) =>
    project.write({ "src/widths.ts": EDITED["src/widths.ts"].replace("level: u8", `level: ${type}`) });

  // Nothing tells when the server's watcher has started, so the first edit is saved until it is seen.
  await until(shows("uint8"));
  await until(shows("uint16"), () => widths("u16"));
  rmSync(project.path("src/widths.ts"));
  await until(shows("error"));
  widths("u8");
  await until(shows("uint8"));
  project.edit("src/timer.ts", "  level:", "  added = 0;\n  level:");
  await until(() => project.read("src/qderive-env.d.ts").includes("added: number"));
});
