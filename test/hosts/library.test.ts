import { cpSync } from "node:fs";
import { expect, test } from "vitest";
import { Project, succeeds, tsconfig, tspc } from "../support/project.js";

const LIBRARY = {
  "src/index.ts": 'export * from "./timer.js";\nexport * from "./hello.macro.js";\nexport * from "./bits.js";\n',
  "src/bits.ts": `import { Bitfield, bits, derive, repr, u16 } from "qderive";
    /** @derive(TryInto) @repr(u8) */ export enum Mode { Off, On = 7 }
    @derive(Bitfield) @repr(u16) export class Control { @bits(16) all = 9; }`,
  "src/hello.macro.ts": `import { defineDerive, quote } from "qderive/macro";
    export const Hello = defineDerive({ name: "Hello", expand: ({ name }) => ({ members: quote\`hello(): string { return \${name}; }\` }) });`,
  "src/timer.ts": `import { Clone, Debug, derive, Device, DeviceState, objectType, property, ToMigrationState, vmstate, type u8 } from "qderive";
    @derive(ToMigrationState, Clone, Debug)
    export class Counter { #value: u8 = 1; private step: u8 = 2; tick(): void { this.#value += this.step; } }
    @derive(Device)
    @objectType({ name: "lib-timer" })
    @vmstate({ name: "timer" })
    export class Timer extends DeviceState { @property() hz: u8 = 50; private ticks: u8 = 3; get count(): number { return this.ticks; } }`,
};

const MAIN = `import { Clone, Debug, derive, Device, encodePayload, property, ToMigrationState, decodePayload, type u8 } from "qderive";
  import { Control, Counter, Hello, Mode, Timer } from "lib";
  @derive(Device, Hello)
  class Watchdog extends Timer { @property() peer?: Timer; counters: Counter[] = []; mode = Mode.On; control = new Control(); }
  @derive(ToMigrationState, Clone, Debug)
  class Fast extends Counter { boost: u8 = 4; }
  const [dog, copy] = [Watchdog.create({ hz: 60, peer: new Timer() }), new Watchdog()];
  dog.counters.push(new Counter());
  decodePayload(copy, encodePayload(dog));
  const ticks: number = copy.toMigrationState().ticks;
  console.log(dog.hello(), ticks, [...encodePayload(copy)].join(), Watchdog.properties.map(({ type }) => type).join(), String(new Fast().clone()));`;

test.each([
  ["module", "module"],
  ["commonjs", "module"],
  ["module", "commonjs"],
])(
  "a %s library of .js and .d.ts files gives a field's type, a base class and a derive to a %s project",
  async (libraryType, type) => {
    const library = new Project({
      ...LIBRARY,
      "package.json": { type: libraryType },
      "tsconfig.json": tsconfig({ declaration: true }),
    });
    await succeeds(library.node([tspc]));
    expect(library.read("dist/index.js")).not.toContain("macro");

    const project = new Project({
      "package.json": { type },
      "tsconfig.json": tsconfig({ noImplicitOverride: true }),
      "src/main.ts": MAIN,
      "node_modules/lib/package.json": {
        name: "lib",
        type: libraryType,
        exports: "./dist/index.js",
        peerDependencies: { qderive: "*" },
      },
    });
    cpSync(library.path("dist"), project.path("node_modules/lib/dist"), { recursive: true });
    await succeeds(project.node([tspc]));
    expect(await succeeds(project.node(["dist/main.js"]))).toBe(
      "Watchdog 3 3,0,0,0,1,1,2,7,0,9 uint8,link<lib-timer> Fast { #value: 1, step: 2, boost: 4 }\n",
    );
  },
);
