import { transformSync } from "esbuild";
import fc from "fast-check";
import { InvalidError, loadState, saveState, Timeline } from "qderive";
import { describe, expect, test } from "vitest";
import { checksum } from "../support/checksum.js";
import { classOf, load } from "../support/load.js";
import { Project, succeeds } from "../support/project.js";
import { expanded } from "../support/expand.js";

const { World, Cell, TABLE } = load(`
  export const TABLE = [{ n: 100, next: null }, { n: 200, next: null }];
  interface Link { n: number; next: Link | null; run?: () => number }
  @derive(ToMigrationState) export class Cell {
    n = 0; peer: Cell | null = null; link: Link = { n: 0, next: null }; readonly bytes = new Uint8Array(3);
    bump = () => ++this.n;
    constructor(readonly world: World) {}
    add(by: number) { return (this.n += by); }
  }
  @derive(ToMigrationState) export class World {
    current: Cell | null = null;
    links: Link[] = [];
    readonly fixed = [new Cell(this), new Cell(this)];
    spare = new Cell(this);
    cells: Cell[] = [];
    readonly byName = new Map<string, Cell>();
    jobs: (() => number)[] = [];
    readonly memory = new Uint8Array(8);
    window = this.memory.subarray(0, 2);
    mode: Link = TABLE[0];

    act(kind: number, a: number, b: number) {
      const cells = [...this.fixed, this.spare, ...this.cells];
      const links = [...this.links, ...cells.map((cell) => cell.link)];
      const [cell, other, link, second] = [cells[a % cells.length], cells[b % cells.length], links[a % links.length], links[b % links.length]];
      const job = this.jobs[b % this.jobs.length] ?? cell.bump;
      switch (kind) {
        case 0: return this.cells.push(new Cell(this));
        case 1: return this.cells.splice(a % 4, 1);
        case 2: return (cell.peer = other);
        case 3: return (this.current = b % 3 ? cell : null);
        case 4: return this.links.push({ n: a, next: second });
        case 5: return (link.next = b % 4 ? second : null);
        case 6: return (cell.link = b % 3 ? second : { n: b, next: null });
        case 7: return (this.spare = b % 2 ? cell : new Cell(this));
        case 8: return this.fixed.reverse();
        case 9: return this.byName.set("abc"[a % 3], other);
        case 10: return this.jobs.push(() => (cell.bytes[b % 3] += link.n += b));
        case 11: return this.jobs.push(() => job() + job() % 7);
        case 12: return this.jobs.push(a % 2 ? cell.bump : other.add.bind(other, a));
        case 13: return (link.run = job);
        case 14: return (this.jobs = this.jobs.filter((_, index) => index !== a % 4));
        case 15: return (this.window = b % 3 ? this.memory.subarray(a % 6, a % 6 + 2) : new Uint8Array(2));
        case 16: return (this.mode = TABLE[a % 2]);
        case 17: return this.window.fill(a);
        default: return job();
      }
    }

    run() { return [...this.jobs, ...this.links.flatMap((link) => link.run ?? [])].map((job) => job()); }
  }`);

const actions = fc.array(fc.tuple(fc.nat(19), fc.nat(11), fc.nat(11)), { maxLength: 40, size: "max" });
const play = (world, list) => (list.forEach((each) => world.act(...each)), world);

/** All that can be reached, with a number in place of each object. Wiring has its name, since it has to be the same object. */
function pictureOf(world, wiring) {
  const numbers = new Map([[world, 0]]);
  const numberOf = (value) =>
    Object(value) !== value ? value : `#${numbers.get(value) ?? numbers.set(value, numbers.size).size - 1}`;
  const rows = [];
  for (const object of numbers.keys()) {
    const entries = ArrayBuffer.isView(object)
      ? [
          [[...object].join(), object.buffer],
          ["at", object.byteOffset],
        ]
      : object instanceof Map
        ? [...object]
        : Object.entries(object).sort(([a], [b]) => (a < b ? -1 : 1));
    rows.push([
      object.constructor.name,
      wiring.indexOf(object),
      TABLE.indexOf(object),
      entries.map(([key, value]) => [key, numberOf(value)]),
    ]);
  }
  return rows;
}

function newWorld() {
  const world = new World();
  const wiring = [world.memory, world.fixed, ...world.fixed.flatMap((cell) => [cell, cell.bytes, cell.bump])];
  return { world, picture: () => pictureOf(world, wiring) };
}

describe("a random graph with sharing, cycles and closures", () => {
  const check = (property) =>
    fc.assert(fc.property(actions, actions, actions, property), { seed: 1, numRuns: Number(process.env.RUNS ?? 300) });

  test("keeps its identities and its behaviour through a load, whatever the live one has done", () =>
    check((past, other, future) => {
      const [saved, live] = [newWorld(), newWorld()];
      const file = saveState(play(saved.world, past));
      loadState(play(live.world, other), file);
      expect(live.picture()).toEqual(saved.picture());
      expect(saveState(live.world)).toEqual(file);
      expect(play(live.world, future).run()).toEqual(play(saved.world, future).run());
      expect([live.picture(), TABLE.map(({ n }) => n)]).toEqual([saved.picture(), [100, 200]]);
    }));

  test("goes back in the same machine, by a file and by a timeline", () =>
    check((past, other, future) => {
      const [live, twin] = [newWorld(), newWorld()];
      const timeline = new Timeline(play(live.world, past));
      const [file, moment] = [saveState(live.world), timeline.record()];
      const expected = [play(play(twin.world, past), future).run(), twin.picture()];
      for (const rewind of [() => loadState(live.world, file), () => timeline.restore(moment)]) {
        play(live.world, other);
        rewind();
        expect([play(live.world, future).run(), live.picture()]).toEqual(expected);
      }
    }));
});

/** A file with another payload or table, and with a frame that agrees with them. */
function reframed(file, edit) {
  const whole = Buffer.from(file);
  const end = 24 + whole.readUInt32BE(8);
  const parts = { payload: whole.subarray(24, end), table: whole.subarray(end, -4).toString() };
  const { payload, table } = { ...parts, ...edit(parts) };
  const bytes = Buffer.concat([whole.subarray(0, 24), payload, Buffer.from(table), Buffer.alloc(4)]);
  bytes.writeUInt32BE(payload.length, 8);
  bytes.writeUInt32BE(Buffer.byteLength(table), 12);
  bytes.writeUInt32BE(checksum(bytes.subarray(0, 16)), 16);
  bytes.writeUInt32BE(checksum(bytes.subarray(0, -4)), bytes.length - 4);
  return bytes;
}

describe("a file that is not as it was saved", () => {
  const busy = () =>
    play(
      new World(),
      Array.from({ length: 20 }, (_, kind) => [kind === 1 ? 0 : kind, kind + 3, kind + 1]),
    );
  const file = saveState(busy());
  const untouched = saveState(new World());

  test("is refused with any byte cut or changed, and the object is untouched", () => {
    const live = new World();
    for (let at = 0; at < file.length; at++) {
      for (const bytes of [
        file.subarray(0, at),
        file.map((byte, index) => (index === at ? byte ^ (1 << (at % 8)) : byte)),
      ])
        expect(() => loadState(live, bytes)).toThrow(InvalidError);
    }
    expect(saveState(live)).toEqual(untouched);
  });

  test("with a valid checksum makes only what the classes could, or is refused", () => {
    const WORDS = [
      "constructor",
      "__proto__",
      "method constructor",
      "method toMigrationState",
      "World",
      "Cell",
      "this",
      "n",
      "static name",
    ];
    const bytes = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(14), fc.nat(255))), { maxLength: 3 });
    const words = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(...WORDS), fc.jsonValue({ maxDepth: 1 }))), {
      maxLength: 1,
    });
    const outcomes = new Set();
    const property = fc.property(bytes, words, (byteEdits, wordEdits) => {
      const edited = reframed(file, ({ payload, table }) => {
        for (const [at, value] of byteEdits) payload[at % payload.length] = value;
        const tokens = [...table.matchAll(/"[^"]*"(?!:)|\b\d+\b(?=[,\]}])/g)];
        const [at, word] = wordEdits[0] ?? [];
        const token = tokens[at % tokens.length];
        return (
          token && {
            table: table.slice(0, token.index) + JSON.stringify(word) + table.slice(token.index + token[0].length),
          }
        );
      });
      const live = new World();
      try {
        loadState(live, edited);
      } catch (error) {
        expect([error instanceof InvalidError, error.cause]).toEqual([true, undefined]);
        expect(saveState(live)).toEqual(untouched);
        return void outcomes.add("refused");
      }
      outcomes.add("loaded");
      // A save checks every value against its type.
      saveState(live);
      expect([
        [...live.fixed, live.spare, ...live.cells].every((cell) => cell instanceof Cell),
        TABLE,
        Object.keys(Object.prototype),
      ]).toEqual([
        true,
        [
          { n: 100, next: null },
          { n: 200, next: null },
        ],
        [],
      ]);
    });
    fc.assert(property, { seed: 1, numRuns: 5 * Number(process.env.RUNS ?? 300) });
    expect(outcomes.size).toBe(2);
  });

  test("cannot name a method that qderive has added, or bind another than the source does", () => {
    const { A } = load(classOf("f?: () => void; a() {} b() {} go() { this.f = this.a.bind(this); return this; }"));
    const naming = (name) =>
      reframed(saveState(new A().go()), ({ table }) => ({
        // With its mark, the method would be found again by its code.
        table: table.replace("method a", `method ${name}`).replace(/,"marks":\[.*?\]/, ""),
      }));
    for (const name of ["restoreMigratedState", "constructor", "toString"])
      expect(() => loadState(new A(), naming(name))).toThrow(/no longer has/);
    expect(() => loadState(new A(), naming("b"))).toThrow(/binds another function here than `a`/);
  });
});

describe("size", () => {
  test("a list of a million nodes, and a chain of closures, need no stack", () => {
    const { A } = load(`interface Node { n: number; next: Node | null }
      ${classOf("head: Node | null = null; job = () => 0; wrap() { const { job } = this; this.job = () => job() + 1; }")}`);
    const [saved, live] = [new A(), new A()];
    for (let n = 0; n < 1e6; n++) saved.head = { n, next: saved.head };
    for (let n = 0; n < 50_000; n++) saved.wrap();
    const file = saveState(saved);
    loadState(live, file);
    let count = 0;
    for (let each = live.head; each?.n === 1e6 - 1 - count; each = each.next) count++;
    expect(count).toBe(1e6);
  });

  test("a small file that asks for much memory is refused before any is taken", async () => {
    const program = `import { derive, loadState, saveState, ToMigrationState } from "qderive";
      @derive(ToMigrationState) class A { bytes = new Uint8Array(0); list: number[] = []; }
      // On Linux, a process starts with its parent's peak.
      const peak = process.resourceUsage().maxRSS;
      const files = [{ bytes: new Uint8Array(1 << 20).fill(1) }, { list: new Array(2 ** 32 - 1) }].map((state) => saveState(Object.assign(new A(), state)));
      for (const [file, options] of [[files[0], { maxBytes: 1000 }], [files[0]], [files[1]], [new Uint8Array(HUGE)]]) {
        try { loadState(new A(), file, options); console.log("loaded"); } catch (error) { console.log(error.name, error.path, /maxBytes/.test(error.message)); }
      }
      console.log(process.resourceUsage().maxRSS - peak < 150_000);`;
    // 2^20 bytes become 2^34, in the size of the view and in the length of its run.
    const { A } = load(classOf("bytes = new Uint8Array(0); list: number[] = [];"));
    const huge = reframed(
      saveState(Object.assign(new A(), { bytes: new Uint8Array(1 << 20).fill(1) })),
      ({ payload }) => ({
        payload: Buffer.from(
          payload.toString("hex").replace("808040", "8080808040").replace("81808001", "818080808001"),
          "hex",
        ),
      }),
    );
    const { code } = transformSync(expanded(program.replace("HUGE", JSON.stringify([...huge]))), { loader: "ts" });
    const project = new Project({ "main.mjs": code });
    expect(await succeeds(project.node(["--max-old-space-size=512", "main.mjs"]))).toBe(
      "InvalidError bytes true\nloaded\nInvalidError list true\nInvalidError bytes true\ntrue\n",
    );
  });
});
