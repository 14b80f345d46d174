import { readFileSync } from "node:fs";
import { expandSource } from "qderive/macro";
import { expect, test } from "vitest";
import { root, run, succeeds } from "../../../test/support/project.js";
import { Rpc } from "../src/rpc.macro.js";

test("a client calls a server, which refuses wrong arguments", async () => {
  const [listed, ...refusals] = (await succeeds(run("npm", ["start", "-s", "-w", "examples/rpc"]))).trim().split("\n");
  expect(listed).toBe("Write #work 0");
  expect(refusals.map((line) => JSON.parse(line).error.issues)).toMatchObject([
    [{ path: ["limit"], code: "type" }],
    [{ path: ["note", "text"], code: "minLength" }],
  ]);
  const built = (name) => readFileSync(`${root}/examples/rpc/dist/${name}`, "utf8");
  expect(built("index.js")).not.toContain("macro");
  expect(built("index.d.ts")).toContain('export { Rpc, rpc } from "./rpc.macro.js";');
});

test.each([
  ["a(): number", "has to give a promise"],
  ["a: () => Promise<void>", "is no method"],
  ["a(): Promise<1>; a(b: 1): Promise<1>", "cannot be overloaded"],
  ["a(run: () => void): Promise<void>", "`run` cannot be deserialized"],
])("%s is refused", (member, message) => {
  expect(() => expandSource(`/** @derive(Rpc) */ interface A { ${member} }`, [Rpc])).toThrow(message);
});
