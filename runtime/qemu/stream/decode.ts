import { SUBSECTION, viewOf } from "../../migration/output.js";
import { own, put } from "../../migration/values.js";
import { sizeOf, type DescribedField, type DescribedState } from "./description.js";

/** A field's value. 64-bit integers and timers are bigints, and what the description does not explain is bytes. */
export type DecodedValue = null | boolean | number | bigint | Uint8Array | DecodedValue[] | DecodedState;

/** The fields of a device by their names, and then its subsections by theirs. */
export interface DecodedState {
  [name: string]: DecodedValue;
}

/** The state in `bytes`, or `undefined` where they are not what the description says. */
export function decodeState(state: DescribedState, bytes: Uint8Array): DecodedState | undefined {
  if (sizeOf(state) !== bytes.length) return undefined;
  const result: DecodedState = {};
  let at = 0;
  const take = (size: number): Uint8Array => bytes.subarray(at, (at += size));
  const uses = new Map<string, number>();
  function add(name: string, value: DecodedValue): void {
    const earlier = uses.get(name) ?? 0;
    uses.set(name, earlier + 1);
    put(result, earlier === 0 ? name : `${name}#${earlier + 1}`, value);
  }

  for (const field of state.fields) {
    const { name, size, count, isElement } = field;
    const elements = Array.from({ length: size === 0 && count ? 0 : (count ?? 1) }, () =>
      decodeValue(field, take(size)),
    );
    const list = own(result, name);
    if (isElement && Array.isArray(list)) for (const element of elements) list.push(element);
    else add(name, isElement || count !== undefined ? elements : elements[0]!);
  }
  for (const subsection of state.subsections) {
    const name = Buffer.from(subsection.name);
    const header = take(6 + name.length);
    const inner =
      header[0] === SUBSECTION &&
      name.equals(header.subarray(2, -4)) &&
      decodeState(subsection, take(sizeOf(subsection)));
    if (!inner) return undefined;
    add(subsection.name, inner);
  }
  return result;
}

function decodeValue({ type, struct }: DescribedField, bytes: Uint8Array): DecodedValue {
  if (struct) return decodeState(struct, bytes) ?? new Uint8Array(bytes);
  if (type === "nullptr") return null;
  if (type === "bool" && bytes.length === 1) return bytes[0] !== 0;
  // QEMU adds a word to the names of integers that it checks on a load.
  const integer = /^(u?)int(?:8|16|32|64)(?: equal| le)?$|^timer$/.exec(type);
  if (!integer || ![1, 2, 4, 8].includes(bytes.length)) return new Uint8Array(bytes);
  if (bytes.length === 8) return integer[1] ? viewOf(bytes).getBigUint64(0) : viewOf(bytes).getBigInt64(0);
  const value = bytes.reduce((sum, byte) => sum * 256 + byte, 0);
  return !integer[1] && bytes[0]! >= 0x80 ? value - 256 ** bytes.length : value;
}
