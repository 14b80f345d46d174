import assert from "node:assert/strict";
import { loadState, saveState } from "qderive";
import { Game } from "../dist/game.js";
import { Entity } from "../dist/states.js";
import { race, report } from "../support/measure.js";
import { loopOf } from "../support/records.js";
import { reportWorld, turns, V8, v8Trip } from "../support/trips.js";
import { gameOf } from "../support/worlds.js";

const trip = (source, target) => (loadState(target, saveState(source)), target);

// First, since V8 makes objects in the old generation where many from one place have lived long.
class PlainEntity {
  x = 0;
  y = 0;
  alive = true;
  name = "";
  tags = [];
}
const made = race({ derived: loopOf(() => new Entity()), plain: loopOf(() => new PlainEntity()) });
report("`new` of a small object", made.derived, "a class with no derive", made.plain, 2);

reportWorld("`saveState` and `loadState`", trip, 20_000, 1);
reportWorld("`saveState` and `loadState`", trip, 30, 1.5);

// `v8.serialize` cannot hold a closure, so its game has none.
const [ours, theirs] = [true, false].map((hasClosures) => [1, 2].map((turn) => gameOf(10_000, turn, hasClosures)));
const loaded = trip(ours[0], new Game());
assert.deepEqual([loaded.byName.get(loaded.actors[9].name), loaded.events.length], [loaded.actors[9], 200]);
assert.deepEqual(saveState(loaded), saveState(ours[0]));
const games = race({ v8: turns(v8Trip, theirs), file: turns(trip, ours, loaded) });
report(
  "`saveState` and `loadState` of a game of 10,000 actors, with cycles and closures",
  games.file,
  V8,
  games.v8,
  1.2,
);

reportWorld("`saveState` and `loadState`", trip, 20_000, undefined, "plain");
