import { expect, test } from "vitest";
import { cli, node, run, succeeds } from "../support/project.js";

const start = (example) => succeeds(run("npm", ["start", "-s", "-w", `examples/${example}`]));

test("custom-derive builds a command", async () => {
  expect(await start("custom-derive")).toBe("{ args: [ 'all' ], program: 'make' }\n");
});

test("rewind replays to the same screen, also from a save of version 1", async () => {
  const output = await start("rewind");
  expect(output.match(/frame \d+, and replayed to the same screen/g)).toHaveLength(3);
  expect(output).toMatch(/[▀▄█]/);
  const { state } = JSON.parse(await succeeds(node([cli, "inspect", "examples/rewind/data/version-1.save"])));
  expect(state.timers).toEqual({ $type: "Timers", $version: 1, counter: expect.any(Number) });
  expect(await succeeds(node([cli, "schema", "--check", "-p", "examples/rewind"]))).toContain("is up to date");
});
