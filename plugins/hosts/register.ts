// `node --import qderive/register app.ts`
import Module, { createRequire, register } from "node:module";
import { compileFile, resolveSource } from "./node/compile.js";

process.setSourceMapsEnabled(true);
register("./node-hooks.js", import.meta.url);

// Those hooks do not see `require`.
const { extensions } = createRequire(import.meta.url);
for (const extension of [".ts", ".tsx", ".cts"]) {
  extensions[extension] = (module, fileName) => {
    (module as unknown as { _compile(code: string, fileName: string): void })._compile(
      compileFile(fileName, "cjs"),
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
