// What this process remembers of its latest saves. A file says the same of two machines that are in one state, so it cannot
// tell a load which of two live objects that would both do was the saved one. Where this has no answer, either is right.

import { isData } from "./kinds.js";
import type { Node } from "./graph.js";
import type { Wiring } from "../machine/wiring.js";

/** How many saves are remembered, and how many objects of each, nearest first. */
const [MAX_SAVES, MAX_OBJECTS] = [1024, 256];

/** What is known of one save, by the numbers of its nodes. */
export interface SavedObjects {
  /** The plain data that came after the constructors. Nothing else tells it from a constant of someone else's. */
  readonly later: WeakMap<object, number>;
  /** What had replaced the wiring of its field. */
  readonly standIns: ReadonlySet<number>;
}

const saves = /* @__PURE__ */ new Map<number, SavedObjects>();

export function rememberSave(checksum: number, nodes: readonly Node[], standIns: Set<number>, wiring: Wiring): void {
  const later = saves.get(checksum)?.later ?? new WeakMap<object, number>();
  for (let [number, left] = [0, MAX_OBJECTS]; number < nodes.length && left > 0; number++) {
    const { kind, live } = nodes[number]!;
    if (!isData(kind) || wiring.homeOf(live)) continue;
    later.set(live!, number);
    left--;
  }
  saves.delete(checksum);
  saves.set(checksum, { later, standIns: new Set([...standIns].slice(0, MAX_OBJECTS)) });
  if (saves.size > MAX_SAVES) saves.delete(saves.keys().next().value!);
}

export function recallSave(checksum: number): SavedObjects | undefined {
  return saves.get(checksum);
}
