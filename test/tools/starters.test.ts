// Each tool's own starter project, with the packed qderive installed as a user would.
import { chmodSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter } from "node:path";
import { beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { EDITED, expectCurrent } from "../support/edit.js";
import { blocksOf, blockWith, printedBy } from "../support/docs.js";
import { HOSTS } from "../support/hosts.js";
import { Project, root, run, start, succeeds, tsconfig } from "../support/project.js";
import { toolchainPath } from "../support/sample.js";
import { expectServerSees, workspace } from "../support/workspace.js";
import { newest, NEWEST_NODE, NODES, under } from "./support.js";

const packed = new Project({}, tmpdir());
let tarball;

beforeAll(async () => {
  tarball = packed.path(
    (await succeeds(run("npm", ["pack", "--silent", "--pack-destination", packed.directory]))).trim(),
  );
});

const { "src/main.ts": MAIN, ...DERIVED } = EDITED;

class Starter extends Project {
  /** `generator` is the command that makes the project, in a folder `app`. */
  static async from(generator, files) {
    const project = new Starter({}, tmpdir(), "starter-");
    await project.ok(...generator);
    project.directory = project.path("app");
    await project.ok("npm", "install", "--prefer-offline", tarball);
    await project.ok("npx", "qderive", "init");
    project.write(files);
    return project;
  }

  ok(command, ...args) {
    return succeeds(this.run(command, args, under(NEWEST_NODE)));
  }

  async scripts(...names) {
    for (const executable of NODES)
      for (const name of names) await succeeds(this.run("npm", ["run", name], under(executable)));
  }

  /** Starts a server on a free port, and gives a function that fetches from it. */
  async serve(argsFor) {
    const probe = createServer();
    await new Promise((resolve) => probe.listen(0, "127.0.0.1", resolve));
    const { port } = probe.address();
    await new Promise((resolve) => probe.close(resolve));
    const { child } = start(NEWEST_NODE, argsFor(String(port)), {
      cwd: this.directory,
      env: { ...under(NEWEST_NODE), PORT: String(port) },
    });
    onTestFinished(() => child.kill());
    const get = async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text();
    await vi.waitFor(() => get("/"), { timeout: 120_000, interval: 500 });
    return get;
  }

  vite() {
    return this.serve((port) => ["node_modules/vite/bin/vite.js", "--host", "127.0.0.1", "--port", port]);
  }

  assets(pattern) {
    return readdirSync(this.path("dist/assets"))
      .filter((name) => pattern.test(name))
      .map((name) => this.read(`dist/assets/${name}`))
      .join();
  }
}

const viteStarter = (template, files) =>
  Starter.from([newest(".bin/create-vite"), "app", "--template", template, "--no-interactive"], files);
// For a project that has no checker.
const PLAIN = { ...DERIVED, "src/timer.ts": DERIVED["src/timer.ts"].replace(/ {2}again.*\n/, "") };

test("the README, from an empty folder", async () => {
  const project = new Starter({}, tmpdir(), "starter-");
  const commands = blockWith("README.md", "npm create vite").replace("install qderive", `install '${tarball}'`);
  await project.ok("bash", "-ec", `export npm_config_yes=true\n${commands}`);
  project.directory = project.path("app");
  const programs = blocksOf("README.md").filter(({ name }) => name?.startsWith("src/"));
  project.write(Object.fromEntries(programs.map(({ name, code }) => [name, code])));
  await project.scripts("build");
  expect(await (await project.vite())("/src/main.ts")).toContain("cloneFrom");
  for (const { name, code } of programs)
    expect(await project.ok("node", "--import", "qderive/register", name)).toBe(printedBy(code));

  project.write(DERIVED);
  await project.ok("npx", "qderive", "check");
  expect(await project.ok("npx", "tsc", "--version")).toMatch(/^Version 7/);

  project.write({ "app.ts": programs[0].code });
  const tools = [newest(".bin"), toolchainPath("tools") + "/node_modules/.bin"].join(":");
  const runners = `PATH="$PATH:${tools}"\n${blockWith("docs/setup.md", "--preload")}`;
  expect(await project.ok("bash", "-ec", runners)).toBe(printedBy(programs[0].code).repeat(3));
});

test.each(["derives", "save-states", "qemu"])("the guide in docs/%s, from an empty folder", async (folder) => {
  const page = `docs/${folder}/README.md`;
  const project = new Starter({}, tmpdir(), "starter-");
  rmSync(project.path("package.json"));
  await project.ok("bash", "-ec", blockWith(page, "npm init").replace("install qderive", `install '${tarball}'`));
  const programs = blocksOf(page)
    .filter(({ language }) => language === "ts")
    .map(({ name, code }, at) => [name ?? `block${at}.ts`, code]);
  project.write(Object.fromEntries(programs));
  for (const [name, code] of programs)
    expect(await project.ok("node", "--import", "qderive/register", name)).toSatisfy((output) =>
      output.endsWith(printedBy(code)),
    );
});

test("the README's project takes a packed package of macros, and the tutorial", async () => {
  await succeeds(run("npm", ["run", "-s", "build", "-w", "examples/rpc"]));
  const name = await succeeds(run("npm", ["pack", "-s", "-w", "examples/rpc", "--pack-destination", packed.directory]));
  const tutorial = blocksOf("docs/derives/writing-a-derive.md").filter((block) => block.name);
  const project = await viteStarter("vanilla-ts", {
    ...Object.fromEntries(tutorial.map((block) => [`src/${block.name}`, block.code])),
    "src/main.ts": `import "./command.ts";\n${readFileSync(`${root}/examples/rpc/demo/main.ts`, "utf8")}`,
  });
  await project.ok("npm", "install", packed.path(name.trim()));
  await project.scripts("build");
  const bundle = project.assets(/\.js$/);
  expect([bundle.includes("There is no such method"), bundle.includes("A remote method")]).toEqual([true, false]);
  project.write({
    "bundle.mjs": `globalThis.document = { createElement: () => ({ relList: { supports: () => true } }) };\n${bundle}`,
  });
  expect(await project.ok("node", "bundle.mjs")).toMatch(
    /program: 'make'.*\nWrite #work 0\n.*"limit".*\n.*"minLength"/,
  );
  for (const { name: file, code } of tutorial)
    expect(await project.ok("node", "--import", "qderive/register", `src/${file}`)).toBe(printedBy(code));
});

test("Vite's react-ts, with a worker", async () => {
  const project = await viteStarter("react-ts", { ...PLAIN, "src/worker.ts": MAIN });
  project.edit(
    "src/main.tsx",
    "createRoot(",
    "new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' })\ncreateRoot(",
  );
  await project.scripts("build", "lint");
  await project.ok("npm", "ls", "--all");
  project.write({ "worker.mjs": project.assets(/^worker/) });
  expect(await project.ok("node", "worker.mjs")).toBe("bytes=1\n");
  expect(await (await project.vite())("/src/timer.ts")).toContain("takeSnapshot(");
});

const COMPONENT = `import { Debug, derive } from "qderive"
import { report } from "./timer"

@derive(Debug)
class Local { size = 1 }
const text = String(new Local()) + report()`;

test.each([
  [
    "vue-ts",
    "src/App.vue",
    `<template><p>{{ text }}</p></template>\n<script setup lang="ts">\n${COMPONENT}\n</script>\n`,
    ["build"],
  ],
  [
    "svelte-ts",
    "src/App.svelte",
    `<script module lang="ts">export const a = 1</script>\n<b>{a}</b>\n<script lang="ts">${COMPONENT.replace("@derive(Debug)", "/** @derive(Debug) */").replace(/.*\n/, "")}</script>\n<p>{text}</p>\n`,
    ["build", "check"],
  ],
])("Vite's %s, with a derive in a component", async (template, name, text, scripts) => {
  const project = await viteStarter(template, { ...DERIVED, [name]: text });
  await project.scripts(...scripts);
  expect(project.assets(/\.js$/)).toContain("toDebugString");
  const get = await project.vite();
  expect(await get(`/${name}`)).toContain("debugFields");
  project.edit(name, "size = 1", "width = 1");
  await vi.waitFor(async () => expect(await get(`/${name}`)).toContain('"width"'), { timeout: 30_000 });
});

test("Next", async () => {
  const project = await Starter.from(
    [newest(".bin/create-next-app"), "app", "--ts", "--yes", "--use-npm", "--disable-git", "--no-tailwind"],
    {
      ...DERIVED,
      // The starter's own layout downloads fonts.
      "app/layout.tsx":
        "export default function Layout({ children }: { children: React.ReactNode }) {\n  return <html><body>{children}</body></html>;\n}\n",
      "app/page.tsx":
        'import { report } from "@/src/timer";\n\nexport default function Page() {\n  return <p>{report()}</p>;\n}\n',
    },
  );
  await project.scripts("build", "lint");
  await expectCurrent(
    project,
    async () => (await project.ok("npm", "run", "build")) && project.read(".next/server/app/index.html"),
  );
  // The manual's configuration does what init's did.
  rmSync(project.path("next.config.ts"));
  project.write({ "next.config.mjs": blockWith("docs/setup.md", "// next.config.mjs") });
  const get = await project.serve((port) => ["node_modules/next/dist/bin/next", "dev", "-H", "127.0.0.1", "-p", port]);
  expect(await get("/")).toContain("bytes=4");
  project.edit("src/widths.ts", "level: u16", "level: u8");
  await vi.waitFor(async () => expect(await get("/")).toContain("bytes=2"), { timeout: 60_000, interval: 1000 });
});

test("Nest", async () => {
  const project = await Starter.from(["npx", "-y", "@nestjs/cli@12", "new", "app", "-p", "npm", "-g", "-s"], {
    ...DERIVED,
    "src/timer.ts": DERIVED["src/timer.ts"].replace("./widths", "./widths.js"),
  });
  project.edit("src/app.service.ts", "'Hello World!'", "report() === 'bytes=2' ? 'Hello World!' : ''");
  project.edit("src/app.service.ts", "import {", "import { report } from './timer.js';\nimport {");
  for (const name of ["build", "test", "test:e2e", "lint"]) await project.ok("npm", "run", name);
  const { scripts } = JSON.parse(project.read("package.json"));
  for (const name of ["start", "start:prod"])
    expect(await (await project.serve(() => scripts[name].split(" ").slice(1)))("/")).toBe("Hello World!");
});

test("Deno runs and checks", async () => {
  const project = new Starter(
    {
      ...DERIVED,
      "src/main.ts": MAIN.replace("./timer", "./timer.ts"),
      "start.js": 'import "qderive/register";\n\nawait import("./src/main.ts");\n',
      "deno.json": { compilerOptions: { types: ["./qderive-env.d.ts"] } },
    },
    tmpdir(),
    "starter-",
  );
  project.edit("src/timer.ts", "./widths", "./widths.ts");
  await project.ok("npm", "install", "--prefer-offline", tarball, "typescript@6");
  const deno = (...args) => project.ok(newest(".bin/deno"), ...args);
  await deno("run", "-A", "node_modules/qderive/bin/qderive.js", "types");
  await deno("check", "src/main.ts");
  await expectCurrent(project, () => deno("run", "-A", "start.js"));
});

test("a pnpm workspace installs, is checked before it is built, runs, and is tested by Jest", async () => {
  const tools = { qderive: `file:${tarball}`, typescript: "6" };
  const project = new Starter(
    {
      "package.json": { private: true },
      "pnpm-workspace.yaml": "packages: [lib, app]\n",
      "lib/package.json": { name: "lib", exports: { types: "./dist/widths.d.ts" }, dependencies: tools },
      "lib/tsconfig.json": tsconfig({ composite: true }),
      "lib/src/widths.ts": DERIVED["src/widths.ts"],
      "app/package.json": { ...HOSTS.Jest.files["package.json"], dependencies: { ...tools, lib: "workspace:*" } },
      "app/tsconfig.json": tsconfig({}, { references: [{ path: "../lib" }] }),
      "app/src/timer.ts": DERIVED["src/timer.ts"].replace("./widths", "lib"),
      "app/src/main.ts": MAIN,
    },
    tmpdir(),
    "starter-",
  );
  const pnpm = (...args) => project.ok(newest(".bin/pnpm"), ...args);
  await pnpm("install");
  await pnpm("-C", "app", "exec", "qderive", "check");
  for (const executable of NODES)
    expect(
      await succeeds(run(executable, ["--import", "qderive/register", "src/main.ts"], { cwd: project.path("app") })),
    ).toBe("bytes=2\n");

  // Jest's own packages have install scripts.
  await pnpm(
    "-C",
    "app",
    "add",
    "--ignore-scripts",
    "jest@30",
    "@babel/preset-env@7",
    "@babel/preset-typescript@7",
    "@babel/core@7",
  );
  project.write({
    "app/babel.config.json": HOSTS.Jest.files["babel.config.json"],
    "app/src/timer.test.ts": HOSTS.Jest.files["src/timer.test.ts"],
  });
  expect(await succeeds(run(NEWEST_NODE, ["node_modules/jest/bin/jest.js"], { cwd: project.path("app") }))).toContain(
    "bytes=2",
  );
});

const YARN = [NEWEST_NODE, newest("@yarnpkg/cli-dist/bin/yarn.js")];
const yarnrc = (linker) => ({
  ".yarnrc.yml": `nodeLinker: ${linker}\nenableTelemetry: false\nnpmMinimalAgeGate: 0\n`,
  "yarn.lock": "",
});

/** A workspace that a manager has installed, and the function that runs that manager in it. */
async function installed(manager, files, tools, range) {
  const devDependencies = { qderive: `file:${tarball}`, ...tools };
  const project = new Starter({ ...workspace({ devDependencies }, range), ...files }, tmpdir(), "starter-");
  project.write({ "bin/yarn": `#!/bin/sh\nexec ${YARN.map((each) => `"${each}"`).join(" ")} "$@"\n` });
  chmodSync(project.path("bin/yarn"), 0o755);
  const registry = (await succeeds(run("npm", ["config", "get", "registry"]))).trim();
  const env = {
    ...under(NEWEST_NODE),
    PATH: [project.path("bin"), newest(".bin"), process.env.PATH].join(delimiter),
    YARN_NPM_REGISTRY_SERVER: registry,
    YARN_UNSAFE_HTTP_WHITELIST: new URL(registry).hostname,
    YARN_ENABLE_IMMUTABLE_INSTALLS: "false",
  };
  const call = (...args) => succeeds(project.run(manager, args, env));
  await call("install");
  return [project, call];
}

test.each([
  ["npm", {}, "*"],
  ["pnpm", { "pnpm-workspace.yaml": "packages:\n  - packages/*\n" }, "workspace:*"],
  ["yarn", yarnrc("node-modules"), "workspace:*"],
])("init at the root of a workspace of %s", async (manager, files, range) => {
  const tools = { typescript: "6.0", eslint: "10", "typescript-eslint": "8", vitest: "5", vite: "8" };
  const [project, call] = await installed(manager, files, tools, range);
  await call("exec", "qderive", "init");
  for (const script of ["lint", "build", "test"]) await call("run", script);
  await expectServerSees(project, newest("typescript/bin/tsc"));
});

test("Yarn's Plug'n'Play", async () => {
  const files = {
    ...yarnrc("pnp"),
    "packages/app/package.json": {
      name: "app",
      type: "module",
      dependencies: { lib: "workspace:*", "@jridgewell/sourcemap-codec": "1" },
    },
    "packages/app/src/line.ts": `import type { SourceMapLine } from "@jridgewell/sourcemap-codec";
      /** @derive(Deserialize) */ export interface Line { segments: SourceMapLine }
      try { Line.deserialize({ segments: [["x"]] }); } catch (error) { (globalThis as any).console.log(String(error)); }`,
  };
  const [, call] = await installed("yarn", files, { typescript: "5.9" }, "workspace:*");
  await call("qderive", "init");
  await call("build");
  expect(await call("node", "packages/app/dist/line.js")).toContain("found a list of 1");
  expect(await call("node", "--import", "qderive/register", "packages/app/src/line.ts")).toContain("found a list of 1");
});

test("qderive/register runs with neither esbuild nor TypeScript installed", async () => {
  const project = new Starter({ ...PLAIN, "src/main.ts": MAIN }, tmpdir(), "starter-");
  await project.ok("npm", "install", "--prefer-offline", tarball);
  for (const executable of NODES)
    expect(await succeeds(project.run(executable, ["--import", "qderive/register", "src/main.ts"]))).toBe("bytes=1\n");
});

test("tsdown's declarations have the generated members, with TypeScript 6", async () => {
  const project = new Starter(
    {
      ...DERIVED,
      "tsconfig.json": tsconfig({ module: "preserve" }),
      "tsdown.config.ts": 'export default { entry: "src/timer.ts", dts: true };\n',
    },
    tmpdir(),
    "starter-",
  );
  await project.ok("npm", "install", "--prefer-offline", tarball, "typescript@6", "tsdown@0.23");
  for (const args of [["qderive", "init"], ["qderive", "types"], ["tsdown"]]) await project.ok("npx", ...args);
  expect(
    project.read("dist/timer.d.mts").match(/toMigrationState\(\): TimerMigration|interface TimerMigration /g),
  ).toHaveLength(2);
});
