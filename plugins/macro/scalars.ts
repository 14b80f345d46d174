/** What there is to know of a scalar type. */
export interface ScalarInfo {
  readonly bits: 8 | 16 | 32 | 64;
  /** What holds it in JavaScript. */
  readonly primitive: "number" | "bigint";
  /** The least and the greatest value of an integer. A float has none. */
  readonly range: readonly [min: bigint, max: bigint] | undefined;
  /** Its name in `DataView`'s methods and in typed arrays, such as `Uint32`. */
  readonly view: string;
  /** QEMU's name for it. */
  readonly qemu: string;
}

function integer(signed: boolean, bits: ScalarInfo["bits"]): ScalarInfo {
  const min = signed ? -(1n << BigInt(bits - 1)) : 0n;
  const view = `${signed ? "Int" : "Uint"}${bits}`;
  return {
    bits,
    primitive: bits === 64 ? "bigint" : "number",
    range: [min, min + (1n << BigInt(bits)) - 1n],
    view: bits === 64 ? `Big${view}` : view,
    qemu: view.toLowerCase(),
  };
}

function float(bits: ScalarInfo["bits"]): ScalarInfo {
  return { bits, primitive: "number", range: undefined, view: `Float${bits}`, qemu: `float${bits}` };
}

/** The scalar types, by name. */
export const SCALARS: Readonly<Record<ScalarName, ScalarInfo>> = {
  u8: integer(false, 8),
  u16: integer(false, 16),
  u32: integer(false, 32),
  u64: integer(false, 64),
  i8: integer(true, 8),
  i16: integer(true, 16),
  i32: integer(true, 32),
  i64: integer(true, 64),
  f32: float(32),
  f64: float(64),
  size: { ...integer(false, 64), qemu: "size" },
};

/** The names of the scalar types that `qderive` exports. */
export type ScalarName = "u8" | "u16" | "u32" | "u64" | "i8" | "i16" | "i32" | "i64" | "f32" | "f64" | "size";

/** A value that is known at compile time. */
export type Constant = string | number | bigint | boolean | null;
