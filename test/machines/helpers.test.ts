// A function that a helper makes is in no save. The build says so wherever the class lets one into its state, and nowhere else.
import { loadState, saveState } from "qderive";
import { describe, expect, test } from "vitest";
import { expandIn } from "../support/expand.js";
import { classOf, load, PRELUDE } from "../support/load.js";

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
  export const jobs = { bumper: (to: Counter) => () => void to.n++ };
  export const OPS = [(to: Counter) => void to.n++, (to: Counter & { job: Job | null }) => { to.job = () => void to.n++; }];
  export const MAKERS = new Map([["a", bumper], ["b", (to: Counter) => () => void to.n--]]);
  export function given(to: Counter, take: (job: Job) => void) { take(() => void to.n++); }
  export function adder(by: number) { return (to: Counter) => () => void (to.n += by); }
  export function tag(_: TemplateStringsArray, to: Counter) { return () => void to.n++; }
  export function* bumpers(to: Counter) { yield () => void to.n++; }
  export class Factory { bumper(to: Counter) { return () => void to.n++; } }
  export function event(to: Counter) { return { at: Math.max(to.n, 1), run: () => void to.n++ }; }`;
const NAMES = [...HELPERS.matchAll(/export \w+\*? (\w+)/g)].map(([, name]) => name);
const SCHEDULER = `@derive(ToMigrationState) class Scheduler {
  private readonly jobs: (() => void)[] = [];
  on(job: () => void) { this.jobs.push(job); }
  each(visit: () => void) { this.jobs.forEach(() => visit()); }
}`;
const FIELDS = `n = 0; list: number[] = []; job: (() => void) | null = null; jobs: (() => void)[] = []; hooks: { tick?: () => void } = {};
  events: { at: number; run: () => void }[] = []; any: unknown = 0;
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
  "OPS[this.n]!(this);",
  "const op = OPS[this.n]!; op.call(null, this) ?? op(this);",
  "this.job = MAKERS.get('b')!(this);",
  "const job = bumper(this); this.jobs.push(() => job());",
  "const { run } = event(this); this.job = run;",
  "this.events.push(event(this));",
  "this.events.push({ at: 1, run: bumper(this) });",
  "this.any = [bumper(this)];",
  "Object.assign(this, { job: bumper(this) });",
  "this.jobs.splice(0, 1, bumper(this));",
  "let job: () => void = this.arm; if (this.n) job = bumper(this); this.job = job;",
  "const list: (() => void)[] = []; list.push(bumper(this)); this.jobs = list;",
  "this.job = this.made; } get made() { return bumper(this);",
  "given(this, (job) => this.jobs.push(job));",
  "[bumper(this)].forEach((job) => this.jobs.push(job));",
  "const keep = (job: () => void) => this.jobs.push(job); keep(bumper(this));",
  "((job: () => void) => this.jobs.push(job))(bumper(this));",
  "} keep(job: () => void = bumper(this)) { this.job = job;",
  "this.job = adder(1)(this);",
  "const add = adder(1); this.job = add(this);",
  "this.job = tag`${this}`;",
  "this.jobs = [...bumpers(this)];",
  "[this.job] = [bumper(this)];",
  "({ run: this.job } = event(this));",
  "this.job = this.run.bind(this, bumper(this)); } run(job: () => void) { job();",
  "this.job = new Factory().bumper(this);",
  "} give(other: A) { other.job = bumper(this);",
  "this.pool().on(bumper(this)); } pool(): Scheduler { return this.queue;",
  "this.pool().on(bumper(this)); } pool() { return this.queue;",
  "const any: unknown = bumper(this); this.job = () => void String(any);",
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
  "this.events.push({ at: event(this).at, run: () => void this.n++ });",
  "this.any = event(this).at;",
  "this.jobs.splice(this.jobs.indexOf(this.job!), 1);",
  "this.jobs = this.jobs.filter((each) => each !== this.job).concat(this.jobs.slice(1));",
  "this.job = this.jobs.shift() ?? this.events[0]?.run ?? this.host?.job ?? null;",
  "given(this, (job) => job());",
  "this.jobs.slice().forEach((job) => this.jobs.push(job));",
  "} keep(job: () => void = this.arm) { this.job = job;",
  "[this.job, this.n] = [this.arm, 1];",
  "this.job = this.run.bind(this, this.arm); } run(job: () => void) { job();",
  "this.job = A.make(this.n); } static make(n: number) { return () => void n;",
  "this.job = [this.arm].reduce((first, next) => () => (first(), next()), this.arm);",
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

test.each([
  ["arm() { Object.assign(this, { n: 1, extra: 2 }); }", "QD2256"],
  ["count?: { (): void; calls: number }; arm() { this.count!.calls++; }", "QD2256"],
  ["static all = 0; arm() { (this.constructor as typeof A).all++; }", "QD2253"],
  ["arm() { HIDDEN.set(this, this.n); }", "QD2251"],
  ["arm() { const ram = RAM; ram[0] = 1; }", "QD2251"],
  ["arm() { const ram = RAM.slice(); ram[0] = 1; let other = RAM; other = ram; }", ""],
])("state beside the fields: `%s` gives %j", (members, codes) => {
  const more = "const HIDDEN = new WeakMap<object, number>(), RAM = new Uint8Array(1);";
  expect(warningsOf(members, more)[0]).toBe(codes);
});

test("a way that is too long to follow is warned of", () => {
  const more = Array.from(
    { length: 2000 },
    (_, at) => `function hop${at}(to: A): () => void { return hop${at + 1}(to); }`,
  );
  expect(warningsOf("arm() { this.job = hop0(this); }", `${more.join("")} const hop2000 = (to: A) => to.arm;`)[0]).toBe(
    "QD2252",
  );
  expect(
    warningsOf("arm() { this.job = hop1990(this); }", `${more.join("")} const hop2000 = (to: A) => to.arm;`)[0],
  ).toBe("");
});

describe("a part's accessor has the type of its value", () => {
  const part = `export const enum Mode { Up, Down }
    @derive(ToMigrationState) export class Part {
      private held = Mode.Up; private last?: () => void;
      get mode() { return this.held; } set mode(mode: Mode) { this.held = mode; }
      set job(job: () => void) { this.last = job; }
    }`;
  const expandWith = (body) =>
    expandIn(
      `${PRELUDE}import { Mode, Part } from "./part.js"; import { made } from "package";` +
        classOf(`part = new Part(); service?: { mode(): Mode }; arm() { ${body} }`),
      { "part.ts": PRELUDE + part },
    );

  test.each([
    ["this.part.mode = made();", []],
    ["this.part.job = made();", ["QD2252"]],
  ])("`%s` gives %j", (body, codes) => {
    expect(expandWith(body).warnings.map(({ code }) => code)).toEqual(codes);
  });

  test.each(["this.part.mode = Mode.Down;", "this.service = { mode: () => 0, first: Mode.Up } as never;"])(
    "`%s` does not use an enum that is `const` as a value",
    (body) => {
      expect(expandWith(body).code).not.toContain("() => Mode,");
    },
  );
});

test("a function from a package may be a new one", () => {
  const more = 'import { promisify } from "node:util";';
  expect(warningsOf("arm() { this.job = promisify(this.arm); }", more)[0]).toBe("QD2252");
});

test.each([
  ["arm() { this.jobs.push(() => void this.n++); }", ["QD2252"]],
  ["constructor() { this.jobs.push(() => void this.n++); } arm() { this.jobs.forEach((job) => job()); }", []],
])("a base that derives nothing, with `%s`, gives %j", (members, codes) => {
  const base = `class Base { n = 0; jobs: (() => void)[] = []; ${members} }`;
  const { warnings } = expandIn(`${PRELUDE}${base} @derive(ToMigrationState) class A extends Base {}`, {});
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});

describe("states that lead to each other", () => {
  const machineOf = (states) => `interface State { next(): State; id(): number } ${states}
    @derive(ToMigrationState) export class A { state: State = first; step() { return (this.state = this.state.next()).id(); } }`;

  test.each([
    `const first: State = { id: () => 1, next: () => second }, second: State = { id: () => 2, next: () => third },
      third: State = { id: () => 3, next: () => first };`,
    `class One { id() { return 1; } next(): State { return second; } } class Two { id() { return 2; } next(): State { return third; } }
      class Three { id() { return 3; } next(): State { return first; } }
      const first = new One(), second = new Two(), third = new Three();`,
  ])("are saved by their names, where they are constants: %#", (states) => {
    const [saved, loaded] = [load(machineOf(states)), load(machineOf(states))].map(({ A }) => new A());
    saved.step();
    loadState(loaded, saveState(saved));
    expect([loaded.step(), loaded.step(), loaded.step()]).toEqual([3, 1, 2]);
  });

  test.each([
    "class One { id() { return 1; } next(): State { return new One(); } } const first = new One();",
    "const at = (n: number): State => ({ id: () => n, next: () => at(n + 1) }), first = at(0);",
  ])("are warned of, where each makes the next: %#", (states) => {
    expect(expandIn(PRELUDE + machineOf(states), {}).warnings.map(({ code }) => code)).toEqual(["QD2252"]);
  });
});

const TABLES = `class Decoder { #ops = [() => {}]; table = [() => {}]; op() {} at(n: number) { return this.#ops[n]!; } }
  const DECODER = new Decoder(), BY_NAME = new Map([["a", () => {}]]), BY_OWNER = new WeakMap<object, () => void>();
  const FRESH = { get job() { return () => {}; } };
  let table: (() => void)[] | undefined, current = () => {};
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
  ["this.job = this.list.pop.bind(this.list);", true],
  ["this.job = current;", true],
  ["class Local { run() {} } this.job = () => new Local().run();", true],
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
