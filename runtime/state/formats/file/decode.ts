// Reads the body of a file of format 2 into a graph, by the file's own table and with no knowledge of any program. It trusts
// nothing, and makes nothing that is larger than a fixed multiple of the bytes that it has read.

import { ABSENT, NAMED, SHARED, SPECIAL, type Graph, type Kind, type Memory, type View } from "../../engine/graph.js";
import type { ConstantPath } from "../../class-spec.js";
import { mismatch, refuse } from "../../invalid-error.js";
import { captureNames, type SavedSite } from "../../machine/sites.js";
import { widthOf } from "../../wire/buffers.js";
import { bigInt, text } from "../../wire/text.js";
import type { Input } from "../payload/input.js";
import {
  ASCII,
  BIG,
  DOUBLE,
  EARLIER,
  FIXED_VALUES,
  IS_CONSTANT,
  IS_SPECIAL,
  KINDS,
  MISSING,
  NEGATIVE,
  NEW,
  SMALL,
  TEXT,
  VIEW_NAMES,
  WHOLE,
} from "./codes.js";
import { savedClassOf, type GraphTable, type SavedClass } from "./table.js";

const KIND_BITS = 0x3f;

/** For each length of a short string, room for its character codes. */
const CODES: number[][] = [];

function corrupt(reason: string): never {
  refuse(`the file is corrupt: ${reason}`);
}

export class Decoder {
  /** The constants that nodes are said to be. */
  readonly constants = new Map<number, ConstantPath>();
  /** The arrays that have holes. */
  readonly sparse: number[] = [];
  /** The first view of each memory that is a ROM. */
  readonly roms: number[] = [];
  readonly #memories: Memory[] = [];
  readonly #classes: readonly SavedClass[];

  /** The nodes are in the order of the file. The first is the saved object itself. */
  constructor(
    readonly input: Input,
    readonly table: GraphTable,
    readonly graph: Graph,
  ) {
    this.#classes = table.types.map(savedClassOf);
    graph.refs[0] = graph.add("named", -1, 0);
    this.#nodes();
    if (input.at < input.bytes.length) corrupt("its payload has bytes that no field owns");
    if (graph.kinds[0] !== "instance") corrupt("it holds no instance of a class");
  }

  #nodes(): void {
    const { graph, input } = this;
    const { kinds, heads } = graph;
    const { bytes } = input;
    for (let node = 0; node < graph.count; node++) {
      const first = this.#byte();
      let saved: SavedClass | undefined;
      let count: number;
      if (first & (IS_SPECIAL | IS_CONSTANT)) this.#flags(node, first);
      const kind = (kinds[node] = KINDS[first & KIND_BITS] ?? this.#pick(KINDS, first & KIND_BITS));
      if (kind === "instance") count = (heads[node] = saved = this.#pick(this.#classes, this.#whole())).slots.length;
      else count = kind === "array" ? this.#array(node) : this.#head(node, kind);
      if (count > bytes.length - input.at) this.#count(count);
      this.#values(node, graph.open(node, count), count, saved);
      if (kind === "date" || kind === "value") this.#checkValue(node);
    }
  }

  #byte(): number {
    const { input } = this;
    return input.bytes[input.at < input.bytes.length ? input.at++ : input.take(1)]!;
  }

  #whole(): number {
    const first = this.#byte();
    return first < 0x80 ? first : this.#longer(first & 0x7f);
  }

  #longer(low: number): number {
    let number = low;
    for (let shift = 7; shift < 28; shift += 7) {
      const byte = this.#byte();
      number |= (byte & 0x7f) << shift;
      if (byte <= 0x7f) return number;
    }
    return this.#long(number);
  }

  #long(low: number): number {
    let number = low;
    for (let scale = 2 ** 28, byte = 0x80; byte > 0x7f; scale *= 0x80) {
      if (scale > 2 ** 49) corrupt("a number is too long");
      number += ((byte = this.#byte()) & 0x7f) * scale;
    }
    return this.#upTo(Number.MAX_SAFE_INTEGER, number);
  }

  #upTo(limit: number, number = this.#whole()): number {
    return number > limit ? corrupt(`${number} is more than ${limit}`) : number;
  }

  /** The count of some things that take a byte each at least. */
  #count(count: number): number {
    const left = this.input.bytes.length - this.input.at;
    return count > left ? refuse(`truncated: ${count} elements cannot fit in the ${left} bytes that are left`) : count;
  }

  #pick<Item>(items: readonly Item[], index: number): Item {
    return items[index] ?? mismatch(`an index below ${items.length}`, index);
  }

  #flags(node: number, first: number): void {
    this.graph.mark(node, (first & IS_SPECIAL ? SPECIAL : 0) | (first & IS_CONSTANT ? NAMED : 0));
    if (first & IS_CONSTANT) this.constants.set(node, this.#pick(this.table.constants, this.#whole()));
  }

  /** Gives the count of a node's values. */
  #head(node: number, kind: Kind): number {
    const { graph } = this;
    if (kind === "object") return (graph.keys[node] = this.#pick(this.table.shapes, this.#whole())).length;
    if (kind === "closure") return this.#site(node);
    if (kind === "binary") graph.heads[node] = this.#view(node);
    if (kind === "holder") graph.heads[node] = this.#upTo(2 ** 32 - 1);
    if (kind !== "map" && kind !== "set") return kind === "value" ? 2 : kind === "binary" || kind === "named" ? 0 : 1;
    const count = this.#whole();
    return kind === "map" && count % 2 === 1 ? corrupt("a collection has a wrong count") : count;
  }

  /** The commonest values are read in this loop itself. */
  #values(node: number, start: number, count: number, saved: SavedClass | undefined): void {
    const { graph, input } = this;
    const { values, refs } = graph;
    const { bytes } = input;
    let { at } = input;
    for (let slot = start, end = start + count; slot < end; slot++) {
      const tag = at < bytes.length ? bytes[at]! : -1;
      if (tag >= SMALL) values[slot] = tag - SMALL;
      // The kind of a new node comes with its turn.
      else if (tag === NEW) refs[slot] = graph.add("named", node, slot);
      else if (tag >= 0 && tag < 4) values[slot] = tag > 1 ? tag === 3 : tag === 1 ? null : undefined;
      else if (tag === DOUBLE && at + 9 <= bytes.length) values[slot] = input.view.getFloat64((at += 8) - 7);
      else {
        input.at = at;
        this.#byte();
        if (tag === WHOLE) values[slot] = this.#whole();
        else if (tag === ASCII) values[slot] = this.#ascii();
        else if (tag === EARLIER) refs[slot] = this.#earlier();
        else values[slot] = this.#rare(tag, saved?.slots[slot - start]!.mayBeAbsent);
        at = input.at - 1;
      }
      at++;
    }
    input.at = at;
  }

  #checkValue(node: number): void {
    const { graph } = this;
    const kind = graph.kinds[node];
    const [time] = graph.valuesOf(node);
    if (kind === "date" && (typeof time !== "number" || !Object.is(new Date(time).getTime(), time)))
      corrupt("a date has no time");
    if (kind === "value" && graph.valuesOf(node).some((each) => typeof each !== "string"))
      corrupt("a value has no text");
  }

  #earlier(): number {
    const node = this.#whole();
    if (node >= this.graph.count) mismatch(`an index below ${this.graph.count}`, node);
    this.graph.mark(node, SHARED);
    return node;
  }

  #array(node: number): number {
    const length = this.#whole();
    const count = this.#whole();
    if (count !== length) this.#indexes(node, this.#upTo(2 ** 32 - 1, length), this.#count(count));
    return count;
  }

  #indexes(node: number, length: number, count: number): void {
    if (count > length) corrupt("a collection has a wrong count");
    const indexes = Array.from({ length: count }, () => this.#upTo(length - 1));
    if (indexes.some((index, at) => index <= (indexes[at - 1] ?? -1))) corrupt("an array's indexes are out of order");
    this.graph.keys[node] = indexes;
    this.graph.heads[node] = length;
    this.sparse.push(node);
  }

  #site(node: number): number {
    const of = this.#pick(this.table.closures, this.#whole());
    const index = this.#whole();
    const site = this.#pick(of[1], index);
    this.#count(site.binds?.[0] ?? 0);
    this.graph.heads[node] = { of, index } satisfies SavedSite;
    return (this.graph.keys[node] = ["this", ...captureNames(site)]).length;
  }

  #ascii(): string {
    const length = this.#byte();
    const at = this.input.take(length);
    const { bytes } = this.input;
    // Joining the characters one by one would keep a chain of that many strings.
    const codes = (CODES[length] ??= Array.from(new Uint8Array(length)));
    for (let index = 0; index < length; index++) codes[index] = bytes[at + index]!;
    return String.fromCharCode.apply(null, codes);
  }

  #rare(tag: number, mayBeAbsent: boolean | undefined): unknown {
    if (tag < MISSING) return FIXED_VALUES[tag];
    if (tag === DOUBLE) return this.input.view.getFloat64(this.input.take(8));
    if (tag === NEGATIVE) return -this.#whole();
    if (tag === TEXT || tag === BIG) return (tag === TEXT ? text : bigInt).read(this.input, undefined);
    return tag !== MISSING
      ? corrupt(`no value starts with ${tag}`)
      : mayBeAbsent
        ? ABSENT
        : corrupt("a value is missing");
  }

  #view(node: number): View {
    const name = this.#pick(VIEW_NAMES, this.#whole());
    const at = this.#whole();
    const size = this.#whole();
    const number = this.#whole();
    if (number === this.#memories.length) {
      const offset = this.#whole();
      const bufferSize = this.#whole();
      let total = 0;
      const pieces = Array.from({ length: this.#count(this.#whole()) }, (): Memory["pieces"][number] => {
        const word = this.#whole();
        const length = Math.floor(word / 2);
        total += length;
        return word % 2 === 1 ? [length, this.#byte()] : this.input.borrow(length);
      });
      const [, romSize, hash] =
        this.table.roms?.[this.roms.length]?.[0] === number ? this.table.roms[this.roms.length]! : [];
      if (hash !== undefined && total > 0) corrupt("a ROM has bytes");
      this.#memories.push({
        size: romSize ?? total,
        offset,
        bufferSize,
        pieces,
        rom: hash === undefined ? undefined : { hash },
      });
      if (hash !== undefined) this.roms.push(node);
    }
    const memory = this.#pick(this.#memories, number);
    if (at + size > memory.size || size % widthOf(name) !== 0 || (name === "ArrayBuffer" && size < memory.size))
      corrupt("a view does not fit its memory");
    return { name, memory, at, size };
  }
}
