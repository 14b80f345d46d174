// A function that a helper makes is in no save. The build says so wherever the class lets one into its state, and nowhere else.
import { expect, test } from "vitest";
import { expandIn } from "../support/expand.js";
import { classOf, PRELUDE } from "../support/load.js";

const HELPERS = `
  type Job = () => void;
  interface Counter { n: number }
  interface Queue { on(job: Job): void; each(visit: Job): void }
  export function bumper(to: Counter) { return () => void to.n++; }
  export function either(to: Counter) { return to.n > 0 ? () => void to.n++ : undefined; }
  export function later(jobs: Job[], to: Counter) { jobs.push(() => void to.n++); }
  export function install(to: Counter & { job: Job | null }) { to.job = () => void to.n++; }
  export function every(queue: Queue, job: Job) { const again = () => (job(), queue.on(again)); queue.on(again); }
  export function third(queue: Queue, job: Job) { let n = 0; queue.on(() => void (++n % 3 || job())); }
  export function deep(machine: { queue: Queue }, job: Job) { const { queue } = machine; queue.on(() => job()); }
  export function visit(queue: Queue, to: Counter) { queue.each(() => void to.n++); }
  export function sorted(list: number[]) { list.sort((a, b) => a - b); return list.map((each) => each + 1); }
  export class Jobs { static bumper(to: Counter) { return () => void to.n++; } }
  export const jobs = { bumper: (to: Counter) => () => void to.n++ };`;
const NAMES = [...HELPERS.matchAll(/export \w+ (\w+)/g)].map(([, name]) => name);
const SCHEDULER = `@derive(ToMigrationState) class Scheduler {
  private readonly jobs: (() => void)[] = [];
  on(job: () => void) { this.jobs.push(job); }
  each(visit: () => void) { this.jobs.forEach(() => visit()); }
}`;
const FIELDS = `n = 0; list: number[] = []; job: (() => void) | null = null; jobs: (() => void)[] = []; hooks: { tick?: () => void } = {};
  readonly queue = new Scheduler(); host?: { on(job: () => void): void; job?: () => void };
  @migrationState({ omit: true }) spare: (() => void)[] = [];`;

/** The codes of the warnings for some members, with the helpers in the class's file and in another. */
function warningsOf(members, more = "") {
  return [HELPERS, `import { ${NAMES} } from "./helpers.js";`].map((head) => {
    const code = PRELUDE + head + more + SCHEDULER + classOf(FIELDS + members);
    const { diagnostics, warnings } = expandIn(code, { "helpers.ts": HELPERS });
    return [...diagnostics, ...warnings].map(({ code }) => code).join();
  });
}

test.each([
  "later(this.jobs, this);",
  "install(this);",
  "every(this.queue, () => void this.n++);",
  "deep(this, () => void this.n++);",
  "this.jobs.push(Jobs.bumper(this));",
  "this.jobs.push(jobs.bumper(this));",
  "this.queue.on(either(this)!);",
  "this.job = this.n > 0 ? bumper(this) : null;",
  "this.jobs = [...this.jobs, bumper(this)];",
  "this.jobs.push(...[this].map(bumper));",
  "this.jobs = this.list.map(() => bumper(this));",
  "const { jobs: held } = this; held.push(bumper(this));",
  "this.hooks.tick = bumper(this);",
  "this.jobs.push(this.make()); } make() { return bumper(this);",
  "this.jobs.push(new Function('return () => 1')());",
])("%s is warned of", (body) => {
  expect(warningsOf(`arm() { ${body} }`)).toEqual(["QD2252", "QD2252"]);
});

test.each([
  "later(this.spare, this);",
  "later([], this);",
  "this.spare.push(bumper(this));",
  "this.host?.on(bumper(this));",
  "this.host!.job = bumper(this);",
  "visit(this.queue, this);",
  "this.queue.each(bumper(this));",
  "this.list = sorted(this.list);",
  "this.list.forEach(bumper(this));",
  "bumper(this)(); return bumper(this);",
])("%s is not", (body) => {
  expect(warningsOf(`arm() { ${body} }`)).toEqual(["", ""]);
});

test("a helper's call of another in the class's file is followed", () => {
  const more = "function soon(to: A) { later(to.jobs, to); }";
  expect(warningsOf("arm() { soon(this); }", more)).toEqual(["QD2252", "QD2252"]);
});

test("what a helper leaves while the constructor runs is wiring, unless it has a variable", () => {
  expect(warningsOf("constructor() { every(this.queue, () => void this.n++); }")).toEqual(["", ""]);
  expect(warningsOf("constructor() { third(this.queue, () => void this.n++); }")).toEqual(["QD2252", "QD2252"]);
});

test("a property that only a cast lets the class assign is warned of", () => {
  expect(warningsOf("arm() { (this as any).extra = (this as any).n = 1; }")).toEqual(["QD2256", "QD2256"]);
  expect(warningsOf("[key: string]: unknown; arm() { (this as any).extra = 1; }")).toEqual(["", ""]);
});

const TABLES = `class Decoder { #ops = [() => {}]; table = [() => {}]; op() {} at(n: number) { return this.#ops[n]!; } }
  const DECODER = new Decoder(), BY_NAME = new Map([["a", () => {}]]), BY_OWNER = new WeakMap<object, () => void>();
  const FRESH = { get job() { return () => {}; } };
  let table: (() => void)[] | undefined;
  function lazy() { return (table ??= [() => {}]); }`;

test.each([
  ["this.job = DECODER.op;", true],
  ["this.jobs.push(DECODER.at(0));", true],
  ["this.job = DECODER.table[0]!;", false],
  ["this.job = BY_OWNER.get(this) ?? null;", true],
  ["this.job = BY_NAME.get('a') ?? null;", false],
  ["this.job = FRESH.job;", true],
  ["const job = lazy()[0]!; this.job = job;", true],
  ["this.job = this.#step; } #step() {", true],
  ["this.job = this.arm;", false],
  ["this.job = this.arm?.bind(this);", true],
  ["this.job = this.arm.bind(this);", false],
  ["this.job = String.prototype.trim;", true],
  ["this.job = Math.random;", false],
  ["void new Promise<void>((done) => this.jobs.push(done));", true],
  ["this.queue.on = () => {};", true],
  ["const text = new TextDecoder(); this.job = () => text.decode();", true],
  ["const text = new TextDecoder(); this.host?.on(() => text.decode());", false],
  ["const time = new Date(); this.job = () => time.getTime();", false],
])("a function that a save can neither name nor make: %s %s", (body, isWarned) => {
  expect(warningsOf(`arm() { ${body} }`, TABLES)[0]).toBe(isWarned ? "QD2252" : "");
});

test.each([
  ["class Part extends Uint8Array { top() {} }", "Uint8Array", "new Part(1)"],
  ["@derive(ToMigrationState) class Base {} class Part extends Base { top() {} }", "Base", "new Part()"],
  ["", "Int32Array", "new Int32Array(new SharedArrayBuffer(4))"],
  ["", "ArrayBuffer", "new ArrayBuffer(4, { maxByteLength: 8 })"],
])("an object that a load would make otherwise is warned of, unless it is wiring: %s %s", (more, type, made) => {
  expect(warningsOf(`part?: ${type}; arm() { this.part = ${made}; }`, more)[0]).toBe("QD2256");
  expect(warningsOf(`part?: ${type} = ${made};`, more)[0]).toBe("");
});

test.each([
  ["ops = { tick: () => void this.n++ };", "this.job = this.ops.tick;", true],
  ["ops = [1, 2].map(() => bumper(this));", "const op = this.ops[1]!; this.jobs.push(op);", true],
  ["ops: (() => void)[]; constructor(ops: (() => void)[]) { this.ops = ops; }", "this.job = this.ops[this.n]!;", true],
  ["ops = [new Chip()];", "this.chip = this.ops[0]!;", true],
  [
    "ops: (() => void)[] = []; constructor() { this.ops.push(() => void this.n++); }",
    "this.job = this.ops[0]!;",
    false,
  ],
  ["ops: (() => void)[] = []; on(op: () => void) { this.ops.push(op); }", "this.job = this.ops[0]!;", false],
  ["ops = () => void this.n++;", "this.jobs.push(this.ops);", false],
])("with an omitted `%s`, whether `%s` is warned of is %s", (field, body, isWarned) => {
  const members = `chip: { run(): void } | null = null; @migrationState({ omit: true }) readonly ${field} arm() { ${body} }`;
  expect(warningsOf(members, "class Chip { run() {} }")[0]).toBe(isWarned ? "QD2252" : "");
});
