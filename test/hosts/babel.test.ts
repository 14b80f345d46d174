import { transformSync } from "@babel/core";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { expect, test } from "vitest";
import { placeOf, root } from "../support/project.js";

const SOURCE = `import { derive, ToMigrationState, TypeInfo } from "qderive";

@derive(ToMigrationState)
export class Uart {
  flags = 1;
}

export function fail(info: TypeInfo) {
  throw new Error(info.name);
}
`;
const transform = (code, options) =>
  transformSync(code, { filename: `${root}/uart.ts`, cwd: root, sourceMaps: true, ...options });

test.each([
  ["first", { presets: ["qderive/babel", "@babel/preset-typescript"] }],
  ["last", { presets: ["@babel/preset-typescript", "qderive/babel"] }],
  ["among the plugins by mistake", { presets: ["@babel/preset-typescript"], plugins: ["qderive/babel"] }],
  [
    "as a plugin",
    { presets: [["@babel/preset-typescript", { onlyRemoveTypeImports: true }]], plugins: ["qderive/babel-plugin"] },
  ],
])("expands, and maps to the source, when it stands %s", (_, options) => {
  const { code, map } = transform(SOURCE, options);
  expect(code).toContain("toMigrationState()");
  expect(code).not.toMatch(/\bderive\b|TypeInfo/);
  const { line, column } = placeOf(code, "new Error");
  expect(originalPositionFor(new TraceMap(map), { line, column: column - 1 })).toMatchObject({ line: 9, column: 8 });
  expect(map.sourcesContent).toEqual([SOURCE]);
});

test("all of a file's errors come in one exception", () => {
  const source = SOURCE.replace("flags = 1;", "one = [];\n  two = [];");
  expect(() => transform(source, { presets: ["qderive/babel"] })).toThrow(
    /uart.ts:5:3 - error QD2201[^]*uart.ts:6:3 - error QD2201/,
  );
});

test("another plugin's code frame is at the user's line", () => {
  const refuseThrows = () => ({
    visitor: {
      ThrowStatement(path) {
        throw path.buildCodeFrameError("no");
      },
    },
  });
  const options = {
    presets: ["qderive/babel", "@babel/preset-typescript"],
    plugins: [refuseThrows],
    highlightCode: false,
  };
  expect(() => transform(SOURCE, options)).toThrow(/> +9 \| +throw new Error/);
});
