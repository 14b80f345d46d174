import { quote, raw, type Replacement, type ScalarInfo, type Tokens } from "../../macro/api.js";
import type { Property } from "./read.js";

/** The initializer that gives a field the defaults of its properties, so that a plain `new` sets them too. */
export function initializerFor(properties: readonly Property[]): Replacement | undefined {
  const first = properties[0];
  if (!first) return undefined;
  const { field, kind, use } = first;
  if (use.options.bit === undefined) {
    const given = field.initializer || !kind.fit ? undefined : use.options.default;
    return given && { field, initializer: quote`${kind.scalar ? (first.default ?? given) : given}` };
  }

  const { scalar } = kind;
  if (!scalar) return undefined;
  const maskOf = (value: boolean): bigint =>
    properties.reduce((mask, { use: { options }, default: each }) => {
      const isSet =
        options.default && each === value && options.bit !== undefined && options.bit >= 0 && options.bit < scalar.bits;
      return isSet ? mask | (1n << BigInt(options.bit)) : mask;
    }, 0n);
  const [set, clear] = [maskOf(true), maskOf(false)];
  const start = field.initializer ? (field.constant === undefined ? undefined : kind.fit?.(field.constant)) : 0;
  if (start === undefined)
    return set | clear ? { field, initializer: masked(quote`${field.initializer}`, set, clear, scalar) } : undefined;

  const bits = (BigInt(start!) & ~clear) | set;
  const value = scalar.range![0] < 0n ? BigInt.asIntN(scalar.bits, bits) : bits;
  return field.initializer && value === BigInt(start!) ? undefined : { field, initializer: hex(value, scalar) };
}

function hex(value: bigint, { primitive }: ScalarInfo): Tokens {
  return raw(
    `${value < 0n ? "-" : ""}0x${(value < 0n ? -value : value).toString(16)}${primitive === "bigint" ? "n" : ""}`,
  );
}

/** The masks of a signed field are sign-extended, which keeps its value in range when the top bit changes. */
function masked(value: Tokens, set: bigint, clear: bigint, scalar: ScalarInfo): Tokens {
  const isSigned = scalar.range![0] < 0n;
  const mask = (bits: bigint): Tokens => hex(isSigned ? BigInt.asIntN(scalar.bits, bits) : bits, scalar);
  const combined = quote`(${value} & ~${mask(clear)}) | ${mask(set)}`;
  return isSigned || scalar.primitive === "bigint" ? combined : quote`${combined} >>> 0`;
}
