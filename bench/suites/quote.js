import generator from "@babel/generator";
import template from "@babel/template";
import * as types from "@babel/types";
import assert from "node:assert/strict";
import { ident, quote } from "qderive/macro";
import { code, joinCode } from "ts-poet";
import { race, report } from "../support/measure.js";
import { times } from "../support/tools.js";

const statement = template.default.statement("target.NAME = source.NAME;");
const whole = template.default.statement("function copy(target, source) { BODY; }");

// Each starts from the names as strings, and ends with text.
const WRITERS = {
  ours(names) {
    const keys = names.map((name) => ident(name));
    return String(quote`function copy(target, source) {
      #(target.${keys} = source.${keys};)*
    }`);
  },
  "@babel/template": (names) =>
    generator.default(whole({ BODY: names.map((name) => statement({ NAME: types.identifier(name) })) })).code,
  "ts-poet": (names) =>
    code`function copy(target, source) {
      ${joinCode(
        names.map((name) => code`target.${name} = source.${name};`),
        { on: "\n" },
      )}
    }`.toCodeString([]),
};

const inputs = times(100, (serial) => times(50, (index) => `field${serial}x${index}`));
const words = (text) => text.replace(/\s+/g, " ");
for (const write of Object.values(WRITERS))
  assert.equal(
    words(write(inputs[0])),
    `function copy(target, source) { ${inputs[0].map((name) => `target.${name} = source.${name}; `).join("")}}`,
  );

// Reading a character makes the engine join a string's pieces, which is a part of giving text.
const loopOf = (write) => (count) => {
  for (let call = 0; call < count; call++) write(inputs[call % inputs.length]).charCodeAt(500);
};
const samples = race(Object.fromEntries(Object.entries(WRITERS).map(([name, write]) => [name, loopOf(write)])));
report("`quote` over 50 fields, to text", samples.ours, "@babel/template", samples["@babel/template"], 0.1);
report("The same", samples.ours, "ts-poet, unformatted", samples["ts-poet"], 1.5);
