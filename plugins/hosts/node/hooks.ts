import type { LoadHook, ResolveHook } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { isTypeScript } from "../report.js";
import { compileFile, formatOf, resolveSource } from "./compile.js";

const pathOf = (url: string | undefined): string | undefined =>
  url?.startsWith("file:") ? fileURLToPath(url) : undefined;

export const resolve: ResolveHook = (specifier, context, nextResolve) => {
  const source = resolveSource(specifier, pathOf(context.parentURL));
  return nextResolve(source ? pathToFileURL(source).href : specifier, context);
};

export const load: LoadHook = (url, context, nextLoad) => {
  const path = pathOf(url);
  if (!path || !isTypeScript(path)) return nextLoad(url, context);
  // With no source, Node hands a CommonJS file to `require`.
  if (formatOf(path) === "cjs") return { format: "commonjs", shortCircuit: true };
  return { format: "module", source: compileFile(path, "esm"), shortCircuit: true };
};
