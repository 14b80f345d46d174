// Writes the nodes of a graph as the body of a file of format 2.

import { isSameList } from "../../../values/data.js";
import { SPECIAL, type Graph, type Memory, type View } from "../../engine/graph.js";
import type { Layout, Keys } from "../../engine/layout.js";
import type { ConstantPath } from "../../class-spec.js";
import type { Captured } from "../../machine/sites.js";
import { bigInt, text } from "../../wire/text.js";
import type { Output } from "../payload/output.js";
import {
  ASCII,
  BIG,
  DOUBLE,
  EARLIER,
  FIXED_VALUES,
  IS_CONSTANT,
  IS_SPECIAL,
  KINDS,
  NEGATIVE,
  NEW,
  SMALL,
  TEXT,
  VIEW_NAMES,
  WHOLE,
} from "./codes.js";
import type { FileOutput } from "./output.js";

/** A list in which each item is numbered when it is first met. */
export class Numbered<Item> {
  readonly items: Item[] = [];
  readonly #keys: unknown[] = [];
  #numbers: Map<unknown, number> | undefined;

  numberOf(item: Item, key: unknown = item): number {
    const keys = this.#keys;
    for (let at = 0; at < keys.length; at++) if (keys[at] === key) return at;
    const number = this.#numbers?.get(key) ?? this.items.push(item) - 1;
    // Most lists are short, and to go through one is faster than a map.
    if (keys.length < 8) keys.push(key);
    else (this.#numbers ??= new Map()).set(key, number);
    return number;
  }
}

/** The most bytes that a number takes, with its tag. */
const NUMBER_SIZE = 9;
/** The same for a short string. */
const SHORT_SIZE = 130;

// Each of these needs room for what it writes.

/** Seven bits in each byte, lowest first. The top bit says that more follow. Gives the end. */
function writeWhole(bytes: Uint8Array, start: number, number: number): number {
  let at = start;
  let rest = number;
  for (; rest > 0x7fffffff; rest = Math.floor(rest / 0x80)) bytes[at++] = rest | 0x80;
  let low = rest | 0;
  for (; low > 0x7f; low >>= 7) bytes[at++] = low | 0x80;
  bytes[at] = low;
  return at + 1;
}

function writeNumber({ bytes, view }: Output, at: number, value: number): number {
  if (Math.floor(value) === value && Math.abs(value) < 2 ** 53 && (value !== 0 || 1 / value > 0)) {
    const isSmall = value >= 0 && value < 256 - SMALL;
    bytes[at] = isSmall ? SMALL + value : value < 0 ? NEGATIVE : WHOLE;
    return isSmall ? at + 1 : writeWhole(bytes, at + 1, Math.abs(value));
  }
  bytes[at] = DOUBLE;
  // A `NaN` comes in many bit patterns, and the same state has to give the same bytes.
  if (value === value) view.setFloat64(at + 1, value);
  else view.setBigUint64(at + 1, 0x7ff8n << 48n);
  return at + NUMBER_SIZE;
}

/** A string that is short, and all printable ASCII, has a form of its own. Gives whether this is one. */
function writeAscii(bytes: Uint8Array, at: number, value: string): boolean {
  const { length } = value;
  if (length >= 128) return false;
  for (let index = 0; index < length; index++) {
    const code = value.charCodeAt(index);
    if (code < 0x20 || code > 0x7e) return false;
    bytes[at + 2 + index] = code;
  }
  bytes[at] = ASCII;
  bytes[at + 1] = length;
  return true;
}

export class Encoder {
  readonly types = new Numbered<Layout>();
  readonly shapes = new Numbered<Keys>();
  /** The classes whose closures the file lists. */
  readonly sites = new Numbered<Captured["description"]>();
  readonly constants = new Numbered<ConstantPath>();
  readonly roms: [memory: number, size: number, hash: number][] = [];
  readonly #memories = new Numbered<Memory>();
  #lastShape = -1;
  /** How many nodes have been referred to. */
  #count = 1;

  constructor(
    readonly output: FileOutput,
    readonly graph: Graph,
  ) {}

  /** Writes the first nodes of the graph's `order`. */
  write(count: number, constants: ReadonlyMap<number, ConstantPath>): void {
    const { order, kinds, flags, heads, sizes, starts } = this.graph;
    const { output } = this;
    for (let at = 0; at < count; at++) {
      const node = order[at]!;
      const kind = kinds[node]!;
      const size = sizes[node]!;
      const constant = constants.size > 0 ? constants.get(node) : undefined;
      if (output.length + 5 * NUMBER_SIZE > output.bytes.length) output.makeRoom(5 * NUMBER_SIZE);
      output.bytes[output.length++] =
        (kind === "instance" ? 0 : kind === "array" ? 2 : KINDS.indexOf(kind)) |
        (flags[node]! & SPECIAL ? IS_SPECIAL : 0) |
        (constant ? IS_CONSTANT : 0);
      if (constant) this.#whole(this.constants.numberOf(constant));
      if (kind === "instance") {
        output.length = writeWhole(output.bytes, output.length, this.types.numberOf(heads[node] as Layout));
      } else if (kind === "array" && heads[node] === undefined) {
        output.length = writeWhole(output.bytes, writeWhole(output.bytes, output.length, size), size);
      } else this.#head(node);
      this.#values(starts[node]!, starts[node]! + size);
    }
  }

  #head(node: number): void {
    const { graph } = this;
    const [kind, head, size] = [graph.kinds[node], graph.heads[node], graph.sizes[node]!];
    if (kind === "array")
      this.#wholes([head as number, size].concat(size < (head as number) ? (graph.keys[node] as number[]) : []));
    else if (kind === "object") this.#whole(this.#shapeOf(graph.keys[node]!));
    else if (kind === "map" || kind === "set") this.#whole(size);
    else if (kind === "holder") this.#whole(head as number);
    else if (kind === "binary") this.#view(head as View);
    else if (kind === "closure") {
      const { description, site } = head as Captured;
      this.#wholes([this.sites.numberOf(description, description.type), description.graph!.closures!.indexOf(site)]);
    }
  }

  #shapeOf(keys: Keys): number {
    const last = this.shapes.items[this.#lastShape];
    return last && isSameList(last, keys)
      ? this.#lastShape
      : (this.#lastShape = this.shapes.numberOf(keys, JSON.stringify(keys)));
  }

  #wholes(numbers: readonly number[]): void {
    this.output.makeRoom(NUMBER_SIZE * numbers.length);
    for (const number of numbers) this.#whole(number);
  }

  #whole(number: number): void {
    const { output } = this;
    output.length = writeWhole(output.bytes, output.length, number);
  }

  /** The commonest values are written in this loop itself. */
  #values(start: number, end: number): void {
    const { output } = this;
    const { values, refs, numbers } = this.graph;
    let { bytes, length: at } = output;
    for (let slot = start; slot < end; slot++) {
      const value = values[slot];
      if (at + SHORT_SIZE > bytes.length) {
        output.length = at;
        output.makeRoom(SHORT_SIZE);
        bytes = output.bytes;
      }
      if (typeof value === "number") {
        const whole = value | 0;
        if (whole !== value || whole <= 0) at = writeNumber(output, at, value);
        else if (whole < 256 - SMALL) bytes[at++] = SMALL + whole;
        else {
          bytes[at] = WHOLE;
          at = writeWhole(bytes, at + 1, whole);
        }
        continue;
      }
      const node = refs[slot]!;
      if (node >= 0) {
        const number = numbers[node]! - 1;
        bytes[at++] = number === this.#count ? NEW : EARLIER;
        if (number === this.#count) this.#count++;
        else at = writeWhole(bytes, at, number);
      } else if (typeof value === "boolean") bytes[at++] = value ? 3 : 2;
      else if (value === null) bytes[at++] = 1;
      else if (typeof value === "string" && writeAscii(bytes, at, value)) at += 2 + value.length;
      else {
        output.length = at;
        this.#rare(value);
        ({ bytes, length: at } = output);
      }
    }
    output.length = at;
  }

  #rare(value: unknown): void {
    const { output } = this;
    if (typeof value !== "string" && typeof value !== "bigint") return output.byte(FIXED_VALUES.indexOf(value));
    output.byte(typeof value === "string" ? TEXT : BIG);
    (typeof value === "string" ? text : bigInt).encode(output, value);
  }

  #view({ name, memory, at, size }: View): void {
    const count = this.#memories.items.length;
    const number = this.#memories.numberOf(memory);
    this.#wholes([VIEW_NAMES.indexOf(name), at, size, number]);
    if (number < count) return;
    if (memory.rom) this.roms.push([number, memory.size, memory.rom.hash]);
    this.#wholes([memory.offset, memory.bufferSize!, memory.pieces.length]);
    for (const piece of memory.pieces) {
      const isRun = !ArrayBuffer.isView(piece);
      this.#wholes([isRun ? 2 * piece[0] + 1 : 2 * piece.length]);
      if (isRun) this.output.byte(piece[1]);
      else this.output.lend(piece);
    }
  }
}
