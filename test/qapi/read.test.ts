import fc from "fast-check";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { generate } from "../../plugins/qapi/generate.js";
import { expandIn } from "../support/expand.js";
import { readText } from "../support/qapi.js";

const PRELUDE = `{ 'enum': 'Side', 'data': [ 'on', 'top' ] } { 'struct': 'Part', 'data': { 'a-b': 'str' } } { 'union': 'Either', 'base': { 'side': 'Side' }, 'discriminator': 'side', 'data': { 'on': 'Part' } }\n`;
const union = (base, data, tag = "side") =>
  `{ 'union': 'Bad', 'base': ${base}, 'discriminator': '${tag}', 'data': ${data} }`;

test.each([
  [`{ "enum": "Bad" }`, "QD6001", "Expected a key"],
  ["{ 'enum': 'Bad', 'data': [ 'a', ] }", "QD6001", 'found "]"'],
  ["{ 'enum': 'Bad', 'enum': 'Bad' }", "QD6001", "given twice"],
  ["{ 'enum': 'Bäd' }", "QD6001", "printable ASCII"],
  ["{ 'enum': 'a\\n' }", "QD6001", "only escape"],
  ["{ 'enum':\n", "QD6001", "The file ends"],
  ["[".repeat(1e5), "QD6001", "nested more than"],
  ["[]", "QD6001", "Only objects"],
  ["{ 'include': 'main.json' }", "QD6002", "includes itself"],
  ["{ 'include': 'none.json' }", "QD6002", "cannot be included"],
  ["{ 'pragma': { 'strict': true } }", "QD6002", "no pragma 'strict'"],
  ["{ 'enum': 'Bad', 'struct': 'Bad' }", "QD6003", "exactly one"],
  ["{ 'enum': 'Bad' }", "QD6003", "lacks the key 'data'"],
  ["{ 'event': 'BAD', 'returns': 'Part' }", "QD6003", "cannot have the key 'returns'"],
  ["{ 'command': 'bad', 'boxed': true }", "QD6003", "with 'boxed'"],
  ["{ 'command': 'bad', 'gen': true }", "QD6003", "can only be false"],
  ["{ 'command': 'bad', 'if': { 'any': [] } }", "QD6003", "is empty"],
  ["{ 'struct': 'Bad', 'data': { 'a': [ [ 'int' ] ] } }", "QD6003", "a list of one name"],
  ["{ 'struct': 'Bad', 'data': {}, 'features': [ 'deprecated' ] }", "QD6003", "cannot stand on a type"],
  ["{ 'event': 'Bad' }", "QD6004", "in capitals"],
  ["{ 'command': 'b_d' }", "QD6004", "lower case"],
  ["{ 'struct': 'BAD', 'data': {} }", "QD6004", "CamelCase"],
  ["{ 'struct': 'Bad', 'data': { 'has-a': 'int' } }", "QD6004", "reserved"],
  ["{ 'command': 'size' }", "QD6005", "built in"],
  ["{ 'struct': 'Side', 'data': {} }", "QD6005", "defined twice"],
  ["{ 'struct': 'Bad', 'data': { 'a': 'int', '*a': 'int' } }", "QD6005", "comes twice"],
  ["{ 'alternate': 'Bad', 'data': { 'a': 'Side', 'b': 'bool' } }", "QD6005", "could be of the branch"],
  ["{ 'alternate': 'Bad', 'data': { 'a': 'int', 'b': 'number' } }", "QD6005", "could be of the branch"],
  [union("{ 'side': 'Side' }", "{ 'top': 'Either' }"), "QD6005", "clashes with 'side' of the base"],
  [union("{ 'side': 'Side' }", "{ 'left': 'Part' }"), "QD6006", "no value of its discriminator"],
  [union("{ 'side': 'Side' }", "{ 'on': 'Bad' }"), "QD6006", "its own base or branch"],
  [union("{ '*side': 'Side' }", "{}"), "QD6006", "neither optional"],
  [union("'Part'", "{}", "a-b"), "QD6006", "has to be of an enum"],
  ["{ 'struct': 'Bad', 'base': 'Either', 'data': {} }", "QD6006", "has to be a struct"],
  ["{ 'event': 'BAD', 'data': 'Either' }", "QD6006", "is a union"],
  ["{ 'command': 'bad', 'returns': [ 'int' ] }", "QD6006", "'int' is not"],
  ["{ 'command': 'bad', 'data': { 'a': 'bad' } }", "QD6006", "not defined"],
])("%.70s is refused", (text, code, message) => {
  expect(readText(PRELUDE + text).diagnostic).toMatchObject({
    line: 2,
    code,
    message: expect.stringContaining(message),
  });
});

test("a pragma holds for what comes before it, and a file that is included twice is read once", () => {
  const text =
    "{ 'include': 'a.json' } { 'include': './a.json' } { 'pragma': { 'command-name-exceptions': [ 'a_b' ] } }";
  expect([...readText(text, { "a.json": "{ 'command': 'a_b' }" }).schema.keys()]).toEqual(["QType", "a_b"]);
  expect(readText("{ 'command': 'a' } { 'pragma': { 'doc-required': true } }").diagnostic.message).toMatch(
    /no doc comment/,
  );
});

test.each(["first", "last"])("a chain of 10,000 bases is refused, with the deepest %s", (order) => {
  const chain = Array.from(
    { length: 1e4 },
    (_, n) => `{ 'struct': 'Sx${n}', ${n ? `'base': 'Sx${n - 1}',` : ""} 'data': {} }`,
  );
  expect(readText((order === "first" ? chain.reverse() : chain).join("\n")).diagnostic.message).toMatch(
    /nested more than 64/,
  );
});

test("any edit of a schema gives a diagnostic, or code that expands", () => {
  const tokens = readFileSync(new URL("zoo.json", import.meta.url), "utf8").match(/'[^'\n]*'|\s+|[^]/g);
  const words = tokens.flatMap((token, index) => (token[0] === "'" ? [index] : []));
  const place = fc.oneof(fc.nat(tokens.length - 1), fc.constantFrom(...words));
  let generated = 0;
  fc.assert(
    fc.property(fc.array(fc.tuple(place, place), { minLength: 1, maxLength: 2 }), (swaps) => {
      const edited = [...tokens];
      for (const [to, from] of swaps) edited[to] = tokens[from];
      const { schema, diagnostic } = readText(edited.join(""));
      if (diagnostic) return void expect(diagnostic.code).toMatch(/^QD600/);
      expect(expandIn(generate(schema, generated++ % 2 ? "all" : new Set(), "x")).diagnostics).toEqual([]);
    }),
    { seed: 1, numRuns: 600 },
  );
  expect(generated).toBeGreaterThan(30);
});
