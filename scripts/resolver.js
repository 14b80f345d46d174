// Takes TypeScript's own module resolver out of the `typescript` package. The whole compiler takes fifty times as long to load, is
// missing from many projects, and has no API in version 7.
import { parse } from "@babel/parser";
import { traverseFast } from "@babel/types";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { root } from "./stamp.js";

/** `plugins/engine/resolve/tsc.d.ts` declares these. */
const WANTED = [
  "ModuleKind",
  "ModuleResolutionKind",
  "getAutomaticTypeDirectiveNames",
  "getEmitModuleFormatOfFileWorker",
  "getImpliedNodeFormatForFileWorker",
  "importSyntaxAffectsModuleResolution",
  "nodeNextJsonConfigResolver",
  "resolveModuleName",
  "resolveTypeReferenceDirective",
];

/** What would bring in the rest of the compiler: its messages, its tracing and its parser. */
const REPLACED = {
  Debug: `{
    assert() {}, assertIsDefined() {}, assertEqual() {}, checkDefined: (value) => value,
    fail(message) { throw new Error(message); }, assertNever() { throw new Error("unexpected input"); },
  }`,
  Diagnostics: "{}",
  createCompilerDiagnostic: "() => ({})",
  readJsonOrUndefined: "(path, host) => parseJson(host.readFile(path) ?? '{}')",
  trace: "() => {}",
  version: "givenVersion",
  versionMajorMinor: 'givenVersion.split(".", 2).join(".")',
};

/** Version 7 goes on where `typesVersions` leads to no file. */
const ADDED = `if (Number.parseInt(givenVersion) > 6) {
  const load = tryLoadModuleUsingPaths;
  tryLoadModuleUsingPaths = (...given) => [load(...given)].find((result) => result?.value);
}`;

/** The names that a piece of code may refer to. */
function namesIn(code) {
  const [names, keys] = [new Set(), new Set()];
  traverseFast(parse(code), (node) => {
    if (!node.computed && !node.shorthand) keys.add(node.property ?? node.key);
    if (node.type === "Identifier" && !keys.has(node)) names.add(node.name);
  });
  return names;
}

export function writeResolver() {
  const { resolve } = createRequire(import.meta.url);
  // The compiler is one flat module, in which each declaration starts a line.
  const declarations = new Map(
    readFileSync(resolve("typescript"), "utf8")
      .split(/^(?=(?:function\*?|var) )/m)
      .map((code) => [/^\S+ ([\w$]+)/.exec(code)?.[1], code]),
  );
  for (const [name, code] of Object.entries(REPLACED)) declarations.set(name, `var ${name} = ${code};\n`);
  const reached = new Set(WANTED);
  for (const name of reached)
    for (const next of namesIn(declarations.get(name))) if (declarations.has(next)) reached.add(next);
  const code = [...declarations].flatMap(([name, text]) => (reached.has(name) ? text : [])).join("");
  if (code.length > 200_000) throw new Error("The resolver has come to need much more of this TypeScript.");

  const directory = join(root, "dist/typescript");
  mkdirSync(directory, { recursive: true });
  copyFileSync(resolve("typescript/LICENSE.txt"), join(directory, "LICENSE.txt"));
  writeFileSync(
    join(directory, "resolver.cjs"),
    `/*! A part of TypeScript. Copyright (c) Microsoft Corporation, under the Apache License 2.0: see LICENSE.txt.
    Changed: it takes its version as an argument, and has no tracing and no messages. */
"use strict";
exports.resolverOf = function (givenVersion, parseJson) {\n${code}\n${ADDED}\nreturn { ${WANTED.join(", ")} };\n};\n`,
  );
}
