import { decodePayload, encodePayload } from "qderive";
import { expect, test } from "vitest";
import { load } from "../support/load.js";

const { Pair } = load(`import { derive, ToMigrationState, type u8 } from "qderive";
  @derive(ToMigrationState) export class Pair { a: u8 = 0; b: u8 = 0; }`);

/** As a reactive library does, it runs `observer` before a read of `b` and after each write. */
function observed(pair, observer) {
  return new Proxy(pair, {
    get: (target, key) => (key === "b" && observer(), target[key]),
    set: (target, key, value) => ((target[key] = value), observer(), true),
  });
}

test.each([
  ["writes", () => encodePayload(Object.assign(new Pair(), { a: 8, b: 9 }))],
  ["reads", () => decodePayload(new Pair(), Uint8Array.of(8, 9))],
])("an observer that %s another payload does not disturb the one under way", (_, observer) => {
  const pair = new Pair();
  decodePayload(observed(pair, observer), Uint8Array.of(1, 2));
  expect([pair.a, pair.b]).toEqual([1, 2]);
  expect([...encodePayload(observed(pair, observer))]).toEqual([1, 2]);
});
