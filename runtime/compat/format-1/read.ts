import { TYPE_KEY } from "../../state/description.js";
import type { Input } from "../../state/formats/payload/input.js";
import { mismatch, refuse } from "../../state/invalid-error.js";
import { put, type Binary, type Data } from "../../values/data.js";
import type { Key } from "../../state/walk.js";
import { padElement, readCount } from "../../state/wire/arrays.js";
import { binaryOver, widthOf } from "../../state/wire/buffers.js";
import { bool } from "../../state/wire/numbers.js";
import type { Memory } from "../../state/engine/graph.js";
import type { Steps } from "./steps.js";
import {
  leafOf,
  type SavedLayout,
  type SavedSection,
  type SavedType,
  type Table,
} from "../../state/formats/file/table.js";

/** What the byte before an object, a collection, a date or a binary says. */
const [NEW, SAME_AS] = [0, 1];

/** One object of a file. */
export interface SavedObject {
  readonly type: SavedType;
  /** The fields of each section that is there, by their saved names. */
  readonly sections: Map<SavedSection, Map<string, unknown>>;
}

/** Reads a payload of format 1 by its file's own table, with no knowledge of any program. An instance is an empty object, to be filled. */
export class Reader {
  readonly objects = new Map<Data, SavedObject>();
  /** Where each binary is in the memory that it shares with others. */
  readonly views = new Map<Binary, { readonly memory: Memory; readonly at: number }>();
  readonly #regions: (Memory & { readonly pieces: readonly [Uint8Array] })[] = [];
  /** What the file refers to more than once. */
  readonly shared = new Set<object>();
  readonly #input: Input;
  readonly #table: Table;
  readonly #numbered: (readonly [value: object, layout: SavedLayout])[] = [];
  #copied = 0;

  constructor(input: Input, table: Table) {
    this.#input = input;
    this.#table = table;
  }

  *read(declared: SavedLayout): Steps<unknown> {
    const input = this.#input;
    let layout = this.#resolved(declared);
    while (typeof layout !== "string" && layout[0] === "union")
      layout = this.#resolved(this.#pick(layout[1], input.bytes[input.take(1)]!));
    const leaf = leafOf(layout);
    if (leaf && layout !== "date") return leaf.read(input, undefined);

    const mark = input.bytes[input.take(1)];
    if (mark === SAME_AS) {
      const [value, savedAs] = this.#pick(this.#numbered, input.uint32());
      if (savedAs !== layout && JSON.stringify(savedAs) !== JSON.stringify(layout))
        refuse("the file is corrupt: a reference is to another type");
      this.shared.add(value);
      return value;
    }
    if (mark !== NEW) mismatch("0 or 1 before an object", mark);

    let value: object;
    if (layout === "state") value = (yield this.#readState()) as Data;
    else if (typeof layout === "string")
      value = leaf ? (leaf.read(input, undefined) as Date) : this.#readBinary(layout);
    else if (layout[0] === "tuple") {
      const elements: unknown[] = (value = []);
      for (const [index, part] of layout[1].entries()) elements.push(yield this.#readAt(index, part));
    } else if (layout[0] === "object") {
      value = {};
      for (const [name, part] of layout[1]) put(value as Data, name, yield this.#readAt(name, part));
    } else {
      const entries: unknown[] = [];
      for (let index = 0, count = readCount(input); index < count; index++) {
        const start = input.at;
        const first = yield this.#readAt(index, layout[0] === "record" ? "string" : (layout[1] as SavedLayout));
        entries.push(
          layout[0] === "map" || layout[0] === "record" ? [first, yield this.#readAt([first], layout.at(-1)!)] : first,
        );
        padElement(input, start);
      }
      value = collect(layout[0], entries);
    }
    this.#numbered.push([value, layout]);
    return value;
  }

  *#readAt(key: Key, layout: SavedLayout): Steps<unknown> {
    this.#input.enter(key);
    const value = yield* this.read(layout);
    this.#input.leave();
    return value;
  }

  #resolved(layout: SavedLayout): Exclude<SavedLayout, number> {
    return (typeof layout === "number" ? this.#table.layouts[layout] : layout) as Exclude<SavedLayout, number>;
  }

  #pick<Item>(items: readonly Item[], index: number): Item {
    return items[index] ?? mismatch(`an index below ${items.length}`, index);
  }

  *#readState(): Steps<Data> {
    const input = this.#input;
    const type = this.#pick(this.#table.types, input.uint32());
    const sections: SavedObject["sections"] = new Map();
    for (const level of type) {
      for (const section of [level, ...level.subsections]) {
        if (section !== level && !bool.read(input, undefined)) continue;
        const values = new Map<string, unknown>();
        sections.set(section, values);
        for (const [name, layout, conditional] of section.fields) {
          if (!conditional || bool.read(input, undefined)) values.set(name, yield this.#readAt(name, layout));
        }
      }
    }
    // A union tells its member by this key, and a hook is not to see it.
    const state = Object.defineProperty({}, TYPE_KEY, { value: type.map(({ name }) => name) });
    this.objects.set(state, { type, sections });
    return state;
  }

  #readBinary(name: string): Binary {
    const input = this.#input;
    const index = input.uint32();
    if (index === this.#regions.length) {
      const [size, offset, bufferSize] = [input.uint32(), input.uint32(), input.uint32()];
      input.take(-input.at & 7);
      this.#regions.push({ size, offset, bufferSize, pieces: [input.borrow(size)] });
    }
    const region = this.#pick(this.#regions, index);
    const [at, size] = [input.uint32(), input.uint32()];
    if (at + size > region.size || size % widthOf(name) !== 0)
      refuse("the file is corrupt: a view does not fit its memory");
    const bytes = region.pieces[0].subarray(at, at + size);
    const isBorrowed = name !== "ArrayBuffer" && bytes.byteOffset % widthOf(name) === 0;
    // Many views of one region must not add up to far more than the file.
    if (!isBorrowed && (this.#copied += size) > 16 * input.bytes.length)
      refuse("the file has too many views of the same memory");
    const binary = binaryOver(name, isBorrowed ? bytes : bytes.slice());
    this.views.set(binary, { memory: region, at });
    return binary;
  }
}

function collect(kind: string, entries: unknown[]): object {
  if (kind === "array") return entries;
  const collection = kind === "set" ? new Set(entries) : new Map(entries as [unknown, unknown][]);
  if (collection.size < entries.length) refuse("a key is repeated");
  return kind === "record" ? Object.fromEntries(collection as Map<string, unknown>) : collection;
}
