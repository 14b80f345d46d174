// What the host has swapped in since a save is not written, however it came in and however far from the root it is.
import { describe, expect, test } from "vitest";
import { FORMS } from "../support/forms.js";
import { classOf, load } from "../support/load.js";

const PRELUDE = `import { BqlRefCell, withBql } from "qderive";
  @derive(ToMigrationState) export class Disk { readonly data = new Uint8Array(1); }
  @derive(ToMigrationState) class Drive { held: Medium | null = null; next: Drive | null = null; }
  interface Link { held: Medium | null; next: Link | null }
  const last = <Node extends { next: Node | null }>(node: Node): Node => (node.next ? last(node.next) : node);`;

/** The members of a class, how it takes `medium`, and where that is then. */
const WAYS = {
  "a long list": [
    "private readonly bay: (Medium | null)[] = Array(3000).fill(null);",
    "this.bay[2999] = medium",
    "this.bay[2999]",
  ],
  "the last of many instances": [
    "private readonly drives: Drive[] = Array.from({ length: 3000 }, () => new Drive());",
    "this.drives[2999]!.held = medium",
    "this.drives[2999]!.held",
  ],
  "deep data": [
    "private readonly bay: { a: { b: (Medium | null)[][] }[] }[] = [{ a: [{ b: [[null]] }] }];",
    "this.bay[0]!.a[0]!.b[0]![0] = medium",
    "this.bay[0]!.a[0]!.b[0]![0]",
  ],
  "a chain of objects": [
    "private first: Link | null = null;",
    "this.first = Array(9).fill(0).reduce((next) => ({ held: null, next }), { held: medium, next: null })",
    "last(this.first!).held",
  ],
  "a chain of instances": [
    "private readonly first = new Drive();",
    "((this.first.next ??= new Drive()).next ??= new Drive()).held = medium",
    "last(this.first).held",
  ],
  "an instance that the class replaces": [
    "private drive = new Drive();",
    "(this.drive = new Drive()).held = medium",
    "this.drive.held",
  ],
  "a cell": [
    "private readonly bay = new BqlRefCell<Medium | null>(null);",
    "withBql(() => this.bay.replace(medium))",
    "this.bay.toSavedValue()",
  ],
  "an object in a cell": [
    "private readonly bay = new BqlRefCell<{ held: Medium | null }>({ held: null });",
    "withBql(() => this.bay.borrowMut((bay) => (bay.held = medium)))",
    "this.bay.toSavedValue().held",
  ],
  "an instance in a cell": [
    "private readonly drive = new BqlRefCell(new Drive());",
    "this.drive.toSavedValue().held = medium",
    "this.drive.toSavedValue().held",
  ],
  "a field that takes it from a queue": [
    "private readonly queue: Medium[] = []; private held: Medium | null = null; step() { this.held = this.queue.shift()!; }",
    "this.queue.push(medium); this.step()",
    "this.held",
  ],
  "a list that takes it from an omitted one": [
    "@migrationState({ omit: true }) shelf: Medium[] = []; private readonly bay: Medium[] = []; step() { this.bay[0] = this.shelf.pop()!; }",
    "this.shelf.push(medium); this.step()",
    "this.bay[0]",
  ],
  "a field that takes it from an omitted one": [
    "@migrationState({ omit: true }) next!: Medium; private held: Medium = NEW; step() { this.held = this.next; }",
    "this.next = medium; this.step()",
    "this.held",
  ],
  "a field that a static method assigns": [
    "private held: Medium = NEW; static put(into: A, medium: Medium) { into.held = medium; }",
    "A.put(this, medium)",
    "this.held",
  ],
  "a field that is assigned by a computed key": [
    "private held: Medium = NEW; put(key: 'held', medium: Medium) { this[key] = medium; }",
    "this.put('held', medium)",
    "this.held",
  ],
  "a field that `Object.assign` copies": [
    "private held: Medium = NEW; put(media: object) { Object.assign(this, media); }",
    "this.put({ held: medium })",
    "this.held",
  ],
  "a private list that a getter gives out": [
    "private readonly bay: Medium[] = [NEW]; get drives() { return this.bay; }",
    "put(this.drives, medium)",
    "this.bay[0]",
  ],
  "a public list that the class fills too": [
    "readonly bay: Medium[] = [blank()]; clear() { this.bay[0] = NEW; }",
    "put(this.bay, medium)",
    "this.bay[0]",
  ],
};

describe.each(Object.keys(FORMS))("through a %s", (form) => {
  const [save, restore] = FORMS[form];

  test("the sectors that a class has cut from a swapped image are not written", () => {
    const { A } = load(
      classOf(`private sectors: Uint8Array[] = [];
      insert(image: Uint8Array) { this.sectors = [0, 1].map((at) => image.subarray(at, at + 1)); }`),
    );
    const [live, second] = [new A(), Uint8Array.of(3, 4)];
    live.insert(Uint8Array.of(1, 2));
    const saved = save(live);
    live.insert(second);
    restore(live, saved);
    expect([live.sectors.join(), second.join()]).toEqual(["1,2", "3,4"]);
  });

  describe.each([
    ["Disk", "new Disk()"],
    ["Uint8Array", "new Uint8Array(1)"],
  ])("a %s", (type, blank) => {
    test.each(Object.keys(WAYS))("in %s", (way) => {
      const [members, insert, held] = WAYS[way];
      const program = load(`${PRELUDE} type Medium = ${type}; export const blank = (): Medium => ${blank};
        const put = (list: Medium[], medium: Medium) => (list[0] = medium);
        ${classOf(`${members.replace("NEW", blank)} insert(medium: Medium) { ${insert}; } held_() { return ${held}; }`)}`);
      const [live, first, second] = [new program.A(), program.blank(), program.blank()];
      const bytesOf = (medium) => medium.data ?? medium;
      [bytesOf(first)[0], bytesOf(second)[0]] = [1, 9];
      live.insert(first);
      const saved = save(live);
      bytesOf(first)[0] = 2;
      restore(live, saved);
      expect([live.held_() === first, bytesOf(first)[0]]).toEqual([true, 1]);
      live.insert(second);
      restore(live, saved);
      expect([bytesOf(live.held_())[0], bytesOf(second)[0]]).toEqual([1, 9]);
    });
  });

  describe.each([
    ["a derived instance", "Disk", "new Disk()", (disk) => disk.data],
    ["a buffer", "Uint8Array", "new Uint8Array(1)", (bytes) => bytes],
    ["plain data", "number[]", "[0]", (list) => list],
  ])("%s that the class has wrapped is not written", (_, type, blank, bytesOf) => {
    const WRAPPERS = [
      "Mount { constructor(readonly held: Medium) {} }",
      "Secret { readonly #held: Medium; constructor(held: Medium) { this.#held = held; } get held() { return this.#held; } }",
      "Rack { private readonly all: Medium[]; constructor(held: Medium) { this.all = [held]; } get held() { return this.all[0]!; } }",
      "Outer { readonly mount: Mount; constructor(held: Medium) { this.mount = new Mount(held); } }",
    ].map((each) => `@derive(ToMigrationState) class ${each}`);

    test.each([
      ["slot: Mount | null = null", "this.slot = new Mount(medium)", "this.slot!.held"],
      ["slot: Secret | null = null", "this.slot = new Secret(medium)", "this.slot!.held"],
      ["readonly slot: Rack[] = []", "this.slot[0] = new Rack(medium)", "this.slot[0]!.held"],
      ["slot: Outer | null = null", "const made = new Outer(medium); this.slot = made", "this.slot!.mount.held"],
      ["slot: { held: Medium } | null = null", "this.slot = { held: medium }", "this.slot!.held"],
      ["slot: Medium[] = []", "this.slot = [medium, ...this.slot.slice(1)]", "this.slot[0]!"],
      ["slot: Medium | null = null", "this.slot = checked(medium)", "this.slot!"],
      [
        "slot: Mount | null = null; @migrationState({ omit: true }) next!: Medium; step() { this.slot = new Mount(this.next); }",
        "this.next = medium; this.step()",
        "this.slot!.held",
      ],
    ])("with `%s` and `%s`", (field, insert, held) => {
      const program = load(`${PRELUDE} type Medium = ${type}; export const blank = (): Medium => ${blank};
        const checked = (medium: Medium) => medium; ${WRAPPERS.join("\n")}
        ${classOf(`private ${field}; insert(medium: Medium) { ${insert}; } held_() { return ${held}; }`)}`);
      const [live, first, second] = [new program.A(), program.blank(), program.blank()];
      [bytesOf(first)[0], bytesOf(second)[0]] = [1, 9];
      live.insert(first);
      const saved = save(live);
      live.insert(second);
      restore(live, saved);
      expect([bytesOf(live.held_())[0], bytesOf(second)[0]]).toEqual([1, 9]);
    });
  });

  test.skipIf(form === "payload").each([
    ["readonly held: Disk", "held", (mount) => mount.held],
    ["readonly held: BqlRefCell<Disk>", "new BqlRefCell(held)", (mount) => mount.held.toSavedValue()],
  ])("a new wrapper gets the class that the saved one had in `%s`", (field, value, heldIn) => {
    const { A, Disk, Big } =
      load(`${PRELUDE} type Medium = Disk; @derive(ToMigrationState) export class Big extends Disk { n = 0; }
      @derive(ToMigrationState) class Mount { ${field}; constructor(held: Disk) { this.held = ${value}; } }
      ${classOf("private mount?: Mount; insert(disk: Disk) { this.mount = new Mount(disk); return this; }")}`);
    const live = new A().insert(Object.assign(new Big(), { n: 3 }));
    const saved = save(live);
    restore(live.insert(new Disk()), saved);
    expect([heldIn(live.mount) instanceof Big, heldIn(live.mount).n]).toEqual([true, 3]);
  });

  test("instances that have moved in a long list are themselves again", () => {
    const { A, Disk } = load(`${PRELUDE} type Medium = Disk; ${classOf("disks: Disk[] = [];")}`);
    const live = new A();
    const disks = Array.from({ length: 3000 }, () => new Disk());
    live.disks = [...disks];
    const saved = save(live);
    live.disks.reverse();
    restore(live, saved);
    expect(live.disks.filter((each, at) => each === disks[at]).length).toBe(3000);
  });

  test("two places that had one object, which is gone by now, have one again", () => {
    const { A } = load(`@derive(ToMigrationState) class Task { n = 0; }
      ${classOf(`tasks: Task[] = []; running: Task[] = [];
        start(n: number) { const task = new Task(); task.n = n; this.tasks[0] = this.running[0] = task; }`)}`);
    const live = new A();
    live.start(1);
    const saved = save(live);
    live.start(2);
    restore(live, saved);
    expect([live.tasks[0] === live.running[0], live.tasks[0].n]).toEqual([true, 1]);
  });

  test("a part that the class has made again and set up is written, where a new one would lack that", () => {
    const { A } = load(`@derive(ToMigrationState) class Dma { left = 0; @migrationState({ omit: true }) name = ""; }
      ${classOf(`private dma: Dma | null = null; start(left: number) { this.dma = this.make(); this.dma.left = left; }
        make() { return Object.assign(new Dma(), { name: "set up" }); }`)}`);
    const live = new A();
    live.start(1);
    const saved = save(live);
    live.start(2);
    restore(live, saved);
    expect({ ...live.dma }).toEqual({ left: 1, name: "set up" });
  });

  test("so is each of a list of them, in whatever order the class has put them", () => {
    const { A } = load(`@derive(ToMigrationState) class Dma { left = 0; @migrationState({ omit: true }) name = ""; }
      ${classOf(`readonly dmas: Dma[] = [];
        start(left: number) { const dma = new Dma(); [dma.left, dma.name] = [left, "set up"]; this.dmas.unshift(dma); this.dmas.splice(2); }`)}`);
    const live = new A();
    for (const left of [1, 2]) live.start(left);
    const saved = save(live);
    live.start(3);
    restore(live, saved);
    expect(live.dmas.map(({ left, name }) => `${left} ${name}`)).toEqual(["2 set up", "1 set up"]);
  });

  test("an instance that is back in the class's own pool stays there alone", () => {
    const { A } = load(`@derive(ToMigrationState) class Job { left = 0; }
      ${classOf(`@migrationState({ omit: true }) pool = [new Job(), new Job()]; private job: Job | null = null;
        next() { const done = this.job; this.job = this.pool.shift()!; if (done) this.pool.push(done); }`)}`);
    const live = new A();
    live.next();
    const saved = save(live);
    live.next();
    restore(live, saved);
    expect(live.pool).not.toContain(live.job);
  });
});

test.each(["file", "snapshot"])("through a %s, a public field of unknown type is no way in either", (form) => {
  const [save, restore] = FORMS[form];
  const { A } = load(classOf("[name: string]: unknown; held: unknown = null;"));
  const [live, held, rest] = [new A(), Uint8Array.of(9), Uint8Array.of(9)];
  const saved = save(Object.assign(live, { held: Uint8Array.of(1), rest: Uint8Array.of(2) }));
  restore(Object.assign(live, { held, rest }), saved);
  expect([...live.held, ...live.rest, ...held, ...rest]).toEqual([1, 2, 9, 9]);
});
