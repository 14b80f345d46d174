import { existsSync } from "node:fs";
import Module, { type InitializeHook, type LoadHook, type ResolveFnOutput, type ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";
import type { MessagePort } from "node:worker_threads";
import { isTypeScript } from "../report.js";
import { generationIn, loading, urlOf } from "./generations.js";
import { compileFile, enter, formatOf, missingSource, watch } from "./load-source.js";

/** Whether the hooks run in the program's own thread. Node has deprecated the other way, and before version 24 this one is not whole. */
export const isInThread = "registerHooks" in Module && Number.parseInt(process.versions.node) >= 24;

const pathOf = (url: string | undefined): string | undefined =>
  url?.startsWith("file:") ? fileURLToPath(url) : undefined;

/** On a thread of their own, the hooks tell the program's thread what to watch. */
export const initialize: InitializeHook<MessagePort> = (port) => {
  watch.tell = (paths) => port.postMessage(paths);
};

type Resolved = ResolveFnOutput | Promise<ResolveFnOutput>;

/** Only on a thread of their own are the hooks asynchronous. */
function attempt(
  run: () => Resolved,
  done: (found: ResolveFnOutput) => Resolved,
  failed: (error: unknown) => Resolved,
): Resolved {
  let result: Resolved;
  try {
    result = run();
  } catch (error) {
    return failed(error);
  }
  return "then" in result ? result.then(done, failed) : done(result);
}

/** Node resolves. Only where it finds nothing is the compiler's way tried. */
export const resolve: ResolveHook = (specifier, context, nextResolve) => {
  // `require` takes no URL, and has a hook of its own.
  if ([...context.conditions].includes("require")) return nextResolve(specifier, context);
  const generation = generationIn(context.parentURL);
  enter(generation);
  function instead(error?: unknown): Resolved | undefined {
    const source = missingSource(specifier, pathOf(context.parentURL), error);
    return source ? nextResolve(urlOf(source, generation), context) : undefined;
  }
  return attempt(
    () => nextResolve(specifier, context),
    (found) => {
      const path = pathOf(found.url);
      // Deno does not look whether a file is there.
      if (path && !existsSync(path)) return instead() ?? found;
      const isReloaded =
        generation !== undefined && path && isTypeScript(path) && !found.url.includes("/node_modules/");
      return isReloaded ? { ...found, url: urlOf(path, generation) } : found;
    },
    (error) => {
      const found = instead(error);
      if (!found) throw error;
      return found;
    },
  );
};

export const load: LoadHook = (url, context, nextLoad) => {
  const path = pathOf(url);
  if (!path || !isTypeScript(path)) return nextLoad(url, context);
  enter(generationIn(url));
  // On a thread of their own, hooks hand a CommonJS file to `require` by giving no source.
  if (formatOf(path) === "cjs")
    return {
      format: "commonjs",
      shortCircuit: true,
      ...(isInThread && { source: compileFile(path, "cjs", loading().generation) }),
    };
  return { format: "module", source: compileFile(path, "esm", generationIn(url)), shortCircuit: true };
};
