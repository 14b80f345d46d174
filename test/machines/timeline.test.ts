import { Socket } from "node:net";
import { auditState, Timeline } from "qderive";
import { describe, expect, test } from "vitest";
import { classOf, load } from "../support/load.js";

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

  test("does not enter the platform's objects, or those that leave names", () => {
    const live = {
      timer: setTimeout(() => {}, 1e6),
      socket: new Socket(),
      url: new URL("file:///a"),
      screen: { frames: 0 },
      n: 0,
    };
    const timeline = new Timeline(live, { leave: (object) => object === live.screen });
    const moment = timeline.record();
    clearTimeout(live.timer);
    live.socket.destroy();
    live.url.pathname = "b";
    live.n = live.screen.frames = 1;
    timeline.restore(moment);
    expect([live.timer._destroyed, live.socket.destroyed, live.url.href, live.screen.frames, live.n]).toEqual([
      true,
      true,
      "file:///b",
      1,
      0,
    ]);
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
      "n = 0; next: () => number; constructor() { let count = 0; this.next = () => ++count; } step() { this.n = this.next(); }";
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
