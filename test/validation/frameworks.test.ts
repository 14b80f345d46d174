import { expect, test } from "vitest";
import { node, succeeds, tspc } from "../support/project.js";

// One run of the compiler checks examples/service too, which loads the same declarations.
test("six frameworks take `schemaOf`, and infer its input and output types", async () => {
  await succeeds(node([tspc, "-p", "test/validation/frameworks"]));
  const output = await succeeds(node([".cache/frameworks/test/validation/frameworks/main.js"]));
  expect(output.trim().split("\n")).toEqual(["hono", "fastify", "trpc", "hookForm", "aiSdk", "mcp"]);
});
