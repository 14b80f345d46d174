import {
  othersOf,
  readField,
  type Description,
  type PayloadNotes,
  type PayloadWriter,
  type Section,
  type VMStateField,
} from "../../description.js";
import { mismatch, refuse } from "../../invalid-error.js";
import { lengthFor, Saver } from "../../saver.js";
import { isObject, tagOf, type Data } from "../../../values/data.js";
import { positionOf, type Key } from "../../walk.js";
import type { WireType } from "../../wire-type.js";

/** The byte that starts a subsection in QEMU's format. */
export const SUBSECTION = 5;

/** Refuses anything but bytes, before a view of them is made. */
export function checkBytes(bytes: Uint8Array): Uint8Array {
  return bytes instanceof Uint8Array || tagOf(bytes) === "Uint8Array" ? bytes : mismatch("a Uint8Array", bytes);
}

/** A `DataView` of some bytes. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

const names = /* @__PURE__ */ new WeakMap<Section, Uint8Array>();

/** What a subsection starts with, up to its version. */
export function headerOf(section: Section): Uint8Array {
  if (!names.has(section)) {
    const name = new TextEncoder().encode(section.name);
    names.set(section, Uint8Array.of(SUBSECTION, name.length, ...name));
  }
  return names.get(section)!;
}

/** Writes a bare payload. */
export class Output extends Saver implements PayloadWriter {
  view: DataView;
  bytes: Uint8Array;
  length = 0;
  /** @internal */
  notes: PayloadNotes | undefined;
  readonly #grows: boolean;

  constructor(root: object, bytes: Uint8Array, grows: boolean) {
    super(root);
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.#grows = grows;
  }

  reserve(size: number): number {
    const at = this.length;
    this.length += size;
    if (this.length > this.bytes.length) this.#grow(at);
    return at;
  }

  /** Lets the caller write up to `size` bytes from `length` on. */
  makeRoom(size: number): void {
    if (this.length + size > this.bytes.length) this.length = this.reserve(size);
  }

  unused(size: number): void {
    const at = this.reserve(size);
    for (let each = at; each < this.length; each++) this.bytes[each] = 0;
  }

  field(field: VMStateField, value: unknown): void {
    this.value(field.name, field.type, value, field);
  }

  value(key: Key, type: WireType, value: unknown, field?: VMStateField): void {
    const place = this.enter(key, value);
    const start = this.length;
    const notes = isObject(value) ? this.notes : undefined;
    notes?.enter(place, field);
    type.encode(this, value);
    if (this.length > start) notes?.leave(place, field, positionOf(place, start));
    this.leave();
  }

  byte(value: number): void {
    const at = this.reserve(1);
    this.bytes[at] = value;
  }

  uint32(value: number): void {
    const at = this.reserve(4);
    this.view.setUint32(at, value);
  }

  append(bytes: Uint8Array): void {
    const at = this.reserve(bytes.length);
    this.bytes.set(bytes, at);
  }

  /** Writes the state of an object. */
  object(object: Data, description: Description): void {
    const self = this.open(object, description);
    this.notes?.meet(description);
    const other = description.isOpen ? Object.keys(othersOf(self, description))[0] : undefined;
    if (other) refuse("a bare payload cannot hold a property that no field declares", other);
    // Each level of nesting has this function on the stack, and an iterator would make its frame larger.
    for (let index = 0; index < description.levels.length; index++) {
      const level = description.levels[index]!;
      const at = this.reserve(level.flat?.size ?? 0);
      if (level.flat) level.flat.encode(self, this.view, at);
      else if (level.encode) level.encode(self, this, level.fields);
      else this.fields(self, level, description);
      if (level.subsections.length > 0) this.#subsections(self, level, description);
    }
  }

  /** Writes the fields of one section, without its straight-line code. */
  protected fields(self: Data, { fields, version }: Section, description: Description): void {
    for (const field of fields) {
      if (field.when && !field.when(self, version)) continue;
      this.count = lengthFor(field, self, description);
      this.unused(field.unusedBefore ?? 0);
      this.field(field, readField(self, field));
      this.unused(field.unusedAfter ?? 0);
    }
  }

  /** Writes the header of a subsection, if that is needed. */
  protected startSubsection(self: Data, section: Section): boolean {
    if (section.needed && !section.needed(self)) return false;
    this.append(headerOf(section));
    this.uint32(section.version);
    return true;
  }

  #subsections(self: Data, { subsections }: Section, description: Description): void {
    for (const section of subsections) {
      if (!this.startSubsection(self, section)) continue;
      this.fields(self, section, description);
      this.#subsections(self, section, description);
    }
  }

  #grow(used: number): void {
    if (!this.#grows)
      refuse(`the target has ${this.bytes.length} bytes, and the payload needs at least ${this.length}`);
    const bytes = new Uint8Array(Math.max(2 * this.bytes.length, this.length + 1024));
    bytes.set(this.bytes.subarray(0, used));
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}
