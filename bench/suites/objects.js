import assert from "node:assert/strict";
import { deserialize, serialize } from "node:v8";
import { loadState, saveState } from "qderive";
import { Entity, World } from "../dist/states.js";
import { race, report } from "../support/measure.js";
import { times } from "../support/tools.js";

function worldOf(count, seed) {
  const entities = times(count, (index) =>
    Object.assign(new Entity(), {
      x: index + seed,
      y: index / 8 + seed,
      alive: (index + seed) % 3 > 0,
      name: `entity ${index + seed}`,
      tags: [index % 7, seed, 3],
    }),
  );
  return Object.assign(new World(), { entities });
}

const TRIPS = {
  v8: (source) => deserialize(serialize(source)),
  file: (source, target) => (loadState(target, saveState(source)), target),
  snapshot: (source, target) => (target.restoreMigratedState(source.toMigrationState()), target),
};

for (const [count, fileTarget, snapshotTarget] of [
  [20_000, 1, 0.5],
  [30, 1.5],
]) {
  // Two states take turns, so that each load has something to write.
  const sources = [worldOf(count, 1), worldOf(count, 2)];
  const loops = Object.entries(TRIPS).map(([name, trip]) => {
    const target = worldOf(count, 0);
    assert.equal(JSON.stringify(trip(sources[1], target)), JSON.stringify(sources[1]));
    let next = 0;
    const loop = (calls) => {
      for (let call = 0; call < calls; call++) trip(sources[next++ % 2], target);
    };
    return [name, loop];
  });
  const { v8, file, snapshot } = race(Object.fromEntries(loops));
  const objects = `${count.toLocaleString("en")} small objects`;
  report(`\`saveState\` and \`loadState\` of ${objects}`, file, "`v8.serialize` and `v8.deserialize`", v8, fileTarget);
  report("`toMigrationState` and `restoreMigratedState` of the same", snapshot, "the same", v8, snapshotTarget);
}
