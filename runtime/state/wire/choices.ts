import { descriptionOf, TYPE_KEY, WRAPPED } from "../description.js";
import { mismatch } from "../invalid-error.js";
import { isObject, own, tagOf } from "../../values/data.js";
import type { LeafType, WireType } from "../wire-type.js";
import { leafType, NULLABLE, wireType, type WireParts } from "./define.js";
import { float64, uint64 } from "./numbers.js";

/** Some values of a primitive type: an enum, or a union of literals. */
export function oneOf<Value>(type: LeafType<Value>, values: readonly Value[]): LeafType<Value> {
  const allowed = new Set<unknown>(values);
  return leafType(
    type.layout,
    (value, path) =>
      allowed.has(value) ? (value as Value) : mismatch(`one of ${values.slice(0, 12).join(", ")}`, value, path),
    (output, value) => type.encode(output, value),
    (input) => type.read(input, undefined),
  );
}

/** Any combination of the bits in `mask`: an enum whose members are flags. */
export function flagsOf(type: LeafType<number>, mask: number): LeafType<number> {
  return leafType(
    type.layout,
    (value, path) =>
      type.check(value, path) & ~mask
        ? mismatch(`flags within 0x${mask.toString(16)}`, value, path)
        : (value as number),
    (output, value) => type.encode(output, value),
    (input) => type.read(input, undefined),
  );
}

/** An enum that derives `Flags`. Bits that have no name are kept, and bit 31 may come as a sign. */
export function bitSet(type: LeafType<number>): LeafType<number> {
  return leafType(
    type.layout,
    (value, path) => type.check(typeof value === "number" && (value | 0) === value ? value >>> 0 : value, path),
    (output, value) => type.encode(output, value),
    (input) => type.read(input, undefined),
  );
}

/** The same over 64 bits. A number holds only some sets of them exactly, and any other is refused. */
export const wideBitSet: LeafType<number> = /* @__PURE__ */ leafType(
  "u64",
  checkWideBits,
  (output, value) => uint64.encode(output, BigInt(value)),
  (input) => checkWideBits(uint64.read(input, undefined)),
);

function checkWideBits(value: unknown, path?: string): number {
  const bits =
    typeof value === "bigint"
      ? Number(value)
      : typeof value === "number" && (value | 0) === value
        ? value >>> 0
        : value;
  const isExact = Number.isInteger(bits) && (typeof value !== "bigint" || BigInt(bits as number) === value);
  return isExact && (bits as number) >= 0 && (bits as number) < 2 ** 64
    ? (bits as number)
    : mismatch("flags of 64 bits that a number holds exactly", value, path);
}

/** An enum that is saved as a `u64`. Its members are numbers all the same, and a file of format 1 has them as bigints. */
export function wideEnum(values: readonly number[]): LeafType<number> {
  const members = oneOf(float64, values);
  const check = (value: unknown, path?: string): number =>
    members.check(typeof value === "bigint" ? Number(value) : value, path);
  return leafType(
    "u64",
    check,
    (output, value) => uint64.encode(output, BigInt(value)),
    (input) => check(uint64.read(input, undefined)),
  );
}

function only<Value>(constant: Value): LeafType<Value> {
  const name = String(constant);
  return leafType(
    name,
    (value, path) => (value === constant ? constant : mismatch(name, value, path)),
    () => undefined,
    () => constant,
  );
}

/** `null` and `undefined` take no bytes. */
export const nullValue: LeafType<null> = /* @__PURE__ */ only(null);
export const undefinedValue: LeafType<undefined> = /* @__PURE__ */ only(undefined);

/** A member of a union, and how to tell its values from the others'. One with no test takes all that is left. */
export interface UnionMember {
  readonly type: WireType;
  /** What `Object.prototype.toString` calls its values: `Number`, `Null`, `Array`, `Object`, `Uint8Array`. */
  readonly is?: string;
  /** For an object: its discriminant, and the values that it may have there. */
  readonly key?: string;
  readonly values?: readonly unknown[];
  /** For an instance: the saved name of its class or of a base class, or `*` for any. */
  readonly state?: string;
}

function matches({ is, key, values, state }: UnionMember, value: unknown): boolean {
  if (state !== undefined) {
    if (!isObject(value)) return false;
    const isLive = WRAPPED in value || "vmstate" in (value.constructor ?? {});
    const names = isLive ? descriptionOf(value).names : [own(value, TYPE_KEY)].flat();
    return state === "*" ? names[0] !== undefined : names.includes(state);
  }
  if (is !== undefined && (typeof value === "function" ? "Function" : tagOf(value)) !== is) return false;
  return (
    key === undefined || (isObject(value) && (values ? values.includes(own(value, key)) : Object.hasOwn(value, key)))
  );
}

function isNothing({ is }: UnionMember): boolean {
  return is === "Null" || is === "Undefined";
}

/** A type that hands its work to another.  */
function picking(
  layout: WireType["layout"],
  parts: Required<Pick<WireParts, "pick" | "encode" | "read">> & Pick<WireParts, "present" | "quick">,
): WireType {
  return wireType({
    ...parts,
    layout,
    preview(live, source) {
      const type = parts.pick(source);
      return type?.preview ? type.preview(live, source) : source;
    },
  });
}

/** A byte with the index of a member, and then that member. */
export function union(members: readonly UnionMember[]): WireType {
  const rest = members.filter((member) => !isNothing(member));
  const present =
    rest.length === 1 && (rest[0]!.is ?? rest[0]!.key ?? rest[0]!.state) === undefined ? rest[0]!.type : undefined;
  const search = (value: unknown): WireType | undefined => members.find((member) => matches(member, value))?.type;
  const [ofNull, ofUndefined] = [search(null), search(undefined)];
  const pick = (value: unknown): WireType | undefined =>
    value === null ? ofNull : value === undefined ? ofUndefined : (present ?? search(value));
  return picking(["union", members.map(({ type }) => type.layout)], {
    pick,
    ...(present && { present }),
    ...(present && ofNull === nullValue && { quick: NULLABLE }),
    encode(output, value) {
      const index = members.findIndex((member) => matches(member, value));
      const member = members[index] ?? mismatch("a member of the union", value);
      output.byte(index);
      member.type.encode(output, value);
    },
    read(input, live) {
      const index = input.bytes[input.take(1)]!;
      const { type } = members[index] ?? mismatch(`a tag below ${members.length}`, index);
      return type.read(input, pick(live) === type ? live : undefined);
    },
  });
}

/** A value or `null`: a byte, 0 or 1, and then the value. */
export function nullable(type: WireType): WireType {
  return union([{ is: "Null", type: nullValue }, { type }]);
}

/** A value or `undefined`: a byte, 0 or 1, and then the value. */
export function optional(type: WireType): WireType {
  return union([{ is: "Undefined", type: undefinedValue }, { type }]);
}

/** A field that may not be assigned yet. A snapshot and a save file can say so. A bare payload has no byte for it. */
export function lateAssigned(type: WireType): WireType {
  return picking(["union", ["undefined", type.layout]], {
    pick: (value) => (value === undefined ? undefinedValue : type),
    present: type,
    encode: (output, value) => type.encode(output, value),
    read: (input, live) => type.read(input, live),
  });
}

const resolved = /* @__PURE__ */ new WeakMap<() => WireType, WireType>();

/** The type that a function gives, which is called once. */
export function resolveLazy(make: () => WireType): WireType {
  if (!resolved.has(make)) resolved.set(make, make());
  return resolved.get(make)!;
}

/** A type that is made when it is first used, so that it can contain itself. */
export function lazy(make: () => WireType): WireType {
  return picking(make, {
    pick: () => resolveLazy(make),
    encode: (output, value) => resolveLazy(make).encode(output, value),
    read: (input, live) => resolveLazy(make).read(input, live),
  });
}
