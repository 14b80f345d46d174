function checkField(start: number, length: number, width: number): void {
  if (!Number.isInteger(start) || !Number.isInteger(length) || start < 0 || length < 1 || start + length > width)
    throw new RangeError(`A field of ${length} bits at bit ${start} does not lie within ${width} bits.`);
}

/** The `length` bits from bit `start` on, unsigned: of 32 bits for a number, and of 64 for a bigint. */
export function extract(value: number, start: number, length: number): number;
export function extract(value: bigint, start: number, length: number): bigint;
export function extract(value: number | bigint, start: number, length: number): number | bigint {
  checkField(start, length, typeof value === "bigint" ? 64 : 32);
  return typeof value === "bigint"
    ? BigInt.asUintN(length, value >> BigInt(start))
    : (value << (32 - start - length)) >>> (32 - length);
}

/** `value` with the `length` bits from bit `start` on replaced by the low bits of `field`, unsigned. */
export function deposit(value: number, start: number, length: number, field: number): number;
export function deposit(value: bigint, start: number, length: number, field: bigint): bigint;
export function deposit(
  value: number | bigint,
  start: number,
  length: number,
  field: number | bigint,
): number | bigint {
  checkField(start, length, typeof value === "bigint" ? 64 : 32);
  if (typeof value === "bigint") {
    const mask = BigInt.asUintN(length, -1n) << BigInt(start);
    return BigInt.asUintN(64, (value & ~mask) | (((field as bigint) << BigInt(start)) & mask));
  }
  const mask = (-1 >>> (32 - length)) << start;
  return ((value & ~mask) | (((field as number) << start) & mask)) >>> 0;
}
