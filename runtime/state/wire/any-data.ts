import type { WireType } from "../wire-type.js";
import { array } from "./arrays.js";
import { binary, BINARY_NAMES } from "./buffers.js";
import { lazy, nullValue, undefinedValue, union } from "./choices.js";
import { wireType } from "./define.js";
import { map, record, set } from "./keyed.js";
import { bool, float64 } from "./numbers.js";
import { date } from "./objects.js";
import { state } from "./state.js";
import { bigInt, text } from "./text.js";

function makeAnyData(): WireType {
  return union([
    { is: "Null", type: nullValue },
    { is: "Undefined", type: undefinedValue },
    { is: "Boolean", type: bool },
    { is: "Number", type: float64 },
    { is: "BigInt", type: bigInt },
    { is: "String", type: text },
    { is: "Date", type: date },
    { is: "Array", type: array(anyData) },
    { is: "Map", type: map(anyData, anyData) },
    { is: "Set", type: set(anyData) },
    { state: "*", type: state({ tagged: true }) },
    { is: "Object", type: record(anyData) },
    ...BINARY_NAMES.map((name) => ({ is: name, type: binary(name) })),
  ]);
}

/** Any data, with a tag on each value. It stands for a type argument that nothing has told. */
export const anyData: WireType = /* @__PURE__ */ (() =>
  wireType({ ...lazy(Object.assign(makeAnyData, { isAnyData: true })), form: { kind: "any" } }))();
