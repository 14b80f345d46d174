// Writes the nodes of a graph as the body of a file of format 2.

import { isBuffer } from "../../../values/classes.js";
import { bytesOf, isSameList, type Binary } from "../../../values/data.js";
import { SPECIAL, type Graph, type Memory, type View } from "../../engine/graph.js";
import type { Layout, Keys } from "../../engine/layout.js";
import type { ConstantPath } from "../../engine/names.js";
import { regionsOf, viewNameOf } from "../../engine/regions.js";
import { piecesOf } from "../../engine/runs.js";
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

/** Later views of one buffer keep their distance where no more than this lies between them. */
const MAX_GAP = 1 << 20;

/** Tells each binary where it is in the memory that it shares with others. */
export function findViews(
  { lives, heads }: Graph,
  nodes: readonly number[],
  isLater: (binary: object) => boolean,
): void {
  const binaries = nodes.map((node) => lives[node] as Binary);
  // Node cuts small `Buffer`s from a pool, at offsets that are no part of the state.
  const pooled = new Set(binaries.filter(isBuffer).map((each) => (each as Uint8Array).buffer));
  const settled = new Set(
    binaries.filter((each) => !isLater(each) || isBuffer(each)).map((each) => bytesOf(each).buffer),
  );
  const covered = regionsOf(binaries);
  const regions = regionsOf(binaries, (each) => (settled.has(bytesOf(each).buffer) ? 0 : MAX_GAP));
  const memories = new Map<unknown, Memory & { size: number; pieces: Memory["pieces"][number][] }>();
  // What lies between two views is no part of the state, and is saved as zeros.
  for (const [binary, { buffer, start, end }] of covered) {
    const region = regions.get(binary)!;
    const isPart = region.end - region.start < buffer.byteLength && !pooled.has(buffer);
    const memory = memories.get(region) ?? {
      size: 0,
      offset: isPart ? region.start : 0,
      bufferSize: isPart ? buffer.byteLength : 0,
      pieces: [],
    };
    memories.set(region, memory);
    if (end - region.start <= memory.size) continue;
    if (start - region.start > memory.size) memory.pieces.push([start - region.start - memory.size, 0]);
    for (const piece of piecesOf(new Uint8Array(buffer, start, end - start))) memory.pieces.push(piece);
    memory.size = end - region.start;
  }
  for (const [index, binary] of binaries.entries()) {
    const region = regions.get(binary)!;
    const { byteOffset, length } = bytesOf(binary);
    heads[nodes[index]!] = {
      name: viewNameOf(binary),
      memory: memories.get(region)!,
      at: byteOffset - region.start,
      size: length,
    } satisfies View;
  }
}

/** A list in which each item is numbered when it is first met. */
export class Numbered<Item> {
  readonly items: Item[] = [];
  readonly #numbers = new Map<unknown, number>();

  numberOf(item: Item, key: unknown = item): number {
    let number = this.#numbers.get(key);
    if (number === undefined) this.#numbers.set(key, (number = this.items.push(item) - 1));
    return number;
  }
}

/** The most bytes that a number takes, with its tag. */
const NUMBER_SIZE = 9;

export class Encoder {
  readonly types = new Numbered<Layout>();
  readonly shapes = new Numbered<Keys>();
  /** The classes whose closures the file lists. */
  readonly sites = new Numbered<Captured["description"]>();
  readonly constants = new Numbered<ConstantPath>();
  readonly #memories = new Numbered<Memory>();
  #lastShape = -1;
  /** How many nodes have been referred to. */
  #count = 1;

  constructor(
    readonly output: Output,
    readonly graph: Graph,
  ) {}

  /** Writes the first nodes of the graph's `order`. */
  write(count: number, constants: ReadonlyMap<number, ConstantPath>): void {
    const { order } = this.graph;
    for (let at = 0; at < count; at++)
      this.#node(order[at]!, constants.size > 0 ? constants.get(order[at]!) : undefined);
  }

  #node(node: number, constant: ConstantPath | undefined): void {
    const { graph, output } = this;
    const kind = graph.kinds[node]!;
    const size = graph.sizes[node]!;
    const head = graph.heads[node];
    output.makeRoom(5 * NUMBER_SIZE);
    output.bytes[output.length++] =
      (kind === "instance" ? 0 : kind === "array" ? 2 : KINDS.indexOf(kind)) |
      (graph.has(node, SPECIAL) ? IS_SPECIAL : 0) |
      (constant ? IS_CONSTANT : 0);
    if (constant) this.#whole(this.constants.numberOf(constant));
    if (kind === "instance") this.#whole(this.types.numberOf(head as Layout));
    else if (kind === "array") {
      this.#whole(graph.lengthOf(node));
      this.#whole(size);
      if (size < graph.lengthOf(node)) this.#wholes(graph.keys[node] as number[]);
    } else if (kind === "object") this.#whole(this.#shapeOf(graph.keys[node]!));
    else if (kind === "map" || kind === "set") this.#whole(size);
    else if (kind === "holder") this.#whole(head as number);
    else if (kind === "binary") this.#view(head as View);
    else if (kind === "closure") {
      const { description, site } = head as Captured;
      this.#wholes([this.sites.numberOf(description, description.type), description.graph!.closures!.indexOf(site)]);
    }
    this.#values(graph.starts[node]!, graph.starts[node]! + size);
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

  /** Seven bits in each byte, lowest first. The top bit says that more follow. There has to be room for it. */
  #whole(number: number): void {
    const { output } = this;
    const { bytes } = output;
    let at = output.length;
    let rest = number;
    for (; rest > 0x7fffffff; rest = Math.floor(rest / 0x80)) bytes[at++] = rest | 0x80;
    let low = rest | 0;
    for (; low > 0x7f; low >>= 7) bytes[at++] = low | 0x80;
    bytes[at] = low;
    output.length = at + 1;
  }

  #values(start: number, end: number): void {
    const { output } = this;
    const { values, refs, numbers } = this.graph;
    for (let slot = start; slot < end; slot++) {
      const value = values[slot];
      output.makeRoom(NUMBER_SIZE);
      if (refs[slot]! >= 0) {
        const number = numbers[refs[slot]!]! - 1;
        output.bytes[output.length++] = number === this.#count ? NEW : EARLIER;
        if (number === this.#count) this.#count++;
        else this.#whole(number);
      } else if (typeof value === "number") this.#number(value);
      else if (typeof value === "string") this.#text(value);
      else if (typeof value === "boolean") output.bytes[output.length++] = value ? 3 : 2;
      else if (typeof value !== "bigint") output.bytes[output.length++] = FIXED_VALUES.indexOf(value);
      else {
        output.byte(BIG);
        bigInt.encode(output, value);
      }
    }
  }

  #number(value: number): void {
    const { output } = this;
    if (Math.floor(value) === value && Math.abs(value) < 2 ** 53 && (value !== 0 || 1 / value > 0)) {
      const isSmall = value >= 0 && value < 256 - SMALL;
      output.bytes[output.length++] = isSmall ? SMALL + value : value < 0 ? NEGATIVE : WHOLE;
      if (!isSmall) this.#whole(Math.abs(value));
      return;
    }
    output.bytes[output.length] = DOUBLE;
    // A `NaN` comes in many bit patterns, and the same state has to give the same bytes.
    if (value === value) output.view.setFloat64(output.length + 1, value);
    else output.view.setBigUint64(output.length + 1, 0x7ff8n << 48n);
    output.length += NUMBER_SIZE;
  }

  /** A string that is short, and all printable ASCII, has a form of its own. */
  #text(value: string): void {
    const { output } = this;
    const { length } = value;
    let index = 0;
    if (length < 128) {
      output.makeRoom(2 + length);
      const { bytes, length: start } = output;
      for (let code; index < length && ((code = value.charCodeAt(index)) - 0x20) >>> 0 < 0x5f; index++)
        bytes[start + 2 + index] = code;
      bytes[start] = ASCII;
      bytes[start + 1] = length;
    }
    if (index === length) output.length += 2 + length;
    else {
      output.byte(TEXT);
      text.encode(output, value);
    }
  }

  #view({ name, memory, at, size }: View): void {
    const count = this.#memories.items.length;
    const number = this.#memories.numberOf(memory);
    this.#wholes([VIEW_NAMES.indexOf(name), at, size, number]);
    if (number < count) return;
    this.#wholes([memory.offset, memory.bufferSize, memory.pieces.length]);
    for (const piece of memory.pieces) {
      const isRun = !ArrayBuffer.isView(piece);
      this.#wholes([isRun ? 2 * piece[0] + 1 : 2 * piece.length]);
      if (isRun) this.output.byte(piece[1]);
      else this.output.append(piece);
    }
  }
}
