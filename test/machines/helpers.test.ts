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
