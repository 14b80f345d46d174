// The variables of a module as one object. Its class is a function that the macro declares, which is there before any code has run.

import { isObject, type Data } from "../values/data.js";
import type { Holding } from "./class-spec.js";
import type { Description, StateSpec } from "./description.js";
import { restoreSnapshot, takeSnapshot, type ToMigrationState } from "./formats/snapshot/snapshot.js";
import { refuse } from "./invalid-error.js";
import { ownPartsOf, partsOf } from "./machine/own-parts.js";
import { wired } from "./machine/wired.js";
import { declaredValue } from "./owners/names.js";
import { reachableFrom } from "./owners/reach.js";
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

/** The module that is being described before the end of its file. */
let early: object | undefined;

/** Stands in the place of `moduleState(…)`. The file ends with a call of `type`, and code that needs the state sooner makes one too. */
export function moduleOf(type: () => void): ModuleState {
  if (!states.has(type)) {
    const get = (): unknown => {
      early = type;
      type();
      return (type as { vmstate?: Description }).vmstate;
    };
    Object.defineProperty(type, "vmstate", { get, configurable: true });
    states.set(
      type,
      Object.create(Object.setPrototypeOf(type.prototype, Variables.prototype) as object) as ModuleState,
    );
  }
  return states.get(type)!;
}

/** Until its file has ended, a module's state is the variables whose declarations have run. */
function soFar({ fields, graph, ...spec }: StateSpec<object>): StateSpec<object> & Pick<Description, "hooks"> {
  const isDeclared = ({ get }: Holding<object>): boolean => {
    try {
      return (get!({}), true);
    } catch {
      return false;
    }
  };
  const guarded = <Field extends Holding<object>>(field: Field): Field => ({
    ...field,
    get: (self: object): unknown => (isDeclared(field) ? field.get!(self) : undefined),
    set: field.set && ((self: object, value: never): unknown => isDeclared(field) && field.set!(self, value)),
  });
  const validateMigratedState = (source: Data): void => {
    const lacking = fields.find((field) => source[field.name] !== undefined && !isDeclared(field));
    if (lacking) refuse("the save has this variable, and its declaration has not run yet", lacking.name);
  };
  return {
    ...spec,
    fields: fields.map((field) => ({
      ...guarded(field),
      keep: !field.default,
      when: (self, version) => isDeclared(field) && (field.when?.(self, version) ?? true),
    })),
    graph: { ...graph, functions: (graph?.functions ?? []).map(guarded) },
    hooks: { validateMigratedState },
  };
}

/** What the variables were given at first, but for the constants that the module's code has put into that. */
function ownedBy(state: ModuleState, { graph }: Description): Set<object> {
  const named = Object.values(graph?.names ?? {}).map(declaredValue);
  const constants = reachableFrom(named.filter(isObject), (value) => typeof value === "function" || value === state);
  for (const [, value, origin] of partsOf(state)) if (origin === "made") constants.delete(value);
  return new Set([...ownPartsOf(state).keys()].filter((part) => isObject(part) && !constants.has(part)));
}

/** What the variables hold at the end of the file is their wiring, as what a constructor leaves is. */
export function describeModule(type: () => void, spec: () => StateSpec<object>): void {
  const isEarly = early === type;
  early = undefined;
  const state = moduleOf(type);
  const description = stateOf(type as { prototype: object }, isEarly ? soFar(spec()) : spec) as Description;
  let owned: Set<object> | undefined;
  Object.defineProperty(type, "vmstate", {
    value: Object.assign(description, { owned: () => (owned ??= ownedBy(state, description)) }),
  });
  for (const { name } of description.fields.filter(({ set }) => !set)) {
    const set = (): never => refuse("this is a constant, and the save has another object for it");
    Object.defineProperty(type.prototype, name, { set, configurable: true });
  }
  wired(state, type);
}
