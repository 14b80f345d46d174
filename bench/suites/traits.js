import assert from "node:assert/strict";
import { deepEqual } from "fast-equals";
import rfdc from "rfdc";
import * as subjects from "../dist/records.js";
import * as hand from "../support/by-hand.js";
import { race, report } from "../support/measure.js";
import { loopOf, SHAPES } from "../support/records.js";
import { times } from "../support/tools.js";

const copy = rfdc();

function compete(work, ours, against, theirs, target) {
  const samples = race({ ours: loopOf(ours), theirs: loopOf(theirs) });
  report(work, samples.ours, against, samples.theirs, target);
}

for (const { title, type, texts } of SHAPES) {
  const [a, b] = times(2, () => texts().map((text) => JSON.parse(text)));
  const [ours, compare, hash] = [subjects[type], hand.compare[type], hand.hash[type]];
  assert.deepEqual(ours.clone(a[1]), a[1]);
  assert.deepEqual([ours.equals(a[1], b[1]), ours.equals(a[1], b[2])], [true, false]);
  assert.deepEqual([ours.compare(a[1], b[1]), ours.compare(a[1], b[2])], [0, compare(a[1], b[2])]);
  assert.deepEqual([ours.hash(a[1]) === ours.hash(b[1]), ours.hash(a[1]) === ours.hash(b[2])], [true, false]);

  compete(
    `\`clone\` of ${title}`,
    (at) => ours.clone(a[at]),
    "rfdc",
    (at) => copy(a[at]),
    0.6,
  );
  compete(
    "`equals` of the same",
    (at) => ours.equals(a[at], b[at]),
    "fast-equals",
    (at) => deepEqual(a[at], b[at]),
    0.25,
  );
  compete(
    "`compare` of the same",
    (at) => ours.compare(a[at], b[at]),
    "By hand",
    (at) => compare(a[at], b[at]),
    2.5,
  );
  compete(
    "`hash` of the same",
    (at) => ours.hash(a[at]),
    "By hand",
    (at) => hash(a[at]),
    1.5,
  );
}

const names = times(256, (at) => `name-${at}`);
const CLASSES = {
  "a class of four fields": ({ Key }, at) =>
    Object.assign(new Key(), { x: at, y: at + 0.5, name: names[at], live: at % 2 > 0 }),
  "a class of four parameters": ({ Release }, at) => new Release(names[at], at, 1, at % 2 ? null : "beta"),
};
for (const [title, make] of Object.entries(CLASSES)) {
  const [a, b, x, y] = [subjects, subjects, hand, hand].map((from) => times(256, (at) => make(from, at)));
  assert.deepEqual([a[1].clone(), a[1].equals(b[1]), a[1].equals(b[2]), a[1].compare(b[2])], [b[1], true, false, -1]);
  compete(
    `\`clone\` of ${title}`,
    (at) => a[at].clone(),
    "By hand",
    (at) => x[at].clone(),
    2,
  );
  compete(
    "`equals` of the same",
    (at) => a[at].equals(b[at]),
    "By hand",
    (at) => x[at].equals(y[at]),
    2,
  );
  compete(
    "`compare` of the same",
    (at) => a[at].compare(b[at]),
    "By hand",
    (at) => x[at].compare(y[at]),
    2,
  );
  compete(
    "`hashCode` of the same",
    (at) => a[at].hashCode(),
    "By hand",
    (at) => x[at].hashCode(),
    2,
  );
}
