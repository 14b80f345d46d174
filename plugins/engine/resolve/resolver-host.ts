// What TypeScript's resolver is told of the files, and of the compiler that the project has.

import { resolverOf, type Resolver } from "#tsc";
import { dirname, join } from "pathe";
import type ts from "typescript";
import { ancestors, type FileAccess } from "../source/files.js";
import { parseJsonObject } from "./json-file.js";

const DEFAULT_VERSION = "6.0.0";
const IN_PACKAGE = /^(.*)\/node_modules\/((?:@[^/]+\/)?[^/]+)(.*)$/;

const resolvers = new Map<string, Resolver>();

/** Before version 6, the compiler went on past a `null` in `exports`, as it does past a file that is missing. */
function parseAsOld(text: string): object {
  const manifest = parseJsonObject(text);
  const map = (key: string): unknown =>
    manifest[key] && JSON.parse(JSON.stringify(manifest[key]), (_, value: unknown) => value ?? "./(null)");
  return text.includes("null") ? { ...manifest, exports: map("exports"), imports: map("imports") } : manifest;
}

export function resolverFor(version = DEFAULT_VERSION): Resolver {
  if (!resolvers.has(version)) {
    const parse = Number.parseInt(version) < 6 ? parseAsOld : parseJsonObject;
    // The resolver reads a package.json for each import.
    const parsed = new Map<string, object>();
    resolvers.set(
      version,
      resolverOf(version, (text) => (parsed.has(text) ? parsed : parsed.set(text, parse(text))).get(text)),
    );
  }
  return resolvers.get(version)!;
}

/** The version of the `typescript` that a file would import. */
export function compilerVersion(files: FileAccess, from: string): string {
  const host = hostFor(files, from);
  for (const folder of ancestors(dirname(from))) {
    const text = host.readFile(join(folder, "node_modules/typescript/package.json"));
    if (text !== undefined) return /"version":\s*"(\d+\.\d+\.\d+)/.exec(text)?.[1] ?? DEFAULT_VERSION;
  }
  return DEFAULT_VERSION;
}

/** The files as `importer` sees them. Under Yarn's Plug'n'Play, its dependencies seem to be in `node_modules`. */
export function hostFor(
  files: FileAccess,
  importer: string,
): ts.ModuleResolutionHost & { realpath(path: string): string } {
  const { locate } = files;
  function moved(path: string): string {
    const [, parent, name, rest] = (locate && IN_PACKAGE.exec(path)) ?? [];
    const root = parent !== undefined && importer.startsWith(`${parent}/`) ? locate!(name!, importer) : undefined;
    return root === undefined ? path : root + rest;
  }
  return {
    readFile: (path) => files.readFile(moved(path)),
    fileExists: (path) => files.readFile(moved(path)) !== undefined,
    // A host may have files in folders that the disk lacks. Only these are asked about, as they spare most of the search.
    directoryExists: (path) =>
      locate !== undefined || !/\/node_modules(?:\/@types)?\/?$/.test(path) || (files.isFolder?.(path) ?? true),
    getDirectories: (path) =>
      files.entries?.(path)?.flatMap(({ name, isDirectory }) => (isDirectory ? name : [])) ?? [],
    realpath: (path) => files.realPath?.(moved(path)) ?? moved(path),
    getCurrentDirectory: () => dirname(importer),
    useCaseSensitiveFileNames: true,
  };
}

/** The root of the package in `node_modules` that a path is in, and the rest of the path. */
export function splitAtPackage(path: string): readonly [root: string, rest: string] | undefined {
  const rest = IN_PACKAGE.exec(path)?.[3];
  return rest === undefined ? undefined : [path.slice(0, path.length - rest.length), rest];
}
