// The one project that every host is tried on: a built-in derive, a user's derive through a barrel, a type from another file,
// a call macro and `comptime`.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { placeOf, Project, root, succeeds, tsconfig } from "./project.js";

const UART = `import { derive, ToMigrationState, migrationState } from "qderive";
import { Describe, label, RESET } from "./index.js";
import type { Word } from "./types.js";

@derive(ToMigrationState, Describe)
export class Uart {
  @label({ text: "größe" }) flags: Word = RESET;
  readonly #level: Word = 7;
  @migrationState({ omit: true }) @label({ skip: true }) cache = 0;
}

export function fail(): never {
  throw new Error("below the class");
}
`;

export const SAMPLE = {
  "tsconfig.json": tsconfig({ sourceMap: true, isolatedModules: true }),
  "src/wording.ts": 'export const EQUALS: string = "=";\n',
  "src/describe.macro.ts": `import { existsSync } from "node:fs";
import { defineAttribute, defineDerive, defineMacro, quote } from "qderive/macro";
import { EQUALS } from "./wording.js";

if (!existsSync(".")) throw new Error("COMPILE TIME ONLY");
export const label = defineAttribute("label", { on: "field", options: { text: "string", skip: "flag" } });
export const hex = defineMacro<(digits: string) => number>({
  name: "hex",
  expand: (call) => quote\`\${Number.parseInt(String(call.constants[0]), 16)}\`,
});
export const Describe = defineDerive({
  name: "Describe",
  attributes: [label],
  expand(input) {
    const fields = input.fields.filter((field) => !field.options(label)?.skip);
    const labels = fields.map((field) => (field.options(label)?.text ?? field.name) + EQUALS);
    const values = fields.map((field) => field.access(quote\`this\`));
    return { members: quote\`describe(): string { return [#(\${labels} + \${values}),*].join(" "); }\` };
  },
});
`,
  "src/index.ts": `import { comptime } from "qderive";
import { hex } from "./describe.macro.js";

export { Describe, label } from "./describe.macro.js";
export const RESET = comptime(() => 2 ** 7) + hex("10");
`,
  "src/types.ts": 'export type { u16 as Word } from "qderive";\n',
  "src/uart.ts": UART,
  "src/main.ts": `import { encodePayload } from "qderive";
import { fail, Uart, type UartMigration } from "./uart.js";

const state: UartMigration = new Uart().toMigrationState();
console.log(new Uart().describe(), state.flags, encodePayload(new Uart()).length);
if (process.argv.includes("fail")) fail();
`,
};

export const RESULT = "größe=144 #level=7 144 4\n";
export const AFTER_MACRO_EDIT = RESULT.replaceAll("=", ":");
export const THROW_LINE = placeOf(UART, "throw").line;
export const ERROR = placeOf(UART.replace("skip: true", "skpi: true"), "skpi");

export class ToolProject extends Project {
  /** With a toolchain, the project finds that one's packages first. */
  constructor(files, toolchain) {
    super(files, toolchain && join(toolchainPath(toolchain), ".cache"));
    this.toolchain = toolchain;
  }

  /** A file of a package, from the toolchain if it has it. */
  tool(path) {
    return [this.toolchain && toolchainPath(this.toolchain), root]
      .map((base) => base && join(base, "node_modules", path))
      .find((each) => each && existsSync(each));
  }
}

export class Sample extends ToolProject {
  constructor(files = {}, toolchain = undefined) {
    super({ ...SAMPLE, ...files }, toolchain);
  }

  editMacro() {
    this.edit("src/wording.ts", '"="', '":"');
  }

  breakAttribute() {
    this.edit("src/uart.ts", "skip: true", "skpi: true");
  }

  /** Runs the program twice: for its result, and for the line in its stack trace. */
  async expectRuns(args, { result = RESULT, executable = process.execPath } = {}) {
    const run = (...more) => this.run(executable, ["--enable-source-maps", ...args, ...more]);
    expect(await succeeds(run())).toBe(result);
    expect((await run("fail")).stderr).toMatch(new RegExp(`Error: below the class\\n +at .*uart\\.ts:${THROW_LINE}:`));
  }
}

export function toolchainPath(name) {
  return join(root, "test/toolchains", name);
}

/** The message of `breakAttribute`, at its place, in either style. */
export const BROKEN = new RegExp(`uart\\.ts[:(]${ERROR.line}[:,]${ERROR.column}.*QD1201`);
