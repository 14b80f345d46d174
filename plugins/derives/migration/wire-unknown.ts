// What is saved for a type that has no shape of its own.

import { type TypeShape, textClassOf } from "../../macro/api.js";
import { helper } from "../code.js";
import { isFunctionType, isNodeBuffer } from "./saved-class.js";
import { type Planner, Unsaveable, type Usage, type Wire, wireCall } from "./wire.js";

export function unknownWire(planner: Planner, type: TypeShape & { kind: "unknown" }, usage: Usage): Wire {
  const { text, reason, global } = type;
  if (text === "never") return { code: helper(planner.cx, "undefinedValue"), shape: "undefined" };
  if (isFunctionType(type)) return { code: helper(planner.cx, "callable"), shape: "function" };
  if (textClassOf(type) && !usage.leaf)
    return { code: wireCall(planner, "textValue", [text]), shape: "string", transparent: true };
  if (isNodeBuffer(type) && !usage.leaf) {
    const { length, pinned } = usage;
    return { code: wireCall(planner, "nodeBuffer", [], { length, pinned: pinned || undefined }), shape: "Uint8Array" };
  }
  // A value whose type nothing says is saved as what it is found to be.
  const isHosts = /^(?:Promise|Symbol|document|window|set(?:Timeout|Interval)|fetch)\b/.test(text);
  // Under `strictNullChecks` these can hold nothing more, which is a slip. Without it they hold anything.
  const isEmpty = /^(?:\[\]|null|undefined)$/.test(text) && planner.cx.compilerOption("strictNullChecks") !== false;
  const isOpen = usage.isInferred ? !isHosts && !isEmpty : /^(?:any|unknown|object)$/.test(text);
  if (!global && !usage.leaf && isOpen) return untypedWire(planner);
  if (!global)
    throw new Unsaveable(
      reason,
      "annotate the field with a type that can be saved",
      undefined,
      isHosts || reason.endsWith("was not found"),
    );
  const isData = /^(?:Weak(?:Map|Set|Ref)|Error|Promise|SharedArrayBuffer|(?:Async)?(?:Generator|Iterator))\b/.test(
    text,
  );
  throw new Unsaveable(reason, "convert it with `tryInto`", undefined, !isData);
}

export function untypedWire(planner: Planner): Wire {
  return { code: helper(planner.cx, "untyped"), shape: "any" };
}
