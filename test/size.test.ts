import { expect, test } from "vitest";
import { PROGRAMS, runtimeIn } from "../bench/support/sizes.js";
import { readPage } from "./support/docs.js";

test.each(PROGRAMS)(
  "$name: the bundle is no larger than the manual says, and has the runtime alone",
  async ({ name, source }) => {
    const { bytes, files } = await runtimeIn(source);
    const row = readPage("docs/performance.md")
      .split("\n")
      .find((line) => line.startsWith(`| Bundle: ${name} |`));
    // Another version of zlib packs a few bytes differently.
    expect(bytes / Number(/(\d+) bytes/.exec(row)[1])).toSatisfy((ratio) => ratio > 0.98 && ratio < 1.005);
    expect(files.filter((file) => !/^<stdin>$|dist\/esm\/runtime\/(?!qemu\/)/.test(file))).toEqual([]);
  },
);

test("a bundle that only calls `fromQObject` has no issues, no coercion, no formats and no JSON Schema", async () => {
  const { inputs } = await runtimeIn(PROGRAMS[0].source);
  const kept = Object.keys(inputs).filter((file) => inputs[file].bytesInOutput > 0);
  expect(kept).toContain("dist/esm/runtime/serde/leaves.js");
  expect(kept.filter((file) => /validate|json-schema|formats/.test(file))).toEqual([]);
});

test("only a class that can hold a function brings the code for closures and hosts", async () => {
  const [plain, machine] = PROGRAMS.filter(({ source }) => source.includes("saveState"));
  const hasCode = async ({ source }) =>
    Object.entries((await runtimeIn(source)).inputs).some(
      ([file, { bytesInOutput }]) => file.includes("machine/code/") && bytesInOutput > 0,
    );
  expect([await hasCode(plain), await hasCode(machine)]).toEqual([false, true]);
});
