import { basename } from "node:path";
import { expand } from "qderive/engine";
// The traits on values that are deep, shared, sparse, or of the platform's classes.
import { describe, expect, test } from "vitest";
import { codesOf, exportsOf, TRAITS } from "./support.js";

const { Box } = exportsOf(`@derive(${TRAITS}) export class Box { constructor(public value: unknown) {} }`);
const agree = (a, b) => [a.equals(b), a.compare(b), a.hashCode() === b.hashCode()];

describe("a long chain", () => {
  const { Link, Holder, Node } = exportsOf(`
    @derive(${TRAITS}) export class Link { #id: number; constructor(id: number, public next: Link[] | Set<Link> | Map<string, Link>) { this.#id = id; } }
    /** @derive(${TRAITS}) */ export interface Node { next: Node | null; id: number }
    type Bare = { next?: Bare; id: number };
    @derive(${TRAITS}) export class Holder { constructor(public node: Node | null, public bare?: Bare) {} }`);
  const chain = (end, link) => Array.from({ length: 10_000 }).reduce((next) => link(next), end);

  test.each([
    ["instances in lists", (id) => chain(new Link(id, []), (next) => new Link(0, [next]))],
    ["instances in sets", (id) => chain(new Link(id, new Set()), (next) => new Link(0, new Set([next])))],
    ["instances in maps", (id) => chain(new Link(id, new Map()), (next) => new Link(0, new Map([["k", next]])))],
    ["a derived interface", (id) => new Holder(chain({ next: null, id }, (next) => ({ next, id: 0 })))],
    [
      "a type with no derive",
      (id) =>
        new Holder(
          null,
          chain({ id }, (next) => ({ next, id: 0 })),
        ),
    ],
    ["unknown values", (id) => new Box(chain(id, (next) => [{ next }]))],
  ])("of %s", (_, make) => {
    const [one, two] = [make(1), make(2)];
    expect(agree(one.clone(), one)).toEqual([true, 0, true]);
    expect([one.equals(two), one.compare(two), two.compare(one)]).toEqual([false, -1, 1]);
    expect(String(one).split("next:").length).toBeGreaterThan(10_000);
    expect(String(one).replace("1", "2")).toBe(String(two));
  });

  test("is ordered by its deepest difference, where the link comes first", () => {
    const make = (first, last) => ({ next: chain({ next: null, id: last }, (next) => ({ next, id: 0 })), id: first });
    expect([Node.compare(make(2, 1), make(1, 2)), Node.compare(make(2, 1), make(1, 1))]).toEqual([-1, 1]);
  });
});

test.each(["Cell[] = []", "Set<Cell> = new Set()"])("a grid is gone through a bounded number of times: %s", (near) => {
  const { Cell, visits } = exportsOf(`
    export const visits = { count: 0 };
    class Probe { clone() { return new Probe(); } equals() { return ++visits.count > 0; } hashCode() { return 0 * visits.count++; } }
    @derive(Clone, PartialEq, Hash, Debug) export class Cell { probe = new Probe(); near: ${near}; }`);
  const cells = Array.from({ length: 900 }, () => new Cell());
  const join = (a, b) => (a.near.add ?? a.near.push).call(a.near, b);
  for (const [at, cell] of cells.entries())
    for (const other of [at % 30 && cells[at - 1], cells[at - 30]].filter(Boolean)) {
      join(cell, other);
      join(other, cell);
    }
  const copy = cells[0].clone();
  expect([copy.equals(cells[0]), copy.hashCode() === cells[0].hashCode()]).toEqual([true, true]);
  expect(visits.count).toBeLessThan(10 * cells.length);
  expect(String(copy)).toContain("[Repeated]");
});

test("a cycle ends where the type does not show it", () => {
  const { Tree } = exportsOf(`@derive(${TRAITS}) export class Tree extends Array<Tree> {}`);
  const tree = new Tree();
  tree.push(tree);
  expect([agree(tree.clone(), tree), String(tree)]).toEqual([[true, 0, true], "Tree { super: [[Circular]] }"]);
});

test("sets of objects are equal in any order, in cycles too", () => {
  const ring = (order, last = 3) => {
    const boxes = [1, 2, last].map((id) => new Box({ id, all: new Set() }));
    for (const box of boxes) for (const at of order) box.value.all.add(boxes[at]);
    return boxes[0];
  };
  expect([ring([0, 1, 2]).equals(ring([2, 0, 1])), ring([0, 1, 2]).equals(ring([2, 0, 1], 4))]).toEqual([true, false]);
});

test("an equals that is written by hand gets true answers, at any depth", () => {
  const { Pair, Unlike } = exportsOf(`
    export class Unlike { constructor(readonly pair: Pair) {} equals(other: Unlike) { return !this.pair.equals(other.pair); } }
    @derive(PartialEq) export class Pair { constructor(readonly id: number, readonly next: Pair | Unlike | null) {} }`);
  const deep = (end) => Array.from({ length: 200 }).reduce((next) => new Pair(0, next), end);
  const make = (id) => deep(new Unlike(deep(new Pair(id, null))));
  expect([make(1).equals(make(2)), make(1).equals(make(1))]).toEqual([true, false]);
});

test("an array with holes keeps them, and costs by its elements", () => {
  const { Table } = exportsOf(`@derive(${TRAITS}) export class Table { rows: { n: number }[] = new Array(4); }`);
  expect([new Table().clone().rows.length, Object.keys(new Table().clone().rows)]).toEqual([4, []]);
  const [a, b] = [1, 2].map((n) =>
    Object.assign(new Table(), { rows: Object.assign([], { 0: { n: 0 }, [2 ** 32 - 2]: { n } }) }),
  );
  expect([agree(a, a.clone()), a.equals(b), a.compare(b)]).toEqual([[true, 0, true], false, -1]);
  const [holes, filled] = [Array(5000), Array(5000).fill(undefined)].map((rows) =>
    Object.assign(new Table(), { rows }),
  );
  expect(agree(holes, filled)).toEqual([true, 0, true]);
});

describe("the platform's classes", () => {
  class Tally extends Map {
    sum = 0;
  }
  test.each([
    ["a boxed number", (n) => Object(n)],
    ["a boxed string", (n) => Object(`s${n}`)],
    ["a boxed bigint", (n) => Object(BigInt(n))],
    ["an error", (n) => new RangeError(`at ${n}`)],
    ["an error's cause", (n) => new Error("x", { cause: { n } })],
    ["an error's property", (n) => Object.assign(new Error("x"), { errno: n })],
    ["a URL", (n) => new URL(`https://example.org/${n}`)],
    ["a Buffer", (n) => Buffer.from([n])],
    ["a subclass of Map", (n) => Object.assign(new Tally([[1, 1]]), { sum: n })],
  ])("%s is a value", (_, make) => {
    const [one, two] = [new Box(make(1)), new Box(make(2))];
    const copy = one.clone();
    expect([copy.value === one.value, copy.value.constructor]).toEqual([false, one.value.constructor]);
    expect([agree(copy, one), one.equals(two), one.compare(two)]).toEqual([[true, 0, true], false, -1]);
  });

  test.each([
    ["Array<number>", (self, n) => self.push(n)],
    ["Set<number>", (self, n) => self.add(n)],
    ["Map<string, number[]>", (self, n) => self.set("k", [n])],
    ["Error", (self, n) => (self.message = `at ${n}`)],
    ["Date", (self, n) => self.setTime(n)],
  ])("a class that extends %s covers what that holds", (base, fill) => {
    const { A } = exportsOf(`@derive(${TRAITS}) export class A extends ${base} { flag = true; }`);
    const [one, two] = [1, 2].map((n) => ((self) => (fill(self, n), self))(new A()));
    expect([agree(one.clone(), one), one.equals(two), one.compare(two)]).toEqual([[true, 0, true], false, -1]);
    expect(one.toDebugString()).not.toBe(two.toDebugString());
  });

  test.each(["Uint8Array", "Number"])(
    "a class that extends %s is refused where its constructor fixes what it holds",
    (base) => {
      const { A } = exportsOf(`@derive(Clone) export class A extends ${base} {}`);
      expect(new A().clone()).toStrictEqual(new A());
      expect(() => new A(2).clone()).toThrow(`what it holds as a ${base} is fixed by its constructor`);
    },
  );

  test.each([
    ["a whole Buffer", () => Buffer.alloc(16)],
    ["a Buffer from the pool", () => Buffer.from("0123456789abcdef")],
    ["shared memory", () => new Uint8Array(new SharedArrayBuffer(16))],
  ])("views of %s share in a copy, in either order", (_, make) => {
    for (const reversed of [false, true]) {
      const whole = make();
      const views = [whole, whole.subarray(8)];
      const copy = new Box(reversed ? views.reverse() : views).clone().value;
      copy[reversed ? 0 : 1][0] = 200;
      expect([copy[reversed ? 1 : 0][8], whole[8] === 200]).toEqual([200, false]);
    }
  });
});

describe("Clone", () => {
  test.each([
    ["in its type", "pair = { low: 1, get twice() { return 2 * this.low; } }"],
    ["behind an annotation", "pair: { low: number; twice: number } = { low: 1, get twice() { return 2 * this.low; } }"],
    ["from a function", "pair: { low: number; twice: number } = make()"],
    ["that is readonly", "pair: { low: number; readonly twice: number } = indirect()"],
  ])("keeps a getter %s", (_, field) => {
    const { A } = exportsOf(`const make = () => ({ low: 1, get twice() { return 2 * this.low; } });
      const indirect = () => make();
      @derive(Clone) export class A { ${field}; }`);
    const { pair } = new A().clone();
    pair.low = 5;
    expect(pair.twice).toBe(10);
  });

  test.each([
    ["a method", "constructor() { this.wire(); } wire() { this.steps.push(() => this.count++); }"],
    ["an alias of this", "constructor() { const self = this; this.steps.push(function () { self.count++; }); }"],
    ["a helper", "constructor() { wire(this); }"],
    ["a private method", "constructor() { this.steps = [this.#step.bind(this)]; } #step() { this.count++; }"],
  ])("gives the copy its own functions, made by %s", (_, code) => {
    const { A } = exportsOf(`function wire(a: A) { a.steps.push(() => a.count++); }
      @derive(Clone, PartialEq) export class A { count = 0; steps: (() => void)[] = []; ${code} }`);
    const [a, copy] = ((made) => [made, made.clone()])(new A());
    expect(copy.equals(a)).toBe(true);
    copy.steps[0]();
    expect([a.count, copy.count]).toEqual([0, 1]);
  });

  describe("tells the functions that a constructor made from those in their place", () => {
    const { Own, Given, Chosen, Sub, Saved } = exportsOf(`
      const twice = (fn: () => number) => () => fn() + fn();
      @derive(Clone, PartialEq) export class Own {
        n = 1; read: () => number; helped = twice(() => this.n); table = [() => this.n, () => -this.n];
        constructor() { this.read = () => this.n; }
      }
      @derive(Clone) export class Given {
        n = 1; read: () => number;
        constructor(options: { read?: () => number } = {}) { this.read = options.read ?? (() => this.n); }
      }
      @derive(Clone) export class Chosen {
        n = 1; read: () => number;
        constructor(options = { negates: false }) { if (options.negates) this.read = () => -this.n; else this.read = () => this.n; }
      }
      export class Sub extends Own { constructor() { super(); this.read = () => this.n * 100; } }
      @derive(Clone, ToMigrationState) export class Saved { n = 1; read = () => this.n; }`);
    const changed = (original) => Object.assign(original.clone(), { n: 2 });
    const [host] = [() => 7];
    const nameless = [() => 7][0];

    test("in fields, in tables and from a helper", () => {
      const copy = changed(new Own());
      expect([copy.read(), copy.helped(), copy.table.map((each) => each())]).toEqual([2, 4, [2, -2]]);
      expect([changed(new Sub()).read(), changed(new Saved()).read()]).toEqual([200, 2]);
    });

    test("where the host has replaced one, or has handed one in", () => {
      for (const read of [host, nameless]) {
        expect(changed(Object.assign(new Own(), { read })).read).toBe(read);
        expect(changed(new Given({ read })).read).toBe(read);
      }
      expect(changed(new Given()).read()).toBe(2);
    });

    test("where they have changed places", () => {
      const original = new Own();
      original.table.reverse();
      expect(changed(original).table.map((each) => each())).toEqual([-2, 2]);
    });

    test("where an optional argument chose one", () => {
      expect([changed(new Chosen({ negates: true })).read(), changed(new Chosen()).read()]).toEqual([-2, 2]);
      expect(changed(new Chosen({ negates: true }).clone()).read()).toBe(-2);
    });
  });

  test("runs no constructor for text that only looks like a closure", () => {
    const { A, made } = exportsOf(`export const made: unknown[] = [];
      @derive(Clone) export class A { text = "=> this"; constructor() { made.push(1); } }`);
    new A().clone();
    expect(made).toEqual([1]);
  });

  test("leaves the original alone where a constructor registers with its argument", () => {
    const { Bus, Card } = exportsOf(`
      @derive(Clone, PartialEq) export class Bus { #cards: Card[] = []; next = 0; attach(card: Card) { this.#cards.push(card); return this.next++; } get cards() { return this.#cards; } }
      @derive(Clone, PartialEq) export class Card {
        #slot: number; users: Card[] = []; owner: () => Bus;
        constructor(readonly bus: Bus, readonly needs: Card[]) {
          this.#slot = bus.attach(this); this.owner = () => (void this.#slot, bus);
          for (const each of needs) each.users.push(this);
        }
      }`);
    const bus = new Bus();
    const first = new Card(bus, []);
    const second = new Card(bus, [first]);
    for (const copy of [bus.clone(), second.clone().bus]) {
      expect([bus.cards.length, bus.next, first.users.length, copy.equals(bus)]).toEqual([2, 2, 1, true]);
      expect([
        copy.cards[1].owner() === copy,
        copy.cards[0].users[0] === copy.cards[1],
        copy.cards[0] === first,
      ]).toEqual([true, true, false]);
    }
  });

  test("gives a clone that is written by hand a whole copy to change", () => {
    const { Tray, Marked } = exportsOf(`
      @derive(Clone) export class Item { #size: number; mark = 0; constructor(readonly parts: number[]) { this.#size = parts.length; } }
      export class Marked extends Item { clone() { return Object.assign(super.clone(), { mark: 1 }); } }
      @derive(Clone) export class Tray { constructor(readonly item: Item) {} }`);
    const tray = new Tray(new Marked([]));
    expect([tray.clone().item.mark, tray.item.mark]).toEqual([1, 0]);
  });

  test("keeps a cycle of a derived interface, and copies the keys that it does not declare", () => {
    const { Ring } = exportsOf("/** @derive(Clone) */ export interface Ring { next: Ring }");
    const ring = { next: {}, more: [1], host: new WeakMap() };
    ring.next.next = ring;
    const copy = Ring.clone(ring);
    expect([copy.next.next === copy, copy.more === ring.more, copy.host === ring.host]).toEqual([true, false, true]);
  });

  test("takes no static method for the derive", () => {
    expect(codesOf("class Big { static clone() {} } @derive(Clone) class A { big = new Big(); }")).toEqual(["QD2302"]);
  });
});

describe("`with`", () => {
  const MONEY =
    "export class Money { constructor(readonly text: string) {} order(other: Money) { return +this.text - +other.text; } }";
  const FIELD = "@clone({ with: (it) => new Money(it.text) }) @partialEq({ with: (a, b) => a.order(b) })";

  test("copies, compares and orders a field of another library's class", () => {
    const { Money, A, B, Outer } = exportsOf(`${MONEY}
      @derive(Clone, PartialEq, Hash, Ord) export class A { ${FIELD} cost = new Money("0"); }
      /** @derive(Clone, PartialEq, Hash, Ord) */ export interface B { /** ${FIELD} */ cost: Money; kind: "b" }
      @derive(Clone, PartialEq, Hash, Ord) export class Outer { constructor(readonly part: B | { kind: "c" }) {} }`);
    const bs = ["1.0", "1", "10"].map((text) => ({ cost: new Money(text), kind: "b" }));
    for (const [a, b, c] of [bs.map(({ cost }) => Object.assign(new A(), { cost })), bs.map((each) => new Outer(each))])
      expect([agree(a, b), a.equals(c), c.compare(a), a.clone()]).toEqual([[true, 0, true], false, 1, a]);
    expect([B.equals(bs[0], bs[1]), B.clone(bs[0]).cost === bs[0].cost]).toEqual([true, false]);
  });

  test("gives Ord no order where it gives a boolean", () => {
    const source = (derives) =>
      `@derive(${derives}) export class A { @partialEq({ with: (a, b) => a % 10 === b % 10 }) n = 0; }`;
    const { A } = exportsOf(source("PartialEq"));
    expect([10, 11].map((n) => new A().equals(Object.assign(new A(), { n })))).toEqual([true, false]);
    expect(codesOf(source("PartialEq, Ord"))).toEqual(["QD2305"]);
  });
});

test("a nested type's options hold at any depth, and where it is imported as a type", () => {
  const { A } = exportsOf(`
    /** @derive(PartialEq, Hash, Ord, Debug) */ interface Login { /** @partialEq({ skip: true }) @debug({ skip: true }) */ secret: string; id: number }
    @derive(PartialEq, Hash, Ord, Debug) export class A { constructor(readonly all: { byName: Map<string, Login[]> }) {} }`);
  const [a, b] = ["x", "y"].map((secret) => new A({ byName: new Map([["k", [{ secret, id: 1 }]]]) }));
  expect([agree(a, b), String(a)]).toEqual([
    [true, 0, true],
    'A { all: { byName: Map { "k" => [Login { id: 1 }] } } }',
  ]);
});

test("a class with an index signature covers its other properties", () => {
  const { A } = exportsOf(`@derive(${TRAITS}) export class A { [key: string]: unknown; id = 0; }`);
  const [a, b] = [1, 2].map((n) => Object.assign(new A(), { more: [n] }));
  expect([a.equals(b), a.compare(b), a.clone().more === a.more, a.clone().equals(a)]).toEqual([false, -1, false, true]);
});

test.each([
  ['css() { return "color: #fff;"; }', true],
  ["static #count = 0; #step() {} run() { this.#step(); return Sub.#count; }", true],
  ["#bank = 0;", false],
])("a subclass that derives nothing can be equal only without a private field: %s", (members, isEqual) => {
  const { Sub } = exportsOf(`@derive(PartialEq) class Base { n = 0; }
    export const Sub = class extends Base { ${members} };`);
  expect(new Sub().equals(new Sub())).toBe(isEqual);
});

test("a subclass in a file with no macro lists its private fields, where its base has a derive", () => {
  const others = {
    "cart.ts":
      'import { derive, PartialEq } from "qderive"; @derive(PartialEq) export class Cart {} export class Plain {}',
  };
  const expanded = (base) => {
    const text = `import { ${base} } from "./cart.js"; export class Mbc1 extends ${base} { #bank = 0; }`;
    return expand(text, "mbc1.ts", { files: { readFile: (path) => others[basename(path)] } }).code.replace(
      text,
      "unchanged",
    );
  };
  expect(expanded("Cart")).toContain('static { Reflect.set(this, Symbol.for("qderive.privateFields"), ["#bank"]); }');
  expect(expanded("Plain")).toBe("unchanged");
});

test("views of one SharedArrayBuffer share memory in a clone", () => {
  const buffer = new SharedArrayBuffer(4);
  const [bytes, words] = new Box([new Uint8Array(buffer), new Uint32Array(buffer)]).clone().value;
  bytes.fill(1);
  expect([words[0], new Uint32Array(buffer)[0]]).toEqual([0x01010101, 0]);
});
