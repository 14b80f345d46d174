/** Plain data, as QEMU's management interface has it: JSON, with integers that are exact over 64 bits. */
export type QObject = null | boolean | number | bigint | string | QObject[] | QDict;

/** A dictionary. Every key is an ordinary one, `__proto__` too. */
export interface QDict {
  [key: string]: QObject;
}

/** How many lists and dictionaries may nest. It is QEMU's own limit. */
export const MAX_NESTING = 1024;

/** An integer as a QObject has it, a number where that is exact, or `undefined` outside -2^63 to 2^64 - 1. */
export function qInteger(value: bigint): number | bigint | undefined {
  const number = Number(value);
  if (Number.isSafeInteger(number)) return number;
  return value >= -0x8000_0000_0000_0000n && value <= 0xffff_ffff_ffff_ffffn ? value : undefined;
}
