const TWO_TO_64 = 1n << 64n;

/** An integer as C's `strtoull` reads it in base 0: `0x` is hexadecimal, and a leading zero is octal. */
export function parseInteger(text: string): bigint | undefined {
  const match = /^[ \t-\r]*([+-]?)(?:0x0*([\da-f]{1,16})|0+([0-7]{0,22})|([1-9]\d{0,19}))$/i.exec(text);
  if (!match) return undefined;
  const [, sign, hex, octal, decimal] = match;
  const magnitude = BigInt(decimal ?? (hex === undefined ? `0o0${octal}` : `0x${hex}`));
  return magnitude >= TWO_TO_64 ? undefined : sign === "-" ? -magnitude : magnitude;
}

/** A count of bytes with an optional binary suffix, as in `64k` or `1.5G`. It is decimal unless it starts with `0x`. */
export function parseSize(text: string): bigint | undefined {
  const match = /^[ \t-\r]*\+?(?:0x0*([\da-f]{1,16})(?![\da-f])|0*(\d{1,20})(?:\.(\d{0,64}))?)([bkmgtpe]?)$/i.exec(
    text,
  );
  if (!match) return undefined;
  const [, hex, whole = "", fraction = "", suffix = ""] = match;
  const unit = 1n << BigInt(10 * "bkmgtpe".indexOf(suffix.toLowerCase() || "b"));
  const [part, scale] = [BigInt(fraction), 10n ** BigInt(fraction.length)];
  if (part > 0n && unit === 1n) return undefined;
  const bytes = BigInt(hex === undefined ? whole : `0x${hex}`) * unit + (2n * part * unit + scale) / (2n * scale);
  return bytes < TWO_TO_64 ? bytes : undefined;
}
