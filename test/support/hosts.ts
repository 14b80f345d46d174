// How each host builds and runs the project in edit.ts, with its own cache.
import { cli, succeeds, tsconfig, tspc } from "./project.js";

const commonjs = (options) => ({ "package.json": {}, "tsconfig.json": tsconfig(options) });
const TEST = 'import { report } from "./timer";\ntest("size", () => console.log(report()));\n';
const bundled = (script, main = "dist/main.js") => ({
  files: { "build.mjs": script },
  steps: () => [["build.mjs"], [main]],
});

export const packing = (name, rest) => ({
  files: {
    "package.json": {},
    "build.mjs": `import pack from "${name}";
      import qderive from "qderive/webpack";
      const compiler = pack({
        mode: "development", target: "node", entry: "./src/main.ts", resolve: { extensions: [".ts"] }, externals: /^qderive/, externalsType: "commonjs", ${rest}
      });
      compiler.run((error, stats) => compiler.close(() => { if (error || stats.hasErrors()) throw error ?? stats.toString(); }));`,
  },
  steps: () => [["build.mjs"], ["dist/main.js"]],
});
const CACHE = 'cache: { type: "filesystem", cacheDirectory: process.cwd() + "/cache" }';
const STRIP = '{ test: /\\.ts$/, loader: "ts-loader", options: { transpileOnly: true } }';
export const LOADER =
  '{ test: /\\.ts$/, enforce: "pre", loader: import.meta.resolve("qderive/loader").replace("file://", "") }';

export const vitest = (options = "") => ({
  files: {
    "vitest.config.js": `import qderive from "qderive/vite";
      export default { plugins: [qderive()], test: { globals: true, server: { deps: { external: [/\\/dist\\//] } }, ${options} } };`,
    "src/timer.test.ts": TEST,
  },
  steps: (project) => [[project.tool("vitest/vitest.mjs"), "run"]],
});

export const HOSTS = {
  "tspc --incremental": { files: commonjs({ incremental: true }), steps: () => [[tspc], ["dist/main.js"]] },
  "qderive build": { files: commonjs(), steps: () => [[cli, "build"], ["dist/main.js"]] },
  "qderive/register": { steps: () => [["--import", "qderive/register", "src/main.ts"]] },
  tsx: { steps: (project) => [[project.tool("tsx/dist/cli.mjs"), "--import", "qderive/register", "src/main.ts"]] },
  Jest: {
    files: {
      "package.json": {
        jest: {
          transform: { "\\.ts$": "qderive/jest" },
          cacheDirectory: "<rootDir>/cache",
          haste: { retainAllFiles: true },
        },
      },
      "babel.config.json": {
        presets: [["@babel/preset-env", { targets: { node: "current" } }], "qderive/babel", "@babel/preset-typescript"],
      },
      "src/timer.test.ts": TEST,
    },
    steps: (project) => [[project.tool("jest/bin/jest.js"), "--runInBand"]],
  },
  "Vitest 4, with its cache on": vitest('experimental: { fsModuleCache: true, fsModuleCachePath: "cache" }'),
  Vite: bundled(`import { build } from "vite"; import qderive from "qderive/vite";
    await build({ configFile: false, plugins: [qderive()], build: { ssr: "src/main.ts" } });`),
  Rollup:
    bundled(`import { rollup } from "rollup"; import strip from "rollup-plugin-esbuild"; import qderive from "qderive/rollup";
    await (await rollup({ input: "src/main.ts", external: /^qderive/, plugins: [qderive(), strip()] })).write({ dir: "dist" });`),
  esbuild: bundled(`import { build } from "esbuild"; import qderive from "qderive/esbuild";
    await build({ entryPoints: ["src/main.ts"], bundle: true, format: "esm", outdir: "dist", plugins: [qderive()] });`),
  webpack: packing("webpack", `${CACHE}, plugins: [qderive()], module: { rules: [${STRIP}] }`),
  "webpack with qderive/loader": packing("webpack", `${CACHE}, module: { rules: [${STRIP}, ${LOADER}] }`),
};

export const BUNDLER_CONFIG = { "tsconfig.json": tsconfig({ module: "preserve" }) };

/** The output of a host's last step. */
export async function outputOf({ steps }, project, executable = process.execPath) {
  let output;
  for (const args of steps(project)) output = await succeeds(project.run(executable, args));
  return output;
}
