import type { Input } from "../formats/payload/input.js";
import type { Output } from "../formats/payload/output.js";
import { withKeys, type LeafType, type LiveLayout, type WireType } from "../wire-type.js";

/** The methods of a wire type, each with the walk that calls it. `WireType` cannot name those walks, which are built on it. */
interface Methods {
  encode(output: Output, value: unknown): void;
  read(input: Input, live: unknown): unknown;
}

/** A wire type as its maker writes it. */
export type WireParts = Omit<WireType, "isWireType" | "form" | "quick" | keyof Methods> &
  Methods &
  Partial<Pick<WireType, "form" | "quick">>;

const TYPE_KEYS =
  "layout form check quick ordinary holds pick present preview isLink encode read isBig mayBeHosts isWireType";

export function wireType<Parts extends WireParts>(parts: Parts): Parts & WireType {
  const form = withKeys(
    "kind options guess element typeAt length immutable mayHaveKeys key value properties instanceOf open factory name pinned rom isBuffer inner type into from copy ofLength partial",
    parts.form ?? { kind: "none" as const },
  );
  const isBig = parts.layout === "u64" || parts.layout === "i64" || parts.layout === "bigint";
  const { present, pick } = parts;
  const isOpen = form.kind === "function" || form.kind === "any" || (form.kind === "object" && form.open !== undefined);
  const isInstance = form.kind === "state" && !form.options.typeArguments && !form.options.factory;
  const type = withKeys(TYPE_KEYS, {
    quick: 0,
    ...parts,
    form,
    isBig,
    holds: isInstance ? ("instance" as const) : form.kind === "array" ? form.kind : undefined,
    mayBeHosts: present ? present.mayBeHosts! : isOpen || pick !== undefined,
    isWireType: true as const,
  });
  return Object.assign(type, { ordinary: type.holds ? type : present?.ordinary });
}

/** The `quick` of the types that have every value of their `typeof`. That of an unsigned integer is its width in bits. */
export const ANY_NUMBER = -1;
export const ANY_STRING = -2;
export const ANY_BOOLEAN = -3;
/** That of a union which has `null`, and one other member. */
export const NULLABLE = -4;

/** Whether a value is one of a type, as far as that can be seen without a call. If not, the type's `check` decides. */
export function isSurely(quick: number, value: unknown): boolean {
  if (typeof value === "number")
    return quick === ANY_NUMBER || (quick > 0 && value >>> 0 === value && (value >>> 1) >>> (quick - 1) === 0);
  if (typeof value === "string") return quick === ANY_STRING;
  return typeof value === "boolean" ? quick === ANY_BOOLEAN : value === null && quick === NULLABLE;
}

/** Makes the wire type of a primitive. */
export function leafType<Value>(
  layout: LiveLayout,
  check: LeafType<Value>["check"],
  write: (output: Output, value: Value) => void,
  read: (input: Input) => unknown,
  quick = 0,
): LeafType<Value> {
  return wireType<WireParts & Pick<LeafType<Value>, "check">>({
    layout,
    check,
    quick,
    read,
    encode: (output, value) => write(output, check(value)),
  });
}
