import { mismatch, refuse } from "../invalid-error.js";
import { isObject, isPlain, own, put, tagOf, type Data } from "../../values/data.js";
import type { Property, WireType } from "../wire-type.js";
import { wireType } from "./define.js";
import { float64 } from "./numbers.js";

/** How an object is saved. */
export interface ObjectOptions {
  /** All of its properties are `readonly`, so it may be a constant that others share: a load replaces it. */
  readonly immutable?: boolean;
  /** It is an instance of a class, which is copied with its prototype. The function gives the class, where it can be named. */
  readonly instanceOf?: () => { readonly prototype: unknown } | undefined;
}

/** A plain object: its properties in order. A property that the type does not have is refused, never dropped. */
export function object(properties: readonly Property[], { immutable, instanceOf }: ObjectOptions = {}): WireType {
  const layout: WireType["layout"] = ["object", properties.map(([name, type]) => [name, type.layout] as const)];
  const names = new Set(properties.map(([name]) => name));

  function checked(value: unknown): Data {
    if (!isObject(value) || tagOf(value) !== "Object" || !(instanceOf ?? isPlain(value)))
      mismatch("a plain object", value);
    const extra = Object.keys(value).find((key) => !names.has(key));
    return extra === undefined ? value : refuse("its declared type has no such property", extra);
  }

  const partOf = (value: unknown, name: string): unknown => (isObject(value) ? own(value, name) : undefined);

  return wireType({
    layout,
    form: { kind: "object", properties, immutable, instanceOf },
    encode(output, value) {
      const data = checked(value);
      for (const [name, type] of properties) output.value(name, type, own(data, name));
    },
    read(input, live) {
      const { owner } = input;
      const source: Data = {};
      for (const [name, type, optional] of properties) {
        input.owner = owner;
        const value = input.read(name, type, partOf(live, name));
        if (!optional || value !== undefined) put(source, name, value);
      }
      return source;
    },
  });
}

function timeOf(value: unknown): number {
  return tagOf(value) === "Date" ? (value as Date).getTime() : mismatch("a Date", value);
}

/** A `Date`, as an `f64` of milliseconds. */
export const date: WireType = /* @__PURE__ */ wireType({
  layout: "date",
  form: { kind: "date" },
  encode: (output, value) => float64.encode(output, timeOf(value)),
  read(input) {
    const time = float64.read(input, undefined) as number;
    return Object.is(new Date(time).getTime(), time) ? new Date(time) : mismatch("a time", time);
  },
});
