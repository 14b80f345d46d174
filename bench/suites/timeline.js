import assert from "node:assert/strict";
import { serialize } from "node:v8";
import { Timeline } from "qderive";
import { Entity, World } from "../dist/states.js";
import { interleave, report, timed } from "../support/measure.js";
import { times } from "../support/tools.js";

function worldOf() {
  const entities = times(20_000, (index) =>
    Object.assign(new Entity(), { x: index, y: index / 8, name: `entity ${index}`, tags: [index % 7, 3] }),
  );
  return Object.assign(new World(), { entities });
}

let step = 0;
function touch({ entities }) {
  for (let index = step++ % 100; index < entities.length; index += 100) entities[index].x++;
}

/** Times some work on a world of its own, after 1% of that has changed. */
function contender(work, change = touch) {
  const world = worldOf();
  const timeline = new Timeline(world);
  const [first, text] = [timeline.record(), JSON.stringify(world)];
  const round = () => (change(world), timed(() => work(timeline, first, world)));
  times(20, round);
  timeline.restore(first);
  assert.equal(JSON.stringify(world), text);
  return round;
}

const objects = interleave(
  {
    v8: contender((_timeline, _first, world) => serialize(world)),
    record: contender((timeline) => timeline.record()),
    moved: contender(
      (timeline) => timeline.record(),
      (world) => (touch(world), (world.entities[step].tags = [step])),
    ),
    turnover: contender(
      (timeline) => timeline.record(),
      (world) => (touch(world), world.entities.splice(step, 1), world.entities.push(new Entity())),
    ),
    restore: contender((timeline, first) => timeline.restore(first)),
  },
  31,
);
report(
  "A timeline's `record` of 20,000 small objects, of which 1% have changed",
  objects.record,
  "`v8.serialize`",
  objects.v8,
  0.6,
);
report("The same where one has a new array", objects.moved, "the same", objects.v8);
report("The same where one has gone and one has come", objects.turnover, "the same", objects.v8);
report("`restore`, where 1% have changed", objects.restore, "the same", objects.v8, 0.6);

let seed = 1;
const ram = new Uint8Array(
  Int32Array.from({ length: 4 << 20 }, () => (seed = Math.imul(seed, 1664525) + 1013904223)).buffer,
);
const timeline = new Timeline({ ram });
const afterWrites = (work) => () => (
  times(40, (at) => ram[(step++ * 104729 + at * 409600) % ram.length]++),
  timed(work)
);
const contenders = { record: afterWrites(() => timeline.record()), copy: afterWrites(() => ram.slice()) };
interleave(contenders, 20);
const memory = interleave(contenders, 61);
report("`record` of 16 MiB, of whose pages 1% have changed", memory.record, "`slice()` of it", memory.copy, 2);
