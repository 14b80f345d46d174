import fc from "fast-check";
import { JsonSyntaxError, parseQObject, SerdeError, stringifyQObject } from "qderive";
import { expect, test } from "vitest";

const RUNS = { seed: 1, numRuns: 1500 };

/** With each bigint rounded, as `JSON.parse` has it. */
function rounded(value) {
  if (typeof value !== "object" || value === null) return typeof value === "bigint" ? Number(value) : value;
  return Array.isArray(value)
    ? value.map(rounded)
    : Object.fromEntries(Object.entries(value).map(([key, part]) => [key, rounded(part)]));
}

test("the reader takes what JSON.parse takes, with the same value, and refuses the rest", () => {
  const pieces = [
    ...'{}[],:"\\-+.eE019 \n\t\u0000\u00a0é',
    "true",
    "null",
    "\\u00e9",
    "\\ud800",
    '"__proto__"',
    "1e",
    "18446744073709551615",
  ];
  const edited = fc
    .tuple(fc.json(), fc.nat(), fc.nat(2), fc.constantFrom("", ...pieces))
    .map(([text, at, cut, piece]) => {
      const start = at % (text.length + 1);
      return text.slice(0, start) + piece + text.slice(start + cut);
    });
  const soup = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((each) => each.join(""));
  fc.assert(
    fc.property(fc.oneof(fc.json({ stringUnit: "binary" }), edited, soup), (text) => {
      let expected;
      try {
        // A number that overflows is the one thing that we refuse and JSON.parse does not.
        expected = JSON.parse(text, (_, value) =>
          Math.abs(typeof value === "number" && value) === Infinity ? JSON.parse("") : value,
        );
      } catch {
        return void expect(() => parseQObject(text)).toThrow(JsonSyntaxError);
      }
      expect(rounded(parseQObject(text))).toEqual(expected);
    }),
    RUNS,
  );
});

test("what is written is read back exactly", () => {
  const wide = fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n).filter((value) => !Number.isSafeInteger(Number(value)));
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(
        fc.constantFrom(null, true, -0),
        wide,
        fc.double({ noNaN: true, noDefaultInfinity: true }),
        fc.string({ unit: "binary" }),
      ),
      fc.array(tie("value")),
      fc.dictionary(fc.string(), tie("value"), { noNullPrototype: true }),
    ),
  }));
  fc.assert(
    fc.property(
      value,
      fc.nat(2),
      (given, indent) => void expect(parseQObject(stringifyQObject(given, indent))).toEqual(given),
    ),
    RUNS,
  );
  const plain = { a: [1, {}, []], b: "" };
  expect([0, 2].map((indent) => stringifyQObject(plain, indent))).toEqual(
    [0, 2].map((indent) => JSON.stringify(plain, null, indent)),
  );
});

test.each([
  ["9007199254740991", 2 ** 53 - 1],
  ["9007199254740992", 2n ** 53n],
  ["-9223372036854775808", -(2n ** 63n)],
  ["18446744073709551615", 2n ** 64n - 1n],
  ["18446744073709551616", 2 ** 64],
  ["-9223372036854775809", -(2 ** 63)],
])("%s is read as %s", (text, value) => expect(parseQObject(text)).toBe(value));

test.each(["\n", "\r\n", "\r"])(
  "a syntax error has its line and column, after a byte-order mark and with %j",
  (end) => {
    expect(parseQObject(`\ufeff{${end}"a": 1${end}}${end}`)).toEqual({ a: 1 });
    expect(() => parseQObject(`\ufeff{${end}  "a": 1,${end}  }`)).toThrow(
      'line 3, column 3: expected a key in double quotes, found "}"',
    );
  },
);

test.each([[NaN], [undefined], [2n ** 64n], [() => {}], [new Map()], [{ [Symbol()]: 1 }], [Array(1)]])(
  "%o is not written",
  (value) => {
    expect(() => stringifyQObject({ a: [value] })).toThrow(SerdeError);
  },
);
