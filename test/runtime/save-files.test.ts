import fc from "fast-check";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { decodePayload, encodePayload, InvalidError, loadState, saveState } from "qderive";
import { describe, expect, onTestFinished, test } from "vitest";
import { checksum } from "../support/checksum.js";
import { sample, Sample } from "../data/formats/sample.js";
import { behaviourOf, Board } from "../data/formats/sample-2.js";
import { classOf, load } from "../support/load.js";
import { cli, node, Project, root, succeeds } from "../support/project.js";

const make = (members, options) => new (load(classOf(members, options)).A)();

/** A file with an edit, and with checksums that agree with it. */
function resealed(file, edit) {
  const bytes = Buffer.from(file);
  edit(bytes);
  bytes.writeUInt32BE(checksum(bytes.subarray(0, 16)), 16);
  bytes.writeUInt32BE(checksum(bytes.subarray(0, -4)), bytes.length - 4);
  return bytes;
}

test("the checksum is XXH32", () => {
  expect(
    ["", "a", "abc", "Nobody inspects the spammish repetition"].map((text) => checksum(Buffer.from(text))),
  ).toEqual([0x02cc5d05, 0x550d7456, 0x32d153ff, 0xe2293b2f]);
});

test("large memories are saved whole, wherever their pieces start and end", () => {
  const { A } = load(classOf("banks: Uint8Array[] = [];"));
  const size = fc.oneof(
    fc.nat(100_000),
    fc.integer({ min: -400, max: 16 }).map((more) => 65_536 + more),
  );
  const bank = fc
    .tuple(size, fc.nat(100_000), fc.nat(9000))
    .map(([length, at, zeros]) =>
      Uint8Array.from({ length }, (_, index) => Math.imul(index + at, 0x9e3779b1) >>> 24).fill(0, at, at + zeros),
    );
  fc.assert(
    fc.property(fc.array(bank, { maxLength: 4 }), (banks) => {
      const file = saveState(Object.assign(new A(), { banks }));
      expect(file.buffer.byteLength).toBe(file.length);
      expect(resealed(file, () => {}).equals(file)).toBe(true);
      const loaded = new A();
      loadState(loaded, file);
      expect(loaded.banks.map((each, at) => Buffer.compare(each, banks[at]))).toEqual(banks.map(() => 0));
    }),
    { seed: 11, numRuns: 60 },
  );
});

test("memory that another thread keeps changing gives a file that loads", async () => {
  const [saved, live] = [0, 1].map(() => make("ram: Uint8Array = new Uint8Array();"));
  saved.ram = new Uint8Array(new SharedArrayBuffer(1 << 20));
  saved.ram.forEach((_, index) => (saved.ram[index] = index % 251));
  const script = `const { parentPort, workerData: ram } = require("node:worker_threads");
    parentPort.postMessage("started");
    for (let at = 0; ; at = (at + 4099) % ram.length) Atomics.add(ram, at, 1);`;
  const worker = new Worker(script, { eval: true, workerData: saved.ram });
  onTestFinished(() => worker.terminate());
  await once(worker, "message");
  for (let round = 0; round < 50; round++) loadState(live, saveState(saved));
  expect(live.ram.length).toBe(1 << 20);
});

describe("a file of format 1", () => {
  const path = `${root}/test/data/formats/format-1.save`;

  test("loads whole, also from an unaligned part of a larger buffer", () => {
    for (const bytes of [
      readFileSync(path),
      Buffer.concat([Buffer.of(0), readFileSync(path), Buffer.of(0)]).subarray(1, -1),
    ]) {
      const live = new Sample();
      loadState(live, bytes);
      expect(live.toMigrationState()).toEqual(sample().toMigrationState());
      expect([live.words.buffer === live.bytes.buffer, live.same === live.part]).toEqual([true, true]);
    }
  });

  test("is printed by inspect, with no program", async () => {
    await expect(await succeeds(node([cli, "inspect", path]))).toMatchFileSnapshot(
      `${root}/test/data/formats/format-1.snap`,
    );
    expect(JSON.parse(await succeeds(node([cli, "inspect", "--full", path]))).state.bytes.values).toHaveLength(128);
  });

  test("is refused by inspect when it is damaged", async () => {
    const project = new Project({ "cut.save": readFileSync(path).subarray(0, 100) });
    expect(await project.node([cli, "inspect", "cut.save"])).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringMatching(/^error: cut.save: the file is truncated/),
    });
  });
});

describe("a file of format 2", () => {
  const path = `${root}/test/data/formats/format-2.save`;

  test("loads whole", () => {
    const live = new Board();
    const { back } = live;
    loadState(live, readFileSync(path));
    expect([behaviourOf(live), live.front === back]).toEqual([behaviourOf(new Board().run(3)), true]);
  });

  test("is what this version writes, but for the optional keys of its table", () => {
    const partsOf = (file) => {
      const end = 24 + file.readUInt32BE(8);
      const table = JSON.parse(file.subarray(end, -4), (key, value) =>
        /^(?:shape|marks)$/.test(key) ? undefined : value,
      );
      return [file.subarray(0, 12), file.subarray(24, end), table];
    };
    expect(partsOf(Buffer.from(saveState(new Board().run(3))))).toEqual(partsOf(readFileSync(path)));
  });

  test("is printed by inspect, with no program", async () => {
    await expect(await succeeds(node([cli, "inspect", path]))).toMatchFileSnapshot(
      `${root}/test/data/formats/format-2.snap`,
    );
  });

  test("with a long list is printed in parts", async () => {
    const live = make("list: List | null = null;} interface List { n: number; next: List | null");
    for (let n = 250; n > 0; n--) live.list = { n, next: live.list };
    const project = new Project({ "list.save": Buffer.from(saveState(live)) });
    const { more } = JSON.parse(await succeeds(project.node([cli, "inspect", "list.save"])));
    expect(more.map(({ n }) => n)).toEqual([100, 200]);
  });
});

test("a file of format 3 loads whole, and is what this version writes", async () => {
  const stored = readFileSync(`${root}/test/data/formats/format-3.save`);
  const source = readFileSync(`${root}/test/data/formats/generated-modules.source.txt`, "utf8");
  const { make } = load(source.slice(0, source.indexOf("void Promise")), "");
  const live = make();
  live.play();
  expect(Buffer.from(saveState(live))).toEqual(stored);
  live.play();
  loadState(live, stored);
  expect([stored.readUInt32BE(4), live.seen()]).toEqual([3, [1, [1], 9, [3, 4], 3]]);
});

describe("each fault has its own message, and changes nothing", () => {
  const FIELDS = "a: u8 = 1; b: u16 = 2;";
  const file = (members = FIELDS, options = "version: 2") => saveState(Object.assign(make(members, options), { a: 7 }));
  const flipped = (at) => file().map((byte, index) => (index === at ? byte ^ 1 : byte));

  test.each([
    ['version 3 of "A" is too new', file(FIELDS, "version: 3")],
    ['version 1 of "A" is too old', file(FIELDS, "")],
    ['another type: "B", not "A"', file(FIELDS, 'name: "B"')],
    [
      'the layout of "A" has changed, and its version is still 2: `b` is in another place',
      file("b: u16 = 2; a: u8 = 1;"),
    ],
    ["still 2: `b` has another type", file("a: u8 = 1; b: u8 = 2;")],
    ["still 2: `b` is in the class and not in the save", file("a: u8 = 1;")],
    ["still 2: `c` is in the save and not in the class", file(`${FIELDS} c = 0;`)],
    ['unknown subsection "A/x"', file(FIELDS, 'version: 2, subsections: [{ name: "A/x" }]')],
    ["is truncated", file().subarray(0, -1)],
    ["is truncated", new Uint8Array(0)],
    ["has 1 trailing bytes", Uint8Array.of(...file(), 0)],
    ["corrupt: its checksum", flipped(29)],
    ["corrupt: the checksum of its header", flipped(11)],
    ["not a save file", encodePayload(make(FIELDS))],
    [
      "has format 5, and this version of qderive reads formats 1 to 4",
      resealed(file(), (bytes) => bytes.writeUInt32BE(5, 4)),
    ],
    ["table of types is malformed", resealed(file(), (bytes) => bytes.write("u9", bytes.indexOf("u8")))],
    ["expected a Uint8Array", "text"],
  ])("%s", (message, bytes) => {
    const live = make(FIELDS, "version: 2, minimumVersion: 2");
    expect(() => loadState(live, bytes)).toThrow(
      expect.objectContaining({ name: "InvalidError", message: expect.stringContaining(message) }),
    );
    expect(live.toMigrationState()).toEqual({ a: 1, b: 2 });
  });
});

describe("an older version", () => {
  test.each([
    ["u8 = 200", "i16 = 0", 200],
    ["u32 = 4e9", "u64 = 0n", 4_000_000_000n],
    ["f32 = 0.5", "number = 0", 0.5],
    ["u8[] = [1]", "bigint[] | null = null", [1n]],
    ["Uint8Array = Uint8Array.of(1)", "Float32Array = new Float32Array(1)", Float32Array.of(1)],
    ["{ x: u8 } = { x: 1 }", "{ y?: string; x: u16 } = { x: 0, y: '' }", { x: 1 }],
    ["Map<u8, [u8]> = new Map([[1, [2]]])", "Map<u64, [i64]> = new Map()", new Map([[1n, [2n]]])],
    ["'a' | 'b' = 'b'", "string | number = 0", "b"],
  ])("of %s loads into the wider %s", (before, after, value) => {
    const live = make(`x: ${after}; y = 0;`, "version: 2");
    loadState(live, saveState(make(`y = 0; x: ${before};`)));
    expect(live.x).toEqual(value);
  });

  test.each([
    ["u16 = 1", "u8 = 0"],
    ["i8 = 1", "u16 = 0"],
    ["u64 = 1n", "number = 0"],
    ["u8 | null = 1", "u8 = 0"],
    ["{ x: u8 } = { x: 1 }", "{ y?: u8 } = {}"],
  ])("of %s does not load into %s unasked", (before, after) =>
    expect(() => loadState(make(`x: ${after};`, "version: 2"), saveState(make(`x: ${before};`)))).toThrow(
      /does not say how "A" has changed since version 1: `x` has another type/,
    ),
  );

  test("has its own version for each base class", () => {
    const source = (
      version,
      more,
    ) => `@derive(ToMigrationState) @vmstate({ version: ${version} }) class Base { a = 1; ${more} postLoad(version) { globalThis.seen = version; } }
      @derive(ToMigrationState) @vmstate({ version: 5 }) export class A extends Base { b = 2; }`;
    const live = Object.assign(new (load(source(2, "@vmstate({ since: 2 }) c = 3;")).A)(), { c: 0 });
    loadState(live, saveState(new (load(source(1, "")).A)()));
    expect([live.c, globalThis.seen]).toEqual([3, 1]);
  });
});

test("data that looks like a subsection is data", () => {
  const { A } = load(
    classOf("readonly inner = new Inner(); bytes: [u8, u8, u8, u8, u8] = [5, 3, 73, 47, 120];") +
      '@derive(ToMigrationState) @vmstate({ name: "I", subsections: [{ name: "I/x", needed: () => false }] }) class Inner {}',
  );
  const live = Object.assign(new A(), { bytes: [0, 0, 0, 0, 0] });
  loadState(live, saveState(new A()));
  expect(live.bytes).toEqual([5, 3, 73, 47, 120]);
});

test("two classes of one name in one graph are refused", () => {
  const { A } = load(
    `${classOf("readonly b = new B();")} @derive(ToMigrationState) @vmstate({ name: "A" }) class B {}`,
  );
  expect(() => saveState(new A())).toThrow('two classes are saved as "A"');
});

test("a view into memory that is not saved is not loaded over another part of it", () => {
  const { A } = load(
    classOf("@migrationState({ omit: true }) rom = Uint8Array.of(1, 2); bank = this.rom.subarray(0, 1);"),
  );
  const [saved, live] = [new A(), new A()];
  saved.bank = saved.rom.subarray(1);
  expect(() => loadState(live, saveState(saved))).toThrow(/bank: this is a view of another part/);
  expect([...live.rom]).toEqual([1, 2]);
});

describe("limits", () => {
  const SHAPES = {
    "a list whose link is not its last field": [
      "next: A | null = null; id: u8 = 0;",
      (A, inner) => Object.assign(new A(), { next: inner ?? null }),
    ],
    "a tree of instances": [
      "children: A[] = [];",
      (A, inner) => Object.assign(new A(), { children: inner ? [inner] : [] }),
    ],
    "a map of instances": [
      "children?: Map<string, A | null>;",
      (A, inner) => Object.assign(new A(), { children: new Map(inner ? [["a", inner]] : []) }),
    ],
  };

  test.each(Object.keys(SHAPES))("%s goes 1,024 deep in a tree, and no deeper", (shape) => {
    const [members, wrap] = SHAPES[shape];
    const { A } = load(classOf(members));
    const deep = Array.from({ length: 1024 }).reduce((inner) => wrap(A, inner), undefined);
    const copies = [new A(), new A()];
    loadState(copies[0], saveState(deep));
    copies[1].restoreMigratedState(deep.toMigrationState());
    for (const copy of copies) expect(Buffer.from(saveState(copy)).equals(saveState(deep))).toBe(true);
    expect(() => wrap(A, deep).toMigrationState()).toThrow(
      /^A: .{0,300}: nested deeper than 1024 levels: only saveState/,
    );

    // A bare payload counts each collection as a level too.
    const half = Array.from({ length: shape.includes("list") ? 1024 : 512 }).reduce(
      (inner) => wrap(A, inner),
      undefined,
    );
    decodePayload(copies[0], encodePayload(half));
    expect(Buffer.from(saveState(copies[0])).equals(saveState(half))).toBe(true);
    expect(() => encodePayload(wrap(A, half))).toThrow(/nested deeper than 1024 levels/);
  });

  test("deep in a graph, plain data loads, and nested objects' hooks still come first", () => {
    const { A, order } = load(`export const order = []; interface List { next?: List }
      ${classOf("id = 0; next: A | null = null; list: List = {}; postLoad() { order.push(this.id); }")}`);
    const ids = Array.from({ length: 200 }, (_, id) => id);
    const deep = ids.reduce((next, id) => Object.assign(new A(), { id, next }), null);
    deep.list = Array.from({ length: 1000 }).reduce((next) => ({ next }), {});
    const live = new A();
    loadState(live, saveState(deep));
    expect([order, JSON.stringify(live.list)]).toEqual([ids, JSON.stringify(deep.list)]);
  });

  test("bytes that nest without end are refused", () => {
    expect(() => decodePayload(make("next: A | null = null; id: u8 = 0;"), new Uint8Array(100_000).fill(1))).toThrow(
      /nested deeper than 1024/,
    );
  });

  test.each(["null[] = []", "Uint32Array = new Uint32Array(0)", "string = ''", "Map<u8, u8> = new Map()", "{}[] = []"])(
    "a length of %s that the bytes cannot fill is refused",
    (type) => {
      const live = make(`x: ${type};`);
      expect(() => decodePayload(live, Uint8Array.of(0x7f, 0xff, 0xff, 0xff, 0))).toThrow(/truncated/);
    },
  );

  test.each(
    [readFileSync(`${root}/test/data/formats/format-1.save`), saveState(sample())].map((file, index) => [
      index + 1,
      file,
    ]),
  )("any byte of a file of format %d, with checksums to match, is loaded or refused", (_format, file) => {
    for (let at = 20; at < file.length - 4; at++) {
      for (const value of [0, 1, 0xff]) {
        const live = new Sample();
        try {
          loadState(
            live,
            resealed(file, (bytes) => (bytes[at] = value)),
          );
        } catch (error) {
          expect([error instanceof InvalidError, error.cause], `${at}`).toEqual([true, undefined]);
          expect(encodePayload(live)).toEqual(encodePayload(new Sample()));
        }
      }
    }
  });
});
