// Views that the program moves. Every form has to put each back where it was, and spoil no other bytes.
import fc from "fast-check";
import { decodePayload, encodePayload } from "qderive";
import { describe, expect, test } from "vitest";
import { FORMS } from "../support/forms.js";
import { classOf, load } from "../support/load.js";

const BANKED = classOf(`readonly ram = new Uint8Array(8); private bank = this.ram.subarray(0, 4);
  select(at: number) { this.bank = this.ram.subarray(at, at + 4); return this; }
  detach() { this.bank = new Uint8Array(4); return this; }`);
const CART = classOf(`@migrationState({ omit: true }) readonly cart = Uint8Array.of(1, 1, 2, 2, 3, 3);
  readonly banks = [this.cart.subarray(0, 2)];
  select(at: number) { this.banks[0] = this.cart.subarray(at, at + 2); return this; }`);

const placeOf = (view, whole) => (view.buffer === whole.buffer ? view.byteOffset : "apart");

describe.each(Object.keys(FORMS))("through a %s", (form) => {
  const [save, restore] = FORMS[form];
  const into = (live, saved) => (restore(live, save(saved)), live);

  test.each([0, 7])("a window on saved memory goes back to where it was, with a %i in it", (byte) => {
    const { A } = load(BANKED);
    const saved = new A().select(4);
    saved.ram[5] = byte;
    const { ram, bank } = into(new A().select(2), saved);
    expect([placeOf(bank, ram), ...ram]).toEqual([4, 0, 0, 0, 0, 0, byte, 0, 0]);
  });

  test("a field that had a buffer of its own is parted from the memory, and joined to it again", () => {
    const { A } = load(BANKED);
    const parted = into(new A().select(4), new A().detach());
    const joined = into(new A().detach(), new A().select(4));
    expect([placeOf(parted.bank, parted.ram), placeOf(joined.bank, joined.ram)]).toEqual(["apart", 4]);
  });

  test("a window on an omitted ROM goes back, and the ROM is not written", () => {
    const { A } = load(CART);
    const { cart, banks } = into(new A().select(2), new A().select(4));
    expect([placeOf(banks[0], cart), ...cart]).toEqual([4, 1, 1, 2, 2, 3, 3]);
  });

  test("a field that points at one of two buffers points at the saved one", () => {
    const { A } = load(
      classOf(`readonly front = new Uint8Array(2); readonly back = new Uint8Array(2); private shown = this.front;
        flip() { this.shown = this.back; return this; }`),
    );
    const live = into(new A(), new A().flip());
    expect(live.shown).toBe(live.back);
  });

  test.each([
    "((from: number) => ROM.subarray(from, from + 2))(at)",
    "[0, 2].map((from) => ROM.subarray(from, from + 2))[at / 2]!",
    "this.whole().subarray(at, at + 2)",
  ])("another process does not write a constant through %s", (view) => {
    const source = `export const ROM = Uint8Array.of(1, 1, 2, 2);${classOf(`private bank: Uint8Array = new Uint8Array(2);
      whole() { return ROM; } select(at: number) { this.bank = ${view}; return this; }`)}`;
    const [first, second] = [load(source), load(source)];
    const { bank } = into(new second.A().select(0), new first.A().select(2));
    expect([...bank, ...second.ROM]).toEqual([2, 2, 1, 1, 2, 2]);
  });

  test("a constant is not written where an instance in a cell was given it", () => {
    const source = `import { BqlRefCell, withBql } from "qderive"; export const ROM = Uint8Array.of(1, 2);
      @derive(ToMigrationState) class Page { constructor(readonly bytes: Uint8Array) {} }
      ${classOf(`readonly cell = new BqlRefCell(new Page(ROM));
        turn() { withBql(() => this.cell.replace(new Page(Uint8Array.of(3, 4)))); return this; }`)}`;
    const [first, second] = [load(source), load(source)];
    const { cell } = into(new second.A(), new first.A().turn());
    expect([...cell.toSavedValue().bytes, ...second.ROM]).toEqual([3, 4, 1, 2]);
  });

  test("an instance that the class has replaced comes back with a `readonly` buffer of another size", () => {
    const source = `@derive(ToMigrationState) class Packet { constructor(readonly bytes = new Uint8Array(1)) {} }
      ${classOf("private packet = new Packet(); take() { this.packet = new Packet(Uint8Array.of(1, 2)); return this; }")}`;
    expect([...into(new (load(source).A)(), new (load(source).A)().take()).packet.bytes]).toEqual([1, 2]);
  });

  test.each(["new Uint8Array(2)", "ROM"])(
    "a module's omitted constant is not written through a variable that began with %s",
    (first) => {
      const { state, point, ROM, bytes } = load(`import { moduleState } from "qderive";
      export const state = moduleState({ name: "cart", omit: ["ROM"] }); export const ROM = Uint8Array.of(1, 2);
      let page: { bytes: Uint8Array } = { bytes: ${first} }; export const bytes = () => page.bytes;
      export function point(atRom: boolean) { page = { bytes: atRom ? ROM : Uint8Array.of(3, 4) }; }`);
      point(false);
      const saved = save(state);
      point(true);
      restore(state, saved);
      expect([...bytes(), ...ROM]).toEqual([3, 4, 1, 2]);
    },
  );

  test.each(["this.samples[0] = value", "write(this.samples, value)"])(
    "two instances keep their own parts of one heap, with %s",
    (put) => {
      const { A, heap } =
        load(`export const heap = { bytes: new Uint8Array(4) }; const write = (to: Uint8Array, value: number) => (to[0] = value);
      ${classOf(`private samples = new Uint8Array(2); @migrationState({ omit: true }) pool!: { bytes: Uint8Array };
        start(at: number, value: number) { this.samples = this.pool.bytes.subarray(at, at + 2); ${put}; return this; }`)}`);
      const [saved, live] = [0, 2].map((at) => Object.assign(new A(), { pool: heap }).start(at, at + 1));
      if (form === "file") expect(() => into(live, saved)).toThrow(/^A: samples: this is a view of another part/);
      else expect([into(live, saved).samples.byteOffset, ...heap.bytes]).toEqual([2, 1, 0, 1, 0]);
    },
  );

  test.each(["readonly", "private"])("a %s buffer stays, though a field before it pointed at it", (modifier) => {
    const { A } = load(
      classOf(
        `shown = new Uint8Array(2); ${modifier} back = new Uint8Array(2); flip() { this.shown = this.back; return this; }`,
      ),
    );
    const live = new A();
    const { back } = live;
    into(live, new A().flip());
    expect([live.back === back, live.shown === back]).toEqual([true, true]);
  });

  test("a WebAssembly memory grows in another process, and its views are made again", () => {
    const source =
      classOf(`readonly memory = new WebAssembly.Memory({ initial: 1 }); private heap = new Uint8Array(this.memory.buffer);
      grow() { this.memory.grow(1); this.heap = new Uint8Array(this.memory.buffer).fill(7); return this; }`);
    const [saved, live] = [new (load(source).A)().grow(), new (load(source).A)()];
    const { heap, memory } = into(live, saved);
    expect([heap.buffer === memory.buffer, heap.length, heap.at(-1)]).toEqual([true, 2 << 16, 7]);
  });

  test("a buffer that has been sent to a worker is replaced", () => {
    const { A } = load(classOf("frame = Uint8Array.of(1, 2); spare = new Uint8Array(2);"));
    const live = new A();
    structuredClone(live.frame, { transfer: [live.frame.buffer] });
    expect([...into(live, new A()).frame]).toEqual([1, 2]);
  });

  describe("resizable buffers", () => {
    const source = classOf(`spare = new ArrayBuffer(2, { maxByteLength: 8 });
      readonly main = new ArrayBuffer(2, { maxByteLength: 8 }); readonly bytes = new Uint8Array(this.main);`);

    test("one gets its saved size in another process", () => {
      const [saved, live] = [new (load(source).A)(), new (load(source).A)()];
      saved.main.resize(3);
      saved.bytes[2] = 7;
      expect([...into(live, saved).bytes]).toEqual([0, 0, 7]);
    });

    test("one that two fields share by now does not take the bytes of both", () => {
      const { A } = load(source);
      const [saved, live] = [new A(), new A()];
      saved.bytes[0] = 7;
      (live.spare = live.main).resize(5);
      into(live, saved);
      expect([...live.bytes, ...new Uint8Array(live.spare)]).toEqual([7, 0, 0, 0]);
    });
  });

  test("random views of two memories come back with their bytes and their places", () => {
    const { A } = load(
      classOf(`readonly low = new Uint8Array(8); high = new Uint8Array(8); private readonly views: Uint8Array[] = [];
        step([kind, index, at]: number[]) {
          if (kind === 0) this.views[index! % (this.views.length + 1)] = new Uint8Array(2);
          else if (kind! < 3) this.views[index! % (this.views.length + 1)] = (kind === 1 ? this.low : this.high).subarray(at, at! + 2);
          else this.views[index!]?.fill(at!);
        }`),
    );
    const steps = fc.array(fc.tuple(fc.nat(3), fc.nat(3), fc.nat(6)), { maxLength: 8 });
    const run = (list, machine = new A()) => (list.forEach((step) => machine.step(step)), machine);
    const shown = ({ low, high, views }) => [
      [...low, ...high],
      views.map((view) => [placeOf(view, low), placeOf(view, high), ...view]),
    ];
    fc.assert(
      fc.property(steps, steps, fc.boolean(), (before, after, isSameMachine) => {
        const machine = run(before);
        const [expected, saved] = [shown(machine), save(machine)];
        const live = run(after, isSameMachine ? machine : new A());
        restore(live, saved);
        expect(shown(live)).toEqual(expected);
      }),
      { seed: 21, numRuns: 300 },
    );
  });
});

describe("in another process", () => {
  const [first, second] = [load(BANKED), load(BANKED)];

  test("a snapshot that has been sent to a worker still shows where a window was", () => {
    const live = new second.A().select(2);
    live.restoreMigratedState(structuredClone(new first.A().select(4).toMigrationState()));
    expect(placeOf(live.bank, live.ram)).toBe(4);
  });

  test("a payload is refused where a window that has moved disagrees with its memory", () => {
    const [saved, live] = [new first.A().select(4), new second.A()];
    saved.ram[5] = 7;
    expect(() => decodePayload(live, encodePayload(saved))).toThrow(/^A: bank: this shares its memory/);
    expect([...live.ram]).toEqual([0, 0, 0, 0, 0, 0, 0, 0]);
  });

  test("a snapshot that has one array for two fields does not join them", () => {
    const { A } = load(classOf("a = new Uint8Array(2); b = new Uint8Array(2);"));
    const [live, ones] = [new A(), Uint8Array.of(1, 1)];
    live.restoreMigratedState({ a: ones, b: ones });
    expect([placeOf(live.a, live.b), ...live.a, ...live.b]).toEqual(["apart", 1, 1, 1, 1]);
  });
});
