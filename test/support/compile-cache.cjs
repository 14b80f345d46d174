// For `node --require`. The tests start TypeScript's compiler hundreds of times, and each start would compile its 9 MB again. This
// keeps V8's code for it, as it is after a run.
const { createHash } = require("node:crypto");
const { mkdirSync, readFileSync, renameSync, writeFileSync } = require("node:fs");
const Module = require("node:module");
const { dirname, join } = require("node:path");
const v8 = require("node:v8");
const vm = require("node:vm");
const { isMainThread } = require("node:worker_threads");

const LARGE = 4 << 20;
const folder = join(__dirname, "../../.cache/v8");

function run(code, filename) {
  // In a run of two seconds, most of what V8 optimizes costs more than it saves.
  v8.setFlagsFromString(
    `--${Number.parseInt(process.versions.node) < 22 ? "interrupt-budget=1000000" : "invocation-count-for-turbofan=20000"}`,
  );
  const path = join(folder, createHash("sha1").update(`${v8.cachedDataVersionTag()}`).update(code).digest("hex"));
  let cachedData;
  try {
    cachedData = readFileSync(path);
  } catch {
    // This run makes it.
  }
  const script = new vm.Script(code, { filename, cachedData });
  if (!cachedData && isMainThread)
    process.once("exit", () => {
      // A run that has done little has compiled little.
      if (process.cpuUsage().user < 1e6) return;
      mkdirSync(folder, { recursive: true });
      writeFileSync(`${path}.${process.pid}`, script.createCachedData());
      renameSync(`${path}.${process.pid}`, path);
    });
  return script.runInThisContext();
}

const { _compile } = Module.prototype;
Module.prototype._compile = function (code, filename, ...rest) {
  if (code.length < LARGE || !/[\\/]lib[\\/](?:typescript|_tsc)\.js$/.test(filename))
    return _compile.call(this, code, filename, ...rest);
  const body = run(`(function (exports, require, module, __filename, __dirname) {${code}\n})`, filename);
  return body.call(this.exports, this.exports, Module.createRequire(filename), this, filename, dirname(filename));
};

// ts-patch runs its patched compiler in this way.
const { runInThisContext } = vm;
vm.runInThisContext = (code, options) => (code.length < LARGE || options ? runInThisContext(code, options) : run(code));
