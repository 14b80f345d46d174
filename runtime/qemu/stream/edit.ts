// Changes a payload's fields by their paths.

import { isObject } from "../../values/data.js";
import { Leaf, type DecodedValue } from "./decode.js";

/** The way to a part of the value at `path`. */
export function pathTo(path: string, holder: object, key: string): string {
  return Array.isArray(holder) ? `${path}[${key}]` : path ? `${path}.${key}` : key;
}

/** Each value in a tree that is no list and no state, by its path. */
function* leavesOf(tree: unknown, path = ""): Generator<[path: string, value: unknown]> {
  if (!isObject(tree) || tree instanceof Leaf || ArrayBuffer.isView(tree)) yield [path, tree];
  else for (const [key, part] of Object.entries(tree)) yield* leavesOf(part, pathTo(path, tree, key));
}

/** Writes `changes` into the bytes that a tree of leaves looks at. `subject` names it in an error. */
export function applyChanges(tree: object, changes: Readonly<Record<string, DecodedValue>>, subject: string): void {
  // A name may itself hold dots and brackets, so paths are matched whole and never parsed.
  const leaves = new Map<string, Leaf[]>();
  for (const [path, leaf] of leavesOf(tree)) leaves.set(path, [...(leaves.get(path) ?? []), leaf as Leaf]);
  for (const [path, value] of leavesOf(changes)) {
    const [leaf, other] = leaves.get(path) ?? byteOfBuffer(path, leaves);
    if (!leaf || other) {
      const stem = path.replace(/(?:\.[^.[]*|\[\d+\])$/, "");
      const near =
        [path, stem, ""]
          .map((start) => [...leaves.keys()].filter((each) => each.startsWith(start)))
          .find((list) => list.length > 0) ?? [];
      const listed = near.slice(0, 24).join(", ") + (near.length > 24 ? ", …" : "");
      throw new RangeError(
        `${subject} has ${other ? "more than one" : "no"} field ${JSON.stringify(path)}. It has: ${listed || "none"}.`,
      );
    }
    const expected = store(leaf, value);
    if (expected)
      throw new RangeError(
        `The field ${JSON.stringify(path)} takes ${expected}, not ${value instanceof Uint8Array ? `${value.length} bytes` : String(value)}.`,
      );
  }
}

function byteOfBuffer(path: string, leaves: ReadonlyMap<string, Leaf[]>): Leaf[] {
  const [, whole = "", index] = /^(.*)\[(\d+)\]$/.exec(path) ?? [];
  const buffers = (leaves.get(whole) ?? []).filter(
    ({ value }) => value instanceof Uint8Array && Number(index) < value.length,
  );
  return buffers.map(({ bytes }) => new Leaf("uint8", bytes.subarray(Number(index), Number(index) + 1)));
}

/** Gives what was expected, where the value does not fit. */
function store({ bytes, integer, value: old }: Leaf, value: unknown): string | undefined {
  if (old === null) return value === null ? undefined : "null alone";
  if (typeof old === "boolean") return typeof value === "boolean" ? void (bytes[0] = Number(value)) : "true or false";
  if (!integer)
    return value instanceof Uint8Array && value.length === bytes.length
      ? void bytes.set(value)
      : `${bytes.length} bytes`;
  const bits = BigInt(8 * bytes.length - Number(integer.isSigned));
  const [min, max] = [integer.isSigned ? -(1n << bits) : 0n, (1n << bits) - 1n];
  const whole = Number.isSafeInteger(value) ? BigInt(value as number) : value;
  if (typeof whole !== "bigint" || whole < min || whole > max) return `an integer from ${min} to ${max}`;
  for (let at = 0; at < bytes.length; at++) bytes[at] = Number((whole >> BigInt(8 * (bytes.length - 1 - at))) & 255n);
  return undefined;
}
