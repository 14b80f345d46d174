// A variable that is assigned again, and that a closure captures. It stays a plain variable: a save reaches it through one of these.

import type { Untyped } from "../class-spec.js";
import { describe, type Trees, type VMStateDescription } from "../description.js";
import { untyped } from "../wire/code.js";

/** All the closures that share a variable capture one of these for it. One that a load has made holds the value itself. */
export class Variable {
  declare value: Untyped;

  static readonly vmstate: VMStateDescription = /* @__PURE__ */ describe(
    this,
    {
      name: "@let",
      // With `get`, a timeline reads the accessor.
      fields: [{ name: "value", type: untyped, get: (self): unknown => self.value }],
      graph: { complete: true },
    },
    // No snapshot and no payload holds a closure.
    {} as Trees,
  );
}

/** Is called when a save first looks into a closure that has captured the variable. */
export function variable(get: () => void, set: (value: Untyped) => void): Variable {
  return Object.create(Variable.prototype, { value: { get, set, enumerable: true } }) as Variable;
}
