import { objectDynamicCast } from "../qom/cast.js";
import type { QomObject } from "../qom/object.js";
import { objectPath, objectResolve } from "../qom/tree.js";
import { parseInteger, parseSize } from "./parse-number.js";
import type { PropertyType } from "./property.js";

// The device puts "Parameter 'name'" in front of these messages, which gives QEMU's own wording.
function expects(what: string): never {
  throw new TypeError(`expects ${what}`);
}

/** An integer, by QEMU's name for it: `uint8` to `int64`, or `size`. It takes a number or a bigint that is in range. */
export function integerProperty(name: string): PropertyType<number | bigint> {
  const bits = Number(/\d+/.exec(name)?.[0] ?? 64);
  const min = name.startsWith("int") ? -(1n << BigInt(bits - 1)) : 0n;
  const max = min + (1n << BigInt(bits)) - 1n;
  return {
    name,
    check(value) {
      const integer =
        typeof value === "bigint" ? value : Number.isSafeInteger(value) ? BigInt(value as number) : expects("integer");
      if (integer < min || integer > max)
        throw new RangeError(`expects ${name === "size" ? name : `${name}_t`}: ${min} to ${max}, not ${integer}`);
      return bits === 64 ? integer : Number(integer);
    },
    parse(text) {
      if (name === "size") return parseSize(text) ?? expects("size");
      const integer = parseInteger(text) ?? expects("integer");
      // As in C, `-1` is a way to write the greatest 64-bit value.
      return name === "uint64" ? BigInt.asUintN(64, integer) : integer;
    },
  };
}

export const boolProperty: PropertyType<boolean> = {
  name: "bool",
  check: (value) => (typeof value === "boolean" ? value : expects("'on' or 'off'")),
  parse: (text) =>
    /^(?:on|yes|true|y)$/.test(text) ? true : /^(?:off|no|false|n)$/.test(text) ? false : expects("'on' or 'off'"),
  print: (value) => (value ? "on" : "off"),
};

export const stringProperty: PropertyType<string> = {
  name: "str",
  check: (value) => (typeof value === "string" ? value : expects("a string")),
  parse: (text) => text,
};

export const numberProperty: PropertyType<number> = {
  name: "number",
  check: (value) => (Number.isFinite(value) ? (value as number) : expects("a finite number")),
  parse: (text) =>
    /^\s*[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|0x[\da-f]+)$/i.test(text) ? Number(text) : expects("a number"),
};

/** One of some values, each with the name that `-device` text uses. It takes a value or its name. */
export function enumProperty<Value>(
  name: string,
  members: readonly (readonly [name: string, value: Value])[],
): PropertyType<Value> {
  const refuse = (): never => expects(`one of ${members.map(([each]) => `'${each}'`).join(", ")}`);
  const named = (text: unknown): Value => (members.find(([each]) => each === text) ?? refuse())[1];
  return {
    name,
    check: (value) => (members.some(([, each]) => each === value) ? (value as Value) : named(value)),
    parse: named,
    print: (value) => members.find(([, each]) => each === value)?.[0] ?? String(value),
  };
}

/** A link to an object of the type of that name. It takes the object or its path. `unset` is the value of no link. */
export function linkProperty<Unset extends null | undefined = undefined>(
  typeName: string,
  unset?: Unset,
): PropertyType<QomObject | Unset> {
  return {
    name: `link<${typeName}>`,
    check(value) {
      if (value === null || value === undefined || value === "") return unset as Unset;
      const object =
        typeof value === "string" ? (objectResolve(value) ?? expects(`a path, and no object is at '${value}'`)) : value;
      return objectDynamicCast(object, typeName) ?? expects(`an object of type '${typeName}'`);
    },
    parse: (text) => text,
    print: (value) => (value && objectPath(value)) ?? "",
  };
}
