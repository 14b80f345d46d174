import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { placeOf, plugin, Project, succeeds, tsconfig, tspc } from "../support/project.js";

const UART = `import { derive, ToMigrationState, VMStateDescription } from "qderive";
import type { Word } from "./types.js";

@derive(ToMigrationState)
export class Uart {
  flags: Word = 1;
}

export function fail(description?: VMStateDescription): never {
  throw new Error("below the class " + description);
}
`;
const MAIN = `import { encodePayload } from "qderive";
import { Uart, type UartMigration } from "./uart.js";
declare const console: { log(value: unknown): void };
const state: UartMigration = new Uart().toMigrationState();
console.log([state.flags, encodePayload(new Uart()).length].join());
`;

function project(options, files) {
  const types = 'export type { u16 as Word } from "qderive";\n';
  return new Project({
    "tsconfig.json": tsconfig(options),
    "src/uart.ts": UART,
    "src/types.ts": types,
    "src/main.ts": MAIN,
    ...files,
  });
}

test("other files, the .d.ts and both source maps see the user's class with its new members", async () => {
  const built = project({ declaration: true, declarationMap: true, sourceMap: true, inlineSources: true });
  await succeeds(built.node([tspc]));
  expect(await succeeds(built.node(["dist/main.js"]))).toBe("1,2\n");
  expect(built.read("dist/uart.d.ts")).toMatch(
    /toMigrationState\(\): UartMigration;[^]*export interface UartMigration/,
  );
  expect(built.read("dist/uart.js")).not.toMatch(/VMStateDescription|\bderive\b|__decorate|__esDecorate/);
  expect(JSON.parse(built.read("dist/uart.js.map")).sourcesContent).toEqual([UART]);

  const { line, column } = placeOf(built.read("dist/uart.d.ts"), "fail(");
  expect(originalPositionFor(new TraceMap(built.read("dist/uart.d.ts.map")), { line, column: column - 1 }).line).toBe(
    placeOf(UART, "fail(").line,
  );
  const { stderr } = await built.node([
    "--enable-source-maps",
    "-e",
    'import("./dist/uart.js").then((uart) => uart.fail())',
  ]);
  expect(stderr).toContain(`uart.ts:${placeOf(UART, "throw").line}:9`);
});

test("a macro error and a type error are both shown at their own lines, on each incremental run", async () => {
  const source = `${UART.replace("= 1;", "= 1;\n  lost = [];")}export const wrong: string = 1;\n`;
  const built = project({ incremental: true, noImplicitAny: false }, { "src/uart.ts": source });
  const first = await built.node([tspc]);
  expect(first.status).not.toBe(0);
  expect(first.stdout.match(/^\S+ error TS\d+/gm)).toEqual([
    "src/uart.ts(7,3): error TS992201",
    "src/uart.ts(13,14): error TS2322",
  ]);
  expect(first.stdout).toMatch(/QD2201: `lost` cannot be saved.*\n +help: /);
  expect((await built.node([tspc])).stdout).toBe(first.stdout);

  built.write({ "src/uart.ts": UART });
  await succeeds(built.node([tspc]));
  built.edit("src/types.ts", "u16", "u32");
  await succeeds(built.node([tspc]));
  expect(await succeeds(built.node(["dist/main.js"]))).toBe("1,4\n");
});

test("a type error in generated code is shown at the field that caused it", async () => {
  const source = UART.replace("{ derive,", "{ derive, vmstate,").replace(
    "flags:",
    '@vmstate({ since: 1, default: () => "text" }) flags:',
  );
  const { stdout } = await project({ noEmit: true }, { "src/uart.ts": source }).node([tspc]);
  expect(stdout).toMatch(/^src\/uart.ts\(6,\d+\): error TS(1360|2322)/);
});

test("in watch mode each edit gives one rebuild, which is current", async () => {
  const built = project();
  const { child, seen } = built.start([tspc, "--watch", "--preserveWatchOutput"]);
  onTestFinished(() => child.kill());
  const rebuilds = () => seen.stdout.match(/Found \d+ error/g) ?? [];
  async function outputAfter(count, edit) {
    edit?.();
    await vi.waitUntil(() => rebuilds().length >= count, { timeout: 100_000 });
    return succeeds(built.node(["dist/main.js"]));
  }
  expect(await outputAfter(1)).toBe("1,2\n");
  expect(await outputAfter(2, () => built.edit("src/uart.ts", "= 1;", "= 2;\n  on = true;"))).toBe("2,3\n");
  expect(await outputAfter(3, () => built.edit("src/uart.ts", "on = true", "on = 0.5"))).toBe("2,10\n");
  expect(await outputAfter(4, () => built.edit("src/types.ts", "u16", "u32"))).toBe("2,12\n");
  expect(rebuilds()).toEqual(Array(4).fill("Found 0 error"));
});

describe("a faulty set-up is named", () => {
  test.each([false, true])("no plugin, with experimentalDecorators %s", async (experimentalDecorators) => {
    const built = project({ plugins: [], experimentalDecorators });
    await built.node([tspc]);
    expect((await built.node(["dist/main.js"])).stderr).toMatch(/compiled without its plugin.*qderive\/ts-patch/);
  });

  test("no transformProgram", async () => {
    const { output } = await project({ plugins: [{ transform: plugin.transform }] }).node([tspc]);
    expect(output).toContain('add "transformProgram": true');
  });
});
