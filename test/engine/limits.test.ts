import { readFileSync } from "node:fs";
import { defineDerive } from "qderive/macro";
import { expect, test } from "vitest";
import { expandIn } from "../support/expand.js";
import { node, Project, succeeds, tsconfig, tspc } from "../support/project.js";

test("input past each limit gets its diagnostic, in a heap of 512 MB", async () => {
  const results = JSON.parse(await succeeds(node(["--max-old-space-size=512", "bench/support/refuse.js"])));
  expect(results.map(({ name, codes }) => [name, codes[0]])).toEqual(results.map(({ name, code }) => [name, code]));
  expect(results.length).toBeGreaterThan(10);
});

test("a file that many others import is parsed once", () => {
  const nodes = new Set();
  const Look = defineDerive({ name: "Look", expand: ({ fields }) => void nodes.add(fields[0].type.declaration.node) });
  for (let index = 0; index < 600; index++) {
    const source = 'import type { Shared } from "./shared.js";\n/** @derive(Look) */ interface A { a: Shared }';
    expandIn(source, { "shared.ts": "export interface Shared {}" }, { macros: [Look], fileName: `/p/file${index}.ts` });
  }
  expect(nodes.size).toBe(1);
});

test("in watch mode, an edit expands again only the files that depend on it", async () => {
  const user = (name, type) =>
    `import { Log } from "./log.macro.js";\nimport type { Type } from "./${type}.js";\n/** @derive(Log) */ export interface ${name} { a: Type }`;
  const project = new Project({
    "tsconfig.json": tsconfig({ types: ["node"] }),
    "src/log.macro.ts": `import { appendFileSync } from "node:fs";
      import { defineDerive } from "qderive/macro";
      export const Log = defineDerive({ name: "Log", expand: ({ name, fields }) => void appendFileSync("log", name + " " + fields[0]!.type.kind + "\\n") });`,
    "src/one.ts": "export type Type = number;",
    "src/two.ts": "export type Type = number;",
    "src/a.ts": user("A", "one"),
    "src/b.ts": user("B", "two"),
  });
  const { child, seen, done } = project.start([tspc, "--watch", "--preserveWatchOutput"]);
  const builds = (count) =>
    expect.poll(() => seen.output.match(/Found 0 errors/g), { timeout: 120_000 }).toHaveLength(count);
  try {
    await builds(1);
    project.edit("src/two.ts", "number", "string");
    await builds(2);
  } finally {
    child.kill();
    await done;
  }
  expect(readFileSync(project.path("log"), "utf8")).toBe("A number\nB number\nB string\n");
});
