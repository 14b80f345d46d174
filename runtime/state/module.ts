// The variables of a module as one object. Its class is a function that the macro declares, which is there before any code has run.

import type { Data } from "../values/data.js";
import type { Description, StateSpec } from "./description.js";
import { restoreSnapshot, takeSnapshot, type ToMigrationState } from "./formats/snapshot/snapshot.js";
import { refuse } from "./invalid-error.js";
import { wired } from "./machine/marks.js";
import { forEachOwnPart } from "./machine/wiring.js";
import { stateOf } from "./state-of.js";

/** Stands for the variables of one file. It can be saved, rewound, or held by a field. */
export type ModuleState = ToMigrationState<Record<string, unknown>>;

class Variables implements ModuleState {
  toMigrationState(): Data {
    return takeSnapshot(this);
  }

  snapshotMigrationState(target: Data): void {
    takeSnapshot(this, target);
  }

  restoreMigratedState(source: Data, versionId?: number): void {
    restoreSnapshot(this, source, versionId);
  }
}

const states = /* @__PURE__ */ new WeakMap<object, ModuleState>();

/** Stands in the place of `moduleState(…)`. */
export function moduleOf(type: () => void): ModuleState {
  if (!states.has(type)) {
    const unready = (): never =>
      refuse("a module's state cannot be saved or loaded until the whole of its file has run");
    Object.defineProperty(type, "vmstate", { get: unready, configurable: true });
    states.set(
      type,
      Object.create(Object.setPrototypeOf(type.prototype, Variables.prototype) as object) as ModuleState,
    );
  }
  return states.get(type)!;
}

/** Ends the file. What its variables hold by then is their wiring, as what a constructor leaves is. */
export function describeModule(type: () => void, spec: () => StateSpec<object>): void {
  const state = moduleOf(type);
  const description = stateOf(type as { prototype: object }, spec) as Description;
  let owned: Set<object> | undefined;
  function findOwned(): Set<object> {
    const found = new Set<object>();
    forEachOwnPart(state, (value) => typeof value !== "function" && found.add(value));
    return found;
  }
  Object.defineProperty(type, "vmstate", {
    value: Object.assign(description, { owned: () => (owned ??= findOwned()) }),
  });
  for (const { name } of description.fields.filter(({ set }) => !set)) {
    const set = (): never => refuse("this is a constant, and the save has another object for it");
    Object.defineProperty(type.prototype, name, { set });
  }
  wired(state, type);
}
