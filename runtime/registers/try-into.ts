import { staticsOf } from "../statics.js";

/** What `TryInto` writes for an enum. */
interface Members {
  readonly name: string;
  readonly values: ReadonlySet<number>;
}

/** A number that is no member of an enum. */
export class TryFromError extends RangeError {
  override readonly name = "TryFromError";

  constructor(
    readonly enumName: string,
    readonly value: number | bigint,
  ) {
    super(`${String(value)} is no member of ${enumName}.`);
  }
}

function membersOf(enumObject: object): Members {
  const members = staticsOf<{ tryInto?: Members }>(enumObject)?.tryInto;
  if (!members)
    throw new TypeError("This enum does not derive TryInto. Put /** @derive(TryInto) @repr(u32) */ above it.");
  return members;
}

/** Whether a number is a member of an enum that derives `TryInto`. */
export function isMember<Enum extends object>(enumObject: Enum, value: number): value is Enum[keyof Enum] & number {
  return membersOf(enumObject).values.has(value);
}

/** The member that has this value, of an enum that derives `TryInto`. Any other value throws a `TryFromError`. */
export function tryFrom<Enum extends object>(enumObject: Enum, value: number | bigint): Enum[keyof Enum] & number {
  const { name, values } = membersOf(enumObject);
  // Members are safe integers, so a bigint that is rounded here becomes none of them. Adding 0 turns -0 into 0.
  const member = typeof value === "bigint" ? Number(value) : value;
  if (!values.has(member)) throw new TryFromError(name, value);
  return (member + 0) as Enum[keyof Enum] & number;
}
