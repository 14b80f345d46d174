// TypeScript as JavaScript, for Node.

import type { transformSync } from "esbuild";
import { createRequire } from "node:module";
import { compilerFor, type Compiler } from "../../engine/resolve/checker/program.js";
import type { SourceMap } from "../../expand.js";
import { requireLazily } from "../../platform.js";

type Options = Readonly<Record<string, unknown>>;

/** The kind of module to write. `preserve` leaves imports and exports as they are. */
export type Format = "esm" | "cjs" | "preserve";

/** JavaScript, and its map to the TypeScript. */
export interface Stripped {
  readonly code: string;
  readonly map: SourceMap;
}

type Esbuild = { readonly version: string; transformSync: typeof transformSync };

let installed: { readonly esbuild: Esbuild | undefined } | undefined;

function esbuildFor(fileName: string): Esbuild | undefined {
  try {
    const own = createRequire(fileName)("esbuild") as Esbuild;
    // Older ones leave standard decorators as they are.
    return Number(own.version.split(".")[1]) >= 25 ? own : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Uses what starts soonest: the project's esbuild, its TypeScript, or else our esbuild-wasm. We do not depend on esbuild itself,
 * because pnpm fails an install over its script.
 */
export function stripTypes(code: string, fileName: string, format: Format, options: Options = {}): Stripped {
  const { esbuild } = (installed ??= { esbuild: esbuildFor(fileName) });
  const needsMetadata = options["emitDecoratorMetadata"] === true && /^\s*@|[{;(,] ?@\w/m.test(code);
  const compiler = needsMetadata || !esbuild ? compilerFor(fileName) : undefined;
  if (compiler) return transpile(compiler, code, fileName, format, options);
  if (needsMetadata)
    throw new Error(
      `${fileName}: \`emitDecoratorMetadata\` needs TypeScript's compiler. Install \`typescript\` 5.9 or 6, or \`@typescript/typescript6\` beside version 7.`,
    );
  const result = (esbuild ?? (requireLazily("esbuild-wasm") as Esbuild)).transformSync(code, {
    loader: fileName.endsWith("x") ? "tsx" : "ts",
    ...(format !== "preserve" && { format }),
    logLevel: "silent",
    target: `node${process.versions.node}`,
    sourcefile: fileName,
    sourcemap: "external",
    tsconfigRaw: JSON.stringify({ compilerOptions: options }),
  });
  return { code: result.code, map: JSON.parse(result.map) as SourceMap };
}

/** The options that change what JavaScript means. */
const MEANINGFUL =
  /^(?:experimentalDecorators|emitDecoratorMetadata|useDefineForClassFields|verbatimModuleSyntax|strict|strictNullChecks|jsx\w+)$/;

function transpile(compiler: Compiler, code: string, fileName: string, format: Format, options: Options): Stripped {
  const { ModuleKind, ScriptTarget, JsxEmit } = compiler;
  const {
    outputText,
    sourceMapText,
    diagnostics = [],
  } = compiler.transpileModule(code, {
    fileName: fileName.endsWith("x") ? "module.tsx" : "module.ts",
    reportDiagnostics: true,
    compilerOptions: {
      useDefineForClassFields: !/^es(?:[356]|201\d|202[01])$/i.test(String(options["target"])),
      ...Object.fromEntries(Object.entries(options).filter(([name]) => MEANINGFUL.test(name))),
      target: ScriptTarget.ES2022,
      // With no package.json to say otherwise, Node16 gives CommonJS, and keeps `import()`.
      module: { esm: ModuleKind.ESNext, cjs: ModuleKind.Node16, preserve: ModuleKind.Preserve }[format],
      jsx:
        options["jsx"] === "react-jsx"
          ? JsxEmit.ReactJSX
          : options["jsx"] === "react-jsxdev"
            ? JsxEmit.ReactJSXDev
            : JsxEmit.React,
      sourceMap: true,
    },
  });
  const fault = diagnostics.find(({ file }) => file);
  if (fault) {
    const { line } = fault.file!.getLineAndCharacterOfPosition(fault.start ?? 0);
    throw new SyntaxError(`${fileName}:${line + 1}: ${compiler.flattenDiagnosticMessageText(fault.messageText, " ")}`);
  }
  return { code: outputText.replace(/\/\/# sourceMappingURL=.*$/, ""), map: JSON.parse(sourceMapText!) as SourceMap };
}
