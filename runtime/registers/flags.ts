import type { DeriveName } from "../macros.js";
import { staticsOf } from "../statics.js";

/** The type of an enum's members. TypeScript lets it hold any combination of them. */
type Bits<Enum> = Enum[keyof Enum] & number;

/** What `Flags` writes for an enum: its members in the order of the source, unsigned. */
type Members = readonly (readonly [name: string, bits: number])[];

/** The functions for an enum that derives `Flags`. They take signed numbers such as `1 << 31`, and give unsigned ones. */
export interface FlagFunctions {
  /** Whether `value` has every bit of `flags`. */
  allSet<Enum extends object>(type: Enum, value: number, flags: NoInfer<Bits<Enum>>): boolean;
  /** Whether `value` has any bit of `flags`. */
  anySet<Enum extends object>(type: Enum, value: number, flags: NoInfer<Bits<Enum>>): boolean;
  /** Whether `value` has no bit of `flags`. */
  noneSet<Enum extends object>(type: Enum, value: number, flags: NoInfer<Bits<Enum>>): boolean;
  union<Enum extends object>(type: Enum, ...values: NoInfer<Bits<Enum>>[]): Bits<Enum>;
  intersection<Enum extends object>(type: Enum, value: NoInfer<Bits<Enum>>, flags: NoInfer<Bits<Enum>>): Bits<Enum>;
  /** `value` without `flags`. */
  difference<Enum extends object>(type: Enum, value: NoInfer<Bits<Enum>>, flags: NoInfer<Bits<Enum>>): Bits<Enum>;
  /** `value` with `flags` inverted. */
  toggle<Enum extends object>(type: Enum, value: NoInfer<Bits<Enum>>, flags: NoInfer<Bits<Enum>>): Bits<Enum>;
  /** The bits that the enum's members have and `value` lacks. */
  complement<Enum extends object>(type: Enum, value: NoInfer<Bits<Enum>>): Bits<Enum>;
  /** The names of the members, as in `Read | Write | 0x80`. Bits that have no name come last, in hexadecimal. */
  format(type: object, value: number): string;
}

function membersOf(type: object): Members {
  const members = staticsOf<{ flags?: Members }>(type)?.flags;
  if (!members) throw new TypeError("This enum does not derive Flags. Put /** @derive(Flags) */ above it.");
  return members;
}

/** A negative number is one that `1 << 31` or `~` gave, and stands for its 32 bits. */
function wide(value: number): bigint {
  return BigInt(value > 0xffffffff ? value : value >>> 0);
}

function narrow(bits: bigint): never {
  if (BigInt(Number(bits)) === bits) return Number(bits) as never;
  throw new RangeError(`A number cannot hold the flags 0x${bits.toString(16)}: they are more than 53 bits apart.`);
}

/** JavaScript's own operators see only 32 bits. */
const areShort = (value: number, flags: number): boolean => value <= 0xffffffff && flags <= 0xffffffff;

const and = (value: number, flags: number): never =>
  areShort(value, flags) ? (((value & flags) >>> 0) as never) : narrow(wide(value) & wide(flags));
const or = (value: number, flags: number): never =>
  areShort(value, flags) ? (((value | flags) >>> 0) as never) : narrow(wide(value) | wide(flags));
const without = (value: number, flags: number): never =>
  areShort(value, flags) ? (((value & ~flags) >>> 0) as never) : narrow(wide(value) & ~wide(flags));

/** Makes an enum a set of up to 64 bits, and holds the functions for such sets. */
export const Flags: DeriveName & FlagFunctions = {
  macro: "derive",
  builtin: "Flags",
  allSet: (_type, value, flags) => without(flags, value) === 0,
  anySet: (_type, value, flags) => and(value, flags) !== 0,
  noneSet: (_type, value, flags) => and(value, flags) === 0,
  union: (_type, ...values) => (values as number[]).reduce(or, 0) as never,
  intersection: (_type, value, flags) => and(value, flags),
  difference: (_type, value, flags) => without(value, flags),
  toggle: (_type, value, flags) => or(without(value, flags), without(flags, value)),
  complement: (type, value) => narrow(membersOf(type).reduce((all, [, bits]) => all | wide(bits), 0n) & ~wide(value)),
  format(type, value) {
    const members = membersOf(type);
    const names: string[] = [];
    let rest = wide(value);
    for (const [name, bits] of members) {
      if (without(bits, value) !== 0) continue;
      if ((rest & wide(bits)) !== 0n) names.push(name);
      rest &= ~wide(bits);
    }
    if (rest !== 0n) names.push(`0x${rest.toString(16)}`);
    return names.join(" | ") || (members.find(([, bits]) => bits === 0)?.[0] ?? "0");
  },
};
