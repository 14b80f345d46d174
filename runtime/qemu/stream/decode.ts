import { SUBSECTION, viewOf } from "../../state/formats/payload/output.js";
import { put } from "../../values/data.js";
import { MARKERS, sizeOf, type DescribedState } from "./description.js";

/** A field's value. 64-bit integers and timers are bigints, and what the description does not explain is bytes. */
export type DecodedValue = null | boolean | number | bigint | Uint8Array | DecodedValue[] | DecodedState;

/** The fields of a device by their names, and then its subsections by theirs. */
export interface DecodedState {
  [name: string]: DecodedValue;
}

/** One value in a payload. `bytes` is a view of it. */
export class Leaf {
  constructor(
    readonly type: string,
    readonly bytes: Uint8Array,
  ) {}

  /** Whether it is an integer, and then whether it has a sign. */
  get integer(): { readonly isSigned: boolean } | undefined {
    // QEMU adds a word to the names of integers that it checks on a load.
    const match = /^(u?)int(?:8|16|32|64)(?: equal| le)?$|^timer$/.exec(this.type);
    return match && [1, 2, 4, 8].includes(this.bytes.length) ? { isSigned: !match[1] } : undefined;
  }

  get value(): Exclude<DecodedValue, DecodedValue[] | DecodedState> {
    const { type, bytes, integer } = this;
    if (MARKERS.includes(type)) return null;
    if (type === "bool" && bytes.length === 1) return bytes[0] !== 0;
    if (!integer) return new Uint8Array(bytes);
    if (bytes.length === 8) return integer.isSigned ? viewOf(bytes).getBigInt64(0) : viewOf(bytes).getBigUint64(0);
    const value = bytes.reduce((sum, byte) => sum * 256 + byte, 0);
    return integer.isSigned && bytes[0]! >= 0x80 ? value - 256 ** bytes.length : value;
  }
}

const VALUE_FOLLOWS = 0x31;

type Tree<Value> = Value | Tree<Value>[] | { [name: string]: Tree<Value> };

/** The state in `bytes`, or `undefined` where they are not what the description says. */
export function decodeState(state: DescribedState, bytes: Uint8Array): DecodedState | undefined {
  return treeOf(state, bytes, ({ value }) => value);
}

/** The same, with what `make` gives for each value. */
export function treeOf<Value>(
  state: DescribedState,
  bytes: Uint8Array,
  make: (leaf: Leaf) => Value,
): Record<string, Tree<Value>> | undefined {
  if (sizeOf(state) !== bytes.length) return undefined;
  const result: Record<string, Tree<Value>> = {};
  let at = 0;
  const take = (size: number): Uint8Array => bytes.subarray(at, (at += size));
  const uses = new Map<string, number>();
  function add(name: string, value: Tree<Value>): void {
    const earlier = uses.get(name) ?? 0;
    uses.set(name, earlier + 1);
    put(result, earlier === 0 ? name : `${name}#${earlier + 1}`, value);
  }

  let open: { name: string; list: Tree<Value>[] } | undefined;
  for (const { name, type, size, count, isElement, isFirst, struct } of state.fields) {
    const elements = Array.from({ length: size === 0 && count ? 0 : (count ?? 1) }, () => take(size))
      .filter((part) => !(isElement && MARKERS.includes(type) && part[0] === VALUE_FOLLOWS))
      .map((part) => (struct && treeOf(struct, part, make)) ?? make(new Leaf(struct ? "buffer" : type, part)));
    if (isElement && !isFirst && open?.name === name) {
      for (const element of elements) open.list.push(element);
      continue;
    }
    add(name, isElement || count !== undefined ? elements : elements[0]!);
    open = isElement ? { name, list: elements } : undefined;
  }
  for (const subsection of state.subsections) {
    const name = Buffer.from(subsection.name);
    const header = take(6 + name.length);
    const inner =
      header[0] === SUBSECTION &&
      name.equals(header.subarray(2, -4)) &&
      treeOf(subsection, take(sizeOf(subsection)), make);
    if (!inner) return undefined;
    add(subsection.name, inner);
  }
  return result;
}
