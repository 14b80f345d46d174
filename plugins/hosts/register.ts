// `node --import qderive/register app.ts`
import Module, { createRequire } from "node:module";
import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import { loading } from "./node/generations.js";
import { isInThread, load, resolve } from "./node/hooks.js";
import { compileFile, formatOf, missingSource, watch } from "./node/load-source.js";
import { watchersOf } from "./node/watchers.js";

const { extensions } = createRequire(import.meta.url);
watch.tell = watchersOf(extensions);

process.setSourceMapsEnabled(true);
if (isInThread) (Module as unknown as { registerHooks(hooks: object): void }).registerHooks({ load, resolve });
else {
  const { port1, port2 } = new MessageChannel();
  port1.on("message", watch.tell).unref();
  // A program that fails to load ends before it has heard why, and the edit that mends it has to be seen.
  process.on("exit", () => {
    for (let next; (next = receiveMessageOnPort(port1));) watch.tell(next.message as string[]);
  });
  Module.register("./node-hooks.js", import.meta.url, { data: port2, transferList: [port2] });
}

// Not all hooks see `require`.
for (const extension of [".ts", ".tsx", ".cts"]) {
  extensions[extension] = (module, fileName) => {
    // Hooks on another thread would not see what a required ES module imports, so there it is converted.
    const format = isInThread ? formatOf(fileName) : "cjs";
    (module as unknown as { _compile(code: string, fileName: string, format?: string): void })._compile(
      compileFile(fileName, format, loading().generation),
      fileName,
      format === "esm" ? "module" : undefined,
    );
  };
}

const loader = Module as unknown as {
  _resolveFilename: (request: string, parent?: { filename?: string }, ...rest: unknown[]) => string;
};
const resolveFilename = loader._resolveFilename;
loader._resolveFilename = (request, parent, ...rest) => {
  try {
    return resolveFilename.call(Module, request, parent, ...rest);
  } catch (error) {
    const source = missingSource(request, parent?.filename, error);
    if (!source) throw error;
    return resolveFilename.call(Module, source, parent, ...rest);
  }
};
