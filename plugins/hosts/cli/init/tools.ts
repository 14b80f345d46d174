// The tools that `init` knows: how it sees each, and how that is set up.

import { TURBOPACK_RULE, withPlugin, withTurbopackRule } from "./edit-config.js";

export interface Tool {
  readonly name: string;
  /** It is in use where the project has one of these packages, or a file of such a name. */
  readonly packages: readonly string[];
  readonly files?: RegExp;
  /** The text of one of those files, set up. */
  readonly edit?: (text: string, fileName: string) => string | undefined;
  /** The file to make where there is none to edit. */
  readonly create?: readonly [name: string, text: string];
  /** What to do by hand, where that is needed. */
  readonly advice: string;
}

const byHand = (entry: string): string =>
  `Add \`import qderive from "qderive/${entry}";\` to its configuration, and put \`qderive()\` first in its \`plugins\`.`;
const bundler = (entry: string): Pick<Tool, "edit" | "advice"> => ({
  edit: (text, fileName) => withPlugin(text, fileName, `qderive/${entry}`),
  advice: byHand(entry),
});
const moduleFor = (entry: string): string =>
  `import qderive from "qderive/${entry}";\n\nexport default { plugins: [qderive()] };\n`;
const BUNFIG = 'preload = ["qderive/bun"]\n\n[test]\npreload = ["qderive/bun"]\n';
const STALE = "Its cache sees one file at a time, and misses an edit to a macro or to a type that a derive reads";

export const TOOLS: readonly Tool[] = [
  { name: "Vite", packages: [], files: /^vite\.config\.[cm]?[jt]s$/, ...bundler("vite") },
  { name: "Vitest", packages: [], files: /^vitest\.config(?:\.\w+)?\.[cm]?[jt]s$/, ...bundler("vite") },
  { name: "tsdown", packages: ["tsdown"], files: /^tsdown\.config\.m?[jt]s$/, ...bundler("rollup") },
  { name: "Rollup", packages: [], files: /^roll(?:up|down)\.config\.[cm]?[jt]s$/, ...bundler("rollup") },
  {
    name: "Next",
    packages: ["next"],
    files: /^next\.config\.m?[jt]s$/,
    edit: withTurbopackRule,
    create: ["next.config.mjs", `export default { turbopack: { rules: { ${TURBOPACK_RULE} } } };\n`],
    advice: `Add to its configuration: turbopack: { rules: { ${TURBOPACK_RULE} } }`,
  },
  {
    name: "Bun",
    packages: ["@types/bun", "bun-types"],
    files: /^bunfig\.toml$/,
    edit: (text) =>
      text.includes("qderive/")
        ? text
        : /\bpreload\b|^\[test\]/m.test(text)
          ? undefined
          : BUNFIG.replace("\n\n", () => `\n${text}\n`),
    create: ["bunfig.toml", BUNFIG],
    advice: 'In bunfig.toml, add "qderive/bun" to `preload`, at the top and under [test].',
  },
  { name: "esbuild", packages: ["esbuild"], advice: byHand("esbuild") },
  { name: "webpack", packages: ["webpack"], advice: byHand("webpack") },
  {
    name: "Rspack",
    packages: ["@rspack/core"],
    advice: 'Add to module.rules: { test: /\\.tsx?$/, enforce: "pre", loader: "qderive/loader" }',
  },
  {
    name: "Deno",
    packages: [],
    files: /^deno\.jsonc?$/,
    advice:
      'Start with a file that holds `import "qderive/register"; await import("./app.ts");`. For `deno check`, add "compilerOptions": { "types": ["./qderive-env.d.ts"] } to deno.json, and run `qderive types`.',
  },
  {
    name: "Babel",
    packages: ["@babel/core", "@babel/cli"],
    advice: `Add "qderive/babel" to its presets. ${STALE}: restart \`babel --watch\` after one.`,
  },
  {
    name: "Jest",
    packages: ["jest"],
    advice:
      'Add "qderive/babel" to Babel\'s presets, and to Jest\'s configuration: "transform": { "\\\\.[jt]sx?$": "qderive/jest" }',
  },
  {
    name: "ts-jest",
    packages: ["ts-jest"],
    advice: `Give it the option compiler: "ts-patch/compiler". ${STALE}: run \`jest --no-cache\`, or use qderive/jest.`,
  },
  { name: "ts-node", packages: ["ts-node"], advice: "Run `node --import qderive/register app.ts` in its place." },
];

/** Vite and Vitest need no configuration, so a project may have none. */
export const BARE_VITE: Tool = {
  name: "Vite",
  packages: ["vite", "vitest"],
  create: ["vite.config.mjs", moduleFor("vite")],
  advice: byHand("vite"),
};

export const NO_TOOLS = `If another tool compiles your TypeScript:
  Babel    Add "qderive/babel" to its presets.
  Vite, Rollup, esbuild, webpack
           Import qderive from "qderive/vite" (or /rollup, /esbuild, /webpack), and put qderive() first in its plugins.
  Node     Run node --import qderive/register app.ts`;
