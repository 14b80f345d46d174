import { mismatch, refuse } from "../invalid-error.js";
import { bytesOf, type Binary } from "../../values/data.js";
import type { Entered } from "../walk.js";
import type { WireType } from "../wire-type.js";
import { wireType } from "./define.js";

/** The kinds of binary. Saves hold their positions in `anyData`, so the list can only grow at its end. */
export const BINARY_NAMES: readonly string[] = /* @__PURE__ */ (
  "Uint8Array Uint8ClampedArray Uint16Array Uint32Array BigUint64Array Int8Array Int16Array Int32Array BigInt64Array " +
  "Float32Array Float64Array ArrayBuffer DataView"
).split(" ");

type ViewConstructor = (new (buffer: ArrayBufferLike, offset: number, length: number) => ArrayBufferView) & {
  BYTES_PER_ELEMENT?: number;
};

function constructorOf(name: string): ViewConstructor {
  return (globalThis as unknown as Record<string, ViewConstructor>)[name]!;
}

/** The size of one element of a kind of binary. */
export function widthOf(name: string): number {
  return name === "Buffer" ? 1 : (constructorOf(name).BYTES_PER_ELEMENT ?? 1);
}

/** A kind of binary over some bytes. An `ArrayBuffer` needs a copy, unless the bytes are all of theirs. */
export function binaryOver(name: string, bytes: Uint8Array): Binary {
  if (name === "Buffer") {
    const { Buffer } = globalThis as { Buffer?: { from(buffer: unknown, at: number, length: number): Uint8Array } };
    return (
      Buffer?.from(bytes.buffer, bytes.byteOffset, bytes.length) ??
      refuse("the save has a Buffer, and there is no such class here")
    );
  }
  if (name !== "ArrayBuffer")
    return new (constructorOf(name))(bytes.buffer, bytes.byteOffset, bytes.length / widthOf(name));
  return (bytes.length === bytes.buffer.byteLength ? bytes : bytes.slice()).buffer as ArrayBuffer;
}

/** Checks the kind and the length of a binary. */
export function checkBinary<Value>(value: Value, name: string, length?: number, path?: string): Value {
  if ((value as Uint8Array | undefined)?.[Symbol.toStringTag] !== name) mismatch(name, value, path);
  const found = (value as Uint8Array).length ?? (value as Binary).byteLength;
  if (length !== undefined && found !== length) mismatch(length, found, path ? `${path}.length` : "length");
  return value;
}

export const IS_BIG_ENDIAN = /* @__PURE__ */ (() => new Uint8Array(Uint16Array.of(1).buffer)[0] === 0)();

/** Copies elements from this machine's byte order into big-endian, or back. */
function swap(source: DataView, from: number, target: DataView, to: number, size: number, width: number): void {
  const isLittle = !IS_BIG_ENDIAN;
  for (let at = 0; at < size; at += width) {
    if (width === 2) target.setUint16(to + at, source.getUint16(from + at, isLittle));
    else if (width === 4) target.setUint32(to + at, source.getUint32(from + at, isLittle));
    else target.setBigUint64(to + at, source.getBigUint64(from + at, isLittle));
  }
}

/** A buffer takes longer to make than a small load does, so the sources of small typed arrays are cut from one of this size. */
const SLAB = 8192;
let slab: DataView | undefined;
let used = 0;

/** How a binary is saved. */
export interface BinaryOptions {
  /** Its fixed length, which is then not written. */
  readonly length?: number | undefined;
  /** A live one of another length is an error. The default is to replace it. */
  readonly pinned?: boolean;
  /** Its bytes never change, so a save file has only their hash, and no load writes them. */
  readonly rom?: boolean;
}

/** A typed array, a `DataView` or an `ArrayBuffer`, by its name: a `u32` length, unless it is fixed, and big-endian elements. */
export function binary(name: string, { length, pinned = false, rom }: BinaryOptions = {}): WireType {
  const width = widthOf(name);
  const checked = (value: unknown): Uint8Array => bytesOf(checkBinary(value, name, length) as Binary);

  return wireType({
    layout: name,
    form: { kind: "binary", name, length, pinned, rom },
    encode(output, value) {
      const bytes = checked(value);
      if (output.place) (output.place as Entered).binary = value as Binary;
      if (length === undefined) output.uint32(bytes.length / width);
      output.append(bytes);
      const at = output.length - bytes.length;
      if (width > 1) swap(output.view, at, output.view, at, bytes.length, width);
    },
    read(input) {
      const size = (length ?? input.uint32()) * width;
      if (width === 1) return binaryOver(name, input.borrow(size));
      const from = input.take(size);
      if (!slab || used + size > slab.byteLength)
        [slab, used] = [new DataView(new ArrayBuffer(Math.max(size, SLAB))), 0];
      const [copy, at] = [slab, used];
      used += size + (-size & 7);
      if (size > SLAB) slab = undefined;
      swap(input.view, from, copy, at, size, width);
      return new (constructorOf(name))(copy.buffer, at, size / width);
    },
  });
}
