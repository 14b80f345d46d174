// What becomes of an old save, and of the schema check, when the closures of a class are edited.
import { loadState, saveState } from "qderive";
import { expect, test } from "vitest";
import { compareSchemas } from "../../plugins/schema/compare.js";
import { extractSchema } from "../../plugins/schema/extract.js";
import { classOf, load, PRELUDE } from "../support/load.js";

const source = (body, more = "") =>
  classOf(`jobs: (() => void)[] = []; log: string[] = []; ${more}
    plan(kind: string, n: number, other = 0) { ${body} }`);
const job = (kind, text = `"${kind}" + n`) => `if (kind === "${kind}") this.jobs.push(() => this.log.push(${text}));`;
const schemaOf = (text) =>
  extractSchema(["/a.ts"], { readFile: (path) => (path === "/a.ts" ? PRELUDE + text : undefined) }).schema;

/** What the jobs of a save by `before` log under `after`, and whether the schema check passes. */
function outcome(before, after) {
  const saved = new (load(before).A)();
  for (const kind of "ab") saved.plan(kind, 1);
  const live = new (load(after).A)();
  const passes = compareSchemas(schemaOf(before), schemaOf(after)).length === 0;
  try {
    loadState(live, saveState(saved));
  } catch (error) {
    expect([error.name, live.jobs]).toEqual(["InvalidError", []]);
    return [error.reason, passes];
  }
  for (const each of live.jobs) each();
  return [live.log.join(), passes];
}

const BOTH = source(job("a") + job("b"));
const UNTOLD = expect.stringContaining("cannot be told which one");

test.each([
  ["a body is edited", job("a", '"A" + n') + job("b"), "A1,b1", true],
  [
    "only layout and types change",
    `${job("a", "'a'\n+ (n as number) /* ! */")} ${job("b", '("b") + n')}`,
    "a1,b1",
    true,
  ],
  ["they are reordered", job("b") + job("a"), "a1,b1", true],
  ["one is added in front", job("c") + job("a") + job("b"), "a1,b1", true],
  ["one no longer uses a variable", job("a", '"A"') + job("b"), "A,b1", true],
  ["one is removed", job("b"), UNTOLD, false],
  ["one is removed, and another is added", job("b") + job("c"), UNTOLD, false],
  ["they are reordered and edited", job("b", '"B"') + job("a", '"A"'), UNTOLD, false],
  ["one is added, and another is edited", job("c") + job("a", '"A"') + job("b"), UNTOLD, false],
  ["one needs a new variable", job("a", '"a" + other') + job("b"), expect.stringContaining("uses `other`"), false],
])("%s", (_name, body, result, passes) => expect(outcome(BOTH, source(body))).toEqual([result, passes]));

test("closures that have names can all be edited and moved at once", () => {
  const named = (kind, text) =>
    `const ${kind} = () => this.log.push("${text}"); if (kind === "${kind}") this.jobs.push(${kind});`;
  expect(outcome(source(named("a", "a") + named("b", "b")), source(named("b", "B") + named("a", "A")))).toEqual([
    "A,B",
    true,
  ]);
});

test("closures of one code are told apart by their order when another is added", () => {
  const twins = job("a", "kind + n") + job("b", "kind + n");
  expect(outcome(source(twins), source(job("c") + twins))).toEqual(["a1,b1", true]);
});

test("a closure can move into another method", () => {
  expect(outcome(BOTH, source(job("a"), `other(kind: string, n: number) { ${job("b")} }`))).toEqual(["a1,b1", true]);
});

test("a hook that a later constructor adds is not taken away by an old save", () => {
  const hooks = (more) => classOf(`hooks: (() => number)[] = []; constructor() { this.hooks[2] = () => 2; ${more} }`);
  const live = new (load(hooks("this.hooks[5] = () => 5;")).A)();
  loadState(live, saveState(new (load(hooks("")).A)()));
  expect([live.hooks[2](), live.hooks[5]()]).toEqual([2, 5]);
});

test("a function field that is renamed is refused, and not lost", () => {
  const stepping = (name) => classOf(`one() {} two() {} ${name} = this.one;`);
  const [before, after] = [stepping("step"), stepping("next")];
  expect(() => loadState(new (load(after).A)(), saveState(new (load(before).A)()))).toThrow(
    /step: this function is in the save/,
  );
  expect(compareSchemas(schemaOf(before), schemaOf(after))).toMatchObject([{ field: "step" }]);
});

test.each([
  ["a field", "this.clock.every(() => this.n++);"],
  ["a parameter", "clock.every(() => this.n++);"],
  ["a constant", "const own = this.clock; own.every(() => this.n++);"],
])("a closure is saved that goes to a method of %s which is only named like an array's", (_, statement) => {
  const { A } = load(`
    @derive(ToMigrationState) class Clock { jobs: (() => void)[] = []; every(job: () => void) { this.jobs.push(job); } }
    ${classOf(`n = 0; clock = new Clock(); start(clock: Clock) { ${statement} }`)}`);
  const [saved, live] = [new A(), new A()];
  saved.start(saved.clock);
  loadState(live, saveState(saved));
  for (const each of live.clock.jobs) each();
  expect([saved.n, live.n]).toEqual([0, 1]);
});
