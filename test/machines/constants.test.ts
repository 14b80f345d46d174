// A load in another process writes none of the program's objects, however the class's code has got hold of one.
import { describe, expect, test } from "vitest";
import { FORMS } from "../support/forms.js";
import { classOf, load } from "../support/load.js";

/** A type, and how to make a value of it. */
const KINDS = {
  "plain data": ["{ n: number }", "({ n })"],
  "an instance": ["Open", "new Open(n)"],
  "a buffer": ["Uint8Array", "Uint8Array.of(n)"],
};
const TABLE = "const TABLE = [make(0), make(1)];";
/** What the module declares, and how the class gets the constant at `at`. */
const WAYS = {
  "a function": [`${TABLE} function pick(at: number) { return TABLE[at]!; }`, "pick(at)"],
  "five functions": [
    `${TABLE} const a = (at: number) => TABLE[at]!, b = (at: number) => a(at), c = (at: number) => b(at), d = (at: number) => c(at), e = (at: number) => d(at);`,
    "e(at)",
  ],
  "a static method": [`${TABLE} class Table { static pick(at: number) { return TABLE[at]!; } }`, "Table.pick(at)"],
  "a private static": [
    "class Table { static #all = [make(0), make(1)]; static pick(at: number) { return this.#all[at]!; } }",
    "Table.pick(at)",
  ],
  "a registry": ["class Registry { all = [make(0), make(1)]; } const REGISTRY = new Registry();", "REGISTRY.all[at]!"],
  "a variable that is filled when first asked": [
    "let all: Value[] | undefined; function pick(at: number) { return (all ??= [make(0), make(1)])[at]!; }",
    "pick(at)",
  ],
  "the class's own method": [TABLE, "this.own(at)", "own(at: number) { return TABLE[at]!; }"],
};
const PRELUDE = `@derive(ToMigrationState) class Open { constructor(public n: number) {} }
  @derive(ToMigrationState) class Closed { constructor(readonly n: number) {} }`;

function sourceOf([type, made], [declarations, pick, method = ""]) {
  const at = (index) => pick.replace("at)", `${index})`).replace("[at]", `[${index}]`);
  return `${PRELUDE} type Value = ${type}; const make = (n: number): Value => ${made}; ${declarations}
    ${classOf(`one: Value = ${at(0)}; readonly list: Value[] = [${at(0)}]; ${method}
      replace() { this.one = make(5); this.list[0] = make(6); return this; }
      move() { this.one = this.list[0] = ${at(1)}; return this; }
      seen() { return [this.one, this.list[0], ${at(0)}, ${at(1)}]; }`)}`;
}

describe.each(Object.keys(FORMS))("through a %s", (form) => {
  const [save, restore] = FORMS[form];

  function check(source) {
    const seenAfter = (change) => {
      const live = new (load(source).A)();
      restore(live, save(new (load(source).A)()[change]()));
      return live.seen().map((each) => each.n ?? each[0]);
    };
    expect([seenAfter("replace"), seenAfter("move")]).toEqual([
      [5, 6, 0, 1],
      [1, 1, 0, 1],
    ]);
  }

  describe.each(Object.keys(KINDS))("%s", (kind) => {
    test.each(Object.keys(WAYS))("from %s", (way) => check(sourceOf(KINDS[kind], WAYS[way])));
  });

  test.each([
    ["constructor(protected list: number[]) {}", "constructor() { super(BLANK); }"],
    ["protected list: number[] = this.blank(); blank(): number[] { return []; }", "override blank() { return BLANK; }"],
  ])("a subclass's constant in its base's field: %s", (inBase, own) => {
    const source = `export const BLANK = [0]; @derive(ToMigrationState) class Base { ${inBase} replace() { this.list = [5]; return this; } }
      @derive(ToMigrationState) export class A extends Base { ${own} }`;
    const { A, BLANK } = load(source);
    const live = new A();
    restore(live, save(new (load(source).A)().replace()));
    expect([live.list, BLANK]).toEqual([[5], [0]]);
  });

  describe.each(Object.keys(KINDS))("%s of a table", (kind) => {
    const [type, made] = KINDS[kind];
    const holders = [
      "Mount { constructor(readonly held: Value) {} }",
      "Rack { readonly all: Value[]; constructor(held: Value) { this.all = [held]; } }",
      "Outer { readonly mount: Mount; constructor(held: Value) { this.mount = new Mount(held); } }",
      "Drive { private held?: Value; put(held: Value) { this.held = held; } }",
    ].map((each) => `@derive(ToMigrationState) class ${each}`);

    test.each([
      ["slot?: Mount", "this.slot = new Mount(TABLE[at]!)", (slot) => slot.held],
      ["readonly slot: Rack[] = []", "this.slot[0] = new Rack(TABLE[at]!)", (slot) => slot[0].all[0]],
      ["slot?: Outer", "this.slot = new Outer(TABLE[at]!)", (slot) => slot.mount.held],
      ["slot?: Value", "this.slot = same(TABLE[at]!)", (slot) => slot],
      [
        "readonly slot = new BqlRefCell<Mount | null>(null)",
        "withBql(() => this.slot.replace(new Mount(TABLE[at]!)))",
        (slot) => slot.toSavedValue().held,
      ],
      ["slot?: Value", "[this.slot] = [TABLE[at]]", (slot) => slot],
      ["readonly slot = new Drive()", "this.slot.put(TABLE[at]!)", (slot) => slot.held],
    ])("that is given to another instance: `%s` and `%s`", (field, put, heldIn) => {
      const source = `${PRELUDE} type Value = ${type}; const make = (n: number): Value => ${made}; export ${TABLE}
        import { BqlRefCell, withBql } from "qderive"; const same = (value: Value) => value;
        ${holders.join("\n")} ${classOf(`private ${field}; pick(at: number) { ${put}; return this; }`)}`;
      const here = load(source);
      const first = new here.A().pick(0);
      const saved = save(first);
      for (const [program, live] of [[here, first], [here], [load(source)]]) {
        const loaded = (live ?? new program.A()).pick(1);
        restore(loaded, saved);
        expect([heldIn(loaded.slot), ...program.TABLE].map((each) => each.n ?? each[0])).toEqual([0, 0, 1]);
      }
    });
  });

  test("an instance with readonly fields, from where nothing can follow", () =>
    check(
      sourceOf(
        ["Closed", "new Closed(n)"],
        ["const pick = ((all) => (at: number) => all[at]!)([make(0), make(1)]);", "pick(at)"],
      ),
    ));
});
