import remapping from "@jridgewell/remapping";
import { pathToFileURL } from "node:url";
import { compileFunction } from "node:vm";
import { dirname, isAbsolute, join, normalize } from "pathe";
import { coverageMapOf } from "../../engine/output/source-map.js";
import { parseJsonObject } from "../../engine/resolve/json-file.js";
import { ImportResolver, isPath } from "../../engine/resolve/resolve-import.js";
import { ancestors, rememberingDisk } from "../../engine/source/files.js";
import { isDeclarationFile } from "../../engine/source/parse.js";
import { expand } from "../../expand.js";
import { ExpansionError, isTypeScript, printWarnings } from "../report.js";
import { stripTypes, type Format } from "./strip-types.js";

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

/** Is told the files that each module is made from, before anything can fail. */
export const watch: { tell: (paths: readonly string[]) => void } = { tell() {} };

/**
 * The file for an import in a TypeScript file that Node has not found: the source of the file that it has looked for, or else
 * what the compiler takes it to mean.
 */
export function missingSource(specifier: string, parent: string | undefined, error: unknown): string | undefined {
  if (!parent || !isTypeScript(parent)) return undefined;
  const importer = normalize(parent);
  // A package's conditions are Node's to choose between.
  const target = /^Cannot find module '(.*?)'(?: imported from |$)/m.exec(
    (error as Error | undefined)?.message ?? "",
  )?.[1];
  const wanted = target && isAbsolute(target) && !isPath(specifier) ? normalize(target) : undefined;
  const found = wanted ? (imports.sourceOf(wanted, importer) ?? imports.resolve(wanted, importer)) : undefined;
  const path = found ?? imports.resolve(specifier, importer);
  if (!path || isDeclarationFile(path)) return undefined;
  return isPath(specifier) || !files.realPath!(path).includes("/node_modules/") ? path : undefined;
}

function optionsOf(path: string): Readonly<Record<string, unknown>> | undefined {
  return imports.configs.of(path)?.options;
}

/** What a file's extension or its package says that it is. */
function declaredFormat(path: string): "esm" | "cjs" | undefined {
  const byExtension = /\.([cm])ts$/.exec(path)?.[1];
  if (byExtension) return byExtension === "m" ? "esm" : "cjs";
  const manifest = [...ancestors(dirname(path))]
    .map((directory) => (directory.endsWith("/node_modules") ? "{}" : read(join(directory, "package.json"))))
    .find((text) => text !== undefined);
  const { type } = parseJsonObject(manifest ?? "{}");
  return type === "module" ? "esm" : type === "commonjs" ? "cjs" : undefined;
}

/** Node's own test: with only its types taken out, does V8 take the code for the body of a CommonJS module? */
function runsAsCommonJs(code: string, path: string): boolean {
  const stripped = stripTypes(code, path, "preserve", { ...optionsOf(path), verbatimModuleSyntax: true });
  try {
    compileFunction(stripped.code.replace(/^#!/, "//"), ["exports", "require", "module", "__filename", "__dirname"]);
    return true;
  } catch {
    return false;
  }
}

/** Whether Node takes a file for an ES module. */
export function formatOf(fileName: string): "esm" | "cjs" {
  const path = normalize(fileName);
  watch.tell([path]);
  return declaredFormat(path) ?? (runsAsCommonJs(read(path) ?? "", path) ? "cjs" : "esm");
}

/** A file as JavaScript, with its source map inline. One of a generation can be loaded again. */
export function compileFile(fileName: string, wanted: "esm" | "cjs", generation?: string): string {
  const path = normalize(fileName);
  enter(generation);
  const result = expand(read(path) ?? "", path, { files, reloadable: generation !== undefined });
  watch.tell([path, ...result.dependencies].filter((each) => !each.includes("/node_modules/")));
  if (result.diagnostics.length > 0) throw new ExpansionError(result.diagnostics);
  printWarnings(result.warnings);
  // An `export interface` would make a converter take the file's `exports` for its own.
  const format: Format =
    wanted === "cjs" && !declaredFormat(path) && runsAsCommonJs(result.code, path) ? "preserve" : wanted;
  const { code, map } = stripTypes(result.code, fileName, format, optionsOf(path));
  const inner = {
    ...(process.env["NODE_V8_COVERAGE"] ? coverageMapOf(result) : result.map),
    sources: [pathToFileURL(fileName).href],
  };
  const composed = remapping([map, inner], () => null).toString();
  return `${code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(composed).toString("base64")}`;
}
