// How many of the data types that five packages export each library can check and copy.
import { join } from "node:path";
import ts from "typescript";
import typia from "typia/lib/transform";
import { root } from "../../scripts/stamp.js";
import { printRow } from "../support/measure.js";
import { dataTypesOf, programOver, survey } from "../support/survey.js";

const folder = join(root, "bench");
/** Each expansion holds all that its type reaches, so they are type-checked some at a time. */
const BATCH = 40;

function refusedByTypia(name, types) {
  const source = (type) =>
    `import typia from "typia"; import type * as from from "${name}"; typia.plain.createAssertClone<from.${type}>();`;
  const program = programOver(folder, Object.fromEntries(types.map((type) => [`${type}.ts`, source(type)])));
  return program.getRootFileNames().filter((path) => {
    let isRefused = false;
    const transformer = (typia.default ?? typia)(program, {}, { addDiagnostic: () => (isRefused = true) });
    ts.transform(program.getSourceFile(path), [transformer], program.getCompilerOptions());
    return isRefused;
  }).length;
}

for (const name of ["geojson", "type-fest", "openapi-types", "@octokit/webhooks-types", "har-format"]) {
  const types = dataTypesOf(name, folder);
  let [ours, theirs] = [types.length, types.length];
  for (let at = 0; at < types.length; at += BATCH) {
    const batch = types.slice(at, at + BATCH);
    const refused = survey(name, batch, folder, true);
    for (const [type, reason] of refused) console.error(`${type}: ${reason}`);
    ours -= refused.size;
    theirs -= refusedByTypia(name, batch);
  }
  const verdict = ours / types.length >= 0.99 ? "met" : "**missed**";
  printRow(
    `Data types of ${name} that are accepted`,
    `${ours} of ${types.length}`,
    "typia",
    `${theirs} of ${types.length}`,
    "",
    "99%",
    verdict,
  );
}
