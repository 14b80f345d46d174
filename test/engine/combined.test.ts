// Macros in one another's arguments and modules, on each form of function, and known by scope.
import { expand } from "qderive/engine";
import { expect, test } from "vitest";
import { Project, succeeds, tsconfig, tspc } from "../support/project.js";

const TOOLS = `import { defineDecorator, defineMacro, quote } from "qderive/macro";
export const shout = defineMacro<(text: unknown) => string>({
  name: "shout",
  expand: ({ constants: [text] }) => quote\`\${text === undefined ? "?" : \`\${String(text).toUpperCase()}!\`}\`,
});
export const again = defineMacro<(text: string) => string>({ name: "again", expand: ({ arguments: [text] }) => quote\`\${shout}(\${text})\` });
export const logged = defineDecorator({
  name: "logged",
  on: ["function", "method"],
  expand: (item) => quote\`\${item.signature} { console.log(\${item.name}, \${item.parameters.length}); \${item.body} }\`,
});`;
const projectOf = (main, files = {}) =>
  new Project({
    "tsconfig.json": tsconfig({ types: ["node"] }),
    "src/tools.macro.ts": TOOLS,
    "src/main.ts": main,
    ...files,
  });
const errorsOf = (project) =>
  expand(project.read("src/main.ts"), project.path("src/main.ts")).diagnostics.map(({ message }) => message);

async function outputOf(project) {
  await succeeds(project.node([tspc]));
  return (await succeeds(project.node(["dist/main.js"]))).trim().split("\n");
}

test("one macro's result is another's constant, and a macro's own module uses macros", async () => {
  const project = projectOf(
    `import { comptime } from "qderive";
    import { banner } from "./banner.js";
    import { again, shout } from "./tools.macro.js";
    const FIRST = again("a");
    console.log(shout(FIRST + comptime(() => 2 * 3)), banner());
    const config = { size: 1, kept: 2 }, list = [1];
    config.size = 2;
    list.push(2);
    console.log(shout(config.size), shout(config.kept), shout(list.length));
    function hoisted() { { var shout = (_: unknown) => "var"; } return shout(1); }
    const named = function shout(again: number): string { return again ? shout(0) : "own"; };
    console.log(hoisted(), named(1));`,
    {
      "src/banner.ts": `import { comptime, Debug, derive } from "qderive";
        import { defineMacro, quote } from "qderive/macro";
        import { shout } from "./tools.macro.js";
        @derive(Debug) class Helper { size = comptime(() => 6 * 7); }
        export const banner = defineMacro<() => string>({ name: "banner", expand: () => quote\`\${shout("hi") + String(new Helper())}\` });`,
    },
  );
  expect(await outputOf(project)).toEqual(["A!6! HI!Helper { size: 42 }", "? 2! ?", "var own"]);
});

test("macros whose modules need each other are a clear error", () => {
  const uses = (
    name,
    other,
  ) => `import { defineMacro, quote } from "qderive/macro"; import { ${other} } from "./${other}.macro.js";
    export const ${name} = defineMacro({ name: "${name}", expand: () => quote\`\${${other}()}\` });`;
  const project = projectOf('import { a } from "./a.macro.js"; a();', {
    "src/a.macro.ts": uses("a", "b"),
    "src/b.macro.ts": uses("b", "a"),
  });
  expect(errorsOf(project)).toEqual([expect.stringContaining("in a cycle: a.macro.ts -> b.macro.ts -> a.macro.ts")]);
});

test("comptime waits for a promise", async () => {
  const project = projectOf(
    `import { readFile } from "node:fs/promises";
    import { comptime } from "qderive";
    import { Chip } from "./chip.js";
    const text = await comptime(async () => { setInterval(() => {}, 9); return readFile(new URL("./a.txt", import.meta.url), "utf8"); });
    const later: Promise<Map<string, bigint>> = comptime((): Promise<Map<string, bigint>> => Promise.resolve(new Map([[String(new Chip()), 1n]])));
    console.log(text, await later);`,
    { "src/a.txt": "read", "src/chip.ts": "/** @derive(Debug) */ export class Chip {}" },
  );
  expect(await outputOf(project)).toEqual(["read Map(1) { 'Chip {}' => 1n }"]);
  expect(project.read("dist/main.js")).not.toMatch(/node:fs|chip/);
});

test.each([
  ['async () => { throw new Error("refused"); }', "`comptime` threw: refused"],
  ["() => new Promise(() => {})", "`comptime` threw: its promise can never settle"],
  ["() => new Promise((done) => setTimeout(done, 99_000))", "`comptime` was stopped: it ran for more than 3 seconds"],
  ["async () => ({ run() {} })", "`comptime` threw: `value.run` is a function"],
  ["() => SECOND", "`NAMES` is changed here"],
])("comptime(%s) is refused", async (compute, message) => {
  const project = projectOf(`import { comptime } from "qderive";
    const NAMES: string[] = [];
    function add(name: string) { return NAMES.push(name); }
    const FIRST = add("a"), SECOND = add("b");
    comptime(${compute});`);
  const { output } = await project.node(["--import", "qderive/register", "src/main.ts"], { QDERIVE_TIMEOUT: "3" });
  expect(output).toContain(message);
});

test("an attribute macro works on each form of function and of parameter", async () => {
  const project = projectOf(`import { logged } from "./tools.macro.js";
    /** @logged */ export const arrow = async <T,>({ a }: { a: T }, [b] = [1], ...rest: number[]) => ({ a, b, rest })
    /** @logged() */ const bare: (a: number) => number = a => a + 1;
    /** @logged() */ let old = function* (this: void) { yield 1; };
    /** Its doc. 
     * @logged() */
    function over(a: string): string;
    function over(a: number, b?: number): number;
    function over(a: unknown, _b?: number) { return a; }
    const object = {
      /** @logged() */ method(a = 1) { return a; },
      /** @logged() */ held: () => 2,
      /** @logged() */ get size() { return 3; }
    };
    class Box {
      value = 4
      @logged held = () => this.value
      over(a: string): string;
      over(a: number): number;
      @logged over(a: unknown) { return a; }
    }
    /** @logged() */ export default () => 5;
    console.log(JSON.stringify([await arrow({ a: 0 }), bare(1), [...old()], over("a"), object.method(), object.held(), object.size, new Box().held(), new Box().over(6)]));`);
  expect(await outputOf(project)).toEqual([
    ...["arrow 3", "bare 1", "old 1", "over 2", "method 1", "held 0", "size 0", "held 0", "over 1"],
    '[{"a":0,"b":1,"rest":[]},2,[1],"a",1,2,3,4,6]',
  ]);
  expect(project.read("dist/main.js")).toContain('"default"');
});
