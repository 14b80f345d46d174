import assert from "node:assert/strict";
import { deserialize, serialize } from "node:v8";
import { loadState, saveState } from "qderive";
import { Game } from "../dist/game.js";
import { Entity } from "../dist/states.js";
import { race, report } from "../support/measure.js";
import { loopOf } from "../support/records.js";
import { gameOf, worldOf } from "../support/worlds.js";

const V8 = "`v8.serialize` and `v8.deserialize`";
const TRIPS = {
  v8: (source) => deserialize(serialize(source)),
  file: (source, target) => (loadState(target, saveState(source)), target),
  snapshot: (source, target) => (target.restoreMigratedState(source.toMigrationState()), target),
};

/** Two states take turns, so that each load has something to write. Each contender has objects of its own. */
function turns(trip, sources, target) {
  let next = 0;
  return (calls) => {
    for (let call = 0; call < calls; call++) trip(sources[next++ % 2], target);
  };
}

for (const [count, fileTarget, snapshotTarget] of [
  [20_000, 1, 1],
  [30, 1.5],
]) {
  const loops = Object.entries(TRIPS).map(([name, trip]) => {
    const [target, ...sources] = [0, 1, 2].map((seed) => worldOf(count, seed));
    assert.equal(JSON.stringify(trip(sources[1], target)), JSON.stringify(sources[1]));
    return [name, turns(trip, sources, target)];
  });
  const { v8, file, snapshot } = race(Object.fromEntries(loops));
  report(`\`saveState\` and \`loadState\` of ${count.toLocaleString("en")} small objects`, file, V8, v8, fileTarget);
  report("`toMigrationState` and `restoreMigratedState` of the same", snapshot, "the same", v8, snapshotTarget);
}

// `v8.serialize` cannot hold a closure, so its game has none.
const [ours, theirs] = [true, false].map((hasClosures) => [1, 2].map((turn) => gameOf(10_000, turn, hasClosures)));
const loaded = TRIPS.file(ours[0], new Game());
assert.deepEqual([loaded.byName.get(loaded.actors[9].name), loaded.events.length], [loaded.actors[9], 200]);
assert.deepEqual(saveState(loaded), saveState(ours[0]));
const games = race({ v8: turns(TRIPS.v8, theirs), file: turns(TRIPS.file, ours, loaded) });
report(
  "`saveState` and `loadState` of a game of 10,000 actors, with cycles and closures",
  games.file,
  V8,
  games.v8,
  1.2,
);

class PlainEntity {
  x = 0;
  y = 0;
  alive = true;
  name = "";
  tags = [];
}
const made = race({ derived: loopOf(() => new Entity()), plain: loopOf(() => new PlainEntity()) });
report("`new` of a small object", made.derived, "a class with no derive", made.plain, 2);
