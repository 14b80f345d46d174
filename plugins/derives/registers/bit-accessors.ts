import { describeType, quote, quoteSpanned, raw, type Context, type Tokens } from "../../macro/api.js";
import { helper } from "../code.js";
import type { BitRange } from "./bit-layout.js";
import { hex } from "./repr.js";

/** The getter and the setter of one field, over `this.raw`. With `wide`, that is a bigint. */
export function accessorsOf(range: BitRange, owner: string, wide: boolean, cx: Context): Tokens {
  const { field } = range;
  const code = quoteSpanned(field);
  const type = field.annotation ? quote`${field.annotation}` : cx.nameType(field.type);
  const modifier = /^(?:private|protected)$/.test(field.accessibility) ? raw(field.accessibility) : undefined;
  const getter = code`${modifier} get ${field.key}(): ${type} {
    return ${valueOf(range, type, wide, cx)};
  }`;
  if (field.readonly) return getter;
  return code`
    ${getter}
    ${modifier} set ${field.key}(value: ${type}) {
      ${checkOf(range, `${owner}.${field.name}`, cx)}
      this.raw = ${withValue(range, wide, cx)};
    }`;
}

const ones = (width: number): bigint => (1n << BigInt(width)) - 1n;

function valueOf(range: BitRange, type: Tokens, wide: boolean, cx: Context): Tokens {
  const { field, start, width, kind, members } = range;
  if (kind === "boolean") return quote`(this.raw & ${hex(1n << BigInt(start), wide)}) !== ${wide ? 0n : 0}`;
  const integer = wide ? fromBigInt(range, cx) : fromNumber(range, cx);
  if (kind !== "enum") return field.type.branded ? quote`${integer} as ${type}` : integer;
  if (members.length === 2 ** width) return integer;
  return quote`${helper(cx, "checkMember")}<${type}>(${integer}, ${describeType(field.type)}, [#(${members}),*])`;
}

function fromBigInt({ start, width, kind, signed }: BitRange, cx: Context): Tokens {
  const shifted = start === 0 ? quote`this.raw` : quote`this.raw >> ${BigInt(start)}`;
  const value = quote`${cx.global("BigInt")}.${signed ? quote`asIntN` : quote`asUintN`}(${width}, ${shifted})`;
  return kind === "bigint" ? value : quote`${cx.global("Number")}(${value})`;
}

function fromNumber({ start, width, kind, signed }: BitRange, cx: Context): Tokens {
  const shifted = start === 0 && width < 32 ? quote`this.raw` : quote`this.raw >>> ${start}`;
  const value = signed
    ? quote`(this.raw << ${32 - start - width}) >> ${32 - width}`
    : start + width === 32
      ? shifted
      : quote`${start === 0 ? shifted : quote`(${shifted})`} & ${hex(ones(width))}`;
  return kind === "bigint" ? quote`${cx.global("BigInt")}(${value})` : value;
}

function checkOf({ field, width, kind, signed, members }: BitRange, name: string, cx: Context): Tokens | undefined {
  if (kind === "boolean") return undefined;
  if (kind === "enum" && members.length < 2 ** width)
    return quote`${helper(cx, "checkMember")}(value, ${describeType(field.type)}, [#(${members}),*]);`;
  const cut =
    kind === "bigint"
      ? quote`${cx.global("BigInt")}.${signed ? quote`asIntN` : quote`asUintN`}(${width}, value)`
      : signed
        ? quote`(value << ${32 - width}) >> ${32 - width}`
        : width === 32
          ? quote`value >>> 0`
          : quote`(value & ${hex(ones(width))})`;
  const expected = signed ? `${-(1n << BigInt(width - 1))} to ${ones(width - 1)}` : `0 to ${ones(width)}`;
  return quote`if (${cut} !== value) ${helper(cx, "refuseBits")}(${name}, ${expected}, value);`;
}

function withValue({ start, width, kind, signed }: BitRange, wide: boolean, cx: Context): Tokens {
  const mask = hex(ones(width) << BigInt(start), wide);
  const same = (kind === "bigint") === wide ? quote`value` : quote`${cx.global(wide ? "BigInt" : "Number")}(value)`;
  const shifted = start === 0 ? same : quote`(${same} << ${wide ? BigInt(start) : start})`;
  const result =
    kind === "boolean"
      ? quote`value ? this.raw | ${mask} : this.raw & ~${mask}`
      : quote`(this.raw & ~${mask}) | ${signed ? quote`(${shifted} & ${mask})` : shifted}`;
  return wide ? result : quote`(${result}) >>> 0`;
}
