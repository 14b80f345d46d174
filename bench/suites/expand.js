import { parse } from "@babel/parser";
import { expandSync } from "macroforge";
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { expand } from "qderive/engine";
import { interleave, race, report, timed } from "../support/measure.js";
import { sixtyLines } from "../support/samples.js";
import { scratch, times } from "../support/tools.js";

const parseFile = (text) => parse(text, { sourceType: "module", plugins: ["typescript"] });
assert.equal(sixtyLines("Debug", 0).split("\n").length, 60);

/** Runs `work` on one text after another, so that no cache answers. */
function over(texts, work) {
  let next = 0;
  return (count) => {
    for (let call = 0; call < count; call++) work(texts[next++ % texts.length]);
  };
}

/** The time of a process that starts, expands 200 files, and ends. */
function wholeProcess(name, call, folder, cache) {
  const script = `import { readFileSync } from "node:fs";
    import { ${call} } from "${name}";
    for (let serial = 0; serial < 200; serial++) {
      const file = ${JSON.stringify(folder)} + "/file" + serial + ".ts";
      const { code, diagnostics } = ${call}(readFileSync(file, "utf8"), file, {});
      if (diagnostics.length > 0 || !code.includes(".field11")) process.exit(1);
    }`;
  const options = { cwd: import.meta.dirname, env: { ...process.env, QDERIVE_CACHE: cache } };
  return timed(() => execFileSync(process.execPath, ["--input-type=module", "-e", script], options));
}

for (const [derives, target, methods] of [
  ["Debug, Clone, PartialEq", 0.95, ["toString", "clone", "equals"]],
  ["Serialize, Deserialize", 0.12, ["serialize", "deserialize"]],
]) {
  const texts = times(200, (serial) => sixtyLines(derives, serial));
  for (const { code } of [expand(texts[0], "/sample.ts"), expandSync(texts[0], "sample.ts", {})]) {
    const members = parseFile(code).program.body.find((each) => each.declaration?.type === "ClassDeclaration")
      .declaration.body.body;
    assert.deepEqual(
      methods.filter((name) => !members.some(({ key }) => key.name === name)),
      [],
    );
  }
  const folder = scratch("expand", Object.fromEntries(texts.map((text, serial) => [`file${serial}.ts`, text])));
  const cache = join(folder, "cache");
  function withEmptyCache() {
    rmSync(cache, { recursive: true, force: true });
    return wholeProcess("qderive/engine", "expand", folder, cache);
  }
  const warm = join(folder, "warm");
  wholeProcess("qderive/engine", "expand", folder, warm);
  const { ours, cached, theirs } = interleave(
    {
      ours: withEmptyCache,
      cached: () => wholeProcess("qderive/engine", "expand", folder, warm),
      theirs: () => wholeProcess("macroforge", "expandSync", folder),
    },
    7,
  );
  report(
    `A process that expands 200 files of 60 lines with \`${derives}\`, from an empty cache`,
    ours,
    "macroforge",
    theirs,
    target,
  );
  report("The same, from the cache", cached, "macroforge", theirs, 0.35);
}

/** In a new process, from before the import until the first result. */
function firstFile(name, call) {
  const script = `const start = performance.now();
    const engine = await import("${name}");
    const { code } = engine.${call}(${JSON.stringify(sixtyLines("Debug, Clone, PartialEq", 0))}, "/sample.ts", {});
    console.log(code.includes("equals(") ? performance.now() - start : "wrong");`;
  const time = Number(
    execFileSync(process.execPath, ["--input-type=module", "-e", script], { cwd: import.meta.dirname }),
  );
  assert.ok(time > 0);
  return time;
}
const cold = interleave(
  { ours: () => firstFile("qderive/engine", "expand"), theirs: () => firstFile("macroforge", "expandSync") },
  15,
);
report("Import the engine and expand a first file", cold.ours, "macroforge", cold.theirs, 0.4);

const plain = times(1000, (serial) => sixtyLines("", serial));
assert.equal(expand(plain[0], "/plain.ts").code, plain[0]);
const none = race({ ours: over(plain, (text) => expand(text, "/plain.ts")), theirs: over(plain, parseFile) });
report("A file with no macro", none.ours, "parsing it with @babel/parser", none.theirs, 0.02);
