// Writes the nodes of a graph as the payload of a file of format 2. docs/save-files.md has the format.

import { regionsOf } from "../../engine/regions.js";
import type { ConstantPath, SavedType } from "./table.js";
import type { Output } from "../payload/output.js";
import { bytesOf, tagOf, type Binary } from "../../../values/data.js";
import { BINARY_NAMES } from "../../wire/buffers.js";
import { bigInt, text } from "../../wire/text.js";
import { ABSENT, HOST, KINDS, Node, type Memory } from "../../engine/graph.js";
import { piecesOf } from "../../engine/runs.js";
import type { SavedSites } from "../../machine/sites.js";

/** The values that are a byte alone, by that byte. */
export const FIXED_VALUES: readonly unknown[] = [undefined, null, false, true, HOST, ABSENT];
/** The byte before each other value. From `SMALL` on, a byte is a whole number by itself. */
export const [NEW, EARLIER, WHOLE, NEGATIVE, DOUBLE, ASCII, TEXT, BIG, SMALL] = [6, 7, 8, 9, 10, 11, 12, 13, 32];
/** The bits of a node's first byte, above its kind. */
export const [IS_SPECIAL, IS_CONSTANT] = [0x40, 0x80];
export const VIEW_NAMES: readonly string[] = /* @__PURE__ */ BINARY_NAMES.concat("Buffer");

/** Tells each binary where it is in the memory that it shares with others. */
export function findViews(nodes: readonly Node[]): void {
  const binaries = nodes.filter(({ kind }) => kind === "binary");
  const regions = regionsOf(binaries.map(({ live }) => live as Binary));
  const isBuffer = ({ live }: Node): boolean => "readUInt8" in live!;
  // Node cuts small `Buffer`s from a pool, at offsets that are no part of the state.
  const pooled = new Set(binaries.filter(isBuffer).map(({ live }) => (live as Uint8Array).buffer));
  const memories = new Map<unknown, Memory>();
  for (const node of binaries) {
    const region = regions.get(node.live as Binary)!;
    const { buffer, start, end } = region;
    const isPart = end - start < buffer.byteLength && !pooled.has(buffer);
    if (!memories.has(region)) {
      const pieces = piecesOf(new Uint8Array(buffer, start, end - start));
      memories.set(region, {
        size: end - start,
        offset: isPart ? start : 0,
        bufferSize: isPart ? buffer.byteLength : 0,
        pieces,
      });
    }
    const { byteOffset, length } = bytesOf(node.live as Binary);
    const name = isBuffer(node) ? "Buffer" : tagOf(node.live);
    node.view = { name, memory: memories.get(region)!, at: byteOffset - start, size: length };
  }
}

/** A list in which each item is numbered when it is first met. */
class Numbered<Item> {
  readonly items: Item[] = [];
  readonly #numbers = new Map<unknown, number>();

  numberOf(item: Item, key: unknown = item): number {
    let number = this.#numbers.get(key);
    if (number === undefined) this.#numbers.set(key, (number = this.items.push(item) - 1));
    return number;
  }
}

export class Encoder {
  readonly types = new Numbered<SavedType>();
  readonly shapes = new Numbered<Node["keys"]>();
  readonly sites = new Numbered<SavedSites>();
  readonly constants = new Numbered<ConstantPath>();
  readonly #memories = new Numbered<Memory>();
  readonly #output: Output;
  /** How many nodes have been referred to. */
  #count = 1;

  constructor(output: Output) {
    this.#output = output;
  }

  /** Writes the nodes, which are numbered in the order in which they are first referred to. */
  write(nodes: readonly Node[]): void {
    for (const node of nodes) {
      const { kind, values, keys } = node;
      this.#output.byte(KINDS.indexOf(kind) | (node.special ? IS_SPECIAL : 0) | (node.constant ? IS_CONSTANT : 0));
      if (node.constant) this.#whole(this.constants.numberOf(node.constant));
      if (kind === "instance") this.#whole(this.types.numberOf(node.type!));
      else if (kind === "object") this.#whole(this.shapes.numberOf(keys, JSON.stringify(keys)));
      else if (kind === "closure")
        for (const each of [this.sites.numberOf(node.site!.of), node.site!.index]) this.#whole(each);
      else if (kind === "binary") this.#view(node);
      else if (kind === "holder" || kind === "array") this.#whole(node.length);
      if (kind === "array" || kind === "map" || kind === "set") this.#whole(values.length);
      if (kind === "array" && values.length < node.length) for (const index of keys!) this.#whole(index as number);
      for (let index = 0; index < values.length; index++) this.#value(values[index]);
    }
  }

  /** Seven bits in each byte, lowest first. The top bit says that more follow. */
  #whole(number: number): void {
    let rest = number;
    for (; rest > 0x7f; rest = Math.floor(rest / 0x80)) this.#output.byte((rest & 0x7f) | 0x80);
    this.#output.byte(rest);
  }

  #value(value: unknown): void {
    const output = this.#output;
    if (typeof value === "number") {
      const isWhole = Number.isSafeInteger(value) && !Object.is(value, -0);
      if (isWhole && value >= 0 && value < 256 - SMALL) return output.byte(SMALL + value);
      output.byte(isWhole ? (value < 0 ? NEGATIVE : WHOLE) : DOUBLE);
      if (isWhole) return this.#whole(Math.abs(value));
      const at = output.reserve(8);
      // A `NaN` comes in many bit patterns, and the same state has to give the same bytes.
      if (Number.isNaN(value)) output.view.setBigUint64(at, 0x7ff8n << 48n);
      else output.view.setFloat64(at, value);
    } else if (value instanceof Node) {
      const isNew = value.number === this.#count;
      output.byte(isNew ? NEW : EARLIER);
      if (isNew) this.#count++;
      else this.#whole(value.number);
    } else if (typeof value === "string") {
      if (this.#ascii(value)) return;
      output.byte(TEXT);
      text.encode(output, value);
    } else if (typeof value === "bigint") {
      output.byte(BIG);
      bigInt.encode(output, value);
    } else {
      output.byte(FIXED_VALUES.indexOf(value));
    }
  }

  /** Writes a string if it is short, and all printable ASCII. */
  #ascii(value: string): boolean {
    const output = this.#output;
    const { length } = value;
    if (length >= 128) return false;
    const start = output.reserve(2 + length);
    const { bytes } = output;
    bytes[start] = ASCII;
    bytes[start + 1] = length;
    for (let index = 0; index < length; index++) {
      const code = value.charCodeAt(index);
      if (code < 0x20 || code > 0x7e) {
        output.length = start;
        return false;
      }
      bytes[start + 2 + index] = code;
    }
    return true;
  }

  #view({ view }: Node): void {
    const { name, memory, at, size } = view!;
    const count = this.#memories.items.length;
    const number = this.#memories.numberOf(memory);
    for (const each of [VIEW_NAMES.indexOf(name), at, size, number]) this.#whole(each);
    if (number < count) return;
    for (const each of [memory.offset, memory.bufferSize, memory.pieces.length]) this.#whole(each);
    for (const piece of memory.pieces) {
      const isRun = !ArrayBuffer.isView(piece);
      this.#whole(isRun ? 2 * piece[0] + 1 : 2 * piece.length);
      if (isRun) this.#output.byte(piece[1]);
      else this.#output.append(piece);
    }
  }
}
