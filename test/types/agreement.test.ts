// Where the resolver answers by itself, TypeScript's checker has to give the same answer.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { BUILTIN_MACROS } from "../../plugins/derives/index.js";
import { Analysis } from "../../plugins/engine/analysis.js";
import { Diagnostics } from "../../plugins/engine/diagnostics.js";
import { survey } from "../../plugins/engine/input/survey.js";
import { Inputs } from "../../plugins/engine/resolve/inputs.js";
import { Project } from "../../plugins/engine/resolve/project.js";
import { rememberingDisk } from "../../plugins/engine/source/files.js";
import { root } from "../support/project.js";

const files = rememberingDisk();
const NO_ANSWER = { kind: "unknown", text: "?", reason: "" };

/** A shape as text, to a depth. What the two may spell differently is made alike. */
function printed(shape, depth) {
  const inner = (part) => (depth === 0 ? "…" : printed(part, depth - 1));
  const field = ({ name, optional, type }) =>
    `${name}${optional ? "?" : ""}: ${optional ? inner(type).replace(/ \| undefined$|undefined \| |^undefined$|^never$/, "") : inner(type)}`;
  const dictionary = (entries) => `{ ${entries.sort().join("; ")} }`;
  switch (shape.kind) {
    case "union":
    case "enum": {
      const members =
        shape.members?.flatMap((each) => printed(each, depth).split(/ \| (?![^{(]*[})])/)) ??
        shape.variants.map(({ name }) => `.${name}`);
      return [...new Set(members)].sort().join(" | ");
    }
    case "object":
      return dictionary([
        ...shape.fields.filter(({ computed }) => !computed).map(field),
        ...(shape.indexes ?? []).map(({ key, value }) => `[${inner(key)}]: ${inner(value)}`),
      ]);
    case "record": {
      const keys = (shape.key.members ?? [shape.key]).map((key) =>
        key.kind === "literal" ? key.value : `[${inner(key)}]`,
      );
      return dictionary(keys.map((key) => `${key}: ${inner(shape.value)}`));
    }
    case "array":
    case "set":
      return `${shape.kind}(${inner(shape.element)})`;
    case "map":
      return `map(${inner(shape.key)}, ${inner(shape.value)})`;
    case "tuple":
      return `tuple(${shape.elements.slice(0, shape.required).map(inner)}, ${shape.elements.length}, ${shape.rest && inner(shape.rest)})`;
    case "class":
      return shape.declaration.name;
    case "literal":
      return JSON.stringify(String(shape.value)).replace(/[|{}()]/g, "_") + typeof shape.value;
    default:
      return (
        shape.pattern?.replace(/[|{}()]/g, "_") ??
        shape.name ??
        (shape.kind === "unknown" ? (/^(?:any|unknown|never|object)$/.test(shape.text) ? shape.text : "?") : shape.kind)
      );
  }
}

/** Each type of a file, and each annotated field of its classes, on which the two differ. */
function disagreements(path) {
  const project = new Project(BUILTIN_MACROS, path, readFileSync(path, "utf8"), new Inputs(files, {}));
  const analysis = new Analysis(project, new Diagnostics(project.main.source), {});
  const pairs = survey(project.main).declarations.flatMap((binding) => {
    const { name, kind, type, node, fields, scope } = analysis.declarationOf(binding);
    if (kind !== "class") return [[name, type, analysis.checker.ask("declared", node, scope, NO_ANSWER)]];
    return fields
      .filter((each) => each.annotation)
      .map((each) => [
        `${name}.${each.name}`,
        each.type,
        analysis.checker.ask("type", each.annotation, scope, NO_ANSWER),
      ]);
  });
  const texts = pairs.map(([name, ours, theirs]) => [name, printed(ours, 2), printed(theirs, 2)]);
  const answered = texts.filter(([, ours, theirs]) => !/(?<![\w"$-])\?(?!:)/.test(ours + theirs));
  return { count: answered.length, differing: answered.filter(([, ours, theirs]) => ours !== theirs) };
}

test("on the fixtures", () => {
  const folder = join(root, "test/fixtures");
  const inputs = readdirSync(folder, { recursive: true }).filter(
    (name) => name.endsWith("input.ts") && !name.includes("error-"),
  );
  const results = inputs.map((name) => disagreements(join(folder, name)));
  expect([
    results.reduce((sum, { count }) => sum + count, 0) > 200,
    results.flatMap(({ differing }) => differing),
  ]).toEqual([true, []]);
});

test.each([
  "@types/geojson/index.d.ts",
  "@types/har-format/index.d.ts",
  "openapi-types/dist/index.d.ts",
  "@octokit/webhooks-types/schema.d.ts",
  "type-fest/source/package-json.d.ts",
  "type-fest/source/tsconfig-json.d.ts",
])("on %s", (name) => {
  const { count, differing } = disagreements(join(root, "node_modules", name));
  expect([count > 10, differing.slice(0, 3)]).toEqual([true, []]);
});
