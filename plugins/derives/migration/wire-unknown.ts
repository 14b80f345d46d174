// What is saved for a type that has no shape of its own.

import type { TypeShape } from "../../macro/api.js";
import { helper } from "../code.js";
import { type Printer, Unsaveable, type Usage, type Wire, wireCall } from "./wire.js";

const WASM_MEMORY = "WebAssembly.Memory";

/** The globals that give an object of the host's. */
const HOST_MAKERS = new Set(["Promise", "Symbol", "document", "window", "setTimeout", "setInterval", "fetch"]);
/** The global types whose objects hold state, so that to omit them would lose it. */
const DATA_TYPES = /^(?:Weak(?:Map|Set|Ref)|Error|Promise|SharedArrayBuffer|(?:Async)?(?:Generator|Iterator))$/;

/** `isAny` says that the type itself takes any value. */
export function unknownWire(
  printer: Printer,
  type: TypeShape & { kind: "unknown" },
  usage: Usage,
  isAny = false,
): Wire {
  const { text, reason, global, globalName = "", startsWith = "", missing } = type;
  if (globalName === WASM_MEMORY && !usage.leaf && !usage.noState)
    return { code: wireCall(printer, "wasmMemory", []), shape: { state: WASM_MEMORY } };
  if (global) throw new Unsaveable(reason, "convert it with `tryInto`", undefined, !DATA_TYPES.test(globalName));
  const isHosts = HOST_MAKERS.has(startsWith);
  // Under `strictNullChecks` these can hold nothing more, which is a slip. Without it they hold anything.
  const isEmpty = ["[]", "null", "undefined"].includes(text) && printer.cx.compilerOption("strictNullChecks") !== false;
  // A value whose type nothing says is saved as what it is found to be.
  if (!usage.leaf && (usage.isInferred ? !isHosts && !isEmpty : isAny)) return untypedWire(printer);
  const remedy = missing?.remedy ?? "annotate the field with a type that can be saved";
  throw new Unsaveable(reason, remedy, undefined, isHosts || (missing !== undefined && !missing.remedy));
}

export function untypedWire(printer: Printer): Wire {
  return { code: helper(printer.cx, "untyped"), shape: "any" };
}
