// The code that is written out for a type does what the general helpers do, which are told nothing of it.
import fc from "fast-check";
import { fromJson, fromQObject, stringifyQObject, toJson, toQObject } from "qderive";
import { compareValues, debugValue, equalValues } from "qderive/generated";
import { expect, test } from "vitest";
import { exportsOf, TRAITS } from "./support.js";

const RUNS = Number(process.env.RUNS ?? 100);

/** A type is its text, and a function that makes a value of it. There are few values, so that equal ones are common. */
const leaf = (text, ...values) => ({ text, make: (maker) => maker.pick(values) });
const struct = (fields) => ({
  text: `{ ${fields.map(([key, type]) => `${key}: ${type.text}`).join("; ")} }`,
  make: (maker) =>
    maker.object(fields, {}, (made) => {
      for (const [key, type] of fields)
        if (!key.endsWith("?") || maker.pick([true, false])) made[key.replace("?", "")] = maker.value(type);
    }),
});
const list = (type) => ({
  text: `(${type.text})[]`,
  make: (maker) => maker.object(type, [], (made) => made.push(...maker.some(type))),
});
const union = (...types) => ({
  text: types.map(({ text }) => text).join(" | "),
  make: (maker) => maker.value(maker.isDeep() ? types[0] : maker.pick(types)),
});
const NULL = leaf("null", null);
/** The type that is being made, which holds itself. */
const SELF = union(NULL, { text: "T", make: (maker) => maker.value(maker.root) });

const JSON_LEAVES = [
  leaf("number", 0, -0, 1, 0.07, 2.5, 1e21, -1.25, 2 ** 31 + 0.5, 1 / 3),
  leaf("u8", 0, 255),
  leaf("i32", -1, 7),
  leaf("u64", 1n, 2n ** 63n),
  leaf("string", "", "a", 'q"\n', "\ud800", "long ".repeat(9)),
  leaf("boolean", true, false),
  leaf('"x" | "y"', "x", "y"),
  { text: "Date", make: (maker) => new Date(maker.pick([0, 1])) },
];

function typesOf(leaves, more) {
  return fc.letrec((tie) => {
    const keys = fc.shuffledSubarray(["b", "a?", "c", "d?"], { minLength: 1, maxLength: 3 });
    const fields = fc
      .tuple(keys, fc.array(tie("type"), { minLength: 3 }))
      .map(([names, types]) => names.map((name, at) => [name, types[at]]));
    const tagged = (kind, rest) => struct([["kind", leaf(`"${kind}"`, kind)], ...rest]);
    return {
      type: fc.oneof(
        { maxDepth: 3, depthSize: "small" },
        fc.constantFrom(...leaves, SELF),
        fields.map(struct),
        tie("type").map(list),
        tie("type").map((type) => union(NULL, type)),
        fc.tuple(fields, fields).map(([x, y]) => union(tagged("p", x), tagged("q", y))),
        fc.tuple(tie("type"), tie("type")).chain(([x, y]) => fc.constantFrom(...more(x, y))),
      ),
      root: fields.map(struct),
    };
  }).root;
}

const collections = (x, y) => [
  {
    text: `[${x.text}, ${y.text}]`,
    make: (maker) => maker.object(y, [], (made) => made.push(maker.value(x), maker.value(y))),
  },
  {
    text: `Record<string, ${x.text}>`,
    make: (maker) => Object.fromEntries(maker.some(x).map((each, at) => [`k${at}`, each])),
  },
  { text: `Map<string, ${x.text}>`, make: (maker) => new Map(maker.some(x).map((each, at) => [`k${at}`, each])) },
];

/** Makes values. With `shares`, an object may be one that exists or is being made. With `lies`, a value may not be of its type. */
function makerOf(root, seed, { shares, cycles, lies }) {
  const made = new Map();
  let [state, depth] = [seed, 0];
  const below = (count) => ((state = (Math.imul(state, 1103515245) + 12345) >>> 0) >>> 16) % count;
  const maker = {
    root,
    pick: (values) => values[below(values.length)],
    isDeep: () => depth > 6,
    some: (type) => Array.from({ length: maker.isDeep() ? 0 : below(3) }, () => maker.value(type)),
    value(type) {
      if (lies && below(25) === 0) return maker.pick([undefined, NaN, "a", { z: [1] }, [{ z: 1 }], new Set([1])]);
      depth++;
      const value = type.make(maker);
      depth--;
      return value;
    },
    object(key, empty, fill) {
      const earlier = made.get(key) ?? made.set(key, []).get(key);
      if (shares && earlier.length > 0 && below(3) === 0) return maker.pick(earlier);
      if (cycles) earlier.push(empty);
      fill(empty);
      if (lies && !Array.isArray(empty) && below(8) === 0) empty.extra = { n: below(2) };
      earlier.push(empty);
      return empty;
    },
  };
  return maker;
}

/** A graph as a list, in which each object is its number. Two are alike where they have the same values, keys and sharing. */
function layoutOf(root) {
  const objects = new Map();
  const numberOf = (value) =>
    Object(value) === value ? [objects.get(value) ?? objects.set(value, objects.size).get(value)] : value;
  const rows = [numberOf(root)];
  for (const [each] of objects) {
    const entries = each instanceof Map || each instanceof Set ? [...each.entries()] : Object.entries(each);
    rows.push([each.constructor.name, each instanceof Date && +each, entries.map((entry) => entry.map(numberOf))]);
  }
  return { rows, objects };
}

test.each([
  ["trees", {}],
  ["shared values that are not all of their types", { shares: true, lies: true }],
  ["cyclic values", { shares: true, cycles: true }],
])("the traits agree with the general helpers on %s", (_, mode) => {
  const leaves = [...JSON_LEAVES, leaf("number", NaN, 0), leaf("unknown", 1, "a")];
  const sets = (x, y) => [
    ...collections(x, y),
    ...(mode.cycles ? [] : [{ text: `Set<${x.text}>`, make: (maker) => new Set(maker.some(x)) }]),
  ];
  let [equal, unequal] = [0, 0];
  const property = fc.property(typesOf(leaves, sets), fc.nat(), (type, seed) => {
    const { A } = exportsOf(
      `type T = ${type.text};\n@derive(${TRAITS}) export class A { constructor(public x: T) {} }`,
    );
    const values = [0, 0, 1, 2, 3, 4].map((step) => new A(makerOf(type, seed + step, mode).value(type)));
    for (const a of values) {
      const [original, copy] = [layoutOf(a), layoutOf(a.clone())];
      expect(copy.rows).toEqual(original.rows);
      expect([...copy.objects.keys()].filter((each) => original.objects.has(each))).toEqual([]);
      if (!mode.cycles) expect(String(a)).toBe(`A { x: ${debugValue(a.x)} }`);
      for (const b of values.filter((each) => each !== a)) {
        const isEqual = equalValues(a.x, b.x);
        // Which difference of two cyclic values is the first depends on where their cycles are cut.
        const order = mode.cycles ? (isEqual ? 0 : -b.compare(a) || NaN) : compareValues(a.x, b.x);
        expect([a.equals(b), a.compare(b), order === 0]).toEqual([isEqual, order, isEqual]);
        if (isEqual) expect(a.hashCode()).toBe(b.hashCode());
        if (isEqual) equal++;
        else unequal++;
      }
    }
  });
  fc.assert(property, { seed: 20, numRuns: RUNS });
  expect(Math.min(equal, unequal)).toBeGreaterThanOrEqual(2 * RUNS);
});

const outcomeOf = (work) => {
  try {
    return work();
  } catch (error) {
    if (error.name !== "SerdeError") throw error;
    return { refused: error.message };
  }
};

test("JSON that is written directly is that of the plain data, and is read back", () => {
  let [written, refused] = [0, 0];
  const property = fc.property(typesOf(JSON_LEAVES, collections), fc.nat(), (type, seed) => {
    const { T } = exportsOf(`/** @derive(Serialize, Deserialize) */ export type T = ${type.text};`);
    for (let step = 0; step < 8; step++) {
      const lies = step % 2 === 1;
      const value = makerOf(type, seed + step, { shares: true, lies }).value(type);
      const expected = outcomeOf(() => stringifyQObject(toQObject(T, value)));
      expect(outcomeOf(() => toJson(T, value))).toEqual(expected);
      if (typeof expected !== "string") {
        expect(() => T.serializeJson(value, 0)).toThrow();
        refused++;
        continue;
      }
      expect(T.serializeJson(value, 0)).toBe(expected);
      if (!lies) expect([fromJson(T, expected), fromQObject(T, toQObject(T, value))]).toEqual([value, value]);
      written++;
    }
  });
  fc.assert(property, { seed: 20, numRuns: RUNS });
  expect([written > 4 * RUNS, refused > RUNS / 10]).toEqual([true, true]);
});

test("a number is written as JavaScript writes it", () => {
  const { N } = exportsOf("/** @derive(Serialize) */ export type N = number[];");
  const hundredths = fc.integer({ min: -100, max: 2 ** 31 - 1 }).map((count) => count / 100);
  const any = fc.double({ noNaN: true, min: 1e-9, max: 2 ** 53 - 1 });
  const numbers = fc.sample(fc.oneof(hundredths, any), { seed: 20, numRuns: 20_000 });
  expect(N.serializeJson(numbers, 0)).toBe(JSON.stringify(numbers));
});
