import { refuse } from "../invalid-error.js";
import type { LeafType, WireType } from "../wire-type.js";
import { wireType } from "./define.js";

/** A two-way conversion between the type of a field and the type that is saved for it. Either function may throw to refuse. */
export interface Conversion<Live, Saved> {
  into(value: Live): Saved;
  from(saved: Saved): Live;
}

/** A value that is saved as another type. The conversion is fetched when it is used, so it may be declared later. */
export function converted<Live, Saved>(type: WireType, conversion: () => Conversion<Live, Saved>): WireType {
  const saved = (value: unknown): Saved => conversion().into(value as Live);
  return wireType({
    layout: type.layout,
    form: { kind: "converted", type, into: saved, from: (value) => conversion().from(value as Saved) },
    encode: (output, value) => type.encode(output, saved(value)),
    read: (input) => type.read(input, undefined),
  });
}

type Numeric = number | bigint | boolean;

/** The same number as a value of another type, or a refusal where that type does not have it exactly. */
function exactly(value: Numeric, type: LeafType<Numeric>): Numeric {
  const isBig = /^(?:[ui]64|bigint)$/.test(type.layout as string);
  const cast = isBig && (typeof value !== "number" || Number.isInteger(value)) ? BigInt(value) : Number(value);
  const result = type.check(type.layout === "bool" && (cast === 0 || cast === 1) ? cast === 1 : cast);
  // `==` compares a number and a bigint by their exact values.
  if (result != value && !Number.isNaN(value)) refuse(`${value} has no exact ${type.layout as string}`);
  return result;
}

/** A number, a bigint, a boolean or an enum that is saved as a scalar, and checked both ways. */
export function cast(live: LeafType<Numeric>, saved: LeafType<Numeric>): WireType {
  const conversion: Conversion<Numeric, Numeric> = {
    into: (value) => exactly(live.check(value), saved),
    from: (value) => exactly(value, live),
  };
  return converted(saved, () => conversion);
}
