// Reads the payload of a file of format 2 by the file's own table, with no knowledge of any program. It trusts nothing, and
// makes nothing that is larger than a fixed multiple of the bytes that it has read.

import type { GraphTable } from "./table.js";
import type { Input } from "../payload/input.js";
import { mismatch, refuse } from "../../invalid-error.js";
import { widthOf } from "../../wire/buffers.js";
import { bigInt, text } from "../../wire/text.js";
import {
  ASCII,
  BIG,
  DOUBLE,
  EARLIER,
  FIXED_VALUES,
  IS_CONSTANT,
  IS_SPECIAL,
  NEGATIVE,
  NEW,
  SMALL,
  TEXT,
  VIEW_NAMES,
  WHOLE,
} from "./encode.js";
import { ABSENT, KINDS, Node, savedSlotsOf, type Kind, type Memory, type View } from "../../engine/graph.js";
import { captureNames } from "../../machine/sites.js";

/** For each length of a short string, room for its character codes. */
const CODES: number[][] = [];

function corrupt(reason: string): never {
  refuse(`the file is corrupt: ${reason}`);
}

export class Decoder {
  /** In the order of the file. The first is the saved object itself. */
  readonly nodes: Node[] = [new Node("named")];
  readonly #memories: Memory[] = [];
  readonly #input: Input;
  readonly #table: GraphTable;

  constructor(input: Input, table: GraphTable) {
    this.#input = input;
    this.#table = table;
    for (const node of this.nodes) this.#node(node);
    if (input.at < input.bytes.length) corrupt("its payload has bytes that no field owns");
    if (this.nodes[0]!.kind !== "instance") corrupt("it holds no instance of a class");
  }

  #byte(): number {
    return this.#input.bytes[this.#input.take(1)]!;
  }

  #whole(limit = Number.MAX_SAFE_INTEGER): number {
    let number = 0;
    for (let scale = 1, byte = 0x80; byte & 0x80; scale *= 0x80) {
      if (scale > 2 ** 49) corrupt("a number is too long");
      number += ((byte = this.#byte()) & 0x7f) * scale;
    }
    return number > limit ? corrupt(`${number} is more than ${limit}`) : number;
  }

  /** The count of some things that take a byte each at least. */
  #count(count = this.#whole()): number {
    const left = this.#input.bytes.length - this.#input.at;
    return count > left ? refuse(`truncated: ${count} elements cannot fit in the ${left} bytes that are left`) : count;
  }

  #pick<Item>(items: readonly Item[], index = this.#whole()): Item {
    return items[index] ?? mismatch(`an index below ${items.length}`, index);
  }

  #node(node: Node): void {
    const table = this.#table;
    const first = this.#byte();
    const kind = ((node as { kind: Kind }).kind = this.#pick(KINDS, first & ~(IS_SPECIAL | IS_CONSTANT)));
    node.special = (first & IS_SPECIAL) !== 0;
    if (first & IS_CONSTANT) node.constant = this.#pick(table.constants);
    let count = kind === "date" || kind === "holder" ? 1 : 0;
    if (kind === "instance") count = savedSlotsOf((node.type = this.#pick(table.types))).length;
    else if (kind === "object") count = (node.keys = this.#pick(table.shapes)).length;
    else if (kind === "closure") count = this.#site(node).length;
    else if (kind === "binary") node.view = this.#view();
    else if (kind === "holder" || kind === "array") node.length = this.#whole(2 ** 32 - 1);
    if (kind === "array" || kind === "map" || kind === "set") count = this.#whole();
    this.#count(count);
    if (kind === "array" ? count > node.length : kind === "map" && count % 2 === 1)
      corrupt("a collection has a wrong count");
    if (kind === "array" && count < node.length) {
      const indexes = (node.keys = Array.from({ length: count }, () => this.#whole(node.length - 1)));
      if (indexes.some((index, at) => index <= (indexes[at - 1] ?? -1))) corrupt("an array's indexes are out of order");
    }
    const values = (node.values = new Array<unknown>(count));
    for (let index = 0; index < count; index++)
      if ((values[index] = this.#value()) === ABSENT && kind !== "instance") corrupt("a value is missing");
    const time = kind === "date" && values[0];
    if (kind === "date" && (typeof time !== "number" || !Object.is(new Date(time).getTime(), time)))
      corrupt("a date has no time");
  }

  #site(node: Node): readonly unknown[] {
    const [of, index] = [this.#pick(this.#table.closures), this.#whole()];
    const site = this.#pick(of[1], index);
    this.#count(site.binds?.[0] ?? 0);
    node.site = { of, index };
    return (node.keys = ["this", ...captureNames(site)]);
  }

  #value(): unknown {
    const input = this.#input;
    const tag = this.#byte();
    if (tag >= SMALL) return tag - SMALL;
    if (tag < FIXED_VALUES.length) return FIXED_VALUES[tag];
    switch (tag) {
      case NEW:
        // Its kind comes with its turn.
        return this.nodes[this.nodes.push(new Node("named")) - 1];
      case EARLIER: {
        const node = this.#pick(this.nodes);
        node.isShared = true;
        return node;
      }
      case WHOLE:
        return this.#whole();
      case NEGATIVE:
        return -this.#whole();
      case DOUBLE:
        return input.view.getFloat64(input.take(8));
      case ASCII: {
        const length = this.#byte();
        const at = input.take(length);
        // Joining the characters one by one would keep a chain of that many strings.
        const codes = (CODES[length] ??= new Array<number>(length).fill(0));
        for (let index = 0; index < length; index++) codes[index] = input.bytes[at + index]!;
        return String.fromCharCode(...codes);
      }
      case TEXT:
        return text.read(input, undefined);
      case BIG:
        return bigInt.read(input, undefined);
      default:
        return corrupt(`no value starts with ${tag}`);
    }
  }

  #view(): View {
    const [name, at, size, number] = [this.#pick(VIEW_NAMES), this.#whole(), this.#whole(), this.#whole()];
    if (number === this.#memories.length) {
      const [offset, bufferSize] = [this.#whole(), this.#whole()];
      let total = 0;
      const pieces = Array.from({ length: this.#count() }, (): Memory["pieces"][number] => {
        const word = this.#whole();
        const length = Math.floor(word / 2);
        total += length;
        return word % 2 === 1 ? [length, this.#byte()] : this.#input.borrow(length);
      });
      this.#memories.push({ size: total, offset, bufferSize, pieces });
    }
    const memory = this.#pick(this.#memories, number);
    if (at + size > memory.size || size % viewWidth(name) !== 0 || (name === "ArrayBuffer" && size < memory.size))
      corrupt("a view does not fit its memory");
    return { name, memory, at, size };
  }
}

/** The size of one element of a kind of view. */
export function viewWidth(name: string): number {
  return name === "Buffer" ? 1 : widthOf(name);
}
