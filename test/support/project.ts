import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const cli = join(root, "bin/qderive.js");
export const tspc = join(root, "node_modules/ts-patch/bin/tspc.js");
export const plugin = { transform: "qderive/ts-patch", transformProgram: true };

/** The environment of a user's shell: nothing of npm's script or of the test runner. */
const environment = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_)|npm_config_local_prefix|INIT_CWD|VITEST|NODE_ENV|FORCE_COLOR|NO_COLOR)/.test(name),
  ),
);

export function start(command, args, { cwd = root, env = {} } = {}) {
  const child = spawn(command, args, { cwd, env: { ...environment, ...env }, stdio: ["pipe", "pipe", "pipe"] });
  const seen = { stdout: "", stderr: "", output: "" };
  for (const stream of ["stdout", "stderr"]) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      seen[stream] += text;
      seen.output += text;
    });
  }
  const done = new Promise((resolve, reject) =>
    child.on("error", reject).on("close", (status) => resolve({ ...seen, status })),
  );
  return { child, seen, done };
}

export function run(command, args, options) {
  const { child, done } = start(command, args, options);
  child.stdin.end();
  return done;
}

export const node = (args, options) => run(process.execPath, args, options);

/** The output of a run that has to succeed. */
export async function succeeds(running) {
  const { status, stdout, output } = await running;
  if (status !== 0) throw new Error(`Exit status ${status}:\n${output}`);
  return stdout;
}

const made = [];
export const removeProjects = () =>
  made.splice(0).forEach((directory) => rmSync(directory, { recursive: true, force: true }));

/** A scratch project. Under `.cache` it finds qderive and the tools in this repository's `node_modules`. */
export class Project {
  constructor(files = {}, parent = join(root, ".cache"), prefix = "prøject ") {
    mkdirSync(parent, { recursive: true });
    // Tools trip over spaces and accents in paths, so every project has both.
    this.directory = mkdtempSync(join(parent, prefix));
    made.push(this.directory);
    this.write({ "package.json": { type: "module" }, ...files });
  }

  path(name) {
    return join(this.directory, name);
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      const isRaw = typeof content === "string" || content instanceof Uint8Array;
      writeFileSync(this.path(name), isRaw ? content : JSON.stringify(content, null, 2));
    }
  }

  read(name) {
    return readFileSync(this.path(name), "utf8");
  }

  edit(name, from, to) {
    const text = this.read(name);
    if (!text.includes(from)) throw new Error(`${name} does not hold ${from}`);
    this.write({ [name]: text.replace(from, () => to) });
  }

  node(args, env) {
    return node(args, { cwd: this.directory, env });
  }

  run(command, args, env) {
    return run(command, args, { cwd: this.directory, env });
  }

  start(args, env) {
    return start(process.execPath, args, { cwd: this.directory, env });
  }
}

export function tsconfig(options = {}, rest = {}) {
  const base = {
    target: "es2022",
    module: "nodenext",
    strict: true,
    rootDir: "src",
    outDir: "dist",
    lib: ["es2022"],
    types: [join(root, "test/support/platform.d.ts")],
    skipLibCheck: true,
  };
  return { compilerOptions: { ...base, plugins: [plugin], ...options }, include: ["src"], ...rest };
}

/** `line:column` of the first `text` in `source`, counted from 1. */
export function placeOf(source, text) {
  const at = source.indexOf(text);
  if (at < 0) throw new Error(`No ${text} in the source`);
  const lines = source.slice(0, at).split("\n");
  return { line: lines.length, column: lines.at(-1).length + 1 };
}

/** A tsconfig with the options of the fixtures, which are the strictest that there are. */
export function strictest(options = {}) {
  const { compilerOptions } = JSON.parse(readFileSync(`${root}/test/fixtures/tsconfig.json`, "utf8"));
  return tsconfig({ ...compilerOptions, rootDir: "src", skipLibCheck: true, ...options });
}
