// State in the variables of modules, in statics and in captured variables. Each `load` of a source stands for a new process.
import { auditState, InvalidError, loadState, saveState, Timeline } from "qderive";
import { expect, onTestFinished, test } from "vitest";
import { expanded } from "../support/expand.js";
import { classOf, load, PRELUDE } from "../support/load.js";

const IMPORTS = `${PRELUDE}import { moduleState } from "qderive";\n`;
const moduleOf = (body, options = "") =>
  load(`export const state = moduleState({ name: "m", ${options} });\n${body}`, IMPORTS);

const SOUND = `
  let phase = 0, wave: "square" | "saw" = "square";
  var muted = false;
  const echo: number[] = [];
  const ram = new Uint8Array(4), window = ram.subarray(2);
  const registers = { volume: 0 };
  class Clock { static ticks = 0; static readonly laps: number[] = []; }
  let next: (() => number) | undefined;
  export function step(n: number) {
    phase += n; wave = "saw"; muted = !muted; echo.push(phase); window[0] = phase; registers.volume++;
    Clock.laps.push(++Clock.ticks);
    next = () => n * 2;
  }
  export const parts = () => [echo, ram, window, registers];
  export const seen = () => JSON.stringify([phase, wave, muted, echo, [...ram], registers, Clock.ticks, Clock.laps, next?.()]);`;

test("variables, the contents of constants and statics resume in a new process, in the objects that are there", () => {
  const [saved, live] = [moduleOf(SOUND), moduleOf(SOUND)];
  saved.step(3);
  const before = live.parts();
  loadState(live.state, saveState(saved.state));
  expect(live.seen()).toBe('[3,"saw",true,[3],[0,0,3,0],{"volume":1},1,[1],6]');
  live.parts().forEach((part, index) => expect(part).toBe(before[index]));
  for (const each of [saved, live]) each.step(4);
  expect(live.seen()).toBe(saved.seen());
});

test("they stay plain variables", () => {
  const code = expanded(`${IMPORTS}export const state = moduleState({ name: "m" });\n${SOUND}`);
  expect(code).toContain('let phase = 0, wave: "square" | "saw" = "square";');
  expect(code).toContain('phase += n; wave = "saw"; muted = !muted; echo.push(phase);');
});

test("a timeline and a snapshot take them back", () => {
  const { state, step, seen } = moduleOf(SOUND);
  step(1);
  const [timeline, then] = [new Timeline({ state }), seen()];
  const moment = timeline.record();
  step(2);
  timeline.restore(moment);
  expect(seen()).toBe(then);

  const counter = moduleOf("export let count = 1; export const add = () => count++;");
  const snapshot = counter.state.toMigrationState();
  counter.add();
  counter.state.restoreMigratedState(snapshot);
  expect([snapshot.count, counter.count]).toEqual([1, 1]);
});

test("a field can hold a module, and an object that both have is one", () => {
  const source = `export let current: A | undefined; export let shared = [0];
    ${classOf("readonly module = state; list = shared; take() { current = this; this.list = shared = [7]; }")}`;
  const [saved, live] = [moduleOf(source), moduleOf(source)];
  const [a, b] = [new saved.A(), new live.A()];
  a.take();
  loadState(b, saveState(a));
  expect([live.current === b, live.shared === b.list, b.list]).toEqual([true, true, [7]]);
  expect(() => auditState({ create: () => new live.A(), step: (each) => each.take(), steps: 1 })).toThrow(
    "would share the variables of a module",
  );
});

test("an omitted variable is left alone, and a doc comment gives a variable its history", () => {
  const old = moduleOf("let count = 5; export let handle = 1;", 'omit: ["handle"]');
  const live = moduleOf(
    `/** @vmstate({ was: [{ until: 1, name: "count" }] }) */ export let ticks = 0;
     /** @vmstate({ since: 2 }) */ export let rate = 8;
     export let handle = 2; export const change = () => { ticks++; rate++; handle++; };`,
    'version: 2, omit: ["handle"]',
  );
  live.change();
  loadState(live.state, saveState(old.state));
  expect([live.ticks, live.rate, live.handle]).toEqual([5, 8, 3]);
});

test("a save that is refused leaves each variable as it was", () => {
  const live = moduleOf("export let a = 1, b = 2; export const change = () => a++ + b++;");
  const other = moduleOf('export let a = 7, b = "x"; export const change = () => a++ + (b = "");');
  expect(() => loadState(live.state, saveState(other.state))).toThrow(InvalidError);
  expect([live.a, live.b]).toEqual([1, 2]);
});

test("a file can construct, save and load while it is still running", () => {
  const { A, seen, file, late } = moduleOf(`import { loadState, saveState } from "qderive";
    let count = 1;
    ${classOf("readonly module = state; n = 0;")}
    const machine = new A();
    export const file = saveState(machine);
    count = machine.n = 2;
    export let late = 3;
    loadState(machine, file);
    export const seen = [count, machine.n, late++];`);
  expect([seen, late]).toEqual([[1, 0, 3], 4]);
  expect(() => loadState(new A(), file)).toThrow(InvalidError);
});

test("a load is refused where the save has a variable that is not declared yet", () => {
  const source = `import { loadState, saveState } from "qderive";
    let count = 1;
    if (Reflect.has(globalThis, "earlier")) loadState(state, Reflect.get(globalThis, "earlier"));
    let late = ++count;
    Reflect.set(globalThis, "earlier", saveState(state));`;
  onTestFinished(() => delete globalThis.earlier);
  moduleOf(source);
  expect(() => moduleOf(source)).toThrow("its declaration has not run yet");
});

test("a disk goes into an empty slot of a constant's array", () => {
  const source = `export const drives: Uint8Array[] = [new Uint8Array()];
    export function insert(disk: Uint8Array) { drives[0] = disk; }`;
  const [saved, live] = [moduleOf(source), moduleOf(source)];
  saved.insert(Uint8Array.of(1, 2));
  loadState(live.state, saveState(saved.state));
  expect(live.drives).toEqual([Uint8Array.of(1, 2)]);
});

test("two closures that share a variable which is assigned again still share it", () => {
  const source = classOf(`read = () => 0; write = (_: number) => {};
    map() { let latch = 1; this.read = () => latch; this.write = (value) => void (latch += value); }`);
  const [saved, live] = [new (load(source).A)(), new (load(source).A)()];
  saved.map();
  saved.write(4);
  loadState(live, saveState(saved));
  const moment = [new Timeline(live)].map((timeline) => [timeline, timeline.record()])[0];
  live.write(2);
  expect([live.read(), saved.read()]).toEqual([7, 5]);
  moment[0].restore(moment[1]);
  expect(live.read()).toBe(5);
});

test.each([
  ["a field with `!` that is never assigned", "sram!: Uint8Array;", "sram", undefined],
  ["an object that is not filled yet", "layer = {} as { depth: number };", "layer", {}],
])("%s is saved as it is", (_name, members, key, value) => {
  const { A } = load(`type Layer = { depth: number };${classOf(members.replace("{ depth: number }", "Layer"))}`);
  const live = Object.assign(new A(), { [key]: key === "sram" ? new Uint8Array(1) : new A().layer });
  loadState(live, saveState(new A()));
  expect(live[key]).toEqual(value);
});

test("an omitted property of plain data keeps the host's object", () => {
  const { A } =
    load(`interface Drive { track: number; /** @migrationState({ omit: true }) */ link: AbortController | null }
    ${classOf("readonly drive: Drive = { track: 0, link: null };")}`);
  const [saved, live, link] = [new A(), new A(), new AbortController()];
  Object.assign(saved.drive, { track: 9, link: new AbortController() });
  live.drive.link = link;
  loadState(live, saveState(saved));
  expect([live.drive.track, live.drive.link === link]).toEqual([9, true]);
});

test("auditState names a field where only the saved machine has an object of the host's", () => {
  const { A } = load(`interface Speaker { play(): void } ${classOf("speaker: Speaker | null = null;")}`);
  class Loud {
    play() {}
  }
  const step = (machine) => (machine.speaker ??= new Loud());
  expect(auditState({ create: () => new A(), step, steps: 2 })).toEqual([
    { step: 1, path: "speaker", message: "the saved machine has a Loud, and the loaded one has null" },
  ]);
});
