// Types and data that were not written for qderive.
import examples from "@octokit/webhooks-examples" with { type: "json" };
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { dataTypesOf, programOver, survey } from "../../bench/support/survey.js";
import { root } from "../support/project.js";
import { codecOf } from "./support.js";

test.each(["geojson", "type-fest", "openapi-types", "har-format", "@octokit/webhooks-types"])(
  "a sample of the data types of %s is accepted, and the code type-checks",
  (name) => {
    const all = dataTypesOf(name, `${root}/test/types`);
    // Each type of OpenAPI reaches most of the others. `npm run bench -- types` tries them all.
    const sample = all.filter((_, index) => index % Math.ceil(all.length / 4) === 0);
    expect([sample.length > 2, [...survey(name, sample, `${root}/test/types`, true)]]).toEqual([true, []]);
  },
);

/** The paths that one value has and another lacks, or has another value at. */
function lost(before, after, path = "") {
  if (Object(before) !== before || Object(after) !== after) return before === after ? [] : [path];
  return Object.keys(before).flatMap((key) =>
    lost(before[key], after[key], `${path}.${Array.isArray(before) ? "*" : key}`),
  );
}

/** Reads and writes each value. It has to be refused just where TypeScript finds that it breaks the type. */
function roundTrips(name, from, values) {
  const imports = `import type { ${name} } from "${from}";`;
  const { read, write } = codecOf(name, imports);
  // JSON is also the syntax of a type that has one value.
  const text = `${imports} type Whole = ${name}; ${values.map((value, index) => `type V${index} = ${JSON.stringify(value)};`).join("\n")}`;
  const program = programOver(`${root}/test/types`, { "values.ts": text });
  const checker = program.getTypeChecker();
  const [whole, ...types] = program
    .getSourceFile(program.getRootFileNames()[0])
    .statements.slice(1)
    .map((each) => checker.getTypeAtLocation(each));
  const [misjudged, dropped] = [[], new Set()];
  let accepted = 0;
  for (const [index, value] of values.entries()) {
    let error;
    try {
      for (const path of lost(value, write(read(value)))) dropped.add(path);
      accepted++;
    } catch (thrown) {
      error = thrown;
    }
    if (checker.isTypeAssignableTo(types[index], whole) === Boolean(error)) misjudged.push([index, error?.message]);
  }
  return { share: accepted / values.length, misjudged, dropped: [...dropped] };
}

test("the package.json of each installed package comes back whole", () => {
  const folder = `${root}/node_modules`;
  const names = readdirSync(folder).flatMap((name) =>
    name[0] === "@" ? readdirSync(`${folder}/${name}`).map((each) => `${name}/${each}`) : name[0] === "." ? [] : name,
  );
  const values = names.map((name) => JSON.parse(readFileSync(`${folder}/${name}/package.json`, "utf8")));
  const { share, misjudged, dropped } = roundTrips("PackageJson", "type-fest", values);
  // The type of a person has a name, an e-mail address and a URL, and no other member.
  const unexplained = dropped.filter(
    (path) => !/^\.(?:author|contributors\.\*|maintainers\.\*)\.(?!name$|email$|url$)\w+$/.test(path),
  );
  expect([share > 0.8, misjudged, unexplained]).toEqual([true, [], []]);
});

test("GitHub's examples of webhooks come back whole", () => {
  const { share, misjudged, dropped } = roundTrips(
    "WebhookEvent",
    "@octokit/webhooks-types",
    examples.flatMap((each) => each.examples),
  );
  expect([share > 0.8, misjudged, dropped]).toEqual([true, [], []]);
});
