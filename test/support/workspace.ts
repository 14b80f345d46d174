// A workspace in which one package uses another's derived class, as it is before `qderive init`.
import { spawn } from "node:child_process";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished } from "vitest";
import { tsconfig } from "./project.js";

const APP = `import { derive, ToMigrationState } from "qderive";
import { Timer } from "lib";

@derive(ToMigrationState)
export class Board {
  timer = new Timer();
}

export const level: number = new Timer().toMigrationState().level + new Board().toMigrationState().timer.level;
`;
const config = (rest) => tsconfig({ composite: true, plugins: undefined }, rest);
const member = (name, rest) => ({ name, version: "1.0.0", type: "module", scripts: { build: "tsc -b" }, ...rest });

export const workspace = (manifest = {}, range = "*") => ({
  "package.json": {
    private: true,
    type: "module",
    workspaces: ["packages/*"],
    scripts: { build: "tsc -b", lint: "eslint packages/*/src", test: "vitest run" },
    ...manifest,
  },
  "tsconfig.json": { files: [], references: [{ path: "packages/lib" }, { path: "packages/app" }] },
  "eslint.config.js": `import tseslint from "typescript-eslint";
    export default [
      ...tseslint.configs.recommendedTypeChecked,
      { languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } } },
    ];`,
  "vitest.config.js": `export default {
  test: { globals: true, projects: ["packages/lib", { test: { name: "app", globals: true, include: ["packages/app/test/*"] } }] },
};
`,
  "packages/lib/package.json": member("lib", { exports: { types: "./dist/index.d.ts", default: "./dist/index.js" } }),
  "packages/lib/tsconfig.json": config(),
  "packages/lib/src/index.ts":
    'import { derive, ToMigrationState, type u8 } from "qderive";\n\n@derive(ToMigrationState)\nexport class Timer {\n  level: u8 = 2;\n}\n',
  "packages/lib/test/a.test.js": `import { expect, test } from "vitest"; import { Timer } from "../src/index.ts";
    test("saves", () => expect(new Timer().toMigrationState().level).toBe(2));`,
  "packages/app/package.json": member("app", { dependencies: { lib: range } }),
  "packages/app/tsconfig.json": config({ references: [{ path: "../lib" }] }),
  "packages/app/src/index.ts": APP,
  "packages/app/test/a.test.js": 'import { level } from "../src/index.ts";\ntest("adds", () => expect(level).toBe(4));',
});

/** What TypeScript 7's language server says of the app: its errors, and the type of the other package's generated method. */
export async function askServer(project, tsc) {
  const child = spawn(process.execPath, [tsc, "--lsp", "--stdio"], { cwd: project.directory });
  onTestFinished(() => child.stdin.end());
  const waiting = new Map();
  let [bytes, serial] = [Buffer.alloc(0), 0];
  function send(message) {
    const text = JSON.stringify({ jsonrpc: "2.0", ...message });
    child.stdin.write(`Content-Length: ${Buffer.byteLength(text)}\r\n\r\n${text}`);
  }
  child.stdout.on("data", (chunk) => {
    bytes = Buffer.concat([bytes, chunk]);
    for (let head; (head = /^Content-Length: (\d+)\r\n\r\n/.exec(bytes.toString("latin1", 0, 40)));) {
      const end = head[0].length + Number(head[1]);
      if (bytes.length < end) return;
      const { id, method, result, error } = JSON.parse(bytes.toString("utf8", head[0].length, end));
      bytes = bytes.subarray(end);
      if (!method) waiting.get(id)(error ?? result);
      else if (id !== undefined) send({ id, result: method === "workspace/configuration" ? [] : null });
    }
  });
  const ask = (method, params) =>
    new Promise((resolve) => waiting.set(++serial, resolve) && send({ id: serial, method, params }));

  const textDocument = { uri: pathToFileURL(project.path("packages/app/src/index.ts")).href };
  await ask("initialize", { processId: null, rootUri: pathToFileURL(project.directory).href, capabilities: {} });
  send({ method: "initialized", params: {} });
  send({
    method: "textDocument/didOpen",
    params: { textDocument: { ...textDocument, languageId: "typescript", version: 1, text: APP } },
  });
  const { items } = await ask("textDocument/diagnostic", { textDocument });
  const hover = await ask("textDocument/hover", { textDocument, position: { line: 8, character: 45 } });
  await ask("shutdown");
  send({ method: "exit" });
  return { errors: items.map(({ message }) => message), hover: hover?.contents.value };
}

export async function expectServerSees(project, tsc) {
  expect(await askServer(project, tsc)).toEqual({
    errors: [],
    hover: expect.stringContaining("toMigrationState(): TimerMigration"),
  });
}
