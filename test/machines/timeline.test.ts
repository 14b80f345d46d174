import fc from "fast-check";
import { EventEmitter } from "node:events";
import { Socket } from "node:net";
import { auditState, Timeline } from "qderive";
import { describe, expect, test } from "vitest";
import { classOf, load } from "../support/load.js";
import { node, Project, succeeds } from "../support/project.js";

describe("Timeline", () => {
  test("puts the very same objects back as they were", () => {
    class Bus extends Map {
      name = "bus";
    }
    const make = () => {
      const memory = new Uint8Array(9000);
      const state = {
        first: 1,
        list: [{ n: 1 }],
        holes: Object.assign([], { 3: 1 }),
        bus: new Bus([[1, new Set([2])]]),
        when: new Date(1),
        memory,
        odd: memory.subarray(1),
        [Symbol.for("key")]: 1,
      };
      return Object.assign(state, { self: state, run: Math.abs });
    };
    const live = make();
    const [{ list, bus }, element] = [live, live.list[0]];
    const timeline = new Timeline(live);
    const moment = timeline.record();
    delete live.first;
    Object.assign(live, { added: 1, run: Math.sign, list: [], [Symbol.for("key")]: 2 });
    Object.assign(live.holes, { 0: 1, extra: 1 });
    element.n = list.push({}) + live.when.setTime(9);
    bus.get(1).clear();
    Object.assign(bus.set(2, 2), { name: "other" });
    live.memory[8999] = 1;
    const changed = timeline.record();

    timeline.restore(moment);
    expect(live).toStrictEqual(make());
    expect([Object.keys(live), live.list === list, list[0] === element, bus.name]).toEqual([
      Object.keys(make()),
      true,
      true,
      "bus",
    ]);
    timeline.restore(changed);
    expect([live.added, "first" in live, live.odd[8998], timeline.moments]).toEqual([1, false, 1, [moment, changed]]);
  });

  test("shares what has not changed, and drops the oldest moments past maxBytes", () => {
    const memory = Uint8Array.from({ length: 1 << 20 }, (_, index) => index % 251);
    const timeline = new Timeline({ memory }, { maxBytes: 1.2 * memory.length });
    const first = timeline.record();
    const size = timeline.bytes;
    memory[0]++;
    timeline.record();
    expect([size > memory.length, timeline.bytes - size < 8192]).toEqual([true, true]);
    for (let count = 0; count < 100; count++) timeline.record(memory[0]++);
    expect([timeline.bytes <= 1.2 * memory.length, timeline.moments.at(-1).index]).toEqual([true, 101]);
    expect(() => timeline.restore(first)).toThrow(/this moment is not kept/);
    timeline.restore(timeline.moments[0]);
    expect(memory[0]).toBe(timeline.moments[0].index);
  });

  test("an object that comes or goes costs its list, and the others stay shared", () => {
    const actors = Array.from({ length: 5000 }, (_, id) => ({ id, path: [id] }));
    const first = [...actors];
    const timeline = new Timeline({ actors });
    const [moment, size] = [timeline.record(), timeline.bytes];
    for (let turn = 0; turn < 20; turn++) {
      actors.shift();
      actors.push({ id: -turn, path: [] });
      timeline.record();
    }
    expect((timeline.bytes - size) / 20).toBeLessThan(1.5 * 8 * actors.length);
    timeline.restore(moment);
    expect(actors.every((each, at) => each === first[at])).toBe(true);
  });

  test("goes on from where it was after it has refused a moment", () => {
    const live = { parts: [{ n: 0 }], n: 0 };
    const timeline = new Timeline(live);
    const first = timeline.record();
    Object.freeze(Object.assign(live.parts.pop(), { n: 1 }));
    live.parts.push({ n: 2 }, { n: 3 });
    const [second, size] = [timeline.record(), timeline.bytes];
    expect(() => timeline.restore(first)).toThrow(/frozen/);
    expect(timeline.bytes / size).toBeCloseTo(1, 1);
    live.n = live.parts[1].n = 4;
    const third = timeline.record();
    timeline.restore(second);
    expect(live).toEqual({ parts: [{ n: 2 }, { n: 3 }], n: 0 });
    timeline.restore(third);
    expect(live).toEqual({ parts: [{ n: 2 }, { n: 4 }], n: 4 });
  });

  test("does not enter the platform's objects, or those that leave names", () => {
    const live = {
      timer: setTimeout(() => {}, 1e6),
      socket: new Socket(),
      screen: { frames: 0 },
      n: 0,
    };
    const timeline = new Timeline(live, { leave: (object) => object === live.screen });
    const moment = timeline.record();
    clearTimeout(live.timer);
    live.socket.destroy();
    live.n = live.screen.frames = 1;
    timeline.restore(moment);
    expect([live.timer._destroyed, live.socket.destroyed, live.screen.frames, live.n]).toEqual([true, true, 1, 0]);
  });

  test("has a derived class's private fields, omits, hooks and captured objects", () => {
    const { A } = load(
      classOf(`#n = 0; @migrationState({ omit: true }) calls: string[] = []; next: () => number;
        constructor() { const state = { n: 0 }; this.next = () => ++state.n + 10 * ++this.#n; }
        preSave() { this.calls.push("preSave"); } postSave() { this.calls.push("postSave"); }
        preLoad() { this.calls.push("preLoad"); } postLoad() { this.calls.push("postLoad"); }`),
    );
    const live = new A();
    const timeline = new Timeline([live]);
    const moment = timeline.record();
    live.next();
    timeline.restore(moment);
    expect([live.next(), live.calls]).toEqual([11, ["preSave", "postSave", "preLoad", "postLoad"]]);
  });

  test("gives back each moment of a graph that is edited at random, in any order", () => {
    const { A } = load(classOf("a: unknown = 0; b: unknown = 0;"));
    const makers = [() => ({}), () => [], () => new Map(), () => new Set(), () => new A(), () => new Uint8Array(3)];
    /** Each object that is reached, by identity, with what is in it. */
    function contentsOf(root, all) {
      const found = new Set([root]);
      return Array.from(found, (each) => {
        const entries = each instanceof Map || each instanceof Set ? [...each.entries()] : Object.entries(each);
        for (const [, value] of entries) if (Object(value) === value) found.add(value);
        const shown = entries.flat().map((value) => (Object(value) === value ? [all.indexOf(value)] : value));
        return [all.indexOf(each), each.length, shown];
      });
    }
    const step = fc.tuple(fc.nat(9), fc.nat(), fc.nat(), fc.nat(2));
    const property = fc.property(fc.array(step, { minLength: 40, maxLength: 150 }), (steps) => {
      const all = [[]];
      const timeline = new Timeline(all[0]);
      const kept = [];
      for (const [action, at, other, key] of steps) {
        const target = all[at % all.length];
        if (action < 2) all.push(makers[other % makers.length]());
        const value = action < 2 ? all.at(-1) : action < 4 ? all[other % all.length] : [0, -0, NaN, "a"][other % 4];
        const name = target instanceof A ? "ab"[key % 2] : key;
        if (action === 9) kept.push([timeline.record(), contentsOf(all[0], all)]);
        else if (action === 8 && kept.length > 0) {
          const [moment, expected] = kept[other % kept.length];
          timeline.restore(moment);
          expect(contentsOf(all[0], all)).toEqual(expected);
        } else if (action === 7) void (target.delete ? target.delete(key) : Reflect.deleteProperty(target, name));
        else if (target instanceof Map) target.set(key, value);
        else if (target instanceof Set) target.add(value);
        else target[name] = ArrayBuffer.isView(target) ? other : value;
      }
    });
    fc.assert(property, { seed: 21, numRuns: 300 });
  });

  test("restores a URL, a regular expression's place, a buffer's size, and an emitter of the program's own", () => {
    const buffer = new ArrayBuffer(2, { maxByteLength: 16 });
    const live = {
      url: new URL("file:///a"),
      query: new URLSearchParams("a=1&a=2"),
      word: /a/y,
      bytes: new Uint8Array(buffer),
      drive: Object.assign(new (class Drive extends EventEmitter {})(), { fd: 3, track: 0 }),
      memory: new WebAssembly.Memory({ initial: 1 }),
    };
    const seen = () => [
      `${live.url} ${live.query}`,
      live.word.lastIndex,
      [...live.bytes],
      live.drive.track,
      new Uint8Array(live.memory.buffer)[0],
    ];
    const timeline = new Timeline(live);
    const [before, first] = [seen(), timeline.record()];
    live.url.pathname = "b";
    live.query.set("a", "3");
    live.word.test("a");
    buffer.resize(4);
    live.bytes[3] = live.drive.track = new Uint8Array(live.memory.buffer)[0] = 7;
    const [after, second] = [seen(), timeline.record()];
    expect([first, second].map((moment) => (timeline.restore(moment), seen()))).toEqual([before, after]);
  });

  test.each([
    [
      "a frozen instance",
      () => new (load(classOf("n = 0;")).A)(),
      (part) => Object.freeze(Object.assign(part, { n: 1 })),
      /frozen/,
    ],
    ["a sealed object", () => ({}), (part) => Object.seal(Object.assign(part, { n: 1 })), /frozen/],
    ["a sealed array", () => [], (part) => (part.push(1), Object.seal(part)), /frozen/],
    [
      "a shared buffer that has grown",
      () => new SharedArrayBuffer(1, { maxByteLength: 2 }),
      (part) => part.grow(2),
      /has grown/,
    ],
  ])("refuses to restore %s, and changes nothing", (_, make, change, message) => {
    const live = { n: 0, bytes: new Uint8Array(1), part: make() };
    const timeline = new Timeline(live);
    const moment = timeline.record();
    change(live.part);
    live.n = live.bytes[0] = 1;
    expect(() => timeline.restore(moment)).toThrow(message);
    expect([live.n, live.bytes[0]]).toEqual([1, 1]);
  });

  const WITH_MEMORY = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 5, 3, 1, 0, 1, 7, 5, 1, 1, 109, 2, 0);
  test.each([
    ["an error", new Error("fault"), (error) => error, "code"],
    [
      "a subclass of a typed array",
      new (class extends Uint8Array {
        at = 0;
      })(2),
      (bytes) => bytes,
      "at",
    ],
    [
      "a subclass of a view",
      new (class extends DataView {
        at = 0;
      })(new ArrayBuffer(2)),
      (view) => view,
      "at",
    ],
    [
      "an object that looks like the platform's",
      { nodeType: 1, ownerDocument: null, [Symbol.toStringTag]: "Map" },
      (node) => node,
      "n",
    ],
    ["a WebAssembly global", new WebAssembly.Global({ value: "i32", mutable: true }), (global) => global, "value"],
    [
      "a WebAssembly instance",
      new WebAssembly.Instance(new WebAssembly.Module(WITH_MEMORY)),
      ({ exports }) => new Uint8Array(exports.m.buffer),
      9,
    ],
  ])("has the state of %s", (_, part, holderOf, key) => {
    holderOf(part)[key] = 1;
    const timeline = new Timeline({ part });
    const moment = timeline.record();
    holderOf(part)[key] = 2;
    timeline.restore(moment);
    expect(holderOf(part)[key]).toBe(1);
  });

  test("refuses an iterator, whose position it cannot see", () => {
    expect(() => new Timeline({ next: [1].values() }).record()).toThrow(
      /next: what .* Array Iterator holds cannot be seen/,
    );
  });

  test("has an `accessor` field", () => {
    const live = new (load(classOf("accessor n = 0;")).A)();
    const timeline = new Timeline(live);
    const moment = timeline.record();
    live.n = 4;
    timeline.restore(moment);
    expect(live.n).toBe(0);
  });

  test("leaves an omitted field's object alone, also where a closure has captured it", () => {
    const { A } = load(
      classOf(`@migrationState({ omit: true }) log: number[] = []; jobs: (() => void)[] = [];
        constructor() { const { log } = this; this.jobs.push(() => log.push(1)); }`),
    );
    const live = new A();
    const timeline = new Timeline(live);
    const moment = timeline.record();
    live.jobs.pop()();
    timeline.restore(moment);
    expect([live.log, live.jobs.length]).toEqual([[1], 1]);
  });

  test("follows a module's exports, and holds about the memory that it reports", async () => {
    const project = new Project({
      "state.js": "export const ram = [0]; export let pc = 0; export const step = () => pc++;",
      "main.js": `import * as fs from "node:fs";
        import { Timeline } from "qderive";
        import * as state from "./state.js";
        const line = new Timeline({ state, fs }), start = line.record();
        state.ram[0] = 1;
        line.restore(start);
        state.step();
        try { line.restore(start); } catch (error) { console.log(state.ram[0], error.reason); }

        const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
        const kept = [];
        for (const make of [
          (n) => new Uint32Array(20000).fill(n, 0, 1),
          (n) => Buffer.alloc(80000, n).toString("latin1"),
          (n) => ({ text: Buffer.alloc(80000, 65).toString(), ram: new Uint32Array(8000).fill(n, 0, 1) }),
          (n) => [0, 1, 2, 3].map((at) => Buffer.alloc(80000, n + "," + at).toString().slice(0, 10000)),
          (n) => Array.from({ length: 200 }, (_, at) => ({ x: at + 0.5, name: "part " + n + at, list: [n] })),
          ((samples) => (n) => samples.fill(n + 0.5, 0, 1))(Array.from({ length: 20000 }, (_, at) => at + 0.5)),
          (n) => new Set(Array.from({ length: 1500 }, (_, at) => n + at / 7)),
          (n) => new Map(Array.from({ length: 1500 }, (_, at) => [at, n])),
          (n) => Object.assign(new Array(10000), [n]),
          ((part) => (n) => Object.assign(part, { text: Buffer.alloc(80000, 65).toString(), ram: new Uint32Array(12000).fill(n, 0, 1) }))({}),
          ((list) => (n) => Object.assign(list, [Buffer.alloc(80000, 65).toString(), new Uint32Array(12000).fill(n, 0, 1)]))([]),
        ]) {
          const live = { part: null }, before = used(), timeline = new Timeline(live, { maxBytes: 8 << 20 });
          for (let n = 0; n < 300; n++) timeline.record((live.part = make(n)));
          const ratio = (used() - before) / timeline.bytes;
          console.log(timeline.moments.length < 300, timeline.bytes <= 8 << 20, (ratio > 1 / 1.5 && ratio < 1.5) || ratio);
          kept.push(timeline);
        }`,
    });
    expect(await succeeds(node(["--expose-gc", "main.js"], { cwd: project.directory }))).toBe(
      `0 a module's export has been assigned since this moment, which only that module can undo\n${"true true true\n".repeat(11)}`,
    );
  });

  test("walks a long list, and refuses what it cannot see into", () => {
    const head = Array.from({ length: 200_000 }).reduce((next) => ({ next }), null);
    const timeline = new Timeline(head);
    const moment = timeline.record();
    const { next } = head.next;
    head.next.next = null;
    timeline.restore(moment);
    expect(head.next.next === next).toBe(true);
    expect(() => new Timeline({ parts: [{ cache: new WeakMap() }] }).record()).toThrow(
      /parts\[0\]\.cache: what a WeakMap holds/,
    );
    expect(() => new Timeline(5)).toThrow(/needs an object/);
    expect(() => new Timeline({}, { maxBytes: NaN })).toThrow(/maxBytes/);
  });
});

describe("auditState", () => {
  const audit = (members, step = (machine) => machine.step()) => {
    const { A } = load(classOf(members));
    return auditState({ create: () => new A(), step, steps: 200 });
  };

  test("finds nothing where all is saved, or is made again by a hook", () => {
    const members = `n = 0; jobs: (() => void)[] = []; @migrationState({ omit: true }) twice = 0;
      step() { const by = this.n; this.jobs.pop()?.(); this.jobs.push(() => (this.n = (this.n + by + 1) % 99)); this.postLoad(); }
      postLoad() { this.twice = 2 * this.n; }`;
    expect(audit(members)).toEqual([]);
  });

  test("finds an omitted field that is state", () => {
    expect(
      audit("@migrationState({ omit: true }) cache = { lines: new Uint16Array(4) }; step() { this.cache.lines[2]++; }"),
    ).toEqual([{ step: 4, path: "cache.lines[2]", message: "the saved machine has 4, and the loaded one has 0" }]);
  });

  test("finds a closure's variable by what it does later", () => {
    const members =
      "n = 0; next = counter(); step() { this.n = this.next(); } } function counter() { let count = 0; return () => ++count;";
    expect(audit(members)).toEqual([
      { step: 8, path: "n", message: "the saved machine has 8, and the loaded one has 4" },
    ]);
  });

  test("lists a save that is refused", () => {
    expect(
      audit("events: { run: () => void; at: number }[] = [];", ({ events }) => events.push({ run() {}, at: 1 })),
    ).toEqual([{ step: 4, path: "events[0].run", message: expect.stringContaining("no derived class has made") }]);
  });
});

test("moments of a memory come back in any order, whichever of its pages have changed and however it is resized", () => {
  const MAX = 600_000;
  const size = fc.oneof(fc.nat(MAX), fc.constantFrom(0, 4096, 16_384, 262_144, 262_145));
  const edit = fc.record({ size: fc.option(size, { freq: 2 }), writes: fc.array(fc.nat(MAX), { maxLength: 6 }) });
  fc.assert(
    fc.property(
      fc.array(edit, { minLength: 2, maxLength: 6 }),
      fc.array(fc.nat(5)),
      fc.nat(8),
      (edits, order, lead) => {
        const buffer = new ArrayBuffer(300_000, { maxByteLength: MAX });
        const views = [new Uint8Array(buffer), new Uint8Array(new ArrayBuffer(70_000), lead)];
        const timeline = new Timeline({ views });
        const moments = edits.map(({ size, writes }) => {
          if (size !== null) buffer.resize(size);
          for (const view of views) for (const at of writes) if (view.length > 0) view[at % view.length]++;
          return [timeline.record(), views.map((view) => view.slice())];
        });
        for (const [moment, copies] of order.map((at) => moments[at % moments.length])) {
          timeline.restore(moment);
          expect(views.map((view, at) => Buffer.compare(view, copies[at]))).toEqual([0, 0]);
        }
      },
    ),
    { seed: 4, numRuns: 60 },
  );
});

test("a long list of fractions comes back as it was", () => {
  const before = [-0, NaN, 7, ...Array.from({ length: 40 }, (_, at) => at / 3)];
  const root = { list: [...before] };
  const timeline = new Timeline(root);
  const moment = timeline.record();
  root.list.splice(0, 3, 0, {});
  timeline.record();
  timeline.restore(moment);
  expect(root.list).toStrictEqual(before);
});

test("moments of a graph that grows and shrinks come back in any order", () => {
  const steps = fc.array(fc.tuple(fc.nat(7), fc.nat(99)), { maxLength: 80, size: "max" });
  const property = fc.property(steps, (list) => {
    const root = [];
    const timeline = new Timeline(root);
    const recorded = [];
    const restore = ([moment, copy]) => {
      timeline.restore(moment);
      expect(root).toStrictEqual(copy);
    };
    for (const [kind, n] of list) {
      const item = root[n % root.length] ?? { list: [] };
      if (kind === 0) root.push(...Array.from({ length: n % 40 }, (_, x) => ({ x: x / 2, list: [x] })));
      if (kind === 1) root.splice(n % 20, n);
      if (kind === 2) item.x = n % 3 ? n / 4 : -0;
      if (kind === 3) item.list = n % 2 ? item.list.slice(1) : [{ n }];
      if (kind === 4) item.list.push(n);
      if (kind === 5 && recorded.length > 0) restore(recorded[n % recorded.length]);
      if (kind > 5) recorded.push([timeline.record(), structuredClone(root)]);
    }
    recorded.forEach(restore);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test.each([
  ["a bigint", (at) => (1n << 800_000n) + BigInt(at)],
  ["a key", (at) => ({ [String(at).padEnd(100_000, "k")]: 0 })],
])("a timeline's budget counts %s that only its moments have", (_, valueAt) => {
  const root = { value: null };
  const timeline = new Timeline(root, { maxBytes: 1_000_000 });
  for (let at = 0; at < 30; at++) {
    root.value = valueAt(at);
    timeline.record();
  }
  expect(timeline.moments.length).toBe(10);
});
