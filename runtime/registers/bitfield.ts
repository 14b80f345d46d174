// What the accessors of a `Bitfield` call when a value is wrong.

import { TryFromError } from "./try-into.js";

/** Refuses a value that its bits cannot hold. `expected` is what they can. */
export function refuseBits(field: string, expected: string, value: unknown): never {
  throw new RangeError(`${field} takes ${expected}, not ${String(value)}${typeof value === "bigint" ? "n" : ""}.`);
}

/** Gives back a number that is a member of an enum. */
export function checkMember<Member extends number>(
  value: number,
  enumName: string,
  members: readonly number[],
): Member {
  if (!members.includes(value)) throw new TryFromError(enumName, value);
  return value as Member;
}
