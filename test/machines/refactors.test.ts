// Ordinary refactors, alone and in random runs. Whenever the schema check passes, an old save loads, and does what it did.
import fc from "fast-check";
import { loadState, saveState } from "qderive";
import { expect, test } from "vitest";
import { compareSchemas } from "../../plugins/schema/compare.js";
import { extractSchema } from "../../plugins/schema/extract.js";
import { load, PRELUDE } from "../support/load.js";

const FIRST = {
  method: "onIrq",
  methodIn: "Board",
  methodBody: '"irq" + this.bank',
  idle: "idle",
  idleBody: '"idle"',
  table: ["fetch", "decode", "store"],
  hooks: ["video", "audio"],
  jobs: ["a", "b"],
  parameter: "at",
  captured: "delay",
  bankIn: "Board",
  saysMoved: false,
  saysRenamed: false,
};

function sourceOf(now) {
  const { method, idle, parameter, captured } = now;
  const isMoved = now.bankIn === "Base";
  const renamed = [
    ["onIrq", method],
    ["idle", idle],
  ].filter(([from, to]) => now.saysRenamed && from !== to);
  const options = [
    isMoved && `version: 2, dropped: [{ name: "bank", until: 1${now.saysMoved ? ', movedTo: "bank"' : ""} }]`,
    renamed.length > 0 && `renamed: ${JSON.stringify(renamed.map(([from, to]) => ({ from, to })))}`,
  ];
  const methodIn = (name) => (now.methodIn === name ? `${method}(this: Board) { return ${now.methodBody}; }` : "");
  return `
    function ${idle}() { return ${now.idleBody}; }
    function busy() { return "busy"; }
    const STEPS = [${now.table.map((name) => `function ${name}() { return "${name}"; }`).join()}];
    @derive(ToMigrationState) @vmstate({ version: ${isMoved ? 2 : 1} })
    class Base { ${isMoved ? "@vmstate({ since: 2 }) bank = 0;" : ""} ${methodIn("Base")} }
    @derive(ToMigrationState) @vmstate({ ${options.filter(Boolean).join()} })
    export class Board extends Base {
      ${isMoved ? "" : "bank = 0;"}
      mode: () => string = busy;
      step: () => string = busy;
      handler: () => string;
      pending: (() => string)[] = [];
      hooks: ((${parameter}: number) => string)[] = [];
      constructor() {
        super();
        this.handler = this.${method}.bind(this);
        ${now.hooks.map((name) => `this.hooks.push((${parameter}) => "${name}" + ${parameter});`).join(" ")}
      }
      ${methodIn("Board")}
      queue(kind: string, ${captured}: number) {
        ${now.jobs.map((kind) => `if (kind === "${kind}") this.pending.push(() => "${kind}" + ${captured});`).join(" ")}
      }
      play() {
        this.bank = 7; this.mode = ${idle}; this.step = STEPS[${now.table.indexOf("decode")}];
        this.pending.push(this.${method}.bind(this));
        this.queue("a", 1); this.queue("b", 2);
      }
      seen() { return [this.mode(), this.step(), this.handler(), ...this.pending.map((job) => job()), ...this.hooks.map((hook) => hook(1)).sort()]; }
    }`;
}

const EDITS = {
  "a bound method is renamed": { method: "interrupt" },
  "a bound method is edited": { methodBody: '"IRQ" + this.bank' },
  "a bound method moves to the base": { methodIn: "Base" },
  "a module's function is renamed": { idle: "rest" },
  "a module's function is edited": { idleBody: '"IDLE"' },
  "a table gains a function": { table: ["fetch", "halt", "decode", "store"] },
  "a table is reordered": { table: ["store", "fetch", "decode"] },
  "a constructor gains a hook in front": { hooks: ["input", "video", "audio"] },
  "a constructor's hooks are reordered": { hooks: ["audio", "video"] },
  "closures are reordered": { jobs: ["b", "a"] },
  "a closure is added": { jobs: ["c", "a", "b"] },
  "a closure is removed": { jobs: ["b"] },
  "a parameter is renamed": { parameter: "address" },
  "a captured variable is renamed": { captured: "wait" },
  "a field moves to the base": { bankIn: "Base", saysMoved: true },
  "the renames are declared": { saysRenamed: true },
};

const extracted = (now) =>
  extractSchema(["/a.ts"], { readFile: (path) => (path === "/a.ts" ? PRELUDE + sourceOf(now) : undefined) });
const lock = extracted(FIRST).schema;
const played = (now) => {
  const board = new (load(sourceOf(now)).Board)();
  board.play();
  return board;
};
const file = saveState(played(FIRST));

/** The faults of the check, and whether the old save loads. One that loads has to act as if today's code had played, but for the order of its hooks, which is saved. */
function outcome(names) {
  const now = Object.assign({}, FIRST, ...names.map((name) => EDITS[name]));
  const { schema, methods } = extracted(now);
  const faults = compareSchemas(lock, schema, methods);
  const live = new (load(sourceOf(now)).Board)();
  try {
    loadState(live, file);
  } catch (error) {
    expect(error.name).toBe("InvalidError");
    return { faults, loads: false };
  }
  expect(live.seen()).toEqual(played(now).seen());
  return { faults, loads: true };
}

const LOST = ["a closure is removed", "a captured variable is renamed"];

test.each(Object.keys(EDITS).filter((name) => !LOST.includes(name)))("a save survives where %s", (name) =>
  expect(outcome([name])).toEqual({ faults: [], loads: true }),
);

test.each([
  [["a bound method is renamed", "a bound method is edited"]],
  [["a module's function is renamed", "a module's function is edited"]],
])("%j: the check says how to keep the saves, and that works", (names) => {
  expect(outcome(names).faults).toMatchObject([{ help: expect.stringContaining("`renamed: [{ from:") }]);
  expect(outcome([...names, "the renames are declared"])).toEqual({ faults: [], loads: true });
});

test.each(LOST)("the check fails where %s", (name) => {
  const { faults, loads } = outcome([name]);
  expect([faults.length > 0, loads]).toEqual([true, false]);
});

test("whenever the check passes after some edits, the old save loads", () => {
  let passed = 0;
  fc.assert(
    fc.property(fc.shuffledSubarray(Object.keys(EDITS), { minLength: 2, maxLength: 7 }), (names) => {
      const { faults, loads } = outcome(names);
      if (faults.length === 0) passed++;
      expect(faults.length > 0 || loads).toBe(true);
    }),
    { seed: 22, numRuns: 120 },
  );
  expect(passed).toBeGreaterThan(30);
});
