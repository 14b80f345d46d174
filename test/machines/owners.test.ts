// Whose is it? Each case runs through each form that can hold it.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { InvalidError, loadState, saveState } from "qderive";
import { describe, expect, test } from "vitest";
import { FORMS } from "../support/forms.js";
import { classOf, load } from "../support/load.js";

const DISK = "@derive(ToMigrationState) export class Disk { constructor(readonly name: string, public track = 0) {} }";
const WORD = `class Word { constructor(private value: number) {} toSavedValue(): number { return this.value; } loadSavedValue(value: number) { this.value = value; } }`;

describe.each(Object.keys(FORMS))("through a %s", (form) => {
  const [save, restore] = FORMS[form];
  const into = (live, saved) => (restore(live, save(saved)), live);

  test.each([
    ["a cell", "BqlRefCell<number>", "new BqlRefCell(value)"],
    ["an object that is saved as one value, and cannot be made", "Word", "new Word(value)"],
  ])("a frozen instance that the class has replaced is loaded with %s in it", (_, type, made) => {
    const { A } = load(`import { BqlRefCell } from "qderive";
      ${WORD}
      @derive(ToMigrationState) class Pin { constructor(readonly level: ${type}) { Object.freeze(this); } }
      const pin = (value: number): Pin => new Pin(${made});
      ${classOf("pin: Pin = pin(0); set(value: number) { this.pin = pin(value); return this; }")}`);
    expect(into(new A().set(2), new A().set(1)).pin.level.toSavedValue()).toBe(1);
  });

  test.each([["new Set<f32>([1, 1 + 1e-9])"], ["new Map<f32, u8>([[1, 0], [1 + 1e-9, 0]])"]])(
    "keys that a save would round to one are refused by the save: %s",
    (made) => {
      const { A } = load(classOf(`keys = ${made};`));
      expect(() => save(new A())).toThrow(/^A: keys: two keys are the same as an `f32`/);
    },
  );

  test("a property that cannot be deleted refuses a load that lacks it", () => {
    const { A } = load(classOf("n = 0; names: Record<string, number> = {};"));
    const live = Object.assign(new A(), { n: 1 });
    Object.defineProperty(live.names, "stuck", { value: 1, enumerable: true });
    expect(() => into(live, new A())).toThrow(/^A: names\.stuck: this property cannot be deleted/);
    expect(live.n).toBe(1);
  });

  test("a `readonly` URL stays where it has the saved text, also in a frozen instance", () => {
    const { A } = load(classOf('readonly url = new URL("file:///rom"); constructor() { Object.freeze(this); }'));
    const live = new A();
    const { url } = live;
    expect(into(live, new A()).url).toBe(url);
  });

  test.each([
    ["RegExp", "/a/g", "Object.assign(/a/g, { lastIndex: 1 })"],
    ["number[] | Set<number>", "[1]", "new Set([1])"],
    ["Uint8Array | Int8Array", "Uint8Array.of(1)", "Int8Array.of(1)"],
  ])("two lists that are one by now are parted, where they differ in a %s", (type, first, second) => {
    const { A } = load(classOf(`a: (${type})[] = [${first}]; b: (${type})[] = [${second}];`));
    const [live, { a, b }] = [new A(), new A()];
    live.b = live.a;
    into(live, new A());
    expect([live.a, live.b, live.b[0].lastIndex]).toStrictEqual([a, b, b[0].lastIndex]);
  });

  test.skipIf(form === "payload")(
    "a field that points at one of two objects that are saved as numbers points at the saved one",
    () => {
      const { A } = load(
        `${WORD}${classOf(`readonly words = [new Word(1), new Word(1)]; private current = this.words[0]!;
      pick(index: number) { this.current = this.words[index]!; return this; }`)}`,
      );
      const live = into(new A(), new A().pick(1));
      expect(live.current).toBe(live.words[1]);
    },
  );

  test.skipIf(form === "payload")("two cells that hold one object stay two", () => {
    const { A } = load(
      `import { BqlRefCell } from "qderive"; ${classOf(`cells: BqlRefCell<number[]>[] = [];
      fill(list: number[]) { this.cells = [new BqlRefCell(list), new BqlRefCell(list)]; return this; }`)}`,
    );
    const [first, second] = into(new A(), new A().fill([1])).cells;
    expect([first === second, first.toSavedValue() === second.toSavedValue()]).toEqual([false, true]);
  });

  test.skipIf(form === "file")("a part that two objects hold has its `postLoad` before both", () => {
    const { A, log } = load(`export const log: string[] = [];
      @derive(ToMigrationState) class Bus { postLoad() { log.push("bus"); } }
      @derive(ToMigrationState) class Card { constructor(public bus: Bus) {} postLoad() { log.push("card"); } }
      ${classOf("card: Card; readonly bus = new Bus(); constructor() { this.card = new Card(this.bus); }")}`);
    into(new A(), new A());
    expect(log).toEqual(["bus", "card"]);
  });

  test("setters that are written by hand run in the order of the fields", () => {
    const { A, log } = load(`import { describeState, Migratable } from "qderive"; export const log: number[] = [];
      class Pin { level = 0; }
      const set = (_: Pin, level: number) => log.push(level);
      const pin = () => new Migratable(new Pin(), describeState(Pin, { name: "pin", fields: [{ name: "level", type: u8, set }] }));
      ${classOf("readonly first = pin(); readonly second = pin();")}`);
    const saved = new A();
    [saved.first.value.level, saved.second.value.level] = [1, 2];
    into(new A(), saved);
    expect(log).toEqual([1, 2]);
  });

  test.each([
    "new Set<BqlCell<number>>([new BqlCell(1), new BqlCell(1)])",
    "new Map<BqlCell<number>, number>([[new BqlCell(1), 1], [new BqlCell(1), 2]])",
  ])("%s loses no element in silence", (made) => {
    const { A } = load(`import { BqlCell } from "qderive"; ${classOf(`words = ${made};`)}`);
    if (form === "file") expect(into(new A(), new A()).words.size).toBe(2);
    else
      expect(() => into(new A(), new A())).toThrow(
        /^A: words: (two keys are saved as the same value|a key is repeated)/,
      );
  });

  test("a module's constant URL and its sticky expression are restored in place", () => {
    const { state, url, next } =
      load(`import { moduleState } from "qderive"; export const state = moduleState({ name: "lexer" });
      export const url = new URL("file:///a"); const letter = new RegExp(".", "y"); export const next = () => letter.exec("abc")![0];`);
    next();
    const saved = save(state);
    url.pathname = next();
    restore(state, saved);
    expect([url.href, next()]).toEqual(["file:///a", "b"]);
  });

  test("a constant that the class has put into a cell is not written", () => {
    const source = `import { BqlRefCell, withBql } from "qderive"; ${DISK} export const BLANK = new Disk("", 7);
      ${classOf(`readonly drive = new BqlRefCell(new Disk("", 1)); eject() { withBql(() => this.drive.replace(BLANK)); return this; }`)}`;
    const [first, second] = [load(source), load(source)];
    const { drive } = into(new second.A().eject(), new first.A());
    expect([drive.toSavedValue().track, second.BLANK.track]).toEqual([1, 7]);
  });

  test("a plain object that gets a property back has the keys that it had", () => {
    const { A } = load(classOf("readonly flags: { carry?: boolean; zero: boolean } = { zero: true };"));
    const saved = new A();
    saved.flags.carry = true;
    expect(Object.keys(into(new A(), saved).flags)).toEqual(["zero", "carry"]);
  });

  test("a buffer that the host has swapped is not written, and the saved one comes back", () => {
    const { A } = load(classOf("disk: Uint8Array | null = null;"));
    const [boot, data] = [Uint8Array.of(1, 1), Uint8Array.of(2, 2)];
    const drive = Object.assign(new A(), { disk: boot });
    const saved = save(drive);
    boot[0] = 7;
    drive.disk = data;
    restore(drive, saved);
    expect([drive.disk === boot, [...boot], [...data]]).toEqual([true, [1, 1], [2, 2]]);
  });

  test.each([
    ["an array", "bay: (Disk | null)[] = [null];", "this.bay[0] = disk", (a) => a.bay[0]],
    ["a map", "readonly bay = new Map<number, Disk>();", "this.bay.set(0, disk)", (a) => a.bay.get(0)],
    ["an object", "readonly bay: { disk: Disk | null } = { disk: null };", "this.bay.disk = disk", (a) => a.bay.disk],
    ["objects in an array", "readonly bay: { disk: Disk }[] = [];", "this.bay[0] = { disk }", (a) => a.bay[0].disk],
  ])("an instance that the host has swapped inside %s is not written", (_, field, put, held) => {
    const { A, Disk } = load(DISK + classOf(`${field} insert(disk: Disk) { ${put}; }`));
    const [drive, boot, data] = [new A(), new Disk("", 1), new Disk("", 9)];
    drive.insert(boot);
    const saved = save(drive);
    boot.track = 2;
    restore(drive, saved);
    expect([held(drive) === boot, boot.track]).toEqual([true, 1]);
    drive.insert(data);
    restore(drive, saved);
    expect([held(drive).track, data.track]).toEqual([1, 9]);
  });

  test.each([
    "this.held = checked(bytes);",
    "this.held = this.pass(bytes);",
    "[this.held] = [bytes];",
    "Object.assign(this, { held: bytes });",
    "let last; for (const each of [bytes]) last = each; this.held = last!;",
    "this.held = Buffer.from(bytes.buffer);",
    "this.shelf.push(bytes); this.held = this.shelf.at(-1)!;",
    "this.image = Image.of(bytes);",
    "this.image = new Image({ bytes });",
    ...(form === "file"
      ? ["this.read = () => bytes;", "const image = Image.of(bytes); this.read = () => image.bytes;"]
      : []),
  ])("the host's buffer is not written after %s", (put) => {
    const { A } = load(`const checked = (bytes: Uint8Array) => bytes;
      @derive(ToMigrationState) class Image { readonly bytes: Uint8Array;
        constructor({ bytes }: { bytes: Uint8Array }) { this.bytes = bytes; } static of(bytes: Uint8Array) { return new Image({ bytes }); } }
      ${classOf(`private held: Uint8Array | null = null; private image: Image | null = null; private read?: () => Uint8Array;
        @migrationState({ omit: true }) shelf: Uint8Array[] = [];
        pass(bytes: Uint8Array) { return bytes; } insert(bytes: Uint8Array) { ${put} }`)}`);
    const [drive, data] = [new A(), Uint8Array.of(2)];
    drive.insert(Uint8Array.of(1));
    const saved = save(drive);
    drive.insert(data);
    restore(drive, saved);
    expect([(drive.held ?? drive.image?.bytes ?? drive.read())[0], data[0]]).toEqual([1, 2]);
  });

  const DRIVE = "@derive(ToMigrationState) export class Drive { disk: Disk | null = null; }";
  test.each([
    ["a later instance", classOf("drives: Drive[] = []; drive() { return (this.drives[0] ??= new Drive()); }")],
    [
      "an instance in a map",
      classOf("readonly drives = new Map<number, Drive>([[0, new Drive()]]); drive() { return this.drives.get(0)!; }"),
    ],
    [
      "a field that the class fills too",
      classOf("disk: Disk | null = null; blank() { this.disk = new Disk(''); } drive() { return this; }"),
    ],
  ])("a disk that the host has swapped in %s is not written", (_, source) => {
    const { A, Disk } = load(DISK + DRIVE + source);
    const [live, boot, data] = [new A(), new Disk("", 1), new Disk("", 9)];
    live.drive().disk = boot;
    const saved = save(live);
    live.drive().disk = data;
    restore(live, saved);
    expect([live.drive().disk.track, data.track]).toEqual([1, 9]);
  });

  test.each(["bytes.subarray(0, 1)", "new Uint8Array(bytes.buffer)"])(
    "the host's memory behind %s is not written",
    (view) => {
      const { A } = load(classOf(`private rom = new Uint8Array(1); insert(bytes: Uint8Array) { this.rom = ${view}; }`));
      const [live, other] = [new A(), Uint8Array.of(9)];
      live.insert(Uint8Array.of(1));
      const saved = save(live);
      live.insert(other);
      restore(live, saved);
      expect([live.rom[0], other[0]]).toEqual([1, 9]);
    },
  );

  test("a constant that came through a parameter is not written", () => {
    const { A } = load(classOf("mode = { n: 0 }; use(mode: { n: number }) { this.mode = mode; return this; }"));
    const constant = { n: 1 };
    expect([into(new A().use(constant), new A().use({ n: 2 })).mode, constant]).toEqual([{ n: 2 }, { n: 1 }]);
  });

  test("plain data that the host has swapped is not written", () => {
    const { A } = load(
      classOf(`keys = [0]; readonly pads: { x: number }[] = [];
      use(keys: number[], pad: { x: number }) { this.keys = keys; this.pads[0] = pad; }`),
    );
    const [live, keys, pad] = [new A(), [9], { x: 9 }];
    live.use([1], { x: 1 });
    const saved = save(live);
    live.use(keys, pad);
    restore(live, saved);
    expect([live.keys, live.pads, keys, pad]).toEqual([[1], [{ x: 1 }], [9], { x: 9 }]);
  });

  test("an instance with another readonly scalar is not written, and one with the same is", () => {
    const { A, Disk } = load(DISK + classOf("disk?: Disk; insert(disk: Disk) { this.disk = disk; return this; }"));
    const [thesis, again] = [new Disk("thesis", 9), new Disk("game", 9)];
    const saved = new A().insert(new Disk("game", 1));
    expect([into(new A().insert(thesis), saved).disk, thesis]).toEqual([new Disk("game", 1), new Disk("thesis", 9)]);
    expect([into(new A().insert(again), saved).disk === again, again.track]).toEqual([true, 1]);
  });

  test("what the constructor made is written, whatever its readonly scalars are", () => {
    const { A } = load(`let count = 0;
      @derive(ToMigrationState) class Voice { readonly id: number = count++; }
      ${classOf("voices = [new Voice(), new Voice()]; lead = new Voice();")}`);
    const live = new A();
    const parts = [...live.voices, live.lead];
    into(live, new A());
    expect([...live.voices, live.lead].map((each, at) => each === parts[at] && each.id)).toEqual([3, 4, 5]);
  });

  test("a static instance is pointed at, and never written", () => {
    const { A, Way } = load(`@derive(ToMigrationState) export class Way {
        static readonly UP = new Way(1); static readonly DOWN = new Way(-1);
        private constructor(readonly step: number) {}
      } ${classOf("way = Way.UP;")}`);
    expect(into(new A(), Object.assign(new A(), { way: Way.DOWN })).way).toBe(Way.DOWN);
    expect(Way.UP.step).toBe(1);
  });

  const POINT = `@derive(ToMigrationState) export class Point { static readonly ZERO = new Point(); x = 0; }
    @derive(ToMigrationState) class Body { constructor(readonly at = HOME, readonly look = BLANK, readonly tag = TAG) {} }
    const HOME: Point = new Point(), CORNERS = [new Point()], BLANK = new Uint8Array(1), TAG = { n: 0 };
    export const constants = () => [HOME.x, Point.ZERO.x, CORNERS[0]!.x, BLANK[0], TAG.n];`;
  test.each([
    ["a field", "held: Point = HOME;", "this.held = at"],
    ["a list", "held: Point[] = [Point.ZERO];", "this.held[0] = at"],
    ["a readonly list", "readonly held: Point[] = Array(2).fill(HOME);", "this.held[1] = at"],
    [
      "a map, out of a table",
      "readonly held = new Map<number, Point>([[0, CORNERS[0]!]]); reset() { this.held.set(0, CORNERS[0]!); }",
      "this.held.set(0, at)",
    ],
    ["a copy of a table", "held: Point[] = CORNERS.slice();", "this.held[0] = at"],
    [
      "a list that a loop fills",
      "held: Point[] = []; constructor() { for (const each of CORNERS) this.held.push(each); }",
      "this.held[0] = at",
    ],
    ["an object", "readonly held: { at: Point } = { at: HOME };", "this.held.at = at"],
    ["an instance that is replaced", "held = new Body();", "this.held = new Body(at, Uint8Array.of(5), { n: 5 })"],
  ])("a constant in %s is not written where the save has another object", (_, field, put) => {
    const source = POINT + classOf(`${field} put(at: Point) { ${put}; return this; }`);
    // The second copy of the program remembers nothing of the save.
    const [first, second] = [load(source), load(source)];
    const saved = new first.A().put(Object.assign(new first.Point(), { x: 5 }));
    for (const { A, constants } of [first, second]) {
      expect(into(new A(), saved).toMigrationState()).toEqual(saved.toMigrationState());
      expect(constants()).toEqual([0, 0, 0, 0, 0]);
    }
  });

  test.each([
    ["a readonly field", "readonly bus = BUS;", (a) => a.bus],
    [
      "a list that grows",
      "readonly parts: Bus[] = [BUS]; attach(part: Bus) { this.parts.push(part); }",
      (a) => a.parts[0],
    ],
    [
      "an object",
      "readonly io: { bus: Bus; n: number } = { bus: BUS, n: 0 }; set(n: number) { this.io.n = n; }",
      (a) => a.io.bus,
    ],
    ["a public field", "bus = BUS;", (a) => a.bus],
    [
      "a part that the class replaces",
      "port = new Port(BUS); reset() { this.port = new Port(BUS); }",
      (a) => a.port.bus,
    ],
    [
      "a map that changes",
      "readonly slots = new Map<number, Bus>([[3, BUS]]); eject(at: number) { this.slots.set(at, new Bus()); }",
      (a) => a.slots.get(3),
    ],
    [
      "a list of all instances",
      "parts: Bus[] = []; constructor() { this.add(); } add() { this.parts.push(new Bus()); }",
      (a) => a.parts[0],
    ],
    [
      "a list of all instances, of which a parameter gives some",
      "parts: Bus[] = []; constructor() { this.put(new Bus()); } put(bus: Bus) { this.parts.push(bus); }",
      (a) => a.parts[0],
    ],
  ])("a part of the machine that the module holds too is restored in place: %s", (_, members, partOf) => {
    const { A } =
      load(`@derive(ToMigrationState) class Bus { static all: Bus[] = []; x = 0; constructor() { Bus.all.push(this); } }
      @derive(ToMigrationState) class Port { constructor(readonly bus: Bus) {} }
      const BUS = new Bus(); ${classOf(members)}`);
    const first = new A();
    const saved = save(first);
    for (const live of [first, new A()]) {
      const part = partOf(live);
      part.x = 9;
      restore(live, saved);
      expect([partOf(live) === part, part.x]).toEqual([true, 0]);
    }
  });

  test.each([
    ["assigns to it", "bus = BUS; poke() { this.bus.ram[0]!++; }"],
    [
      "only adds to its list",
      "readonly all: Bus[] = [BUS]; add(bus: Bus) { this.all.push(bus); } get bus() { return this.all[0]!; } poke() { BUS.poke(); }",
    ],
    [
      "sets a number beside it",
      "readonly io: { bus: Bus; n: number } = { bus: BUS, n: 0 }; get bus() { return this.io.bus; } poke(n = 1) { this.io.n = n; BUS.poke(); }",
    ],
    ["calls its method", "bus = BUS; poke() { this.bus.poke(); }"],
    [
      "has a part that does, and replaces that",
      "port = new Port(BUS); reset() { this.port = new Port(BUS); } poke() { this.port.poke(); }",
    ],
  ])("in another process, a module's object is restored in place where the class %s", (_, members) => {
    const source = `@derive(ToMigrationState) class Bus { readonly ram = [0]; poke() { this.#store(1); } #store(n: number) { this.ram[0] = n; } }
      @derive(ToMigrationState) class Port { constructor(readonly bus: Bus) {} poke() { this.bus.poke(); } }
      export const BUS = new Bus(); ${classOf(members)}`;
    const [saved, { A, BUS }] = [new (load(source).A)(), load(source)];
    saved.poke();
    const live = into(new A(), saved);
    expect([(live.bus ?? live.port.bus) === BUS, BUS.ram]).toEqual([true, [1]]);
  });

  test("a module's object that the class only reads stays a constant, whatever else its class can do", () => {
    const source = `@derive(ToMigrationState) export class Point { x = 0; @migrationState({ omit: true }) reads = 0;
        move() { this.x++; return this; } size() { this.reads++; return this.x; } }
      export const ZERO = new Point(); ${classOf("at = ZERO; size() { return this.at.size(); }")}`;
    const [first, { A, ZERO }] = [load(source), load(source)];
    const live = into(new A(), Object.assign(new first.A(), { at: new first.Point().move() }));
    expect([live.size(), ZERO.x]).toEqual([1, 0]);
  });

  const MODES = "@derive(ToMigrationState) export class Mode { rate = 0; } export const IDLE = new Mode();";
  test("a constant is not written because the save had it in another place", () => {
    const { A, IDLE } = load(
      MODES +
        classOf("a = IDLE; b = IDLE; run(at: 'a' | 'b') { this.a = this.b = IDLE; (this[at] = new Mode()).rate = 5; }"),
    );
    const live = new A();
    live.run("a");
    const saved = save(live);
    live.run("b");
    restore(live, saved);
    expect([live.a.rate, live.b.rate, IDLE.rate]).toEqual([5, 0, 0]);
    expect(live.b).toBe(IDLE);
  });

  test.each([
    ["a variable", "const row = this.rows[0]!; row[0] = mode;"],
    ["a loop", "for (const row of this.rows) row.fill(mode);"],
    ["a callback", "this.rows.forEach((row) => (row[0] = mode));"],
    ["a call", "this.rows.at(0)!.splice(0, 1, mode);"],
  ])("a constant is not written where the class stores others through %s", (_, store) => {
    const source =
      MODES + classOf(`readonly rows: Mode[][] = [[IDLE]]; run() { const mode = new Mode(); mode.rate = 5; ${store} }`);
    const [saved, { A, IDLE }] = [new (load(source).A)(), load(source)];
    saved.run();
    expect([into(new A(), saved).rows[0][0].rate, IDLE.rate]).toEqual([5, 0]);
  });

  describe.each(["MEMORY.subarray(at, at + 2)", "new Uint8Array(MEMORY.buffer, at, 2)", "bankAt(at)"])(
    "the view %s",
    (view) => {
      const source = `export const MEMORY = Uint8Array.of(1, 1, 2, 2), bankAt = (at: number) => MEMORY.subarray(at, at + 2);
      ${classOf(`private bank: Uint8Array = new Uint8Array(2); select(at: number) { this.bank = ${view}; return this; }`)}`;

      test("is not written with bytes that were somewhere else", () => {
        const [first, second] = [load(source), load(source)];
        for (const { A, MEMORY } of [first, second]) {
          const live = into(new A().select(0), new first.A());
          expect([[...live.bank], [...MEMORY]]).toEqual([
            [0, 0],
            [1, 1, 2, 2],
          ]);
        }
      });

      test("is written with its own", () => {
        const { A, MEMORY } = load(source);
        const saved = save(new A().select(2));
        MEMORY.fill(7);
        const live = new A().select(2);
        restore(live, saved);
        expect([live.bank.buffer === MEMORY.buffer, [...MEMORY]]).toEqual([true, [7, 7, 2, 2]]);
      });

      test("stays a view where the class saves all of that buffer too", () => {
        const both = source.replace("private bank", "readonly memory = MEMORY; private bank");
        const [first, second] = [load(both), load(both)];
        first.MEMORY.fill(7);
        const { bank } = into(new second.A().select(2), new first.A().select(2));
        expect([bank.buffer === second.MEMORY.buffer, bank.byteOffset, ...second.MEMORY]).toEqual([
          true,
          2,
          7,
          7,
          7,
          7,
        ]);
      });

      test("is not written with those of another part", () => {
        const { A, MEMORY } = load(source);
        const live = new A().select(2);
        const saved = save(live);
        live.select(0);
        restore(live, saved);
        expect([live.bank.buffer === MEMORY.buffer, live.bank.byteOffset]).toEqual([true, 2]);
        expect([...MEMORY]).toEqual([1, 1, 2, 2]);
      });
    },
  );

  test("a view of a module's heap, which the class writes through, is restored in place", () => {
    const source = `export const HEAP = new Uint8Array(4);
      ${classOf("ram: Uint8Array = new Uint8Array(); start() { this.ram = HEAP.subarray(2); return this; } poke() { this.ram[0] = 7; return this; }")}`;
    const { A, HEAP } = load(source);
    into(new A().start(), new (load(source).A)().start().poke());
    expect([...HEAP]).toEqual([0, 0, 7, 0]);
  });

  test("a view of a constant that the constructor left in a list is not written", () => {
    const { A, ROM } = load(`export const ROM = Uint8Array.of(1, 2);
      ${classOf("readonly banks: Uint8Array[] = [ROM.subarray(0, 1)]; swap() { this.banks[0] = ROM.subarray(1); return this; }")}`);
    expect([...into(new A(), new A().swap()).banks[0], ...ROM]).toEqual([2, 1, 2]);
  });

  test("a `#private` static is a constant too", () => {
    const source =
      MODES +
      classOf("static #idle = new Mode(); mode = A.#idle; run() { (this.mode = new Mode()).rate = 5; return this; }");
    const { A } = load(source);
    expect([into(new A(), new (load(source).A)().run()).mode.rate, new A().mode.rate]).toEqual([5, 0]);
  });

  test("the parts of an instance that is replaced are made as those of the old one were", () => {
    const { A } = load(`@derive(ToMigrationState) class Cell { constructor(public n: number) {} }
      @derive(ToMigrationState) class Bank { readonly cells: Cell[] = []; add(n: number) { this.cells.push(new Cell(n)); } }
      ${classOf("a = new Bank(); b = new Bank(); join() { this.b = this.a; }")}`);
    const [saved, live] = [new A(), new A()];
    saved.a.add(1);
    saved.b.add(2);
    live.a.add(0);
    live.join();
    expect(into(live, saved)).toEqual(saved);
  });

  test("a constant that came out of a call is not written", () => {
    const { A, MODES } = load(`export const MODES = [{ width: 320 }, { width: 640 }];
      ${classOf("mode = { width: 0 }; pick(width: number) { this.mode = MODES.filter((each) => each.width === width)[0]!; return this; }")}`);
    const live = into(new A().pick(320), new A().pick(640));
    expect([live.mode, MODES]).toEqual([{ width: 640 }, [{ width: 320 }, { width: 640 }]]);
    if (form === "file") expect(live.mode).toBe(MODES[1]);
  });

  test("a constant is pointed at however deep it is", () => {
    const { A, CHAIN } = load(`interface Link { n: number; next: Link | null }
      export const CHAIN: Link = Array(500).fill(0).reduce((next, _, n) => ({ n, next }), null);
      ${classOf("at: Link = CHAIN; drop() { this.at = { n: 0, next: null }; return this; }")}`);
    const live = new A();
    const saved = save(live);
    restore(form === "payload" ? live : live.drop(), saved);
    expect(live.at).toBe(CHAIN);
  });

  test("a frozen value is replaced by a frozen one", () => {
    const { A, Price } =
      load(`@derive(ToMigrationState) export class Price { constructor(readonly cents: number) { Object.freeze(this); } }
      ${classOf("total = new Price(0);")}`);
    const { total } = into(new A(), Object.assign(new A(), { total: new Price(250) }));
    expect([total, Object.isFrozen(total)]).toEqual([new Price(250), true]);
  });

  test.each([
    ["need no arguments", "cents = 0", "price = new Price()"],
    ["need arguments", "cents: number", "price: Price"],
  ])(
    "frozen values within each other, which %s, are replaced whole, or left where they are the same",
    (_, cents, price) => {
      const { A, Line, Price } =
        load(`@derive(ToMigrationState) export class Price { constructor(readonly ${cents}) { Object.freeze(this); } }
      @derive(ToMigrationState) export class Line { constructor(readonly ${price}) { Object.freeze(this); } }
      ${classOf("readonly same = new Line(new Price(0)); other = new Line(new Price(0));")}`);
      const live = new A();
      const { same } = live;
      into(live, Object.assign(new A(), { other: new Line(new Price(250)) }));
      expect([live.same === same, live.other]).toEqual([true, new Line(new Price(250))]);
      expect([live.other, live.other.price].map(Object.isFrozen)).toEqual([true, true]);
    },
  );

  test.each([
    ["a list", "readonly number[]", "[0]", "[1, 2]"],
    ["a map", "Map<number, number>", "new Map()", "new Map([[1, 2]])"],
    ["frozen data", "{ at: { n: number } }", "Object.freeze({ at: { n: 0 } })", "Object.freeze({ at: { n: 2 } })"],
  ])("a frozen instance that holds %s takes another", (_, type, first, second) => {
    const { A } =
      load(`@derive(ToMigrationState) class Path { constructor(readonly part: ${type} = ${first}) { Object.freeze(this); } }
      ${classOf(`path = new Path(); more: Path[] = []; move() { this.path = new Path(${second}); this.more.push(new Path(${second})); return this; }`)}`);
    const live = into(new A(), new A().move());
    expect(live).toEqual(new A().move());
    expect([live.path, live.more[0]].map(Object.isFrozen)).toEqual([true, true]);
  });

  test("a frozen instance that two fields hold is replaced in both", () => {
    const { A } =
      load(`@derive(ToMigrationState) class Path { constructor(readonly part: Map<number, number>) { Object.freeze(this); } }
      ${classOf("a: Path = new Path(new Map()); b: Path = new Path(new Map()); move() { this.a = this.b = new Path(new Map([[1, 2]])); return this; }")}`);
    expect(into(new A(), new A().move())).toEqual(new A().move());
  });

  test("an instance that can change is not frozen because the one that it replaces was", () => {
    const { A, Point } = load(`@derive(ToMigrationState) export class Point { x = 0; }
      ${classOf("at: Point = Object.freeze(new Point());")}`);
    const { at } = into(new A(), Object.assign(new A(), { at: Object.assign(new Point(), { x: 1 }) }));
    expect(++at.x).toBe(2);
  });

  test.each([
    ["a record", "readonly held: Record<string, Uint8Array> = {};", "this.held.last = data"],
    ["objects in a queue", "readonly held: { readonly data: Uint8Array }[] = [];", "this.held[0] = { data }"],
    ["an object that is replaced", "held: { readonly data: Uint8Array } | null = null;", "this.held = { data }"],
  ])("a buffer that the class has replaced in %s may have had another size", (_, field, put) => {
    const { A } = load(
      classOf(`${field} put(size: number) { const data = new Uint8Array(size); ${put}; return this; }`),
    );
    expect(into(new A().put(5), new A().put(3))).toEqual(new A().put(3));
  });

  test("one buffer that two places hold by now becomes two again", () => {
    const { A } = load(
      classOf(`a = Uint8Array.of(1); b = Uint8Array.of(2, 2); readonly rows: Uint8Array[][] = [[Uint8Array.of(3), Uint8Array.of(4)]];
      join() { this.a = this.b; for (const row of this.rows) row.fill(row[0]!); return this; }`),
    );
    expect(into(new A().join(), new A())).toEqual(new A());
  });

  test.each([
    ["a sealed array", (live) => Object.seal(live.list)],
    ["an element that cannot be written", (live) => Object.defineProperty(live.list, 1, { writable: false })],
    ["a length that cannot be written", (live) => Object.defineProperty(live.list, "length", { writable: false })],
    ["a field that cannot be written", (live) => Object.defineProperty(live.inner, "last", { writable: false })],
  ])("%s refuses the load, and nothing has changed", (_, lock) => {
    const { A } = load(`@derive(ToMigrationState) class Inner { first = 0; last = 0; }
      ${classOf("n = 0; readonly inner = new Inner(); list = [1, 2]; other = [1]; readonly ram = new Uint8Array(1);")}`);
    const [saved, live] = [Object.assign(new A(), { n: 1, list: [3, 4, 5], other: [2, 3] }), new A()];
    saved.ram[0] = saved.inner.first = saved.inner.last = 1;
    lock(live);
    expect(() => into(live, saved)).toThrow(InvalidError);
    expect(live).toEqual(new A());
  });

  test("a refused load leaves the holes of an array", () => {
    const { A } = load(`@derive(ToMigrationState) class Inner { n = 0; }
      ${classOf("readonly cells: number[] = new Array(2); readonly inner = new Inner();")}`);
    const [saved, live] = [new A(), new A()];
    saved.inner.n = saved.cells.fill(7).length;
    Object.defineProperty(live.inner, "n", { writable: false });
    expect(() => into(live, saved)).toThrow(InvalidError);
    expect(live.cells).toStrictEqual(new Array(2));
  });

  test.skipIf(form === "payload").each(["cells", "readonly cells"])(
    "an array that had only holes is emptied again: %s",
    (field) => {
      const { A } = load(classOf(`${field}: (number | undefined)[] = new Array(3);`));
      const live = new A();
      live.cells.fill(7);
      expect(into(live, new A()).cells).toStrictEqual(new Array(3));
    },
  );

  test("a sticky pattern keeps its position, and a constant one is left alone", () => {
    const { A, ANY } = load(`export const ANY = /./; ${classOf("word = /\\w+ ?/y; filter: RegExp = ANY;")}`);
    const saved = Object.assign(new A(), { filter: /b/i });
    saved.word.exec("ab cd");
    const live = into(new A(), saved);
    expect([live.word.exec("ab cd")[0], String(live.filter), String(ANY)]).toEqual(["cd", "/b/i", "/./"]);
  });

  test("a view of a WebAssembly memory of another size is refused", () => {
    const { A } = load(
      classOf(`@migrationState({ omit: true }) readonly memory = new WebAssembly.Memory({ initial: 1 });
      heap = new Uint8Array(this.memory.buffer);
      grow() { this.memory.grow(1); this.heap = new Uint8Array(this.memory.buffer); return this; }`),
    );
    expect(() => into(new A(), new A().grow())).toThrow(/^A: heap: this is a view of a WebAssembly memory/);
    expect(into(new A().grow(), new A().grow()).heap.length).toBe(2 << 16);
  });

  test.each([
    ["an index signature", classOf("[name: string]: unknown; pc = 0;")],
    ["an interface of its name", `export interface A { r1?: number } ${classOf("pc = 0;")}`],
  ])("the properties that %s adds are state", (_, source) => {
    const { A } = load(source);
    const [saved, live] = [Object.assign(new A(), { r1: 3 }), Object.assign(new A(), { r2: 4 })];
    if (form === "payload") expect(() => save(saved)).toThrow(/^A: r1: a bare payload cannot hold/);
    else expect({ ...into(live, saved) }).toEqual({ pc: 0, r1: 3 });
  });
});

test("a snapshot parts two places that share an object by now, though it has the same state for each", () => {
  const { A } = load(
    classOf(
      "a = { n: 0 }; b = { n: 0 }; c = Uint8Array.of(1); d = Uint8Array.of(1); join() { this.b = this.a; this.d = this.c; }",
    ),
  );
  const live = new A();
  const snapshot = live.toMigrationState();
  live.join();
  live.restoreMigratedState(snapshot);
  expect([live.a === live.b, live.c === live.d]).toEqual([false, false]);
});

describe("a snapshot that had a constant", () => {
  const SOURCE = `@derive(ToMigrationState) export class Mode { readonly steps = [0]; } export const IDLE = new Mode();
    ${classOf("mode = IDLE; run() { (this.mode = new Mode()).steps[0] = 5; }")}`;

  test("does not write it once it has been edited", () => {
    const { A, IDLE } = load(SOURCE);
    const live = new A();
    const snapshot = live.toMigrationState();
    snapshot.mode.steps[0] = 7;
    live.restoreMigratedState(snapshot);
    expect([live.mode.steps, IDLE.steps]).toEqual([[7], [0]]);
  });

  test("points another machine at it, though others are equal to it", () => {
    const { A, SIZES } = load(
      `export const SIZES = [{ n: 1 }, { n: 1 }]; ${classOf("size = SIZES[0]!; grow() { this.size = SIZES[1]!; return this; }")}`,
    );
    const live = new A();
    live.restoreMigratedState(new A().grow().toMigrationState());
    expect(live.size).toBe(SIZES[1]);
  });

  test("forgets it when it is taken again", () => {
    const { A, IDLE } = load(SOURCE);
    const live = new A();
    const snapshot = live.toMigrationState();
    live.run();
    live.mode.steps[0] = 0;
    live.snapshotMigrationState(snapshot);
    live.restoreMigratedState(snapshot);
    expect(live.mode).not.toBe(IDLE);
  });
});

describe("a save file", () => {
  const copyOf = (saved, live = new saved.constructor()) => (loadState(live, saveState(saved)), live);
  /** What the first job gives after a load, where `start` has queued it. */
  const resumed = (start, prelude = "") => {
    const { A } = load(
      prelude + classOf(`n = 0; jobs: (() => unknown)[] = []; add(a: number, b: number) { return a + b; } ${start}`),
    );
    const saved = new A();
    saved.start();
    return copyOf(saved).jobs[0]();
  };

  test.each([
    [
      "a call of bind that spreads",
      "start(...rest: number[]) { this.jobs.push(this.add.bind(this, 1, ...([2] as [number]))); }",
      3,
    ],
    [
      "a method of an object literal",
      "start() { const self = this; this.jobs.push({ run() { return self.n + 4; } }.run); }",
      4,
    ],
    ["a captured pattern", "start() { const word = /a/g; word.test('aa'); this.jobs.push(() => word.lastIndex); }", 1],
    ["a function of the platform", "start() { this.jobs.push(Math.max); }", -Infinity],
    [
      "a captured symbol",
      "start(kind = READ) { this.jobs.push(() => kind === READ); }",
      true,
      "const READ = Symbol();",
    ],
    [
      "a function from a table",
      "start() { STEPS.forEach((step) => this.jobs.push(step)); }",
      5,
      "const STEPS = [() => 5];",
    ],
    [
      "a function in a constant's table",
      "start() { this.jobs.push(CODE.steps[0]!); }",
      6,
      "class Code { steps = [() => 6]; } const CODE = new Code();",
    ],
    [
      "a captured instance that no field names",
      "start() { this.later(new Disk('a', 7)); } later(disk: Disk) { this.jobs.push(() => disk.track); }",
      7,
      DISK,
    ],
  ])("holds %s", (_, start, result, prelude = "") => expect(resumed(start, prelude)).toBe(result));

  test.each([
    [
      "an iterator",
      "start() { const rest = [1].values(); this.jobs.push(() => rest.next()); }",
      /jobs\[0\]\.rest: the position of an iterator/,
    ],
    [
      "a symbol that has no name",
      "start() { const key = Symbol(); this.jobs.push(() => key); }",
      /jobs\[0\]\.key: a symbol/,
    ],
  ])("refuses a closure over %s", (_, start, message) => expect(() => resumed(start)).toThrow(message));

  test("refuses a later closure that has a property", () =>
    expect(() => resumed("start() { this.jobs.push(Object.assign(() => this.n, { at: 3 })); }")).toThrow(
      /jobs\[0\]: .* without its property `at`/,
    ));

  test.each([
    [
      "a property of an array",
      "value: number[] & { head?: number } = [];",
      (a) => (a.value.head = 3),
      /value\.head: an array cannot/,
    ],
    [
      "a symbol as a key",
      "value: Record<string, number> = {};",
      (a) => (a.value[Symbol("x")] = 3),
      /value: a key that is a symbol/,
    ],
    [
      "a later subclass of Map",
      "value: Map<string, number>[] = [];",
      (a) => a.value.push(new (class Counts extends Map {})()),
      /value\[0\]: a load would make this Counts as a plain Map/,
    ],
  ])("refuses %s", (_, field, change, message) => {
    const saved = new (load(classOf(field)).A)();
    change(saved);
    expect(() => saveState(saved)).toThrow(message);
  });

  test("holds a method that is bound to an instance which the class has made", () => {
    const { A } = load(`@derive(ToMigrationState) class Job { left = 3; step() { return --this.left; } }
      ${classOf("next: (() => number) | null = null; start() { const job = new Job(); this.next = job.step.bind(job); return this; }")}`);
    expect(copyOf(new A().start()).next()).toBe(2);
  });

  test("points at constants that refer to each other", () => {
    const source = `interface Mode { n: number; next: Mode[] }
      export const MODES: Mode[] = Array.from({ length: 5000 }, (_, n) => ({ n, next: [] }));
      for (const { n, next } of MODES) next.push(MODES[(n + 1) % 5000]!, MODES[(7 * n) % 5000]!);
      ${classOf("mode = MODES[0]!; step() { this.mode = this.mode.next[0]!; return this; }")}`;
    const { A, MODES } = load(source);
    expect(copyOf(new (load(source).A)().step(), new A()).mode === MODES[1]).toBe(true);
  });

  test.each([
    ["functions", "() => number", "() => n", "this.last()"],
    ["objects with functions", "{ run: () => number }", "({ run: () => n })", "this.last.run()"],
  ])("tells which of a thousand %s that a constructor was given a field has", (_, type, entry, call) => {
    const source = `type Op = ${type}; export const make = () => new A(OPS);
      const OPS = Array.from({ length: 1000 }, (_, n) => ${entry});
      ${classOf(`last!: Op; constructor(readonly ops: Op[]) {} go() { this.last = this.ops.at(-1)!; return this; } run() { return ${call}; }`)}`;
    expect(copyOf(load(source).make().go(), load(source).make()).run()).toBe(999);
  });

  test("leaves a function of the host's however many closures wrap it", () => {
    const { A } = load(
      classOf(`readonly hooks: (() => number)[] = [];
      on(hook: () => number, depth: number): this { return depth > 0 ? this.on(() => hook(), depth - 1) : (this.hooks.push(hook), this); }`),
    );
    const { hooks } = copyOf(
      new A().on(() => 1, 50),
      new A().on(() => 2, 50),
    );
    expect(hooks.map((hook) => hook())).toEqual([2]);
  });

  test("leaves a closure its name", () => {
    const { A } = load(
      classOf(
        "jobs: object[] = []; constructor() { const first = () => {}; this.jobs.push(first, { second: () => {} }); }",
      ),
    );
    const [first, { second }] = new A().jobs;
    expect([first.name, second.name]).toEqual(["first", "second"]);
  });

  test("restores any number of later objects in place, and finds instances that have moved", () => {
    const { A, Disk } = load(DISK + classOf("entries: { n: number }[] = []; disks: Disk[] = [];"));
    const live = new A();
    for (let n = 0; n < 3000; n++) {
      live.entries.push({ n });
      live.disks.push(new Disk("", n));
    }
    const [entries, disks, file] = [[...live.entries], [...live.disks], saveState(live)];
    for (const each of entries) each.n = -1;
    live.disks.reverse();
    loadState(live, file);
    expect(
      entries.filter(
        (each, at) =>
          each === live.entries[at] && each.n === at && disks[at] === live.disks[at] && disks[at].track === at,
      ).length,
    ).toBe(3000);
  });

  test("keeps the distance between later views of one buffer", () => {
    const { A } = load(classOf("head?: Uint8Array; body?: Uint8Array;"));
    const packet = Uint8Array.from({ length: 16 }, (_, at) => at + 1);
    const { head, body } = copyOf(Object.assign(new A(), { head: packet.subarray(0, 2), body: packet.subarray(14) }));
    expect([...new Uint8Array(head.buffer)].join("")).toBe("120000000000001516");
    expect([head.buffer === body.buffer, body.byteOffset]).toEqual([true, 14]);
  });

  test("gives a resizable buffer its saved size, in place", () => {
    const { A } = load(
      classOf(
        "readonly buffer = new ArrayBuffer(4, { maxByteLength: 64 }); readonly bytes = new Uint8Array(this.buffer);",
      ),
    );
    for (const size of [8, 2, 0]) {
      const [saved, live] = [new A(), new A()];
      const { buffer } = live;
      saved.buffer.resize(size);
      saved.bytes.fill(size);
      expect([copyOf(saved, live).buffer === buffer, [...live.bytes]]).toEqual([true, Array(size).fill(size)]);
    }
  });

  test("leaves each of the host's callbacks in a large map where it is", () => {
    const { A } = load(
      classOf("readonly hooks = new Map<number, () => void>(); hook() { this.hooks.set(-1, () => {}); return this; }"),
    );
    const live = new A();
    for (let key = 0; key < 20_000; key++) live.hooks.set(key, () => key);
    expect([...copyOf(new A().hook(), live).hooks.keys()].slice(-3)).toEqual([19_998, 19_999, -1]);
  });

  test("and a snapshot both keep a Buffer and a typed array where no type tells of one", () => {
    const { A } = load(
      classOf("value: unknown = Buffer.of(1); pixels: { [index: number]: number } = Uint32Array.of(2);"),
    );
    const empty = () => Object.assign(new A(), { value: null, pixels: {} });
    const restored = empty();
    restored.restoreMigratedState(new A().toMigrationState());
    for (const live of [restored, copyOf(new A(), empty())]) expect(live).toStrictEqual(new A());
  });
});

test("a method that the host had replaced is the class's own again in a machine where it has not", () => {
  const { A } = load(classOf("beep(): number { return 1; } mute() { this.beep = () => 0; }"));
  const [saved, muted, hosts] = [
    Object.assign(new A(), { beep: () => 2 }),
    new A(),
    Object.assign(new A(), { beep: () => 3 }),
  ];
  muted.mute();
  const beeps = [new A(), muted, hosts].map((live) => (loadState(live, saveState(saved)), live.beep()));
  expect(beeps).toEqual([1, 1, 3]);
});

test("a part that the program takes out of a snapshot is freed", async () => {
  const { A } = load(
    `@derive(ToMigrationState) class Gpu { readonly ram = new Uint8Array(8); } ${classOf("gpu = new Gpu();")}`,
  );
  const snapshot = new A().toMigrationState();
  const parts = [snapshot.gpu, snapshot.gpu.ram].map((part) => new WeakRef(part));
  snapshot.gpu = undefined;
  await new Promise((resolve) => setTimeout(resolve));
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  expect([Object.keys(snapshot), ...parts.map((part) => part.deref())]).toEqual([["gpu"], undefined, undefined]);
});

test("a snapshot that is filled again says which fields share a cell now", () => {
  const { A } = load(
    `import { BqlCell } from "qderive"; ${classOf("a = new BqlCell<number>(1); b = new BqlCell<number>(1);")}`,
  );
  const [joined, parted] = [new A(), new A()];
  joined.b = joined.a;
  const snapshot = parted.toMigrationState();
  const sharing = [joined, parted].map((saved) => {
    const live = new A();
    saved.snapshotMigrationState(snapshot);
    live.restoreMigratedState(snapshot);
    return live.a === live.b;
  });
  expect(sharing).toEqual([true, false]);
});

test("a snapshot refuses a cell that holds `null`, in a field that may be `null` itself", () => {
  const { A } = load(
    `import { BqlRefCell } from "qderive"; ${classOf("cell: BqlRefCell<unknown> | null = new BqlRefCell<unknown>(1);")}`,
  );
  const machine = new A();
  expect(machine.toMigrationState()).toEqual({ cell: 1 });
  machine.cell.loadSavedValue(null);
  expect(() => machine.toMigrationState()).toThrow(/^A: cell: this object is saved as `null`, as if there were none/);
});

test("a snapshot keeps a shared cell of an object that is itself inside two", () => {
  const { A } = load(`import { BqlCell, BqlRefCell } from "qderive";
    @derive(ToMigrationState) class Pair { readonly first = new BqlCell<number>(1); current: BqlCell<number> = this.first; }
    ${classOf("readonly cell = new BqlRefCell<BqlRefCell<Pair>>(new BqlRefCell(new Pair()));")}`);
  const live = new A();
  live.restoreMigratedState(new A().toMigrationState());
  const { first, current } = live.cell.toSavedValue().toSavedValue();
  expect(current).toBe(first);
});

describe("a save file", () => {
  const into = (live, saved) => (loadState(live, saveState(saved)), live);

  test.each([
    "rules = [/./y]; next() { return this.rules[0]!.exec('abc')![0]; }",
    "readonly next: () => string; constructor() { const rule = /./y; this.next = () => rule.exec('abc')![0]; }",
    "readonly state = state; next() { return RULE.exec('abc')![0]; }",
  ])("a pattern that no field's type tells of keeps its position: %s", (members) => {
    const { A } = load(`import { moduleState } from "qderive"; const state = moduleState({ name: "rules" });
      /** @vmstate({}) */ const RULE = /./y; ${classOf(members)}`);
    const live = new A();
    const files = [saveState(live), (live.next(), saveState(live))];
    live.next();
    expect(files.map((file) => (loadState(live, file), live.next()))).toEqual(["a", "b"]);
  });

  test("such a pattern stays as today's source has it", () => {
    const [before, after] = ["a", "b"].map((letter) => new (load(classOf(`rules = [/${letter}/y];`)).A)());
    expect(String(into(after, before).rules)).toBe("/b/y");
  });

  test("a later object that inherits properties is refused", () => {
    const { A } = load(classOf("scope: Record<string, number> = Object.create(null);"));
    const saved = new A();
    saved.scope = Object.create(Object.assign(Object.create(null), { outer: 1 }));
    expect(() => saveState(saved)).toThrow(/^A: scope: this object has a getter or inherits properties/);
    delete Object.getPrototypeOf(saved.scope).outer;
    expect(into(new A(), saved).scope).toEqual({});
  });
});
