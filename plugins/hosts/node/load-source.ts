import remapping from "@jridgewell/remapping";
import { pathToFileURL } from "node:url";
import { dirname, join, normalize } from "pathe";
import { coverageMapOf } from "../../engine/output/source-map.js";
import { parseJsonObject } from "../../engine/resolve/json-file.js";
import { ImportResolver } from "../../engine/resolve/resolve-import.js";
import { ancestors } from "../../engine/resolve/tsconfig.js";
import { rememberingDisk } from "../../engine/source/files.js";
import { isDeclarationFile } from "../../engine/source/parse.js";
import { expand } from "../../expand.js";
import { ExpansionError, isTypeScript, printWarnings } from "../report.js";
import { tellingOf } from "./generations.js";
import { stripTypes } from "./strip-types.js";

// Node loads each module once in a generation, so nothing is read twice either.
let files = rememberingDisk();
let imports = new ImportResolver(files);
let current: string | undefined;
const read = (path: string): string | undefined => files.readFile(path);

/** Forgets all files where a generation is another than the last. */
export function enter(generation: string | undefined): void {
  if (generation === undefined || generation === current) return;
  current = generation;
  files = rememberingDisk();
  imports = new ImportResolver(files);
}

/** The TypeScript file that an import in a TypeScript file means, as the compiler resolves it. */
export function resolveSource(specifier: string, importer: string | undefined): string | undefined {
  if (!importer || !isTypeScript(importer)) return undefined;
  const path = imports.resolve(specifier, normalize(importer));
  const isPackage = path?.includes("/node_modules/") && !specifier.startsWith(".");
  return path && isTypeScript(path) && !isDeclarationFile(path) && !isPackage ? path : undefined;
}

/** Whether Node takes a file for an ES module. In a package that does not say, its syntax decides. */
export function formatOf(path: string): "esm" | "cjs" {
  const byExtension = /\.([cm])ts$/.exec(path)?.[1];
  if (byExtension) return byExtension === "m" ? "esm" : "cjs";
  const manifest = [...ancestors(dirname(path))]
    .map((directory) => read(join(directory, "package.json")))
    .find((text) => text !== undefined);
  const { type } = parseJsonObject(manifest ?? "{}");
  return type === "module" ||
    (type !== "commonjs" && /^\s*(?:import|export)\s(?!.*=\s*require\(|=)/m.test(read(normalize(path)) ?? ""))
    ? "esm"
    : "cjs";
}

/** A file as JavaScript, with its source map inline. One of a generation can be loaded again, and says what it was made from. */
export function compileFile(fileName: string, format: "esm" | "cjs", generation?: string): string {
  const path = normalize(fileName);
  enter(generation);
  const result = expand(read(path) ?? "", path, { files, reloadable: generation !== undefined });
  if (result.diagnostics.length > 0) throw new ExpansionError(result.diagnostics);
  printWarnings(result.warnings);
  // `node --watch` learns of a file when it is loaded, and these never are.
  if (process.env["WATCH_REPORT_DEPENDENCIES"]) process.send?.({ "watch:require": result.dependencies });
  const { code, map } = stripTypes(result.code, fileName, format, imports.configs.of(path)?.options);
  const inner = {
    ...(process.env["NODE_V8_COVERAGE"] ? coverageMapOf(result) : result.map),
    sources: [pathToFileURL(fileName).href],
  };
  const composed = remapping([map, inner], () => null).toString();
  const tell = generation === undefined ? "" : `\n;${tellingOf([path, ...result.dependencies])}`;
  return `${code}${tell}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(composed).toString("base64")}`;
}
