// `Hash` and `Ord`, and their agreement with `PartialEq`.
import fc from "fast-check";
import { Map as ImmutableMap } from "immutable";
import { expect, test } from "vitest";
import { expansionOf, exportsOf } from "./support.js";

const { Box, Tagged, Underived, Point } = exportsOf(`
  /** @derive(PartialEq, Hash, Ord) */ export interface Point { x: number; /** @partialEq({ skip: true }) */ note: string }
  @derive(PartialEq, Hash, Ord) export class Box {
    points: Point[] = [];
    @partialEq({ skip: true }) cache = Math.random();
    #value: unknown;
    constructor(value: unknown) { this.#value = value; }
  }
  @derive(PartialEq, Hash, Ord) export class Tagged extends Box { tag = 0; }
  export class Underived extends Box { more = 0; }`);

// Few values, so that equal ones are common.
const leaf = fc.constantFrom(undefined, null, true, 0, -0, 0.5, NaN, 1n, "", "a");
const { value } = fc.letrec((tie) => {
  const list = fc.array(tie("value"), { maxLength: 2 });
  return {
    value: fc.oneof(
      { maxDepth: 2 },
      leaf,
      list,
      list.map((items) => new Set(items)),
      list.map((items) => new Map(items.map((each, index) => [each, index]))),
      fc.dictionary(fc.constantFrom("a", "b"), tie("value")),
      fc.constantFrom(0, 1, NaN).map((time) => new Date(time)),
      fc.constantFrom(0, -0, NaN).map((each) => Float32Array.of(each)),
      tie("value").map((each) => new Box(each)),
      fc.tuple(leaf, fc.nat(1)).map(([each, tag]) => Object.assign(new Tagged(each), { tag })),
    ),
  };
});

test("equal values have one hash, only they compare as 0, and the order is total", () => {
  const boxes = fc.sample(value, { seed: 3, numRuns: 400 }).map((each) => new Box(each));
  boxes.sort((a, b) => a.compare(b));
  let equalPairs = 0;
  const faults = boxes.flatMap((a, index) =>
    boxes.slice(index + 1).filter((b) => {
      equalPairs += Number(a.equals(b));
      const order = a.equals(b) ? 0 : -1;
      return a.compare(b) !== order || b.compare(a) + order !== 0 || (order === 0 && a.hashCode() !== b.hashCode());
    }),
  );
  expect([faults, equalPairs > 400]).toEqual([[], true]);
  expect(new Set(boxes.map((each) => each.hashCode())).size).toBeGreaterThan(100);
});

test("what PartialEq skips does not count, in a nested interface too", () => {
  const [a, b] = ["a", "b"].map((note) => Object.assign(new Box(1), { points: [{ x: 1, note }] }));
  expect([a.equals(b), a.hashCode() - b.hashCode(), a.compare(b), Point.compare({ x: 1 }, { x: 2 })]).toEqual([
    true,
    0,
    0,
    -1,
  ]);
  const { diagnostics } = expansionOf("/** @derive(PartialEq) */ interface P { x: 1 } @derive(Hash) class A { p!: P }");
  expect(diagnostics.map(({ code }) => code)).toEqual(["QD2305"]);
});

test("cycles end, and what has no order is refused", () => {
  const [a, b] = [[], []].map((list) => (list.push(new Box(list)), list[0]));
  expect([a.hashCode() - b.hashCode(), a.compare(b)]).toEqual([0, 0]);
  class Opaque {}
  expect(() => new Box(new Opaque()).compare(new Box(new Opaque()))).toThrow("have no order");
  expect(() => new Underived(1).compare(Object.assign(new Underived(1), { more: 1 }))).toThrow("have no order");
});

test("an instance is a key in Immutable.js", () => {
  const map = ImmutableMap(Array.from({ length: 100 }, (_, index) => [new Box([index]), index]));
  expect([map.get(new Box([42])), map.has(new Box([100]))]).toEqual([42, false]);
});
