// Random types, and values of them. Each derive keeps the whole of a value, or refuses.
import fc from "fast-check";
import { fromQObject, loadState, saveState, toQObject } from "qderive";
import { expect, test } from "vitest";
import { run } from "../support/load.js";
import { expansionOf } from "./support.js";

const KEYS = ["a", "b", "c"];
const leaf = (text, values) => fc.constant({ text, values });
const dictionary = (model, requiredKeys) => fc.record(model, { requiredKeys, noNullPrototype: true });
const entriesOf = (keys, types) => keys.map((key, index) => [key, types[index].values]);

/** A type's text, and the arbitrary of its values. */
const { type } = fc.letrec((tie) => ({
  type: fc.oneof(
    { maxDepth: 3, depthSize: "small" },
    tie("leaf"),
    tie("object"),
    tie("object"),
    tie("union"),
    tie("other"),
  ),
  leaf: fc.oneof(
    leaf("u8", fc.nat(255)),
    leaf("string", fc.constantFrom("", "a", "0x1")),
    leaf("boolean", fc.boolean()),
    leaf("null", fc.constant(null)),
    leaf('"a"', fc.constant("a")),
    leaf("`0x${string}`", fc.constant("0x1f")),
    leaf("unknown", fc.constantFrom(1, [{ z: "z" }])),
  ),
  object: fc
    .tuple(
      fc.subarray(KEYS, { minLength: 1 }),
      fc.subarray(KEYS),
      fc.array(tie("type"), { minLength: 3, maxLength: 3 }),
    )
    .map(([keys, optional, types]) => ({
      text: `{ ${keys.map((key, index) => `${key}${optional.includes(key) ? "?" : ""}: ${types[index].text}`).join("; ")} }`,
      values: dictionary(
        Object.fromEntries(entriesOf(keys, types)),
        keys.filter((key) => !optional.includes(key)),
      ),
    })),
  union: fc.array(fc.oneof(tie("object"), tie("type")), { minLength: 2, maxLength: 3 }).map((types) => ({
    text: `(${types.map(({ text }) => text).join(" | ")})`,
    values: fc.oneof(...types.map(({ values }) => values)),
  })),
  other: fc.tuple(tie("type"), tie("type")).chain(([x, y]) =>
    fc.constantFrom(
      { text: `${x.text}[]`, values: fc.array(x.values, { maxLength: 2 }) },
      { text: `[${x.text}, ${y.text}?]`, values: fc.oneof(fc.tuple(x.values), fc.tuple(x.values, y.values)) },
      { text: `[${x.text}, ...${y.text}[]]`, values: fc.tuple(x.values, y.values, y.values) },
      { text: `Record<string, ${x.text}>`, values: dictionary({ k: x.values }, []) },
      { text: `{ a: ${x.text}; [key: string]: unknown }`, values: dictionary({ a: x.values, z: y.values }, ["a"]) },
      {
        text: `({ a: { x: ${x.text} } } & { a: { y: ${y.text} } })`,
        values: dictionary({ a: dictionary({ x: x.values, y: y.values }) }),
      },
      { text: `{ [K in "a" | "b"]?: ${x.text} }`, values: dictionary({ a: x.values, b: x.values }, []) },
    ),
  ),
}));

const WAYS = {
  "Serialize, Deserialize": (A, a) => fromQObject(A, toQObject(A, a)),
  "Clone, PartialEq": (_, a) => (expect(a.equals(a.clone())).toBe(true), a.clone()),
  ToMigrationState(A, a) {
    const [loaded, restored] = [new A(), new A()];
    loadState(loaded, saveState(a));
    restored.restoreMigratedState(a.toMigrationState());
    expect(restored.x).toEqual(loaded.x);
    return loaded;
  },
};

test.each(Object.keys(WAYS))("%s never loses a part of a value", (derives) => {
  let [kept, tried] = [0, 0];
  const cases = type.chain(({ text, values }) =>
    fc.tuple(fc.constant(text), fc.array(values, { minLength: 3, maxLength: 3 })),
  );
  const property = fc.property(cases, ([text, values]) => {
    const { code, diagnostics } = expansionOf(`@derive(${derives}) export class A { x!: ${text} }`);
    tried += values.length;
    expect(diagnostics.filter(({ code: id }) => !/^QD2[25]01$/.test(id))).toEqual([]);
    const { A } = diagnostics.length === 0 ? run(code) : {};
    for (const x of A ? values : []) {
      let copy;
      try {
        copy = WAYS[derives](A, Object.assign(new A(), { x }));
      } catch (error) {
        if (!/^(?:Invalid|Serde)Error$/.test(error.name)) throw error;
        continue;
      }
      expect(copy.x).toEqual(x);
      kept++;
    }
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 120) });
  expect(kept / tried).toBeGreaterThan(derives === "ToMigrationState" ? 0.5 : 0.95);
});
