// `node --import qderive/register app.ts`
import Module, { createRequire } from "node:module";
import { loading } from "./node/generations.js";
import { isInThread, load, resolve } from "./node/hooks.js";
import { compileFile, resolveSource } from "./node/load-source.js";

process.setSourceMapsEnabled(true);
if (isInThread) (Module as unknown as { registerHooks(hooks: object): void }).registerHooks({ load, resolve });
else Module.register("./node-hooks.js", import.meta.url);

// Not all hooks see `require`.
const { extensions } = createRequire(import.meta.url);
for (const extension of [".ts", ".tsx", ".cts"]) {
  extensions[extension] = (module, fileName) => {
    (module as unknown as { _compile(code: string, fileName: string): void })._compile(
      compileFile(fileName, "cjs", loading().generation),
      fileName,
    );
  };
}

const loader = Module as unknown as {
  _resolveFilename: (request: string, parent?: { filename?: string }, ...rest: unknown[]) => string;
};
const resolveFilename = loader._resolveFilename;
loader._resolveFilename = (request, parent, ...rest) =>
  resolveFilename.call(Module, resolveSource(request, parent?.filename) ?? request, parent, ...rest);
