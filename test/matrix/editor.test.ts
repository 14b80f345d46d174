import { readFileSync } from "node:fs";
import { afterAll, beforeEach, describe, expect, test, vi } from "vitest";
import { BUILTIN_MACROS } from "../../plugins/derives/index.js";
import { plugin, root, tsconfig } from "../support/project.js";
import { Sample, SAMPLE } from "../support/sample.js";
import { TsServer } from "../support/tsserver.js";

const [UART, MAIN] = ["src/uart.ts", "src/main.ts"];
const POINT = `#!/usr/bin/env node
import { Names } from "./names.macro.js";
import { RESET } from "./index.js";
import type { Word } from "./types.js";

/** @derive(Names, Debug) */
export interface Point { x: Word }
`;

describe.each([
  ["5.9", "oldest"],
  ["6", undefined],
])("tsserver %s", (_, toolchain) => {
  const sample = new Sample(
    {
      "tsconfig.json": tsconfig({ types: ["node"], plugins: [plugin, { name: "qderive/editor" }] }),
      "src/names.macro.ts": `import { defineDerive, quote, ident } from "qderive/macro";
        import { NAME } from "./name.js";
        export const Names = defineDerive({ name: "Names", expand: () => ({ statics: quote\`\${ident(NAME)} = 1;\` }) });`,
      "src/rule.macro.ts": `import { defineAttribute, defineDerive } from "qderive/macro";
        export const rule = defineAttribute("rule", { on: "field", required: ["level"], options: {
          level: { oneOf: ["low", "high"] },
          /** What has to hold. */
          test: "expression",
        } });
        export const Ruled = defineDerive({ name: "Ruled", attributes: [rule], expand: () => ({}) });`,
      "src/name.js": 'export const NAME = "first";',
      "src/point.ts": POINT,
      ...Object.fromEntries(
        ["seq", "memoize"].map((name) => [
          `src/${name}.macro.ts`,
          readFileSync(`${root}/examples/macros/src/${name}.macro.ts`, "utf8"),
        ]),
      ),
      "src/qderive-env.d.ts":
        '// Written by `qderive types`.\nexport {};\ndeclare module "./uart.js" { interface Uart { flags: string } }',
      "src/plain.ts": "export class Plain {}\n",
    },
    toolchain,
  );
  const server = new TsServer(sample, sample.tool("typescript/lib/tsserver.js"));
  afterAll(() => server.child.kill());
  beforeEach(async () => {
    for (const name of [UART, MAIN, "src/types.ts", "src/point.ts"]) await server.open(name);
  });
  const completions = async (name, marked) =>
    (await server.at("completionInfo", name, marked)).entries.map((entry) => entry.name);

  test("shows no false error or hint", async () => {
    expect([await server.problems(UART), await server.problems(MAIN)]).toEqual([[], []]);
    expect(await server.problems("src/point.ts")).toEqual([[6133, 'import { RESET } from "./index.js";']]);
  });

  test("shows macro errors, type errors and errors in generated code in place", async () => {
    const text = SAMPLE[UART].replace("skip:", "skpi:")
      .replace("{ derive,", "{ derive, vmstate,")
      .replace("readonly #", '@vmstate({ since: 1, default: () => "7" }) readonly #');
    await server.open(UART, `${text}export const wrong: string = 1;\n`);
    expect((await server.problems(UART)).map(([, marked]) => marked)).toEqual([
      "skpi",
      expect.stringMatching(/"7"|readonly #level/),
      "wrong",
    ]);
  });

  test("completes and describes generated members, also in a file that is half typed", async () => {
    expect(await completions(MAIN, "Uart().|describe")).toEqual(
      expect.arrayContaining(["describe", "toMigrationState"]),
    );
    expect(await server.at("quickinfo", MAIN, "toMigr|ationState")).toMatchObject({
      displayString: "(method) Uart.toMigrationState(): UartMigration",
      documentation: expect.stringContaining("A copy"),
    });
    await server.open(UART, SAMPLE[UART].replace("cache = 0;", "cache = 0;\n  poke() { this. }"));
    expect(await completions(UART, "this.| }")).toEqual(expect.arrayContaining(["describe", "flags"]));
    expect(await server.problems(MAIN)).toEqual([]);
  });

  test("works inside what call macros and attribute macros have moved, and ignores the file of `qderive types`", async () => {
    const text = `import { comptime } from "qderive";
import { hex } from "./describe.macro.js";
import { memoize } from "./memoize.macro.js";
import { seq } from "./seq.macro.js";
export class Cpu {
  size = comptime(() => Math.max(1)) + hex("10");
  @memoize twice(n: number): number {
    seq(n, 0, 1, (k) => { this.size += k; });
    return n.toFixed();
  }
  late() { seq(1, 0, this.size, () => {}); }
}`;
    await server.open("src/plain.ts", text);
    expect((await server.problems("src/plain.ts")).map(([, marked]) => marked)).toEqual([
      "seq(1, 0, this.size, () => {})",
      "return",
    ]);
    expect(await completions("src/plain.ts", "this.|size +=")).toContain("twice");
    expect(await completions("src/plain.ts", "Math.|max")).toContain("min");
    expect((await server.at("quickinfo", "src/plain.ts", 'he|x("')).displayString).toContain("digits: string");
    expect(await server.problems(UART)).toEqual([]);
    await server.open("src/plain.ts");
  });

  test("completes and describes an attribute's options, and types their callbacks", async () => {
    const text = `import { derive, Deserialize, serde } from "qderive";
import { Ruled, rule } from "./rule.macro.js";
@derive(Deserialize, Ruled)
export class User {
  @serde({  }) first = "";
  @serde({ check: (age) => age. }) age = 0;
  @rule({ level: "low",  }) second = 0;
  @rule({ level: "low", test: (born) => born.getTime() > 0 }) born = new Date();
}
/** @derive(Deserialize) */
export interface Tagged {
  /** @serde({ check: (name) => name., minLength: 1 }) */
  name?: string;
  /** @serde({ format: "" }) */
  other: string;
}`;
    await server.open("src/plain.ts", text);
    const options = await completions("src/plain.ts", "serde({ | })");
    expect(options.sort()).toEqual(Object.keys(BUILTIN_MACROS.serde.options).sort());
    expect(await completions("src/plain.ts", '"low", | })')).toEqual(["test"]);
    expect(await completions("src/plain.ts", "age.| }")).toContain("toFixed");
    expect(await completions("src/plain.ts", "name.|,")).toContain("trim");
    expect(await completions("src/plain.ts", 'format: "|"')).toContain("email");
    expect(await completions("src/plain.ts", 'level: "|low')).toEqual(["low", "high"]);
    const hover = (marked) => server.at("quickinfo", "src/plain.ts", marked);
    expect((await hover("(bo|rn)")).displayString).toBe("(parameter) born: Date");
    expect([(await hover("ch|eck")).documentation, (await hover("te|st:")).documentation]).toEqual([
      expect.stringContaining("Has to give `true`"),
      "What has to hold.",
    ]);
    await server.open("src/plain.ts");
  });

  test("goes to the field or the derive", async () => {
    const definition = async (name, marked) =>
      (await server.at("definitionAndBoundSpan", name, marked)).definitions.map((each) => [
        each.file.split("/").at(-1),
        server.spanText(each.file, each),
      ]);
    expect(await definition(MAIN, "state.fl|ags")).toEqual([["uart.ts", "flags"]]);
    expect(await definition(MAIN, "().desc|ribe")).toEqual([["uart.ts", "Describe"]]);
    expect(await definition(MAIN, ": UartMig|ration")).toEqual([["uart.ts", "ToMigrationState"]]);
    expect(await definition(UART, "Desc|ribe)")).toEqual([["describe.macro.ts", "Describe"]]);
  });

  test("renames a field and a class, and refuses a generated name", async () => {
    async function renamed(name, marked) {
      const { locs } = await server.at("rename", name, marked);
      return Object.fromEntries(
        locs.map(({ file, locs: spans }) => [
          file.slice(file.lastIndexOf("src/")),
          server.edited(
            file.slice(file.lastIndexOf("src/")),
            spans.map((span) => ({ ...span, newText: "X" })),
          ),
        ]),
      );
    }
    const replaced = (pattern) => ({
      [UART]: SAMPLE[UART].replace(pattern, "X"),
      [MAIN]: SAMPLE[MAIN].replace(pattern, "X"),
    });
    expect(await renamed(UART, "fl|ags")).toEqual(replaced(/flags/g));
    expect(await renamed(MAIN, "state.fl|ags")).toEqual(replaced(/flags/g));
    expect(await renamed(UART, "class U|art")).toEqual(replaced(/\bUart\b/g));
    expect((await server.at("rename", MAIN, "toMigr|ationState")).info.canRename).toBe(false);
  });

  test("organizes imports, and keeps a derive that only a doc comment names", async () => {
    const [{ textChanges }] = await server.request("organizeImports", {
      scope: { type: "file", args: { file: sample.path("src/point.ts") } },
    });
    expect(server.edited("src/point.ts", textChanges)).toBe(POINT.replace(/import \{ RESET.*\n/, ""));
  });

  test("formats and outlines the text that the user sees", async () => {
    await server.open(UART, SAMPLE[UART].replace("  @label({ text", "@label({text"));
    await server.request("configure", { formatOptions: { indentSize: 2 } });
    const edits = await server.request("format", {
      file: sample.path(UART),
      line: 1,
      offset: 1,
      endLine: 14,
      endOffset: 1,
    });
    expect(server.edited(UART, edits)).toBe(SAMPLE[UART]);
    expect(JSON.stringify(await server.request("navtree", { file: sample.path(UART) }))).not.toContain(
      "toMigrationState",
    );
  });

  test("follows an unsaved edit of a type, a first derive in a file, and a saved edit of a macro's import", async () => {
    await server.open("src/types.ts", "export type Word = WeakSet<object> | number;");
    expect((await server.problems(UART)).map(([code]) => code)).toEqual([992201, 992201]);

    await server.open("src/plain.ts");
    expect(await server.problems("src/plain.ts")).toEqual([]);
    await server.open("src/plain.ts", "/** @derive(Clone) */\nexport class Plain {}\nnew Plain().clone();\n");
    expect(await server.problems("src/plain.ts")).toEqual([]);

    await server.open("src/point.ts", `${POINT}Point.first;`);
    expect(await completions("src/point.ts", "Point.|first")).toEqual(["debug", "first"]);
    sample.edit("src/name.js", "first", "second");
    await vi.waitFor(
      async () => expect(await completions("src/point.ts", "Point.|first")).toEqual(["debug", "second"]),
      { timeout: 60_000, interval: 300 },
    );
  });
});
