// Builds dist/: ES modules, CommonJS modules, and one set of declarations for both.
import { execFile } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join } from "node:path";
import { promisify } from "node:util";
import { HOSTS, LIBRARIES, nameOf, PROGRAMS, RUNTIME } from "./entries.js";
import { REQUIRED, writeRequired } from "./required.js";
import { writeResolver } from "./resolver.js";
import { root, unlessCurrent } from "./stamp.js";

const dist = join(root, "dist");
const FORMATS = { esm: "js", cjs: "cjs" };

/** An import whose constants have all been inlined stays as a bare one, and users' bundlers would warn of that. */
function dropBareImports(_options, chunks) {
  for (const chunk of Object.values(chunks)) chunk.code = chunk.code.replace(/^import "\.[^"]*";\n/gm, "");
}

/** A server has to share the type registry and the clock with the device that it loads, so it has no copy of the runtime. */
function shareRuntime(specifier, importer) {
  const [subpath] = Object.entries(RUNTIME).find(([, path]) => specifier === `../../${path}.js`) ?? [];
  return subpath && dirname(importer) === join(root, "plugins/serve")
    ? { id: `qderive${subpath.slice(1)}`, external: true }
    : null;
}

async function bundle(entries, format, directory, output, define = {}) {
  const { build } = await import("rolldown");
  const extension = FORMATS[format];
  await build({
    input: Object.fromEntries(Object.entries(entries).map(([name, path]) => [name, join(root, `${path}.ts`)])),
    platform: "node",
    transform: { define },
    // V8 reads an imported constant from memory each time.
    optimization: { inlineConst: { mode: "all" } },
    plugins: [directory === "runtime" ? { generateBundle: dropBareImports } : { resolveId: shareRuntime }],
    external: (id) => !id.startsWith(".") && !isAbsolute(id),
    output: {
      format,
      dir: join(dist, format, directory),
      entryFileNames: `[name].${extension}`,
      chunkFileNames: `chunks/[name].${extension}`,
      // ts-node's `require` fails on the `imports` of a package.
      paths: format === "esm" ? REQUIRED : { "#tsc": "../../../typescript/resolver.cjs" },
      ...output,
    },
  });
}

async function buildCode(format, digest) {
  // One file for each source file lets a bundler drop a module whole, with the types that it registers.
  await bundle(
    Object.fromEntries(Object.values(RUNTIME).map((path) => [path.replace("runtime/", ""), path])),
    format,
    "runtime",
    {
      preserveModules: true,
      preserveModulesRoot: join(root, "runtime"),
    },
  );
  const tools = Object.entries({ ...LIBRARIES, ...HOSTS }).map(([subpath, path]) => [nameOf(subpath), path]);
  const entries = { ...Object.fromEntries(tools), ...(format === "esm" && PROGRAMS) };
  await bundle(entries, format, "plugins", {}, { QDERIVE_BUILD: JSON.stringify(digest) });
}

/**
 * The declarations exist once, as CommonJS, which both kinds of module can import. With a copy for each, a CommonJS
 * library's `DeviceState` would be another class than an ES module's.
 */
async function buildTypes() {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  const flags = ["--noEmit", "false", "--noCheck", "--declaration", "--emitDeclarationOnly", "--stripInternal"];
  await promisify(execFile)(process.execPath, [tsc, "-p", root, ...flags, "--outDir", join(dist, "types")]);
  const write = (name, text) => writeFileSync(join(dist, "types", name), `${text}\n`);
  write("package.json", JSON.stringify({ type: "commonjs" }));

  for (const [subpath, path] of Object.entries({ ...RUNTIME, ...LIBRARIES })) {
    for (const extension of ["mts", "cts"]) write(`${nameOf(subpath)}.d.${extension}`, `export * from "./${path}.js";`);
  }
  for (const extension of ["mts", "cts"]) write(`register.d.${extension}`, "export {};");
  for (const [subpath, path] of Object.entries(HOSTS)) {
    const [, name, from] = /\{ (\w+) as default \} from "\.\/(.*)"/.exec(
      readFileSync(join(root, `${path}.ts`), "utf8"),
    );
    const head = `import { ${name} } from "./${dirname(path)}/${from}";\n`;
    write(`${nameOf(subpath)}.d.mts`, `${head}export default ${name};`);
    write(`${nameOf(subpath)}.d.cts`, `${head}export = ${name};`);
  }
}

await unlessCurrent(
  "dist/.built",
  ["plugins", "runtime", "scripts", "package.json", "tsconfig.json"],
  async (digest) => {
    console.error("Building qderive...");
    rmSync(dist, { recursive: true, force: true });
    writeResolver();
    writeRequired();
    await Promise.all([buildTypes(), ...Object.keys(FORMATS).map((format) => buildCode(format, digest))]);
  },
);
