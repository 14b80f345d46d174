import { describeType, repr, SCALARS } from "../../macro/api.js";
import { bits } from "../attributes.js";
import type { Context, DeriveInput, Field, ScalarName } from "../../macro/api.js";

/** One field of a bitfield, and where it lies. */
export interface BitRange {
  readonly field: Field;
  readonly start: number;
  readonly width: number;
  readonly kind: "reserved" | "boolean" | "number" | "bigint" | "enum";
  readonly signed: boolean;
  /** The values that an enum has. */
  readonly members: readonly number[];
  /** Its bits in a new object, not yet shifted. */
  readonly initial: bigint;
}

/** Lays the fields out from bit 0 upwards. It gives `undefined` after an error. */
export function layOutBits(input: DeriveInput, type: ScalarName, cx: Context): BitRange[] | undefined {
  let start = 0;
  const ranges = input.fields.map((field) => {
    const width = widthOf(field, cx);
    start += width ?? NaN;
    return width === undefined ? undefined : rangeOf(field, start - width, width, cx);
  });
  const missing = SCALARS[type].bits - start;
  if (missing) {
    cx.error(
      input.attributes(repr)[0]!.span,
      `The fields of \`${input.name}\` take ${start} bits, and a \`${type}\` has ${SCALARS[type].bits}.`,
      {
        code: "QD2405",
        help:
          missing > 0
            ? `add the rest: \`@bits(${missing}, { reserved: true }) _reserved = 0;\`.`
            : "narrow a field, or widen the `@repr`.",
      },
    );
  }
  return missing === 0 && ranges.every((range) => range !== undefined) ? ranges : undefined;
}

function fail(field: Field, message: string, help: string, cx: Context): undefined {
  cx.error(field, `\`${field.name}\` ${message}.`, { code: "QD2404", help });
  return undefined;
}

function widthOf(field: Field, cx: Context): number | undefined {
  const width = field.options(bits)?.width ?? (field.type.kind === "boolean" ? 1 : undefined);
  if (width === undefined)
    return fail(field, "has no width", "give it one, as in `@bits(4)`. Only a boolean needs none.", cx);
  return width >= 1 && width <= 64
    ? width
    : fail(field, `cannot be ${width} bits wide`, "give a width from 1 to 64.", cx);
}

function rangeOf(field: Field, start: number, width: number, cx: Context): BitRange | undefined {
  const { type } = field;
  if (field.parameter || field.optional || field.abstract || field.declared || field.computed || field.name === "raw")
    return fail(field, "cannot be a field of a bitfield", "make it a plain field, with a name other than `raw`.", cx);

  const scalar = type.kind === "scalar" && SCALARS[type.name].range ? SCALARS[type.name] : undefined;
  const kind = field.options(bits)?.reserved ? "reserved" : (scalar?.primitive ?? type.kind);
  if (kind !== "reserved" && kind !== "boolean" && kind !== "number" && kind !== "bigint" && kind !== "enum")
    return fail(
      field,
      `is a \`${describeType(type)}\`, which bits cannot hold`,
      "make it a boolean, an integer or an enum that derives `TryInto`.",
      cx,
    );
  const most = kind === "reserved" ? 64 : (scalar?.bits ?? { boolean: 1, number: 32, enum: 32, bigint: 64 }[kind]);
  if (width > most)
    return fail(
      field,
      `is ${width} bits wide, and a \`${describeType(type)}\` holds ${most}`,
      "narrow it, or give it a wider type such as `u64`.",
      cx,
    );

  const signed = kind !== "reserved" && (scalar?.range?.[0] ?? 0n) < 0n;
  const fits = (value: unknown): boolean =>
    (typeof value === "bigint" || typeof value === "boolean" || Number.isSafeInteger(value)) &&
    (signed ? BigInt.asIntN(width, BigInt(value as number)) : BigInt.asUintN(width, BigInt(value as number))) ===
      BigInt(value as number);
  const variants = kind === "enum" && type.kind === "enum" ? type.variants : [];
  const misfit = variants.find(({ value }) => !fits(value));
  if (misfit)
    return fail(
      field,
      `has ${width} bits, which cannot hold \`${misfit.name}\``,
      "widen it. Each member has to be a constant unsigned integer.",
      cx,
    );

  const members = [...new Set(variants.map(({ value }) => value as number))];
  const initial = field.initializer ? field.constant : 0;
  if (!fits(initial) || (kind === "enum" && !members.includes(initial as number)))
    return fail(field, "has no initial value that its bits can hold", "initialize it with a constant that fits.", cx);
  return { field, start, width, kind, signed, members, initial: BigInt.asUintN(width, BigInt(initial!)) };
}
