// Properties of save states, over classes that are made up at random.
import fc from "fast-check";
import { decodePayload, encodePayload, InvalidError, loadState, saveState } from "qderive";
import { expect, test } from "vitest";
import { compareSchemas } from "../../plugins/schema/compare.js";
import { extractSchema } from "../../plugins/schema/extract.js";
import { load, PRELUDE } from "../support/load.js";

// A type is its text, the text of a constant of it, and the texts of any of its values.
const type = (text, initial, values) => ({ text, initial, values });
const literal = (value) =>
  typeof value === "bigint"
    ? `${value}n`
    : Object.is(value, -0)
      ? "-0"
      : typeof value === "number"
        ? String(value)
        : JSON.stringify(value);
const integer = (name, min, max) =>
  type(
    name,
    literal(typeof min === "bigint" ? 0n : 0),
    fc
      .oneof(fc.constantFrom(min, max), typeof min === "bigint" ? fc.bigInt(min, max) : fc.integer({ min, max }))
      .map(literal),
  );
const list = (values) => fc.array(values, { maxLength: 3 }).map((items) => `[${items}]`);
const text = fc.string({ unit: fc.constantFrom("a", "ß", "\ud800", "😀", "\0"), maxLength: 4 }).map(literal);

const LEAVES = [
  integer("u8", 0, 255),
  integer("i16", -32768, 32767),
  integer("u32", 0, 2 ** 32 - 1),
  integer("i32", -(2 ** 31), 2 ** 31 - 1),
  integer("u64", 0n, 2n ** 64n - 1n),
  integer("i64", -(2n ** 63n), 2n ** 63n - 1n),
  integer("bigint", -(2n ** 70n), 2n ** 70n),
  type("number", "0", fc.double().map(literal)),
  type("f32", "0", fc.float().map(literal)),
  type("boolean", "false", fc.boolean().map(literal)),
  type("string", '""', text),
  type('"a" | "b"', '"a"', fc.constantFrom('"a"', '"b"')),
  type('"a" | "b" | "c"', '"a"', fc.constantFrom('"a"', '"c"')),
  type(
    "Date",
    "new Date(0)",
    fc.integer().map((time) => `new Date(${time})`),
  ),
  ...["Uint8", "Int32", "Float64"].map((name) =>
    type(
      `${name}Array`,
      `new ${name}Array(0)`,
      list(fc.nat(255)).map((items) => `new ${name}Array(${items})`),
    ),
  ),
  type(
    "Inner",
    "new Inner()",
    fc.nat(255).map((value) => `Object.assign(new Inner(), { value: ${value} })`),
  ),
];
const { types } = fc.letrec((tie) => ({
  types: fc.oneof(
    { maxDepth: 3, depthSize: "small" },
    fc.constantFrom(...LEAVES),
    tie("types").map((a) => type(`(${a.text})[]`, "[]", list(a.values))),
    tie("types").map((a) => type(`${a.text} | null`, "null", fc.oneof(fc.constant("null"), a.values))),
    tie("types").map((a) =>
      type(
        `Map<string, ${a.text}>`,
        "new Map()",
        list(fc.tuple(text, a.values).map((entry) => `[${entry}]`)).map((entries) => `new Map(${entries})`),
      ),
    ),
    fc.tuple(tie("types"), tie("types")).map(([a, b]) =>
      type(
        `[${a.text}, ${b.text}]`,
        `[${a.initial}, ${b.initial}]`,
        fc.tuple(a.values, b.values).map((pair) => `[${pair}]`),
      ),
    ),
    fc.tuple(tie("types"), tie("types")).map(([a, b]) =>
      type(
        `{ k: 1; a: ${a.text} } | { k: 2; b?: ${b.text} }`,
        "{ k: 2 }",
        fc.oneof(
          a.values.map((value) => `{ k: 1, a: ${value} }`),
          b.values.map((value) => `{ k: 2, b: ${value} }`),
        ),
      ),
    ),
  ),
}));
const fields = fc.uniqueArray(
  fc.record({ name: fc.constantFrom("a", "view", "#p", "p", "größe", "at"), type: types }),
  { selector: ({ name }) => name, minLength: 1, maxLength: 4 },
);

/** A class with these fields, and a method that gives them the values in `texts`. */
function sourceOf(members, texts = [], options = "") {
  return `@derive(ToMigrationState) class Inner { value: u8 = 0; }
    @derive(ToMigrationState) @vmstate({ ${options} }) export class A {
      ${members.map(({ name, type, attribute = "" }) => `${attribute} ${name}: ${type.text} = ${type.initial};`).join("\n")}
      fill() { ${texts.map((value, index) => `this.${members[index].name} = ${value};`).join(" ")} return this; }
      values() { return [${members.map(({ name }) => `this.${name}`)}]; }
    }`;
}
const filled = fields.chain((members) =>
  fc.tuple(fc.constant(members), fc.tuple(...members.map(({ type }) => type.values))),
);
const classes = filled.map(([members, texts]) => sourceOf(members, texts));

test("a round trip is exact", () => {
  fc.assert(
    fc.property(classes, (source) => {
      const { A } = load(source);
      const ways = [
        (from, to) => loadState(to, saveState(from)),
        (from, to) => decodePayload(to, encodePayload(from)),
        (from, to) => to.restoreMigratedState(from.toMigrationState()),
      ];
      for (const copy of ways) {
        for (const [from, to] of [
          [new A().fill(), new A()],
          [new A(), new A().fill()],
        ]) {
          copy(from, to);
          expect(to.values()).toStrictEqual(from.values());
          expect(saveState(to)).toEqual(saveState(from));
        }
      }
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("every truncation and every changed byte of a file is refused, and changes nothing", () => {
  fc.assert(
    fc.property(classes, fc.integer({ min: 1, max: 255 }), (source, change) => {
      const { A } = load(source);
      const [file, live] = [saveState(new A().fill()), new A()];
      for (let at = 0; at < file.length; at++) {
        expect(() => loadState(live, file.subarray(0, at))).toThrow(InvalidError);
        expect(() => loadState(live, file.with(at, file[at] ^ change))).toThrow(InvalidError);
      }
      expect(live.values()).toStrictEqual(new A().values());
    }),
    { seed: 1, numRuns: 30 },
  );
});

test("any bytes given to decodePayload load, or are refused by a check and change nothing", () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(2), fc.nat(255))), { minLength: 10, maxLength: 20 });
  fc.assert(
    fc.property(classes, edits, fc.uint8Array({ maxLength: 40 }), (source, changes, noise) => {
      const { A } = load(source);
      const good = encodePayload(new A().fill());
      for (const bytes of [
        noise,
        ...changes.flatMap(([at, value]) => [good.with(at % good.length, value), good.subarray(0, at % good.length)]),
      ]) {
        const live = new A();
        try {
          decodePayload(live, bytes);
        } catch (error) {
          // An error with a cause would be some other fault that was wrapped.
          expect([error instanceof InvalidError, error.cause]).toEqual([true, undefined]);
          expect(live.values()).toStrictEqual(new A().values());
        }
      }
    }),
    { seed: 1, numRuns: 150 },
  );
});

test("what the schema check passes really loads", () => {
  const schemaOf = (source) =>
    extractSchema(["/a.ts"], { readFile: (path) => (path === "/a.ts" ? PRELUDE + source : undefined) });
  const change = fc.record({
    kind: fc.constantFrom("add", "drop", "rename", "retype", "swap", "nullable"),
    at: fc.nat(),
    other: types,
    declared: fc.boolean(),
  });
  const outcomes = { passed: 0, refused: 0 };
  fc.assert(
    fc.property(
      filled,
      fc.array(change, { minLength: 1, maxLength: 2 }),
      fc.nat(3),
      ([members, texts], changes, raise) => {
        let next = [...members];
        const dropped = [];
        for (const [index, { kind, at, other, declared }] of changes.entries()) {
          const field = next[at % next.length];
          const replace = (parts) => (next = next.map((each) => (each === field ? { ...field, ...parts } : each)));
          if (kind === "add" || !field)
            next.push({
              name: `added${index}`,
              type: other,
              attribute: declared ? `@vmstate({ since: 2, default: () => (${other.initial}) })` : "",
            });
          else if (kind === "drop")
            next = next.filter(
              (each) => each !== field || (declared && !dropped.push(`{ name: "${field.name}", until: 1 }`)),
            );
          else if (kind === "rename")
            replace({
              name: `renamed${index}`,
              attribute: declared ? `@vmstate({ was: [{ until: 1, name: "${field.name}" }] })` : "",
            });
          else if (kind === "retype") replace({ type: other });
          else if (kind === "nullable") replace({ type: { ...field.type, text: `${field.type.text} | null` } });
          else next.reverse();
        }
        const [before, after] = [
          sourceOf(members, texts),
          sourceOf(next, [], `version: ${raise ? 2 : 1}, dropped: [${dropped}]`),
        ];
        const extracted = schemaOf(after);
        fc.pre(extracted.diagnostics.length === 0);
        const passes = compareSchemas(schemaOf(before).schema, extracted.schema).length === 0;
        outcomes[passes ? "passed" : "refused"]++;
        if (passes) loadState(new (load(after).A)(), saveState(new (load(before).A)().fill()));
      },
    ),
    { seed: 1, numRuns: 250 },
  );
  expect(Math.min(outcomes.passed, outcomes.refused)).toBeGreaterThan(100);
});
