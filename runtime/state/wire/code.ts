// The types of what only a save file can hold. Snapshots and bare payloads take as much of them as a tree of data can.

import { TYPE_KEY, WRAPPED } from "../description.js";
import { mismatch, refuse } from "../invalid-error.js";
import { isObject, isPlain, own } from "../../values/data.js";
import { ONLY_GRAPHS } from "../walk.js";
import type { Form, OpenKind, StateOptions, WireType } from "../wire-type.js";
import { binary, type BinaryOptions } from "./buffers.js";
import { nullValue, undefinedValue, union } from "./choices.js";
import { wireType } from "./define.js";
import { state } from "./state.js";

export function refuseFunction(): never {
  refuse(`a function${ONLY_GRAPHS}`);
}

/** A function inside other data. */
export const callable: WireType = /* @__PURE__ */ wireType({
  layout: "function",
  form: { kind: "function" },
  encode: refuseFunction,
  read: refuseFunction,
});

/** A field that holds a function, or nothing. */
export const functionField: WireType = /* @__PURE__ */ union([
  { is: "Null", type: nullValue },
  { is: "Undefined", type: undefinedValue },
  { type: callable },
]);

function refuseUntyped(): never {
  refuse("a bare payload needs the type of this field: annotate it");
}

/** A value whose type the source does not tell. */
export const untyped: WireType = /* @__PURE__ */ wireType({
  layout: "any",
  form: { kind: "any" },
  encode: refuseUntyped,
  read: refuseUntyped,
});

/** An interface that has functions. It holds an instance of a derived class, one of the host's, or a plain object. */
export function open<Owner, Key>(
  plain: WireType,
  kind: OpenKind,
  options: Pick<StateOptions<Owner, Key>, "factory"> = {},
): WireType {
  const instance = state({ ...options, tagged: true });
  const typeOf = (value: unknown): WireType => {
    if (!isObject(value)) return mismatch("an object", value);
    if (isPlain(value)) return own(value, TYPE_KEY) ? instance : plain;
    return WRAPPED in value || "vmstate" in value.constructor
      ? instance
      : refuse(`an object of the host's${ONLY_GRAPHS}`);
  };
  const form = plain.form as WireType["form"] & { kind: "object" };
  return wireType({
    // What stands for a service is saved as its own class, so the interface may change freely.
    layout: kind === "service" ? "any" : plain.layout,
    form: { ...form, open: kind, factory: options.factory },
    encode: (output, value) => typeOf(value).encode(output, value),
    read: (input, live) => typeOf(live ?? {}).read(input, live),
  });
}

/** Node's `Buffer`, which is saved as a `Uint8Array` is. */
export function nodeBuffer(options?: BinaryOptions): WireType {
  const bytes = binary("Uint8Array", options);
  return wireType({ ...bytes, form: { ...(bytes.form as Form & { kind: "binary" }), isBuffer: true } });
}
