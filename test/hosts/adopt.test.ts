// `qderive adopt`, on a small machine that has each pattern by which state hides.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { cli, Project, succeeds, tsconfig, tspc } from "../support/project.js";

const MACHINE = {
  "src/console.ts": `import { mapperFor, type Mapper } from "./mappers.js";
import type { Cpu, Speaker } from "./parts.js";
import { beep } from "./sound.js";

export class Console {
  readonly mapper: Mapper;
  readonly frames = new EventTarget();
  readonly events = { start: new EventTarget(), stop: new EventTarget() };
  speaker: Speaker | null = null;
  readonly drive: Drive = { track: 0, link: null };

  constructor(readonly cpu: Cpu, readonly program: Uint8Array) {
    this.mapper = mapperFor(program[0]!);
  }

  step(): string {
    this.drive.track++;
    return [this.cpu.step(), this.mapper.read(), beep(), this.drive.track].join();
  }
}
`,
  "src/drive.d.ts": "interface Drive {\n  track: number;\n  link: EventTarget | null;\n}\n",
  "src/parts.ts": `export interface Cpu { readonly halts: EventTarget; step(): number }
export interface Speaker { play(): void }
`,
  // The root never imports this file. It has a style of its own.
  "src/core.ts":
    "\ufeff// The processor.\r\n\r\nimport type {Cpu} from './parts.js'\r\n\r\nexport class Core implements Cpu {\r\n\thalts = new EventTarget()\r\n\t#pc = 0\r\n\tstep() { return ++this.#pc }\r\n}\r\n",
  "src/mappers.ts": `export class Mapper {
  read = (): number => 0;
}
class Counter {
  value = 0;
}
class Banked extends Mapper {
  constructor() {
    super();
    const counter = new Counter();
    let latch = 1;
    this.read = () => (latch *= 2) + counter.value++;
  }
}
export const mapperFor = (kind: number): Mapper => (kind ? new Banked() : new Mapper());
`,
  "src/sound.ts": `import { STEPS } from "./tables.js";

let phase = 0;
const echo: number[] = [];
export const beep = (): number => echo.push((phase += STEPS[1]!())) + phase;
`,
  "src/tables.ts": `export const STEPS = make();
function make() {
  const all = [];
  for (let size = 0; size < 3; size++) all.push(() => size * 10);
  return all;
}
`,
  "src/menu.ts": "export class Menu {\n  open = false;\n}\n",
  "src/main.ts": `import { readFileSync, writeFileSync } from "node:fs";
import { loadState, saveState } from "qderive";
import { Console } from "./console.js";
import { Core } from "./core.js";

const machine = new Console(new Core(), Uint8Array.of(1));
if (process.argv[2]) loadState(machine, readFileSync("save"));
else writeFileSync("save", (machine.step(), machine.step(), saveState(machine)));
console.log(machine.step());
`,
};
const ROOT = "src/console.ts#Console";
const projectOf = (files = MACHINE) => new Project({ "tsconfig.json": tsconfig({ types: ["node"] }), ...files });
const adopt = (project, ...args) => project.node([cli, "adopt", ...args]);
const changed = (project) => Object.keys(MACHINE).filter((name) => project.read(name) !== MACHINE[name]);
const asked = ({ stderr }) =>
  Array.from(stderr.matchAll(/warning (QD\d+): `(\w+)`/g), (match) => match.slice(1).join(" "));

describe.concurrent("adopt", () => {
  test("prints a diff and its questions, and --check fails, with no file changed", async () => {
    const project = projectOf();
    const shown = await adopt(project, ROOT);
    expect([shown.status, shown.stdout]).toEqual([
      0,
      expect.stringContaining("+@derive(ToMigrationState)\n export class Console"),
    ]);
    expect(asked(shown).sort()).toEqual([
      "QD5101 events",
      "QD5101 frames",
      "QD5101 halts",
      "QD5101 link",
      "QD5102 program",
      "QD5104 speaker",
    ]);
    expect(await adopt(project, ROOT, "--check")).toMatchObject({ status: 1 });
    expect(changed(project)).toEqual([]);
  });

  test("makes a machine that resumes in a new process, and a second run changes nothing", async () => {
    const project = projectOf();
    await succeeds(adopt(project, ROOT, "--host", "EventTarget", "--write"));
    expect(changed(project)).toEqual(
      ["console.ts", "drive.d.ts", "core.ts", "mappers.ts", "sound.ts"].map((name) => `src/${name}`),
    );
    expect(readFileSync(project.path("src/core.ts"), "utf8")).toBe(
      "\ufeff// The processor.\r\n\r\nimport type {Cpu} from './parts.js'\r\nimport {ToMigrationState, derive, migrationState} from 'qderive'\r\n\r\n" +
        "@derive(ToMigrationState)\r\nexport class Core implements Cpu {\r\n\t@migrationState({omit: true})\r\n\thalts = new EventTarget()\r\n\t#pc = 0\r\n\tstep() { return ++this.#pc }\r\n}\r\n",
    );
    const [again] = await Promise.all([adopt(project, ROOT, "--check"), succeeds(project.node([tspc]))]);
    expect(again).toMatchObject({ status: 0, stdout: "", stderr: expect.stringContaining("No file needs an edit.") });
    expect(await succeeds(project.node(["dist/main.js"]))).toBe("3,10,33,3\n");
    expect(await succeeds(project.node(["dist/main.js", "load"]))).toBe("3,10,33,3\n");

    project.edit("src/tables.ts", "function make", "let calls = 0;\nSTEPS.push(() => calls++);\nexport function make");
    project.edit("src/tables.ts", "size * 10", "size * calls++");
    expect(await adopt(project, ROOT, "--check")).toMatchObject({
      status: 1,
      stdout: expect.stringContaining("tablesState"),
    });
  });

  test("gives a file of functions a class for its state, also where the tsconfig lists no source", async () => {
    const project = projectOf({ ...MACHINE, "tsconfig.json": tsconfig({}, { include: ["src/*.d.ts"] }) });
    await succeeds(adopt(project, "src/sound.ts", "--write"));
    expect(project.read("src/sound.ts")).toContain(
      "export class MachineState {\n  readonly soundState = soundState;\n}",
    );
    expect((await adopt(project, ROOT)).stdout).toContain("+++ b/src/core.ts");
  });

  test("writes all files or none", async () => {
    const project = projectOf();
    project.write({
      "src/sound.ts": Buffer.concat([Buffer.from(MACHINE["src/sound.ts"]), Buffer.from("// caf\xe9\n", "latin1")]),
    });
    expect(await adopt(project, ROOT, "--write")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("src/sound.ts is not UTF-8"),
    });
    expect(changed(project)).toEqual(["src/sound.ts"]);
  });

  test.for([
    ["src/nes.ts#Nes", "there is no such file"],
    ["src/mappers.ts#Nes", "has no class Nes. It has Mapper, Counter, Banked."],
  ])("refuses the root %s", async ([root, message]) => {
    expect(await adopt(projectOf(), root)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });
});
