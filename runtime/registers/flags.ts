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

const unsigned = (bits: number): never => (bits >>> 0) as never;

/** Makes an enum a set of up to 32 bits, and holds the functions for such sets. */
export const Flags: DeriveName & FlagFunctions = {
  macro: "derive",
  builtin: "Flags",
  allSet: (_type, value, flags) => (~value & flags) === 0,
  anySet: (_type, value, flags) => (value & flags) !== 0,
  noneSet: (_type, value, flags) => (value & flags) === 0,
  union: (_type, ...values) => unsigned(values.reduce((all: number, each) => all | each, 0)),
  intersection: (_type, value, flags) => unsigned(value & flags),
  difference: (_type, value, flags) => unsigned(value & ~flags),
  toggle: (_type, value, flags) => unsigned(value ^ flags),
  complement: (type, value) => unsigned(membersOf(type).reduce((all, [, bits]) => all | bits, 0) & ~value),
  format(type, value) {
    const members = membersOf(type);
    const names: string[] = [];
    let rest = value | 0;
    for (const [name, bits] of members) {
      if ((~value & bits) === 0 && (rest & bits) !== 0) names.push(name);
      if ((~value & bits) === 0) rest &= ~bits;
    }
    if (rest !== 0) names.push(`0x${(rest >>> 0).toString(16)}`);
    return names.join(" | ") || (members.find(([, bits]) => bits === 0)?.[0] ?? "0");
  },
};
