// Importing a CommonJS package from an ES module makes Node lex all of it first, which took longer than the rest of the engine's
// start. So in Node the ES modules reach these packages through `require`, when one of their functions is first called.
import { mkdirSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { root } from "./stamp.js";

/** Each package, and the specifier that stands for it in `imports` of package.json. Outside Node that is the package itself. */
export const REQUIRED = { "@babel/parser": "#parser", "jsonc-parser": "#jsonc", "#tsc": "#lazy-tsc" };

export function writeRequired() {
  const directory = join(root, "dist/esm/required");
  mkdirSync(directory, { recursive: true });
  for (const [name, specifier] of Object.entries(REQUIRED)) {
    const exported = createRequire(import.meta.url)(name);
    const functions = Object.keys(exported).filter((key) => typeof exported[key] === "function");
    const lines = [
      'import { createRequire } from "node:module";',
      "let loaded;",
      `const load = () => (loaded ??= createRequire(import.meta.url)("${name}"));`,
      ...functions.map((key) => `export const ${key} = (...given) => load().${key}(...given);`),
    ];
    writeFileSync(join(directory, `${specifier.slice(1)}.js`), `${lines.join("\n")}\n`);
  }
}
