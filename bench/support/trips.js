// Round trips of a state, against `v8.serialize` and back.
import assert from "node:assert/strict";
import { deserialize, serialize } from "node:v8";
import { race, report } from "./measure.js";
import { plainWorldOf, worldOf } from "./worlds.js";

export const V8 = "`v8.serialize` and `v8.deserialize`";
export const v8Trip = (source) => deserialize(serialize(source));

/** Two states take turns, so that each load has something to write. Each contender has objects of its own. */
export function turns(trip, sources, target) {
  let next = 0;
  return (calls) => {
    for (let call = 0; call < calls; call++) trip(sources[next++ % 2], target);
  };
}

export function reportWorld(work, trip, count, target, kind = "small") {
  const [ours, v8] = [trip, v8Trip].map((each) => {
    const [loaded, ...sources] = [0, 1, 2].map((seed) => (kind === "plain" ? plainWorldOf : worldOf)(count, seed));
    assert.equal(JSON.stringify(each(sources[1], loaded)), JSON.stringify(sources[1]));
    return turns(each, sources, loaded);
  });
  const samples = race({ ours, v8 });
  report(`${work} of ${count.toLocaleString("en")} ${kind} objects`, samples.ours, V8, samples.v8, target);
}
