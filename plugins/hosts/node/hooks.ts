import Module, { type LoadHook, type ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";
import { isTypeScript } from "../report.js";
import { generationIn, loading, urlOf } from "./generations.js";
import { compileFile, enter, formatOf, resolveSource } from "./load-source.js";

/** Whether the hooks run in the program's own thread. Node has deprecated the other way, and before version 24 this one is not whole. */
export const isInThread = "registerHooks" in Module && Number.parseInt(process.versions.node) >= 24;

const pathOf = (url: string | undefined): string | undefined =>
  url?.startsWith("file:") ? fileURLToPath(url) : undefined;

export const resolve: ResolveHook = (specifier, context, nextResolve) => {
  const generation = generationIn(context.parentURL);
  enter(generation);
  // `require` takes no URL, and has a hook of its own.
  const source = [...context.conditions].includes("require")
    ? undefined
    : resolveSource(specifier, pathOf(context.parentURL));
  return nextResolve(source ? urlOf(source, generation) : specifier, context);
};

export const load: LoadHook = (url, context, nextLoad) => {
  const path = pathOf(url);
  if (!path || !isTypeScript(path)) return nextLoad(url, context);
  // On a thread of their own, hooks hand a CommonJS file to `require` by giving no source.
  if (formatOf(path) === "cjs")
    return {
      format: "commonjs",
      shortCircuit: true,
      ...(isInThread && { source: compileFile(path, "cjs", loading().generation) }),
    };
  return { format: "module", source: compileFile(path, "esm", generationIn(url)), shortCircuit: true };
};
