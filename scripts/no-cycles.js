// An ESLint rule against files that import each other in a circle. Unlike the rule of eslint-plugin-import, it counts `import type`.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";

const IMPORT = /^(?:import|export) [^;]*?from "(\.[^"]*)";/gm;
const imports = new Map();

const sourceOf = (specifier, importer) => join(dirname(importer), specifier.replace(/\.js$/, ".ts"));

function importsOf(file) {
  if (!imports.has(file)) {
    const text = existsSync(file) ? readFileSync(file, "utf8") : "";
    imports.set(
      file,
      Array.from(text.matchAll(IMPORT), ([, specifier]) => sourceOf(specifier, file)),
    );
  }
  return imports.get(file);
}

/** The shortest chain of imports from one file to another, if there is one. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, way] of chains)
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...way, next]);
  return chains.get(to);
}

export const noCycles = {
  meta: { type: "problem", schema: [] },
  create(context) {
    const { filename, cwd } = context;
    // An editor keeps this module loaded while the files change.
    imports.delete(filename);
    return {
      "ImportDeclaration, ExportNamedDeclaration[source], ExportAllDeclaration"({ source }) {
        const way = source.value.startsWith(".") && chain(sourceOf(source.value, filename), filename);
        if (way)
          context.report({
            node: source,
            message: `This closes a circle: ${way.map((file) => relative(cwd, file)).join(" -> ")}.`,
          });
      },
    };
  },
};
