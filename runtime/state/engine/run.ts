// The parts of a load, in order: binds each node to an object, works out what each is to hold, and only then writes.

import type { Data } from "../../values/data.js";
import { subjectOf, type MigrationHooks } from "../description.js";
import type { WireType } from "../wire-type.js";
import { Binder } from "./bind.js";
import { commit } from "./commit.js";
import { Filler } from "./fill.js";
import type { Load } from "./load.js";

/** Runs a load, once `read` has put its value into slot 0. Gives the loaded value, which is `live` if that could take it. */
export function runLoad(load: Load, type: WireType, live: unknown, read: () => void): unknown {
  try {
    read();
    new Binder(load).run(type, live);
    for (const check of load.checks) check();
    const sources = sourcesOf(load);
    const filler = new Filler(load);
    filler.run();
    const value = filler.resolve(-1, 0);
    commit(load, sources);
    return value;
  } catch (error) {
    throw load.failureHere(error);
  }
}

/** What each `validateMigratedState` is shown. */
function sourcesOf(load: Load): Map<number, Data> | undefined {
  const { graph } = load;
  let sources: Map<number, Data> | undefined;
  for (const node of load.ordered) {
    if (graph.kinds[node] !== "instance") continue;
    const hooks: MigrationHooks = graph.layoutOf(node).description.hooks ?? subjectOf(graph.lives[node]);
    load.lookAt(node);
    if (hooks.validateMigratedState) (sources ??= new Map()).set(node, load.reader.sourceOf(node));
  }
  return sources;
}
